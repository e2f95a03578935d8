//! Works out one order from what the table and the backup each know of it.

use super::ledger;
use crate::{
    aws::Fault,
    order::{
        Order, Turn,
        ledger::{Posting, Source},
    },
    store::{Partition, StoredOrder, Write},
    update::rebuild::{self, Archive},
    values::time::Time,
};

pub(super) struct Sides {
    pub live: Side,
    pub backup: Side,
    /// The payloads and the acts of both.
    pub archive: Archive,
}

pub(super) struct Side {
    /// Empty if this side has no item for the order.
    pub stored: StoredOrder,
    /// The order as this side alone would have it, under today's rules.
    pub order: Order,
    /// What it has booked, and what it would book with a replay.
    pub postings: Vec<Posting>,
    /// Those of them that it has booked.
    pub booked: Vec<Posting>,
    /// Whether its archive has every delivery that its order has seen.
    pub is_whole: bool,
}

impl Side {
    fn read(order_id: &str, partition: &Partition, now: Time) -> Result<Self, Fault> {
        let stored = partition.subject()?.unwrap_or_else(|| StoredOrder::empty(Some(order_id)));
        let archive = Archive::of(partition.history()?, now);
        let rebuilt = rebuild::rebuild(&stored, &archive).next;
        let is_whole = !stored.rebuilt && archive.applied() >= stored.deliveries;

        let mut postings = archive.postings.clone();
        if stored.order.needs_replay() {
            postings.extend(rebuilt.owed_postings);
        }
        Ok(Self { stored, order: rebuilt.order, postings, booked: archive.postings, is_whole })
    }
}

impl Sides {
    pub fn read(
        order_id: &str,
        live: &Partition,
        backup: &Partition,
        joined: &Partition,
        now: Time,
    ) -> Result<Self, Fault> {
        Ok(Self {
            live: Side::read(order_id, live, now)?,
            backup: Side::read(order_id, backup, now)?,
            archive: Archive::of(joined.history()?, now),
        })
    }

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
        self.archive.retell(elder.order.clone(), joined, Source::Delivery, |order, cause| {
            turn = Turn::between(fulfillment, order.fulfillment, cause.stamp.received_at).or(turn);
            fulfillment = order.fulfillment;
        });
        let mut candidates = [turn, younger.order.casework.turn].into_iter().flatten();
        candidates.find(|turn| turn.leads_to(joined.fulfillment)).or(turn)
    }
}
