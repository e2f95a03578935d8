//! What only the data of earlier releases needs, and what lets them run after a rollback.
//!
//! Three releases matter here. The first, 4fea26b, stored no `fulfillment_reason` and knew three
//! kinds of alert. The second, 7e871d3, stored no `rules`. The third, b6fd223, stored no
//! `returned_total`, and knew no sales.

mod alert;
mod lists;
mod order;

pub(super) use alert::{changes_in_text, is_marked_as_sandbox, partition_of_unsent, prefix_of};
pub(crate) use lists::RECENT_TROUBLE;
pub(super) use lists::lists_with_unlisted_cases;
pub(super) use order::brought_up_to_date;
pub(crate) use order::guess_last_readiness_change;

use super::{Entry, List, Store, StoredOrder, keys::Key};
use crate::{
    amwal::Envelope,
    aws::{Deadline, Fault},
    order::Order,
    values::time::Time,
};

/// Whether an archived delivery never belonged to this order. Earlier releases matched by the
/// reference alone, and so across environments and merchants.
pub(crate) fn was_mismatched(envelope: &Envelope, order: &Order) -> bool {
    envelope.order_id.is_none() && !order.may_own(envelope)
}

impl Store {
    /// Whether `replay --all` is plainly still to be run. An upgrade leaves the oldest order as
    /// another release wrote it, and a rollback the newest.
    pub async fn awaits_replay(&self, deadline: Deadline) -> Result<bool, Fault> {
        let all_orders = || self.pages_between(List::Orders.home(), None, None).of(1);
        for mut from_one_end in [all_orders(), all_orders().backwards()] {
            let Some(listed) = from_one_end.next(deadline).await? else { continue };
            let item = self.get_one(Key::of(&listed), deadline).await?;
            let stored = item.and_then(|item| StoredOrder::decode(item).ok());
            if stored.is_some_and(|stored| stored.order.needs_replay()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The first release kept no list of accepted deliveries, so the newest order stands in for it.
    pub(super) async fn last_delivery_of_newest_order(&self) -> Result<Option<Time>, Fault> {
        match self.list(List::Orders, None, None).backwards().next().await? {
            Some(Entry::Order(order)) => Ok(order.last_event_at),
            _ => Ok(None),
        }
    }
}
