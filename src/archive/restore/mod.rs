//! Merges a backup into the table, beside live deliveries.
//!
//! A restore has these steps. Each can be done again:
//!
//! 1. [`Restore::begin`], since the shipments after the backup are lost.
//! 2. [`Restore::partition`] for each order.
//! 3. The same for every other partition, since an order's erasure covers some of those.
//! 4. [`Restore::match_unmatched`], for deliveries that came while their order was missing.
//! 5. [`Restore::link_doubles`] for each order, since a sale may have payments on both sides.
//! 6. [`Restore::finish`], for the sales that only the table has.

mod joining;
mod ledger;
mod order;
mod sides;

use joining::Joining;

use crate::{
    aws::{Deadline, Fault},
    context::Context,
    order::Order,
    store::{List, Partition, Store},
    update::{
        self, Mode, PaidTwiceEmail,
        late_match::{self, LateMatches},
    },
    values::time::Time,
};

/// A restore into one table.
#[derive(Clone, Copy)]
pub struct Restore<'a> {
    /// The table that takes the backup.
    pub store: &'a Store,
    /// Whether it only works out what it would do.
    pub dry_run: bool,
}

/// The result of restoring one partition.
#[non_exhaustive]
pub struct Restored {
    /// How many payloads, acts, alerts and other items were copied.
    pub copied: usize,
    /// What became of its order.
    pub order: OrderOutcome,
    /// Why the partition could not be merged. If the table had nothing of it, it was copied as it
    /// is.
    pub unreadable: Option<Fault>,
}

/// What became of a backup's order.
pub enum OrderOutcome {
    /// The partition has no order.
    NoOrder,
    /// The table did not have the order.
    Added,
    /// The table already knew all that the backup knew of the order.
    Unchanged,
    /// The order now has what the table knew and what the backup knew.
    Merged {
        /// As the table had it.
        before: Box<Order>,
        /// As it is now.
        after: Box<Order>,
    },
}

impl Restore<'_> {
    /// Notes the restore in the table. From then on, a ready sale that was made before `now` is
    /// `check_first`, because its shipment may have been lost.
    pub async fn begin(self, now: Time) -> Result<(), Fault> {
        if self.dry_run {
            return Ok(());
        }
        // A new table may not have had its first sweep, and is about to grow large.
        self.store.mark_if_nothing_awaits_replay(Deadline::interactive()).await?;
        self.store.note_restore(now, Deadline::interactive()).await
    }

    /// Merges the backup's items of one partition with the table's.
    pub async fn partition(self, backup: &Partition, now: Time) -> Result<Restored, Fault> {
        let context = Context::interactive(self.store, now);
        update::run(context, &Joining { backup }, Mode::dry_run_if(self.dry_run)).await
    }

    /// Applies each unmatched delivery that would have found its order, had that not been lost.
    /// Returns how many those were.
    pub async fn match_unmatched(self, now: Time) -> Result<u64, Fault> {
        let context = Context::interactive(self.store, now);
        let LateMatches { matched, faults } =
            late_match::match_all(context, None, Mode::dry_run_if(self.dry_run)).await?;
        // A damaged item was reported with its partition.
        faults.into_iter().find(|fault| !fault.is_of_one_item()).map_or(Ok(matched), Err)
    }

    /// Works out the order's sale. Support sees the case of a second payment, and gets no email.
    pub async fn link_doubles(self, order_id: &str, now: Time) -> Result<(), Fault> {
        if self.dry_run {
            return Ok(());
        }
        update::refresh_sale(Context::interactive(self.store, now), order_id, PaidTwiceEmail::Skip)
            .await
    }

    /// Works out again each sale that is still `to_ship`. The lost table may have shipped it.
    pub async fn finish(self, now: Time) -> Result<(), Fault> {
        let mut to_ship = self.store.list(List::ToShip, None, None);
        while let Some(order_id) = to_ship.next_order_id().await? {
            match self.link_doubles(&order_id, now).await {
                Err(fault) if !fault.is_of_one_item() => return Err(fault),
                _ => {}
            }
        }
        Ok(())
    }
}
