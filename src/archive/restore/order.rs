//! Works out one order from what the table and the backup each know of it.

use super::{
    ledger,
    sides::{Side, Sides},
};
use crate::{
    order::{Order, Turn, ledger::Source},
    store::{StoredOrder, Write},
    update::rebuild,
    values::time::Time,
};

impl Sides {
    /// The order's next item, and the writes that make one ledger of the two.
    pub fn join(&self, now: Time) -> (StoredOrder, Vec<Write>) {
        let mut next = self.joined_item();
        let (elder, younger) = ledger::by_age(self);
        next.order.casework.turn = self.last_turn(elder, younger, &next.order);
        let ledger_writes = ledger::join(self, &next.order, now);
        (next, ledger_writes)
    }

    fn joined_item(&self) -> StoredOrder {
        let (live, backup, applied) = (&self.live, &self.backup, self.archive.applied());
        let mut order = live.order.clone().joined(&backup.order);
        order.casework.join(&backup.order.casework);
        let deliveries = live.stored.deliveries.max(backup.stored.deliveries).max(applied);
        let mut item = live.stored.next(order, deliveries).carrying_along(&backup.stored);

        // Nobody knows how many expired deliveries the two sides shared. Where the count cannot
        // show that some are missing, this keeps a replay from trusting the archive alone.
        let is_whole = live.is_whole && backup.is_whole;
        item.rebuilt |= backup.stored.rebuilt || (!is_whole && applied == deliveries);
        rebuild::rebuild(&item, &self.archive).next.owing(Vec::new())
    }

    /// An empty table takes each order for new. The warehouse must not see one that it has shipped
    /// among today's.
    fn last_turn(&self, elder: &Side, younger: &Side, joined: &Order) -> Option<Turn> {
        let (mut turn, mut fulfillment) = (elder.order.casework.turn, elder.order.fulfillment);
        self.archive.replay_each(elder.order.clone(), joined, Source::Delivery, |order, cause| {
            turn = Turn::between(fulfillment, order.fulfillment, cause.stamp.received_at).or(turn);
            fulfillment = order.fulfillment;
        });
        let mut candidates = [turn, younger.order.casework.turn].into_iter().flatten();
        candidates.find(|turn| turn.leads_to(joined.fulfillment)).or(turn)
    }
}
