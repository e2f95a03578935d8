//! `serve`: the endpoint, DynamoDB and SNS on one local port, with a database that is kept.

use std::{
    net::{IpAddr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use amwal_local::{
    self as local, Email, Inbox, Stack,
    amwal::Amwal,
    gateway::{self, Format, ROUTE},
};
use amwal_webhooks::{Receiver, amwal::samples::SHOP_KEY, link::Role, values::time::Time};
use anyhow::{Context, Result};
use axum::{
    Router,
    body::Bytes,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, Method, StatusCode, header},
    response::{IntoResponse, Response},
    routing::any,
};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use crate::{Options, commands::link, output};

/// The function's variables that `serve` takes from its own environment.
const INHERITED: [&str; 5] = [
    "AMWAL_ENVIRONMENT",
    "AMWAL_SECRET_ID",
    "SUMMARY_HOUR",
    "SUMMARY_REMINDERS",
    "SUPPORT_LANGUAGE",
];
/// With this header, the stand-in for Amwal learns a payload and the function never sees it.
pub const LOSE: &str = "x-local-lose";

/// Run the local stack, and print each email
///
/// It serves the webhook, the desk, the shop's API, a stand-in for Amwal's API, and the DynamoDB and SNS that
/// `sam local invoke` needs. A line for each delivery goes to standard error.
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
    /// Write the function's full JSON log in place of those lines. --json does so too
    #[arg(long, short)]
    verbose: bool,
    /// Turn the change feed on, and print each of its messages
    #[arg(long)]
    publish_changes: bool,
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
    let print_change =
        |change| _ = output::json_line(&change).and_then(|line| output::bytes(line.as_bytes()));
    let stack = Stack::start(dir.database()?, Inbox::new(print).with_changes(print_change)).await?;

    let host = if args.host.is_unspecified() { [127, 0, 0, 1].into() } else { args.host };
    let origin = format!("http://{}", SocketAddr::new(host, address.port()));
    let signer = dir.signer()?;
    stack.set_desk_secret(&signer.desk_secret()?);

    let mut variables = local::variables(&signer.public_key()?);
    variables.extend(local::desk_variables(&origin));
    for name in INHERITED {
        variables.extend(std::env::var(name).map(|value| (name, value)));
    }
    variables.insert("AMWAL_BASE_URL", stack.url.clone());
    if args.publish_changes {
        variables.insert("CHANGE_TOPIC_ARN", local::CHANGE_TOPIC_ARN.into());
    }
    let log = if args.verbose || as_json { output::note } else { log_in_words };
    let receiver =
        Arc::new(Receiver::new(local::settings(&variables)?, &stack.config().await, log));
    // The secret key goes without TLS only to loopback, and a container's loopback is its own.
    variables.insert("AMWAL_SECRET_ID", String::new());
    variables.insert("AWS_ENDPOINT_URL", seen_from_a_container(address));
    let env_file =
        dir.write("env.json", &format!("{:#}\n", json!({ "WebhookFunction": variables })))?;
    let url = format!("{origin}{ROUTE}");
    dir.save_url(&url)?;
    let desk_link = link::to_local_desk(&stack, &origin, Role::Support).await?;
    let page_event = gateway::page_event("GET", desk_link.trim_start_matches(&origin), &[]);
    dir.write("desk-event.json", &format!("{page_event:#}\n"))?;

    let shop_api = format!("{origin}/shop/v1");
    if as_json {
        output::bytes(
            output::json_line(&json!({ "url": url, "env_vars": env_file, "desk": desk_link, "shop_api": shop_api, "shop_key": SHOP_KEY }))?
                .as_bytes(),
        )?;
    } else {
        output::lines(&format!(
            "Listening on {url}\nThe desk is at {desk_link}\n\
             The shop's API is at {shop_api}, and its key is {SHOP_KEY}\nTry, in another terminal:\n  \
             amwalctl send --paid-order 1001\n  \
             curl -H 'Authorization: Bearer {SHOP_KEY}' '{shop_api}/sale?id=1001'\n  \
             amwalctl send events/payloads/refund-failed.json\n  \
             sam local invoke WebhookFunction -e events/refund-failed.json --env-vars {}",
            env_file.display()
        ))?;
    }

    let webhook = Router::new()
        .route(ROUTE, any(deliver))
        .layer(DefaultBodyLimit::max(local::MAX_REQUEST_BYTES));
    let routes = webhook.with_state((receiver.clone(), stack.amwal.clone())).merge(stack.routes());
    let routes = routes.merge(local::desk::routes(receiver.clone()));
    tokio::select! {
        stopped = axum::serve(listener, routes) => Ok(stopped?),
        signal = tokio::signal::ctrl_c() => Ok(signal?),
        never = sweep_each_minute(&receiver) => never,
    }
}

/// One line for a delivery, or for a sweep or a page that went wrong.
fn log_in_words(line: &str) {
    let line: Value = serde_json::from_str(line).unwrap_or_default();
    let text = |name: &str| line[name].as_str().map(str::to_owned);
    let errors = line["errors"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let errors: Vec<String> = errors.map(|error| format!("error: {error}")).collect();
    if (line["kind"] == "sweep" || line["kind"] == "page") && errors.is_empty() {
        return;
    }
    let outcome =
        if line["duplicate"] == true { Some("duplicate".into()) } else { text("outcome") };
    let order = text("order_id").map(|id| format!("order {id}"));
    let unclear = line["not_understood"].as_object().map(|fields| {
        format!("not understood: {}", fields.keys().cloned().collect::<Vec<_>>().join(", "))
    });
    let first = line["status"].as_u64().map(|status| status.to_string()).or(text("kind"));
    let event =
        if line["kind"] == "shop" { Some("the shop's API".into()) } else { text("event_type") };
    let parts = [first, event, order, outcome, text("reason"), text("code"), unclear];
    output::note(&parts.into_iter().flatten().chain(errors).collect::<Vec<_>>().join("  "));
}

fn print_email(email: &Email, as_json: bool) -> Result<()> {
    if as_json {
        output::bytes(output::json_line(email)?.as_bytes())
    } else {
        output::email(email, None)
    }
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
    State((receiver, amwal)): State<(Arc<Receiver>, Amwal)>,
    method: Method,
    headers: HeaderMap,
    body: Bytes,
) -> Response {
    amwal.learn(&serde_json::from_slice(&body).unwrap_or_default());
    if headers.contains_key(LOSE) {
        return json!({ "lost": true }).to_string().into_response();
    }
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
