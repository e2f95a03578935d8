//! `demo`: orders' stories, through the function's own handler and the real SDK.

mod stage;
mod stories;

use std::{net::Ipv4Addr, time::Duration};

use amwal_local::{self as local, gateway};
use amwal_webhooks::{
    amwal::samples,
    link::Role,
    store::{Entry, List},
    values::time::Time,
};
use anyhow::{Context, Result};
use serde_json::{Value, json};
use stage::{Stage, Step};
use stories::Story;
use tokio::net::TcpListener;

use crate::{
    Options,
    commands::link,
    output::{self, rows},
};

const COLUMNS: usize = 100;
/// 22:00 in Riyadh. The stories have a clock of their own, so that a morning can follow.
const EVENING: &str = "2026-05-03T19:00:00Z";

/// Run the samples through the function, with nothing but this program
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  amwalctl demo\n  amwalctl demo --desk")]
pub struct Args {
    /// Serve the demo's orders as web pages, until Ctrl-C
    #[arg(long)]
    desk: bool,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    if args.desk {
        return serve_desk(options).await;
    }
    let stories = stories::play(&mut Stage::start(EVENING.parse()?, None).await?).await?;
    if options.json {
        let mut json = all_samples().await?;
        json["stories"] = json!(stories);
        return output::json(&json);
    }
    output::lines(
        "The real function, on a local DynamoDB, SNS and stand-in for Amwal. Nothing is kept.",
    )?;
    for (number, Story { title, steps }) in (1..).zip(&stories) {
        output::lines(&format!("\n{number}. {title}\n{}", "=".repeat(title.len() + 3)))?;
        for Step { happened, decision, emails } in steps {
            output::lines(&format!("\n{happened}\n  -> {decision}"))?;
            emails.iter().try_for_each(|email| output::email(email, Some(COLUMNS)))?;
        }
    }
    output::lines(
        "\nNext: `amwalctl serve` runs this stack for payloads of your own.\n\
         To see these orders in a browser, as support and the warehouse do: amwalctl demo --desk",
    )
}

/// The stories happen two evenings ago, so that the pages have something of this week to show.
async fn serve_desk(options: &Options) -> Result<()> {
    let listener =
        TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.context("cannot listen on loopback")?;
    let origin = format!("http://{}", listener.local_addr()?);
    let two_days_ago = Time::now().minus(Duration::from_secs(2 * 24 * 3600));
    let evening = two_days_ago.timestamp().strftime("%Y-%m-%dT19:00:00Z").to_string().parse()?;
    let mut stage = Stage::start(evening, Some(&origin)).await?;
    stories::play(&mut stage).await?;

    let support = link::to_local_desk(&stage.stack, &origin, Role::Support).await?;
    let warehouse = link::to_local_desk(&stage.stack, &origin, Role::Warehouse).await?;
    if options.json {
        output::bytes(
            output::json_line(&json!({ "desk": support, "warehouse": warehouse }))?.as_bytes(),
        )?;
    } else {
        output::lines(&format!(
            "Open these in a browser. Ctrl-C stops it, and nothing is kept.\n\n\
             As support:\n{support}\n\nAs the warehouse:\n{warehouse}"
        ))?;
    }
    tokio::select! {
        stopped = axum::serve(listener, local::desk::routes(stage.receiver.clone())) => Ok(stopped?),
        signal = tokio::signal::ctrl_c() => Ok(signal?),
    }
}

/// Every sample's answer, and the orders and emails that they leave.
async fn all_samples() -> Result<Value> {
    let (mut stage, mut answers, mut orders) =
        (Stage::start(Time::now(), None).await?, Vec::new(), Vec::new());
    for (name, event) in samples::EVENTS {
        stage.now = Time::now();
        let (status, body) = gateway::answer(&stage.invoke(&serde_json::from_str(event)?).await?)?;
        answers.push(json!({ "sample": name, "status": status, "body": body }));
    }
    let mut cursor = stage.store.list(List::Orders, None, None);
    while let Some(Entry::Order(order)) = cursor.next().await? {
        orders.push(rows::order(&order));
    }
    Ok(json!({ "answers": answers, "orders": orders, "emails": stage.new_emails() }))
}
