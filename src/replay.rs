//! Applies stored payloads again, at their original times.

use std::sync::{Mutex, PoisonError};

pub use crate::rebuild::Completeness;
use crate::{
    amwal::{self, Body, Envelope, PublicKey},
    aws::{Fault, Limit, MANY_TRIES},
    order::{self, Change, Order},
    rebuild::{self, Rebuilt},
    record::{self, Delivery, Recorded, Sender},
    store::{Archived, Outcome, Store, StoredOrder},
    time::{Clock, Time},
};

/// What replaying an order's archive came to.
#[derive(Clone)]
#[non_exhaustive]
pub struct Replayed {
    /// How many archived deliveries were merged.
    pub deliveries: u64,
    /// Whether the result differs from what was stored, in a status or in any other fact.
    pub differs: bool,
    /// The statuses that differ.
    pub changes: Vec<Change>,
    /// Whether those were all of the order's deliveries.
    pub archive: Completeness,
    /// The order as it was stored, if it was.
    pub before: Option<Order>,
    /// The order as it is now, or in a dry run would be.
    pub after: Order,
}

/// Works out the order from its archive and, unless it is a dry run, stores the result.
/// It raises no alert. Where payloads have expired, the rest are merged into the stored order.
pub async fn order(store: &Store, order_id: &str, dry_run: bool) -> Result<Replayed, Fault> {
    // A write that seemed to fail may have committed, and its correction must still be reported.
    let attempted = Mutex::new(None::<(StoredOrder, Replayed)>);
    let last_attempt = || attempted.lock().unwrap_or_else(PoisonError::into_inner);

    let attempt = || async {
        let stored = store.stored_order(order_id, Limit::interactive()).await?;
        let is_stored = |(next, _): &mut (StoredOrder, _)| {
            stored.as_ref().is_some_and(|it| it.version == next.version && it.order == next.order)
        };
        if let Some((_, replayed)) = last_attempt().take_if(is_stored) {
            return Ok(replayed);
        }
        let before = stored.as_ref().map(|stored| stored.order.clone());
        let stored = stored.unwrap_or_else(|| StoredOrder::empty(Some(order_id)));
        let Rebuilt { mut next, merged, archive } =
            rebuild::from_archive(store, &stored, Limit::interactive()).await?;

        let replayed = Replayed {
            deliveries: merged,
            differs: order::facts_differ(&stored.order, &next.order),
            changes: order::changes(&stored.order, &next.order),
            archive,
            before,
            after: next.order.clone(),
        };
        if next.order != stored.order && !dry_run {
            let now = Time::now();
            // Consumers keep the highest version, and the lost item's is not known.
            if stored.version == 0 && store.policy().publishes_changes {
                next.version = now.timestamp().as_second().unsigned_abs();
            }
            let change = store.feed_message(&stored.order, &next, now).filter(|_| replayed.differs);
            *last_attempt() = Some((next.clone(), replayed.clone()));
            store.commit_order(&next, change.as_ref(), now, Limit::interactive()).await?;
        }
        Ok(replayed)
    };
    Limit::interactive().retry(MANY_TRIES, attempt).await
}

/// What became of a delivery that had been set aside.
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
    let envelope = Envelope::read(&body);
    let delivery =
        Delivery::webhook(&archived.payload, envelope, signature, form, archived.received_at);
    let released = apply(store, &delivery, now, dry_run).await?;
    if !dry_run {
        store.release(archived, Limit::interactive()).await?;
    }
    Ok(Some(released))
}

/// Records a delivery that was refused as from the other environment, for when that setting was
/// wrong. `None` means that the store's policy still refuses it.
pub async fn other_environment(
    store: &Store,
    archived: &Archived,
    now: Time,
    dry_run: bool,
) -> Result<Option<Released>, Fault> {
    let delivery = Delivery::set_aside(archived.clone());
    if delivery.is_from_other_environment(store) {
        return Ok(None);
    }
    apply(store, &delivery, now, dry_run).await.map(Some)
}

async fn apply(
    store: &Store,
    delivery: &Delivery,
    now: Time,
    dry_run: bool,
) -> Result<Released, Fault> {
    let (clock, limit) = (Clock::start(now), Limit::interactive());
    let Recorded { outcome, duplicate, order_id, alerts, .. } = match dry_run {
        true => record::preview(store, delivery, now, limit).await?,
        false => record::record(store, delivery, Sender::Sweep, clock, limit).await?,
    };
    Ok(Released { outcome, duplicate, order_id, alerts: alerts.len() })
}
