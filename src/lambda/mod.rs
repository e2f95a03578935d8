//! The three ways in: an HTTP request, the schedule, and a batch from the spool.

mod drain;
mod http;
mod late_match;
mod sweep;

use std::time::Duration;

use lambda_runtime::Diagnostic;
use serde::{Deserialize, de::IgnoredAny};
use serde_json::Value;

use crate::{
    Receiver,
    log::Line,
    time::{Clock, Time},
};

/// Why an invocation failed as a whole. No delivery from API Gateway causes one.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvocationError(String);

impl From<InvocationError> for Diagnostic {
    fn from(error: InvocationError) -> Self {
        Self { error_type: "InvocationError".into(), error_message: error.0 }
    }
}

/// Just enough of an event to tell where it came from.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Origin {
    version: Option<String>,
    request_context: Option<IgnoredAny>,
    source: Option<String>,
    #[serde(rename = "Records")]
    records: Option<Vec<drain::Record>>,
}

impl Receiver {
    /// Handles one Lambda event, which arrived at `now`, and returns the function's response.
    pub async fn invoke(
        &self,
        event: &str,
        request_id: &str,
        now: Time,
        time_left: Duration,
    ) -> Result<Value, InvocationError> {
        let clock = Clock::start(now);
        let result = self.route(event, request_id, clock, time_left).await;
        if let Err(error) = &result {
            let mut line = Line::new("failure", request_id);
            line.error(error);
            self.log(line, clock);
        }
        result
    }

    async fn route(
        &self,
        event: &str,
        request_id: &str,
        clock: Clock,
        time_left: Duration,
    ) -> Result<Value, InvocationError> {
        let origin: Origin = parse(event)?;
        if origin.request_context.is_some() {
            let is_v2 = origin.version.as_deref() == Some("2.0");
            self.serve(event, is_v2, request_id, clock).await
        } else if matches!(origin.source.as_deref(), Some("aws.events" | "aws.scheduler")) {
            self.sweep(request_id, clock, time_left).await
        } else if let Some(records) = origin.records {
            Ok(self.drain(records, request_id, clock, time_left).await)
        } else {
            Err(InvocationError(
                "The event is not from API Gateway, the schedule or the spool. To invoke the \
                 function with a bare payload, wrap it with `amwalctl event`."
                    .into(),
            ))
        }
    }
}

/// Names where an event is wrong without quoting it, since the value there may be a secret.
fn parse<'a, T: Deserialize<'a>>(event: &'a str) -> Result<T, InvocationError> {
    // Tracking the path costs time, so it is done only to explain a failure.
    if let Ok(parsed) = serde_json::from_str(event) {
        return Ok(parsed);
    }
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(event)).map_err(
        |error| {
            let message = error.inner().to_string();
            let names_a_field =
                message.starts_with("missing field") || message.starts_with("duplicate field");
            let problem = if names_a_field { &message } else { "unexpected value" };
            InvocationError(format!("The event cannot be read at `{}`: {problem}.", error.path()))
        },
    )
}
