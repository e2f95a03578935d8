//! Applies stored payloads again, at their original times.

use crate::{
    amwal::{self, Body, Envelope, PublicKey},
    aws::{Fault, Limit, MANY_TRIES},
    order::{self, Change, Order},
    record::{self, Delivery},
    store::{Archived, Outcome, Store, StoredOrder, keys},
    time::{Clock, Time},
};

/// What replaying an order's archive came to.
#[non_exhaustive]
pub struct Replayed {
    /// How many archived deliveries were merged.
    pub deliveries: u64,
    /// Whether the result differs from what was stored, in a status or in anything else.
    pub differs: bool,
    /// The statuses that differ.
    pub changes: Vec<Change>,
}

/// Works out the order from its archive and, unless it is a dry run, stores the result.
/// It raises no alert. Where payloads have expired, the rest are merged into the stored order.
pub async fn order(store: &Store, order_id: &str, dry_run: bool) -> Result<Replayed, Fault> {
    let attempt = || async {
        // The order is read first: a delivery that lands after that fails the write's condition.
        let stored = store.stored_order(order_id, Limit::interactive()).await?;
        let stored = stored.unwrap_or_else(|| StoredOrder::new(Order::new(order_id)));
        let mut archive = store
            .history(&keys::order(order_id), Limit::interactive())
            .await?
            .unwrap_or_default()
            .deliveries;
        // What was applied goes first, so that what a limit refused cannot take its place.
        archive.sort_by_key(|archived| archived.outcome != Outcome::Applied);

        let applied =
            archive.iter().filter(|archived| archived.outcome == Outcome::Applied).count();
        let is_whole = applied as u64 >= stored.deliveries;
        let mut order = if is_whole { Order::new(order_id) } else { stored.order.clone() };
        let mut deliveries = 0;
        for archived in &archive {
            let envelope = Envelope::read(&Body::parse(&archived.payload));
            if let Ok(merged) = order.merged(&envelope, archived.received_at) {
                order = merged;
                deliveries += 1;
            }
        }

        let changes = order::changes(&stored.order, &order);
        let differs = order::facts_differ(&stored.order, &order);
        if order != stored.order && !dry_run {
            let next = stored.next(order, stored.deliveries.max(deliveries));
            store.commit_order(&next, Limit::interactive()).await?;
        }
        Ok(Replayed { deliveries, differs, changes })
    };
    Limit::interactive().retry(MANY_TRIES, attempt).await
}

/// What became of a quarantined delivery that now verifies.
#[non_exhaustive]
pub struct Released {
    /// The outcome that it has, or in a dry run would have.
    pub outcome: Outcome,
    /// Whether the archive had it already.
    pub duplicate: bool,
    /// The order that it names.
    pub order_id: Option<String>,
    /// How many alerts it raised. The function's next sweep sends them.
    pub alerts: usize,
}

/// Checks a quarantined delivery against `keys`. If it verifies, it is recorded like any other
/// and leaves the quarantine. `None` means that it still does not verify.
pub async fn quarantined(
    store: &Store,
    archived: &Archived,
    keys: &[PublicKey],
    now: Time,
    dry_run: bool,
) -> Result<Option<Released>, Fault> {
    let body = Body::parse(&archived.payload);
    let signature = archived.signature.as_deref().unwrap_or_default();
    let Some(form) = amwal::verify(keys, &body, signature) else {
        return Ok(None);
    };
    let delivery = Delivery::new(&archived.payload, signature, form, archived.received_at);
    let envelope = Envelope::read(&body);

    let recorded = if dry_run {
        record::prepare(store, &delivery, &envelope, now, Limit::interactive()).await?.1
    } else {
        let recorded =
            record::record(store, &delivery, &envelope, Clock::start(now), Limit::interactive())
                .await?;
        store.release(archived, Limit::interactive()).await?;
        recorded
    };
    Ok(Some(Released {
        outcome: recorded.outcome,
        duplicate: recorded.duplicate,
        order_id: envelope.order_id,
        alerts: recorded.alerts.len(),
    }))
}
