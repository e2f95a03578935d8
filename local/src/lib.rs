//! What stands in for AWS and Amwal on one machine: an embedded DynamoDB, an SNS inbox, two secrets and
//! Amwal's API. The function reaches them over HTTP through the real SDK, as it does in production.

#![allow(missing_docs, reason = "only amwalctl and the tests use this crate")]

pub mod amwal;
pub mod desk;
pub mod gateway;
mod inbox;
pub mod signer;
pub mod table;

use std::{
    collections::BTreeMap,
    net::Ipv4Addr,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use amwal_webhooks::{
    amwal::{ApiKeyHash, samples},
    aws,
    context::settings::Settings,
};
use anyhow::{Context, Result};
use aws_config::{ConfigLoader, Region, SdkConfig};
use aws_sdk_dynamodb::config::Credentials;
use axum::{
    Router,
    body::Bytes,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, Request, StatusCode},
    response::{IntoResponse, Response},
    routing::post,
};
pub use dynoxide::Database;
pub use inbox::{Change, Email, Inbox};
use tokio::net::TcpListener;

pub const TABLE: &str = "amwal-local";
pub const TOPIC_ARN: &str = "arn:aws:sns:us-east-1:000000000000:amwal-local";
pub const CHANGE_TOPIC_ARN: &str = "arn:aws:sns:us-east-1:000000000000:amwal-local-changes";
pub const OPERATIONS_TOPIC_ARN: &str = "arn:aws:sns:us-east-1:000000000000:amwal-local-operations";
pub const DESK_SECRET_ID: &str = "amwal-local-desk";
/// The function's timeout in `template.yaml`.
pub const TIMEOUT: Duration = Duration::from_secs(30);
/// Above Lambda's own limit on a request, so that it is the function that refuses a large body.
pub const MAX_REQUEST_BYTES: usize = 8 << 20;

/// Servers on loopback, which run as long as the runtime that started them.
#[derive(Clone)]
pub struct Stack {
    /// Serves all of them.
    pub url: String,
    pub dynamodb_url: String,
    pub inbox: Inbox,
    pub amwal: amwal::Amwal,
    desk_secret: Arc<Mutex<String>>,
    agent: ureq::Agent,
}

impl Stack {
    /// Starts the servers, and creates the table if the database has none.
    pub async fn start(database: Database, inbox: Inbox) -> Result<Self> {
        table::create(&database)?;
        let (listener, dynamodb_url) = listen().await?;
        tokio::spawn(dynoxide::server::serve_on(listener, database));

        let (listener, url) = listen().await?;
        let stack = Self {
            url,
            dynamodb_url,
            inbox,
            amwal: amwal::Amwal::default(),
            desk_secret: Arc::default(),
            agent: agent(),
        };
        tokio::spawn(axum::serve(listener, stack.routes()).into_future());
        Ok(stack)
    }

    /// The endpoint that the SDK is pointed at.
    pub fn routes(&self) -> Router {
        let routes = Router::new().route("/", post(dispatch));
        let routes = routes.layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES));
        routes.with_state(self.clone()).merge(self.amwal.routes())
    }

    /// The SDK's settings for this stack, whatever profile the user has.
    pub fn loader(&self) -> ConfigLoader {
        aws::loader()
            .endpoint_url(&self.url)
            .region(Region::from_static("us-east-1"))
            .use_fips(false)
            .use_dual_stack(false)
            .credentials_provider(Credentials::new("local", "local", None, None, "amwalctl"))
    }

    pub async fn config(&self) -> SdkConfig {
        self.loader().load().await
    }

    /// Until this is called, the desk's secret is empty, and no link can be made.
    pub fn set_desk_secret(&self, secret: &str) {
        *self.desk_secret.lock().unwrap_or_else(PoisonError::into_inner) = secret.into();
    }

    fn secret(&self, request: &[u8]) -> Response {
        let request: serde_json::Value = serde_json::from_slice(request).unwrap_or_default();
        let secret = if request["SecretId"] == DESK_SECRET_ID {
            self.desk_secret.lock().unwrap_or_else(PoisonError::into_inner).clone()
        } else {
            amwal::SECRET_KEY.into()
        };
        serde_json::json!({ "SecretString": secret }).to_string().into_response()
    }

    fn forward(&self, headers: HeaderMap, body: &[u8]) -> Result<Response> {
        let mut request = Request::post(&self.dynamodb_url).body(body)?;
        *request.headers_mut() = headers;
        let (head, mut body) = self.agent.run(request)?.into_parts();
        let body = body.with_config().limit(u64::MAX).read_to_vec()?;
        Ok(Response::from_parts(head, body.into()))
    }
}

