//! Works an order out again from its archive, without losing what expired payloads said.

use crate::{
    alert,
    amwal::{Envelope, Snapshot},
    aws::{Fault, FaultKind, Limit},
    order::{Order, Stamp},
    store::{Alert, History, Outcome, Store, StoredOrder, keys},
    time::Time,
};

/// A delivery does not wait for a longer archive than this to be read.
const MAX_DELIVERIES_INLINE: u64 = 100;

/// Whether the archive still has every delivery that was merged into an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Completeness {
    /// It has.
    Complete,
    /// Some have expired, or were deleted.
    Incomplete,
    /// The order's item, which counts them, was lost or does not match.
    Unknown,
}

pub(crate) struct Rebuilt {
    /// The item that would replace the stored one.
    pub next: StoredOrder,
    /// How many archived deliveries were merged.
    pub merged: u64,
    pub archive: Completeness,
}

/// An order that an earlier release stored, with the evidence that only its archive has.
/// `None` if it needs none, or if the item alone has to do.
pub(crate) async fn if_outdated(
    store: &Store,
    stored: &StoredOrder,
    limit: Limit,
) -> Result<Option<StoredOrder>, Fault> {
    if !stored.order.is_outdated() || stored.deliveries > MAX_DELIVERIES_INLINE {
        return Ok(None);
    }
    match from_archive(store, stored, limit).await {
        Ok(rebuilt) => Ok(Some(rebuilt.next)),
        Err(fault) if fault.is_retryable() => Err(fault),
        Err(_) => Ok(None),
    }
}

/// `stored` must have been read first: a delivery that lands after that fails the write.
pub(crate) async fn from_archive(
    store: &Store,
    stored: &StoredOrder,
    limit: Limit,
) -> Result<Rebuilt, Fault> {
    let order_id = &stored.order.order_id;
    let History { mut deliveries, mut alerts, .. } =
        store.history(&keys::order(order_id), limit).await?.unwrap_or_default();
    // Alerts never expire, so one without its delivery shows a gap.
    alerts.retain(|alert| !deliveries.iter().any(|it| it.alert_ids.contains(&alert.alert_id)));
    deliveries.retain(|archived| !archived.other_environment);
    let applied = deliveries.iter().filter(|it| it.outcome == Outcome::Applied).count() as u64;

    // A delivery that landed since `stored` was read is no sign that the item was lost.
    if applied > stored.deliveries
        && store
            .stored_order(order_id, limit)
            .await?
            .is_some_and(|now| now.version != stored.version)
    {
        return Err(Fault::new(FaultKind::Conflict, "Query", "the order changed meanwhile", ""));
    }

    let is_counted = applied == stored.deliveries && !stored.rebuilt && stored.version > 0;
    let is_whole = is_counted && alerts.is_empty();
    let mut order = if is_whole { Order::new(order_id) } else { stored.order.clone() };
    let mut merged = 0;
    // What was applied goes first, so that what a limit refused cannot take its place. Of that,
    // what names the order goes first, and so settles which environment the order is in.
    let mut envelopes: Vec<_> = deliveries.iter().map(|it| (it, it.envelope())).collect();
    envelopes.sort_by_key(|(it, envelope)| {
        (it.outcome != Outcome::Applied, envelope.order_id.is_none())
    });
    for (archived, envelope) in envelopes {
        if was_mismatched(&envelope, &order) {
            merged += 1;
        } else if let Ok(next) = order.merged(&envelope, archived.received_at) {
            (order, merged) = (next, merged + 1);
        }
    }
    // The item knows of no more deliveries than the archive, so it is no witness to the gap.
    let was_lost = applied >= stored.deliveries && !is_whole;
    if was_lost && !stored.rebuilt {
        order = with_what_support_was_told(order, &alerts);
    }

    let archive = match () {
        () if !alerts.is_empty() || merged < stored.deliveries => Completeness::Incomplete,
        () if is_counted => Completeness::Complete,
        () => Completeness::Unknown,
    };
    let mut next = stored.next(order, stored.deliveries.max(merged));
    next.rebuilt |= was_lost;
    Ok(Rebuilt { next, merged, archive })
}

/// An earlier release matched by reference alone, and so across environments.
fn was_mismatched(envelope: &Envelope, order: &Order) -> bool {
    let environment = envelope.environment.clone().filter(|_| envelope.order_id.is_none());
    environment.is_some_and(|environment| !order.may_be_in(&environment.into()))
}

/// Merges the statuses in these alerts, as older than every payload that is left.
fn with_what_support_was_told(mut order: Order, alerts: &[Alert]) -> Order {
    let oldest = order.first_event_at.and_then(|first| Time::from_micros(first.micros() - 1));
    for alert in alerts {
        let time = oldest.map_or(alert.created_at, |oldest| oldest.min(alert.created_at));
        for change in alert::changes_told(alert) {
            let stamp = Stamp { time, received_at: alert.created_at };
            order = order.with(&Snapshot::from(change), stamp).unwrap_or(order);
        }
    }
    order
}
