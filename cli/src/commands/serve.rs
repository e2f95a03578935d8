//! `serve`: the endpoint, DynamoDB and SNS on one local port, with a database that is kept.

use std::{
    net::{IpAddr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use amwal_local::{
    self as local, Email, Inbox, Stack,
    gateway::{self, Format, ROUTE},
};
use amwal_webhooks::{Receiver, time::Time};
use anyhow::{Context, Result};
use axum::{
    Router,
    body::Bytes,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, Method, StatusCode, header},
    response::{IntoResponse, Response},
    routing::any,
};
use serde_json::json;
use tokio::net::TcpListener;

use crate::{Options, output};

/// The function's variables that `serve` takes from its own environment.
const INHERITED: [&str; 1] = ["AMWAL_ENVIRONMENT"];

/// Run the local stack, and print each email
///
/// It serves the webhook, and the DynamoDB and SNS that `sam local invoke` needs. The function's
/// log goes to standard error.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl serve
  amwalctl serve --host 172.17.0.1    # where Docker's containers reach a Linux host")]
pub struct Args {
    /// The address to listen on. Whoever can reach it can read and write the local table
    #[arg(long, default_value = "127.0.0.1")]
    host: IpAddr,
    /// The port; 0 takes any that is free
    #[arg(long, default_value_t = 8787)]
    port: u16,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let listener = TcpListener::bind((args.host, args.port)).await.with_context(|| {
        format!(
            "cannot listen on {} port {}. Choose another --host or --port",
            args.host, args.port
        )
    })?;
    let address = listener.local_addr()?;
    let dir = options.local_dir();
    let as_json = options.json;
    // An email that cannot be printed is still in the table, where `show` finds it.
    let print = move |email: Email| _ = print_email(&email, as_json);
    let stack = Stack::start(dir.database()?, Inbox::new(print)).await?;

    let mut variables = local::variables(&dir.signer()?.public_key()?);
    for name in INHERITED {
        variables.extend(std::env::var(name).map(|value| (name, value)));
    }
    let receiver =
        Arc::new(Receiver::new(local::settings(&variables)?, &stack.config().await, output::note));
    variables.insert("AWS_ENDPOINT_URL", seen_from_a_container(address));
    let env_file =
        dir.write("env.json", &format!("{:#}\n", json!({ "WebhookFunction": variables })))?;
    let host = if args.host.is_unspecified() { [127, 0, 0, 1].into() } else { args.host };
    let url = format!("http://{}{ROUTE}", SocketAddr::new(host, address.port()));
    dir.save_url(&url)?;

    if as_json {
        output::bytes(output::json_line(&json!({ "url": url, "env_vars": env_file }))?.as_bytes())?;
    } else {
        output::lines(&format!(
            "Listening on {url}\nTry, in another terminal:\n  \
             amwalctl send events/payloads/refund-failed.json\n  \
             sam local invoke WebhookFunction -e events/refund-failed.json --env-vars {}",
            env_file.display()
        ))?;
    }

    let webhook = Router::new()
        .route(ROUTE, any(deliver))
        .layer(DefaultBodyLimit::max(local::MAX_REQUEST_BYTES));
    let routes = webhook.with_state(receiver.clone()).merge(stack.routes());
    tokio::select! {
        stopped = axum::serve(listener, routes) => Ok(stopped?),
        signal = tokio::signal::ctrl_c() => Ok(signal?),
        never = sweep_each_minute(&receiver) => never,
    }
}

fn print_email(email: &Email, as_json: bool) -> Result<()> {
    if as_json { output::bytes(output::json_line(email)?.as_bytes()) } else { output::email(email) }
}

/// A container's loopback is its own. Docker Desktop gives the host's a name.
fn seen_from_a_container(address: SocketAddr) -> String {
    if address.ip().is_loopback() || address.ip().is_unspecified() {
        format!("http://host.docker.internal:{}", address.port())
    } else {
        format!("http://{address}")
    }
}

async fn sweep_each_minute(receiver: &Receiver) -> Result<()> {
    let mut minutes = tokio::time::interval(Duration::from_secs(60));
    loop {
        minutes.tick().await;
        // The function has logged a failure, and the next sweep tries again.
        let _ = receiver
            .invoke(r#"{"source":"aws.events"}"#, "local", Time::now(), local::TIMEOUT)
            .await;
    }
}

async fn deliver(
    State(receiver): State<Arc<Receiver>>,
    method: Method,
    headers: HeaderMap,
    body: Bytes,
) -> Response {
    let headers: Vec<_> = headers
        .iter()
        .filter_map(|(name, value)| Some((name.as_str(), value.to_str().ok()?)))
        .collect();
    let event = gateway::event(Format::V2, method.as_str(), &headers, &body).to_string();
    // A task of its own, so that it runs to its end if the caller hangs up, as a Lambda does.
    let answer = tokio::spawn(async move {
        let (status, body) =
            gateway::answer(&receiver.invoke(&event, "local", Time::now(), local::TIMEOUT).await?)?;
        anyhow::Ok((
            StatusCode::from_u16(status)?,
            [(header::CONTENT_TYPE, "application/json")],
            body.to_string(),
        ))
    });
    match answer.await {
        Ok(Ok(answer)) => answer.into_response(),
        _ => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
