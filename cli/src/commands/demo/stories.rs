//! What happens in the demo: one evening's webhooks, and the morning after.

use std::time::Duration;

use amwal_webhooks::{
    amwal::samples,
    order::CaseKind,
    people::{self, ActError, Deed, Request},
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
        Story {
            title: "A sale ships once, and is then disputed",
            steps: shipped_and_disputed(stage).await?,
        },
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

async fn shipped_and_disputed(stage: &mut Stage) -> Result<Vec<Step>> {
    let mut order = payload(stage, "order-success")?;
    for (field, value) in [("id", "5a3c9e10-0000-4000-8000-000000000412"), ("ref_id", "cart-412")] {
        order["data"][field] = value.into();
    }
    order["data"]["order_details"]["order_id"] = "000000412".into();
    let paid = stage.deliver("Amwal: another customer has paid by card.", &order).await?;
    let first = ship(stage, "The warehouse asks to send the goods.", &order).await?;
    let second = ship(stage, "A second warehouse asks for the same sale.", &order).await?;

    order["event_type"] = "order.disputed".into();
    order["data"]["disputed_status"] = "PENDING".into();
    let disputed = stage.deliver("Amwal: the customer's bank opens a chargeback.", &order).await?;
    Ok(vec![paid, first, second, disputed])
}

async fn ship(stage: &Stage, happened: &'static str, payload: &Value) -> Result<Step> {
    let request = Request::new(&stage.order_of(payload).await?, stage.now, Deed::Ship, "warehouse")
        .with_parcel("Demo Post", "RR123456785SA");
    let decision = match people::act(&stage.store, &request, stage.now).await {
        Ok(done) => format!("Yes. The sale is now {}.", done.order.sale_state()),
        Err(ActError::Refused(refused)) => format!("No: {refused}."),
        Err(ActError::Store(fault)) => return Err(fault.into()),
    };
    Ok(Step { happened, decision, emails: stage.new_emails() })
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
