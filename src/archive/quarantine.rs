//! The two ways out of the quarantine for a delivery that no key verifies: ask Amwal about its
//! order, or apply it on an engineer's word.

use std::collections::HashSet;

use super::replay::{self, Released};
use crate::{
    aws::{Deadline, Fault},
    context::Context,
    store::{Archived, Entry, List, Store},
    update::{Delivery, Mode},
    values::{text, time::Time},
};

/// An engineer's word that Amwal's portal confirms a quarantined delivery.
pub struct Acceptance<'a> {
    /// Who says so.
    pub by: &'a str,
    /// What they saw.
    pub note: &'a str,
}

/// Every copy of one body that the quarantine has, oldest first.
pub async fn copies_of(store: &Store, body_id: &str) -> Result<Vec<Archived>, Fault> {
    store.quarantined(body_id).await
}

/// Applies the oldest of one body's `copies`, and takes them all out of the quarantine. `None` if
/// there is no copy.
pub async fn accept(
    store: &Store,
    copies: &[Archived],
    acceptance: &Acceptance<'_>,
    now: Time,
    dry_run: bool,
) -> Result<Option<Released>, Fault> {
    let Some(first) = copies.first() else { return Ok(None) };
    let mut delivery =
        Delivery::webhook(&first.payload, first.envelope(), "", None, first.received_at);
    delivery.arrived = Archived {
        reason: None,
        accepted_unverified_by: Some(acceptance.by.to_owned()),
        accepted_note: Some(acceptance.note.to_owned()),
        ..first.clone()
    };
    let context = Context::interactive(store, now);
    let released = replay::record(context, &delivery, Mode::dry_run_if(dry_run)).await?;
    if !dry_run {
        for copy in copies {
            store.take_out_of_quarantine(copy, Deadline::interactive()).await?;
        }
    }
    Ok(Some(released))
}

/// The ids of the orders that the quarantine names, each once, the newest first.
pub async fn order_ids(store: &Store, now: Time) -> Result<Vec<String>, Fault> {
    order_ids_in_newest(Context::interactive(store, now), usize::MAX).await
}

/// The same, of only the newest `deliveries`. A stranger may have written an id, so one that is no
/// plain name is left out, and never reaches Amwal or the summary.
pub(crate) async fn order_ids_in_newest(
    context: Context<'_>,
    deliveries: usize,
) -> Result<Vec<String>, Fault> {
    let Context { store, deadline, .. } = context;
    let mut quarantine = store.list(List::Quarantine, None, None).backwards();
    let (mut order_ids, mut known) = (Vec::new(), HashSet::new());
    for _ in 0..deliveries {
        let entry = quarantine.next_readable(deadline.renewed(), &mut Vec::new()).await?;
        let Some(Entry::Archived(archived)) = entry else { break };
        let envelope = archived.envelope();
        if !store.policy().refuses(&envelope)
            && let Some(order_id) = envelope.order_id.as_deref().and_then(text::if_plain_name)
            && known.insert(order_id.to_owned())
        {
            order_ids.push(order_id.to_owned());
        }
    }
    Ok(order_ids)
}
