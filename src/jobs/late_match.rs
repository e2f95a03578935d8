//! Applies unmatched deliveries whose order has turned up since.

use std::time::Duration;

use crate::{
    aws::Fault,
    context::Context,
    store::{Archived, Entry, List, Outcome},
    update::{self, Delivery, Mode, Recording, Sender},
    values::time::HOUR,
};

/// After this long, an order with the same reference is more likely a new attempt to pay.
const MATCH_WITHIN: Duration = HOUR;

enum Attempt {
    Matched,
    /// It still has no order, or another sweep was first.
    NothingNew,
}

/// Returns how many found their order. One that fails stops no other, and is reported at the end.
pub(super) async fn apply_unmatched(context: Context<'_>) -> Result<u32, Fault> {
    let oldest = context.clock.started_at.minus(MATCH_WITHIN);
    let mut unmatched = context.store.list(List::Unmatched, Some(oldest), None);
    let (mut matched, mut faults) = (0, Vec::new());
    while !context.deadline.is_over()
        && let Some(Entry::Archived(archived)) =
            unmatched.next_readable(context.deadline, &mut faults).await?
    {
        match try_to_match(context, *archived).await {
            Ok(Attempt::Matched) => matched += 1,
            Ok(Attempt::NothingNew) => {}
            Err(fault) => faults.push(fault),
        }
    }
    faults.pop().map_or(Ok(matched), Err)
}

async fn try_to_match(context: Context<'_>, archived: Archived) -> Result<Attempt, Fault> {
    // The index lags, so the delivery may have left the list.
    if archived.outcome != Outcome::Unmatched {
        return Ok(Attempt::NothingNew);
    }
    let delivery = &Delivery::set_aside(archived);
    if update::order_id_of(context, delivery).await?.is_none() {
        return Ok(Attempt::NothingNew);
    }
    let recorded =
        update::run(context, &Recording { delivery, sender: Sender::Sweep }, Mode::Commit).await?;
    Ok(if recorded.is_duplicate() { Attempt::NothingNew } else { Attempt::Matched })
}
