//! What happens in the demo: one evening's webhooks, and the morning after.

use std::time::Duration;

use amwal_webhooks::{
    amwal::samples,
    order::CaseKind,
    people::{self, Deed, Request},
};
use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::{Value, json};

use super::stage::{Stage, Step};

const HOUR: Duration = Duration::from_secs(3600);

#[derive(Serialize)]
pub struct Story {
    pub title: &'static str,
    pub steps: Vec<Step>,
}

pub async fn play(stage: &mut Stage) -> Result<Vec<Story>> {
    Ok(vec![
        Story { title: "Goods wait for the bank", steps: approval(stage).await? },
        Story { title: "The bank says no", steps: rejection(stage).await? },
        Story { title: "A refund fails", steps: failed_refund(stage).await? },
        Story {
            title: "A chargeback's webhook is lost, and found",
            steps: lost_webhook(stage).await?,
        },
        Story { title: "Support closes a case", steps: closed_case(stage).await? },
    ])
}

async fn approval(stage: &mut Stage) -> Result<Vec<Step>> {
    let (pending, approved) =
        (payload(stage, "installment-pending")?, payload(stage, "installment-approved")?);
    Ok(vec![
        stage
            .deliver(
                "Amwal: the customer has paid with installments, and the bank has the request.",
                &pending,
            )
            .await?,
        stage.deliver("Amwal: the bank has approved.", &approved).await?,
    ])
}

async fn rejection(stage: &mut Stage) -> Result<Vec<Step>> {
    let rejected = payload(stage, "installment-rejected")?;
    Ok(vec![
        stage
            .deliver("Amwal: the bank has rejected another customer's installments.", &rejected)
            .await?,
    ])
}

async fn failed_refund(stage: &mut Stage) -> Result<Vec<Step>> {
    let failed = payload(stage, "refund-failed")?;
    Ok(vec![stage.deliver("Amwal: a refund of part of an order has failed.", &failed).await?])
}

async fn lost_webhook(stage: &mut Stage) -> Result<Vec<Step>> {
    let mut order = payload(stage, "order-success")?;
    let paid = stage.deliver("Amwal: the customer has paid by card.", &order).await?;

    order["data"]["disputed_status"] = "PENDING".into();
    stage.stack.amwal.learn(&order);
    let unheard = stage
        .step("The customer's bank opens a chargeback. Amwal's webhook is lost on the way.", &order)
        .await?;

    stage.now = stage.now.plus(HOUR * 10);
    stage.invoke(&json!({ "source": "aws.events" })).await?;
    let found = stage
        .step("Next morning, the function asks Amwal about its open work, and finds it.", &order)
        .await?;
    Ok(vec![paid, unheard, found])
}

async fn closed_case(stage: &mut Stage) -> Result<Vec<Step>> {
    stage.now = stage.now.plus(HOUR);
    let order = stage.order_of(&payload(stage, "installment-rejected")?).await?;
    let request =
        Request::new(&order, stage.now, Deed::Close(CaseKind::InstallmentRejected), "support")
            .with_note("Rang the customer, who will order again by card.");
    let done = people::act(&stage.store, &request, stage.now).await?;
    Ok(vec![Step {
        happened: "Support rings the customer whose installments were rejected, and closes the case with a note.",
        decision: format!(
            "{} {}. The goods are still {}.",
            done.act.by,
            done.act.in_words(),
            done.order.fulfillment
        ),
        emails: stage.new_emails(),
    }])
}

/// A sample's payload, for an order that was made just now.
fn payload(stage: &Stage, sample: &str) -> Result<Value> {
    let (_, event) =
        samples::EVENTS.iter().find(|(name, _)| *name == sample).context("no such sample")?;
    let event: Value = serde_json::from_str(event)?;
    let mut payload: Value = serde_json::from_str(event["body"].as_str().unwrap_or_default())?;
    payload["data"]["created_at"] = json!(stage.now);
    Ok(payload)
}
