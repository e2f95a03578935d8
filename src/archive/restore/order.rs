//! Works out one order from what the table and the backup each know of it.

use super::{
    ledger,
    sides::{Side, Sides},
};
use crate::{
    ledger::rules::Source,
    order::Order,
    sales::rules::ReadinessChange,
    store::{StoredOrder, Write},
    upgrade::rebuild,
    values::time::Time,
};

impl Sides {
    /// The order's next item, and the writes that make one ledger of the two.
    pub fn join(&self, now: Time) -> (StoredOrder, Vec<Write>) {
        let mut next = self.joined_item();
        let (elder, younger) = ledger::by_age(self);
        next.order.casework.readiness_change =
            self.last_readiness_change(elder, younger, &next.order);
        let first_ready_at =
            [elder, younger].iter().filter_map(|side| side.order().first_ready_at()).min();
        if first_ready_at != next.order.ready_since() {
            next.order.sale_memory.first_ready_at = first_ready_at;
        }
        let ledger_writes = ledger::join(self, &next.order, now);
        (next, ledger_writes)
    }

    fn joined_item(&self) -> StoredOrder {
        let (live, backup, applied) = (&self.live, &self.backup, self.archive.applied());
        let mut order = live.order().clone().joined(backup.order());
        order.casework.join(&backup.order().casework);
        if self.was_erased {
            // The customer was erased, so only a payload that came after the erasure may give the
            // hashes again.
            order.evidence.customer = Default::default();
        }
        if !live.stored().exists() {
            order.sale = backup.order().sale.clone();
        }
        let deliveries = live.stored().deliveries.max(backup.stored().deliveries).max(applied);
        let mut item = live.stored().next(order).carrying_along(backup.stored());
        item.deliveries = deliveries;

        // If payloads have expired, nobody knows how many deliveries the table and the backup
        // shared. The order's count of deliveries must then stay above the archive's, or a replay
        // would take the archive for complete and drop what the expired payloads said.
        let is_whole = live.is_whole && backup.is_whole;
        item.rebuilt |= backup.stored().rebuilt || (!is_whole && applied == deliveries);
        rebuild::rebuild(&item, &self.archive).item
    }

    /// When the order last became ready or was stopped. A new table took the order for new, and the
    /// warehouse must not find a sale of last month among today's.
    fn last_readiness_change(
        &self,
        elder: &Side,
        younger: &Side,
        joined: &Order,
    ) -> Option<ReadinessChange> {
        let (mut readiness_change, mut fulfillment) =
            (elder.order().casework.readiness_change, elder.order().fulfillment);
        self.archive.replay_each(
            elder.order().clone(),
            joined,
            Source::Delivery,
            |order, cause| {
                readiness_change = ReadinessChange::between(
                    fulfillment,
                    order.fulfillment,
                    cause.stamp.received_at,
                )
                .or(readiness_change);
                fulfillment = order.fulfillment;
            },
        );
        let mut candidates =
            [readiness_change, younger.order().casework.readiness_change].into_iter().flatten();
        candidates
            .find(|readiness_change| readiness_change.leads_to(joined.fulfillment))
            .or(readiness_change)
    }
}
