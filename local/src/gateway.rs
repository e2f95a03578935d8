//! Wraps an HTTP request as API Gateway does, and unwraps the function's response.

use anyhow::{Context, Result};
use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::{Map, Value, json};

pub const ROUTE: &str = "/webhooks/amwal";

/// API Gateway's payload formats.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    #[value(name = "1.0")]
    V1,
    #[value(name = "2.0")]
    V2,
}

pub fn event(format: Format, method: &str, headers: &[(&str, &str)], body: &[u8]) -> Value {
    let mut event = match format {
        Format::V1 => json!({
            "version": "1.0",
            "resource": ROUTE,
            "path": ROUTE,
            "httpMethod": method,
            "requestContext": { "stage": "$default", "httpMethod": method, "path": ROUTE },
        }),
        Format::V2 => json!({
            "version": "2.0",
            "routeKey": format!("POST {ROUTE}"),
            "rawPath": ROUTE,
            "rawQueryString": "",
            "requestContext": { "stage": "$default", "http": { "method": method, "path": ROUTE } },
        }),
    };
    let headers: Map<_, _> =
        headers.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    let text = str::from_utf8(body);
    event["headers"] = headers.into();
    event["isBase64Encoded"] = text.is_err().into();
    event["body"] = text.map_or_else(|_| STANDARD.encode(body), str::to_owned).into();
    event
}

/// A request for a page of the desk, or for the shop's API. `target` is its path, with its query if it has one.
pub fn page_event(method: &str, target: &str, body: &[u8]) -> Value {
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    json!({
        "version": "2.0",
        "routeKey": "ANY /desk/{proxy+}",
        "rawPath": path,
        "rawQueryString": query,
        "headers": {},
        "requestContext": { "stage": "$default", "http": { "method": method, "path": path } },
        "isBase64Encoded": true,
        "body": STANDARD.encode(body),
    })
}

/// The status and the JSON body of the function's response.
pub fn answer(response: &Value) -> Result<(u16, Value)> {
    let status = response["statusCode"].as_u64().context("the response has no status")?;
    let body = response["body"].as_str().context("the response has no body")?;
    Ok((status.try_into()?, serde_json::from_str(body)?))
}
