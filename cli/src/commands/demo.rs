//! `demo`: orders' stories, through the function's own handler and the real SDK.

use std::{sync::mpsc, time::Duration};

use amwal_local::{
    self as local, Database, Email, Inbox, Stack,
    gateway::{self, Format},
    signer::{self, Form, Signer},
};
use amwal_webhooks::{
    Receiver,
    amwal::samples,
    store::{Entry, List, Store},
    values::time::Time,
};
use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{
    Options,
    output::{self, rows},
};

const COLUMNS: usize = 100;
/// 22:00 in Riyadh. The stories have a clock of their own, so that a morning can follow.
const EVENING: &str = "2026-05-03T19:00:00Z";
const HOUR: Duration = Duration::from_secs(3600);

/// The function, on a local stack of its own.
struct Demo {
    stack: Stack,
    receiver: Receiver,
    store: Store,
    inbox: mpsc::Receiver<Email>,
}

#[derive(Serialize)]
struct Story {
    title: &'static str,
    steps: Vec<Step>,
}

#[derive(Serialize)]
struct Step {
    happened: &'static str,
    decision: String,
    emails: Vec<Email>,
}

pub async fn run(options: &Options) -> Result<()> {
    let stories = stories().await?;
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
    output::lines("\nNext: `amwalctl serve` runs this stack for payloads of your own.")
}

async fn stories() -> Result<Vec<Story>> {
    let signer = Signer::new(Signer::new_key()?);
    let demo = Demo::start(&signer.public_key()?).await?;
    let mut now: Time = EVENING.parse()?;
    let mut deliver = async |happened, payload: Value| {
        now = now.plus(HOUR / 12);
        let body = payload.to_string().into_bytes();
        let signature = signer.sign(&body, Form::Fields)?;
        demo.stack.amwal.learn(&payload);
        demo.invoke(&gateway::event(Format::V2, "POST", &signer::headers(&signature), &body), now)
            .await?;
        demo.step(happened, &payload).await
    };

    let mut completed = payload("refund-failed")?;
    completed["data"]["refund_tracker"][0]["status"] = "R".into();
    let installments = vec![
        deliver(
            "Amwal: the customer has paid with installments, and the bank has the request.",
            payload("installment-pending")?,
        )
        .await?,
        deliver("Amwal: the bank has approved.", payload("installment-approved")?).await?,
    ];
    let refund = vec![
        deliver("Amwal: a refund of part of the order has failed.", payload("refund-failed")?)
            .await?,
        deliver("Amwal: that same refund has gone through after all.", completed).await?,
    ];
    let paid = deliver("Amwal: the customer has paid by card.", payload("order-success")?).await?;

    let mut lost = payload("order-success")?;
    lost["data"]["disputed_status"] = "PENDING".into();
    demo.stack.amwal.learn(&lost);
    let unheard = demo
        .step("The customer's bank opens a chargeback. Amwal's webhook is lost on the way.", &lost)
        .await?;
    demo.invoke(&json!({ "source": "aws.events" }), now.plus(HOUR * 10)).await?;
    let found = demo
        .step("Next morning, the function asks Amwal about its open work, and finds it.", &lost)
        .await?;

    Ok(vec![
        Story { title: "Goods wait for the bank", steps: installments },
        Story { title: "A refund fails, and then does not", steps: refund },
        Story { title: "A webhook is lost, and found", steps: vec![paid, unheard, found] },
    ])
}

/// Every sample's answer, and the orders and emails that they leave.
async fn all_samples() -> Result<Value> {
    let (demo, mut answers, mut orders) = (Demo::start("").await?, Vec::new(), Vec::new());
    for (name, event) in samples::EVENTS {
        let response = demo.invoke(&serde_json::from_str(event)?, Time::now()).await?;
        let (status, body) = gateway::answer(&response)?;
        answers.push(json!({ "sample": name, "status": status, "body": body }));
    }
    let mut cursor = demo.store.list(List::Orders, None, None);
    while let Some(Entry::Order(order)) = cursor.next().await? {
        orders.push(rows::order(&order));
    }
    Ok(
        json!({ "answers": answers, "orders": orders, "emails": demo.inbox.try_iter().collect::<Vec<_>>() }),
    )
}

fn payload(sample: &str) -> Result<Value> {
    let (_, event) =
        samples::EVENTS.iter().find(|(name, _)| *name == sample).context("no such sample")?;
    let event: Value = serde_json::from_str(event)?;
    let mut payload: Value = serde_json::from_str(event["body"].as_str().unwrap_or_default())?;
    payload["data"]["created_at"] = EVENING.into();
    Ok(payload)
}

impl Demo {
    async fn start(own_key: &str) -> Result<Self> {
        let (deliver, inbox) = mpsc::channel();
        let stack =
            Stack::start(Database::memory()?, Inbox::new(move |email| _ = deliver.send(email)))
                .await?;
        let mut variables = local::variables(own_key);
        variables.extend([
            ("SUMMARY_HOUR", "8".into()),
            ("AMWAL_SECRET_ID", "local".into()),
            ("AMWAL_BASE_URL", stack.url.clone()),
        ]);
        let config = stack.config().await;
        let receiver = Receiver::new(local::settings(&variables)?, &config, |_| {});
        Ok(Self { stack, receiver, store: Store::new(&config, local::TABLE, None), inbox })
    }

    async fn invoke(&self, event: &Value, now: Time) -> Result<Value> {
        Ok(self.receiver.invoke(&event.to_string(), "demo", now, local::TIMEOUT).await?)
    }

    /// What the table now says of the payload's order, and the emails since the last step.
    async fn step(&self, happened: &'static str, payload: &Value) -> Result<Step> {
        let history =
            self.store.look_up(payload["data"]["id"].as_str().unwrap_or_default()).await?.pop();
        let order =
            history.and_then(|history| history.order).context("the order was not stored")?;
        Ok(Step {
            happened,
            decision: rows::verdict(&order),
            emails: self.inbox.try_iter().collect(),
        })
    }
}
