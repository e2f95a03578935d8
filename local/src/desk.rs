//! Serves the desk's pages and the shop's API over HTTP, as their own gateways do in AWS.

use std::sync::Arc;

use amwal_webhooks::{Receiver, values::time::Time};
use anyhow::{Context, Result};
use axum::{
    Router,
    body::Bytes,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, Method, StatusCode, Uri},
    response::{IntoResponse, Response},
    routing::any,
};

use super::{MAX_REQUEST_BYTES, TIMEOUT, gateway};

pub fn routes(receiver: Arc<Receiver>) -> Router {
    let paths = ["/desk", "/desk/", "/desk/{*rest}", "/shop/{*rest}"].into_iter();
    let routes = paths.fold(Router::new(), |routes, path| routes.route(path, any(page)));
    routes.layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES)).with_state(receiver)
}

async fn page(
    State(receiver): State<Arc<Receiver>>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
) -> Response {
    let target = uri.path_and_query().map_or("", |target| target.as_str());
    let mut event = gateway::page_event(method.as_str(), target, &body);
    for (name, value) in &headers {
        event["headers"][name.as_str()] = String::from_utf8_lossy(value.as_bytes()).into();
    }
    let event = event.to_string();
    // A task of its own, so that it runs to its end if the caller hangs up, as a Lambda does.
    match tokio::spawn(async move { invoke(&receiver, &event).await }).await {
        Ok(Ok(response)) => response,
        _ => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

async fn invoke(receiver: &Receiver, event: &str) -> Result<Response> {
    let reply = receiver.invoke(event, "local", Time::now(), TIMEOUT).await?;
    let status = reply["statusCode"].as_u64().context("the response has no status")?;
    let mut response = Response::builder().status(u16::try_from(status)?);
    for (name, value) in reply["headers"].as_object().into_iter().flatten() {
        response = response.header(name, value.as_str().unwrap_or_default());
    }
    Ok(response.body(reply["body"].as_str().unwrap_or_default().to_owned().into())?)
}
