//! Reads Lambda's events.
//!
//! API Gateway's are read as `lambda_http`'s event types but not turned into its `Request`, which
//! panics on bad base64 or an odd path.

use aws_lambda_events::{
    apigw::{ApiGatewayProxyRequest, ApiGatewayV2httpRequest},
    sqs::{SqsEvent, SqsMessage},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use lambda_http::http::{HeaderMap, Method};
use serde::{Deserialize, de::IgnoredAny};

use super::InvocationError;

pub(super) enum Event {
    Http(HttpRequest),
    Schedule,
    Spool(Vec<SqsMessage>),
}

/// What API Gateway's payload formats 1.0 and 2.0 have in common.
pub(super) struct HttpRequest {
    pub method: Method,
    pub path: String,
    /// The query's fields, decoded.
    pub query: Vec<(String, String)>,
    headers: HeaderMap,
    pub body: Vec<u8>,
}

/// Just enough of an event to tell where it came from.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct EventOrigin {
    version: Option<String>,
    request_context: Option<IgnoredAny>,
    source: Option<String>,
    #[serde(rename = "Records")]
    records: Option<Vec<FromSqs>>,
}

/// Other services send `Records` too, and only a message of SQS has this.
#[derive(Deserialize)]
struct FromSqs {
    #[serde(rename = "messageId")]
    _message_id: String,
}

impl Event {
    pub fn parse(event: &str) -> Result<Self, InvocationError> {
        let origin: EventOrigin = parse(event)?;
        if origin.request_context.is_some() {
            return Ok(Self::Http(match origin.version.as_deref() {
                Some("2.0") => HttpRequest::of_format_2(parse(event)?)?,
                _ => HttpRequest::of_format_1(parse(event)?)?,
            }));
        }
        if matches!(origin.source.as_deref(), Some("aws.events" | "aws.scheduler")) {
            return Ok(Self::Schedule);
        }
        if origin.records.is_some() {
            return Ok(Self::Spool(parse::<SqsEvent>(event)?.records));
        }
        Err(InvocationError(
            "The event is not from API Gateway, the schedule or the spool. To invoke the \
             function with a bare payload, wrap it with `amwalctl event`."
                .into(),
        ))
    }
}

impl HttpRequest {
    fn of_format_1(event: ApiGatewayProxyRequest) -> Result<Self, InvocationError> {
        let mut headers = event.multi_value_headers;
        headers.extend(event.headers);
        let query = event.query_string_parameters.iter();
        Ok(Self {
            method: event.http_method,
            path: event.path.unwrap_or_default(),
            query: query.map(|(name, value)| (name.into(), value.into())).collect(),
            headers,
            body: bytes(event.body, event.is_base64_encoded)?,
        })
    }

    fn of_format_2(event: ApiGatewayV2httpRequest) -> Result<Self, InvocationError> {
        // The event's own list of fields splits a value at its commas.
        let query = event.raw_query_string.unwrap_or_default();
        Ok(Self {
            method: event.request_context.http.method,
            path: event.raw_path.unwrap_or_default(),
            query: form_urlencoded::parse(query.as_bytes()).into_owned().collect(),
            headers: event.headers,
            body: bytes(event.body, event.is_base64_encoded)?,
        })
    }

    /// A blank header counts as missing.
    pub fn header(&self, name: &str) -> Option<&str> {
        let value = self.headers.get(name)?.to_str().ok()?.trim();
        (!value.is_empty()).then_some(value)
    }
}

/// API Gateway writes the base64 itself, so only an event that somebody has edited can fail here.
fn bytes(body: Option<String>, is_base64: bool) -> Result<Vec<u8>, InvocationError> {
    let body = body.unwrap_or_default();
    if !is_base64 {
        return Ok(body.into_bytes());
    }
    STANDARD.decode(body).map_err(|_| {
        InvocationError("The event has `isBase64Encoded`, but its `body` is not base64.".into())
    })
}

/// Names where an event is wrong without quoting it, since the value there may be a secret.
fn parse<'a, T: Deserialize<'a>>(event: &'a str) -> Result<T, InvocationError> {
    // Keeping track of the path is slow, so it is done only for an event that is wrong.
    if let Ok(parsed) = serde_json::from_str(event) {
        return Ok(parsed);
    }
    let mut deserializer = serde_json::Deserializer::from_str(event);
    serde_path_to_error::deserialize(&mut deserializer).map_err(|error| {
        let message = error.inner().to_string();
        let names_a_field =
            message.starts_with("missing field") || message.starts_with("duplicate field");
        let problem = if names_a_field { &message } else { "unexpected value" };
        InvocationError(format!("The event cannot be read at `{}`: {problem}.", error.path()))
    })
}
