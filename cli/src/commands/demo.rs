//! `demo`: the samples, through the function's own handler and the real SDK.

use std::sync::mpsc;

use amwal_local::{self as local, Database, Inbox, Stack, gateway};
use amwal_webhooks::{
    Receiver, samples,
    store::{Entry, List, Store},
    time::Time,
};
use anyhow::Result;
use serde_json::json;

use crate::{Options, output, rows, table};

const COLUMNS: [&str; 7] = [
    "ref_id",
    "status",
    "fulfillment",
    "installment_status",
    "refunded_total",
    "refund_pending_total",
    "disputed_status",
];

pub async fn run(options: &Options) -> Result<()> {
    let (deliver, inbox) = mpsc::channel();
    let stack =
        Stack::start(Database::memory()?, Inbox::new(move |email| _ = deliver.send(email))).await?;
    let config = stack.config().await;
    let receiver = Receiver::new(local::settings(&local::variables(""))?, &config, |_| {});

    let mut answers = Vec::new();
    for (name, event) in samples::EVENTS {
        let response = receiver.invoke(event, name, Time::now(), local::TIMEOUT).await?;
        answers.push((*name, gateway::answer(&response)?));
    }
    let store = Store::new(&config, local::TABLE, None);
    let mut cursor = store.list(List::Orders, None, None);
    let mut orders = Vec::new();
    while let Some(Entry::Order(order)) = cursor.next().await? {
        orders.push(rows::order(&order));
    }
    let emails: Vec<_> = inbox.try_iter().collect();

    if options.json {
        let answers = answers.iter().map(
            |(name, (status, body))| json!({ "sample": name, "status": status, "body": body }),
        );
        return output::json(
            &json!({ "answers": answers.collect::<Vec<_>>(), "orders": orders, "emails": emails }),
        );
    }
    output::lines("The answers to Amwal\n\n")?;
    table::aligned(answers.iter().map(|(name, (status, body))| {
        vec![name.to_string(), status.to_string(), body.to_string()]
    }))?;
    output::lines("\nThe orders in DynamoDB\n\n")?;
    let orders: Vec<_> = orders.into_iter().map(|row| row.only(&COLUMNS)).collect();
    table::print(&orders, &options.timezone)?;
    output::lines("\nThe emails to support")?;
    emails.iter().try_for_each(output::email)
}
