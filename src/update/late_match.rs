//! Applies unmatched deliveries whose order has turned up since: for the sweep, and after a restore.

use std::time::Duration;

use super::{Delivery, Mode, Recording, Sender, order_id_of};
use crate::{
    aws::Fault,
    context::Context,
    store::{Archived, Entry, List, Outcome},
    values::time::{HOUR, Time},
};

/// After this long, an order with the same reference is more likely a new attempt to pay.
pub(crate) const MATCH_WITHIN: Duration = HOUR;

#[derive(Default)]
pub(crate) struct LateMatches {
    /// How many found their order.
    pub matched: u64,
    /// One that fails stops no other.
    pub faults: Vec<Fault>,
}

/// For the deliveries that arrived at that time or later.
pub(crate) async fn match_all(
    context: Context<'_>,
    since: Option<Time>,
    mode: Mode,
) -> Result<LateMatches, Fault> {
    let mut unmatched = context.store.list(List::Unmatched, since, None);
    let mut result = LateMatches::default();
    while !context.deadline.renewed().is_over()
        && let Some(Entry::Archived(archived)) =
            unmatched.next_readable(context.deadline, &mut result.faults).await?
    {
        match match_one(context.renewed(), *archived, mode).await {
            Ok(has_matched) => result.matched += u64::from(has_matched),
            Err(fault) => result.faults.push(fault),
        }
    }
    Ok(result)
}

async fn match_one(context: Context<'_>, archived: Archived, mode: Mode) -> Result<bool, Fault> {
    // The index lags, so the delivery may have left the list.
    if archived.outcome != Outcome::Unmatched {
        return Ok(false);
    }
    let (received_at, delivery) = (archived.received_at, &Delivery::set_aside(archived));
    let Some(order_id) = order_id_of(context, delivery).await? else { return Ok(false) };
    let stored = context.store.stored_order(&order_id, context.deadline).await?;
    let known_since = stored.and_then(|stored| stored.order.first_event_at);
    if known_since.is_none_or(|since| since > received_at.plus(MATCH_WITHIN)) {
        return Ok(false);
    }
    let recording = Recording { delivery, order_id: &order_id, sender: Sender::Sweep };
    Ok(!super::run(context, &recording, mode).await?.is_duplicate)
}
