//! What the table and the backup each know of one order.

use crate::{
    aws::Fault,
    ledger::rules::Posting,
    order::Order,
    store::{Partition, StoredOrder},
    upgrade::{LoadedOrder, rebuild::Archive},
    values::time::Time,
};

pub(super) struct Sides {
    pub live: Side,
    pub backup: Side,
    /// The payloads and the acts of the table and the backup together.
    pub archive: Archive,
    /// Whether the customer was erased on either side.
    pub was_erased: bool,
}

pub(super) struct Side {
    /// The order as this side alone would have it, under today's rules.
    pub loaded: LoadedOrder,
    /// The postings that this side has booked, and those that its upgrade would book.
    pub postings: Vec<Posting>,
    /// Only the postings that this side has booked.
    pub booked: Vec<Posting>,
    /// Whether this side's archive has every delivery that its order has seen.
    pub is_whole: bool,
}

impl Side {
    fn read(order_id: &str, partition: &Partition, now: Time) -> Result<Self, Fault> {
        let stored = partition.subject()?.unwrap_or_else(|| StoredOrder::absent(order_id));
        let archive = Archive::of(partition.history()?, now);
        let is_whole = !stored.rebuilt && archive.applied() >= stored.deliveries;
        let loaded = LoadedOrder::rebuilt_from(&archive, stored);
        let postings = [&archive.postings, loaded.postings_of_its_upgrade()].concat();
        Ok(Self { loaded, postings, booked: archive.postings, is_whole })
    }

    pub fn order(&self) -> &Order {
        self.loaded.order()
    }

    pub fn stored(&self) -> &StoredOrder {
        self.loaded.stored()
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
            was_erased: joined.erased_at().or(backup.erased_at()).is_some(),
        })
    }
}