async fn listen() -> Result<(TcpListener, String)> {
    let listener =
        TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.context("cannot listen on loopback")?;
    let url = format!("http://{}", listener.local_addr()?);
    Ok((listener, url))
}

/// SNS names its operation in a form, and the others in a header.
async fn dispatch(State(stack): State<Stack>, headers: HeaderMap, body: Bytes) -> Response {
    match headers.get("x-amz-target") {
        None => return stack.inbox.publish(&body),
        Some(target) if target == "secretsmanager.GetSecretValue" => return stack.secret(&body),
        Some(_) => {}
    }
    match tokio::task::spawn_blocking(move || stack.forward(headers, &body)).await {
        Ok(Ok(response)) => response,
        _ => StatusCode::BAD_GATEWAY.into_response(),
    }
}

/// An HTTP client for this machine's own servers: it uses no proxy.
pub fn agent() -> ureq::Agent {
    let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
    config.max_redirects(0).timeout_global(Some(TIMEOUT)).build().into()
}

/// The function's variables for a local stack that trusts the samples' key and `own_key`.
pub fn variables(own_key: &str) -> BTreeMap<&'static str, String> {
    BTreeMap::from([
        ("TABLE_NAME", TABLE.into()),
        ("ALERT_TOPIC_ARN", TOPIC_ARN.into()),
        ("OPERATIONS_TOPIC_ARN", OPERATIONS_TOPIC_ARN.into()),
        ("AMWAL_PUBLIC_KEY", format!("{own_key},{}", samples::PUBLIC_KEY)),
        ("AMWAL_API_KEY_SHA256", ApiKeyHash::of(samples::API_KEY).to_string()),
        ("SHOP_API_KEY_SHA256", ApiKeyHash::of(samples::SHOP_KEY).to_string()),
        ("SPOOL_QUEUE_URL", String::new()),
        ("ARCHIVE_RETENTION_DAYS", String::new()),
        ("AMWAL_ENVIRONMENT", String::new()),
        ("AMWAL_MERCHANT_KEY", String::new()),
        ("AMWAL_SECRET_ID", String::new()),
        // A closed port, until the stand-in's address is known. Unset would mean the real Amwal.
        ("AMWAL_BASE_URL", "http://127.0.0.1:1".into()),
        ("CHANGE_TOPIC_ARN", String::new()),
        ("SUMMARY_HOUR", String::new()),
        ("SUMMARY_REMINDERS", String::new()),
        ("QUIET_DAYS", String::new()),
        ("SUPPORT_LANGUAGE", String::new()),
        ("DESK_URL", String::new()),
        ("DESK_SECRET_ID", String::new()),
    ])
}

/// The variables that turn the desk on, on a server such as `http://127.0.0.1:8787`.
pub fn desk_variables(origin: &str) -> BTreeMap<&'static str, String> {
    BTreeMap::from([
        ("DESK_URL", format!("{origin}/desk")),
        ("DESK_SECRET_ID", DESK_SECRET_ID.into()),
    ])
}

pub fn settings(variables: &BTreeMap<&str, String>) -> Result<Settings> {
    Ok(Settings::read(|name| variables.get(name).cloned())?)
}
