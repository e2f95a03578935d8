//! The checks of what Amwal has really sent, as against what this receiver expects.

use std::{collections::BTreeSet, time::Duration};

use amwal_webhooks::{
    amwal::{Environment, EventType, SignedForm},
    aws::Deadline,
    internal,
    order::Change,
    store::{Archived, Cursor, Entry, List, Store},
    values::time::Time,
};
use anyhow::Result;
use jiff::tz::TimeZone;

use super::Finding;
use crate::{connect::target::Target, input::dates, output::counted};

/// How many of the latest deliveries are looked at.
const LATEST: usize = 100;
const DEFAULT_QUIET_DAYS: u64 = 3;

/// Newest first.
async fn latest(deliveries: Cursor<'_>) -> Result<Vec<Archived>> {
    let (mut deliveries, mut latest) = (deliveries.backwards(), Vec::new());
    while latest.len() < LATEST
        && let Some(Entry::Archived(archived)) =
            deliveries.next_readable(Deadline::interactive(), &mut Vec::new()).await?
    {
        latest.push(*archived);
    }
    Ok(latest)
}

/// The latest deliveries whose signature verified, whether or not they were understood.
async fn latest_verified(store: &Store) -> Result<Vec<Archived>> {
    let mut deliveries = latest(internal::accepted_deliveries(store)).await?;
    deliveries.extend(latest(store.list(List::Refused, None, None)).await?);
    deliveries.retain(|archived| archived.accepted_unverified_by.is_none());
    Ok(deliveries)
}

fn in_a_row(names: impl IntoIterator<Item = impl ToString>) -> String {
    let names = BTreeSet::from_iter(names.into_iter().map(|name| name.to_string()));
    if names.is_empty() { "none".into() } else { Vec::from_iter(names).join(", ") }
}

/// An account and never a problem: whatever support must know of, it has had an email about.
pub async fn what_they_showed(store: &Store) -> Result<Finding> {
    let mut deliveries = latest_verified(store).await?;
    deliveries.retain(|archived| !archived.other_environment);
    let forms =
        deliveries.iter().filter_map(|archived| archived.signed_form).map(|form| match form {
            SignedForm::Body => "the whole body",
            SignedForm::Fields => "seven fields",
        });
    let with_number = deliveries.iter().filter(|archived| archived.shop_order().is_some()).count();
    let fields = deliveries.iter().flat_map(|archived| archived.not_understood.iter().cloned());
    let refusals = deliveries.iter().filter_map(|archived| archived.reason.clone());
    let account = format!(
        "of the latest {}. Signed: {}. Events: {}. With the shop's number: {with_number}. Not understood: {}",
        deliveries.len(),
        in_a_row(forms),
        in_a_row(deliveries.iter().filter_map(|archived| archived.event_type.as_ref())),
        in_a_row(fields.chain(refusals).map(|words| words.trim_end_matches('.').to_owned())),
    );
    let account = if deliveries.is_empty() { "none has been verified yet".into() } else { account };
    Ok(Finding::Fine(format!("{account}. Not proved yet: {}", not_proved(&deliveries))))
}

/// What none of the deliveries has brought in a form that was understood.
fn not_proved(deliveries: &[Archived]) -> String {
    let any_change = |is_it: fn(&Change) -> bool| {
        deliveries.iter().flat_map(|archived| &archived.changes).any(is_it)
    };
    let is_payment = |archived: &Archived| {
        archived.event_type == Some(EventType::OrderSuccess)
            && archived.reason.is_none()
            && !archived.not_understood.iter().any(|field| field == "data.status")
    };
    let proofs = [
        ("a payment", deliveries.iter().any(is_payment)),
        (
            "a refund",
            any_change(
                |change| matches!(change, Change::Refund { to, .. } if to.word() != "unknown"),
            ),
        ),
        (
            "an installment",
            any_change(
                |change| matches!(change, Change::Installment { to, .. } if to.word() != "unknown"),
            ),
        ),
        ("a chargeback", any_change(|change| matches!(change, Change::Dispute { .. }))),
    ];
    let missing =
        Vec::from_iter(proofs.iter().filter(|(_, is_proved)| !is_proved).map(|(what, _)| *what));
    if missing.is_empty() { "nothing".into() } else { missing.join(", ") }
}

pub async fn quarantine(store: &Store) -> Result<Finding> {
    let count = store.list(List::Quarantine, None, None).count().await?;
    if count == 0 {
        return Ok(Finding::Fine("none with a failed signature".into()));
    }
    let detail = format!("{count} with a failed signature");
    Ok(if latest_verified(store).await?.is_empty() {
        Finding::Problem(
            format!("{detail}, and none has verified"),
            "If the public key is not this webhook's, deploy the right one and run `amwalctl replay \
             --quarantine`. If it is, Amwal signs in a way that is not known here: run `amwalctl \
             reconcile --quarantine`.",
        )
    } else {
        Finding::Problem(
            format!("{detail}, while other deliveries have verified"),
            "Amwal may sign these in another way, or they may be forged. Run `amwalctl reconcile \
             --quarantine`, and see bad-signature in docs/guides/engineer/runbook.md.",
        )
    })
}

/// The same silence as the alarm `no-deliveries` is a problem.
pub async fn last_delivery(target: &Target, zone: &TimeZone) -> Result<Finding> {
    let store = target.writer().await?;
    let Some(time) = store.last_accepted_at().await? else {
        return Ok(Finding::Fine("none has been accepted yet. Make a first payment".into()));
    };
    let detail = format!("accepted at {}", dates::with_age(time, zone));
    let quiet_days = match target.stack().and_then(|stack| stack.parameter("QuietDays")) {
        _ if store.policy().environment == Some(Environment::Sandbox) => None,
        Some(days) => days.parse().ok(),
        None => Some(DEFAULT_QUIET_DAYS),
    };
    Ok(match quiet_days {
        Some(days) if time <= Time::now().minus(Duration::from_secs(days * 86_400)) => {
            Finding::Problem(
                format!("{detail}, so none for {}", counted(days, "day", "days")),
                "If the shop has had sales since, see no-deliveries in docs/guides/engineer/runbook.md. \
             If it is often this quiet, raise QuietDays.",
            )
        }
        _ => Finding::Fine(detail),
    })
}
