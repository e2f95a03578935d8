//! Merges a backup into the table, beside live deliveries.
//!
//! A restore has four steps. Each can be done again, and then changes nothing:
//!
//! 1. [`Restore::partition`] for each order.
//! 2. The same for every other partition, since an order's erasure covers some of those.
//! 3. [`Restore::match_unmatched`], for deliveries that came while their order was missing.
//! 4. [`Restore::link_doubles`] for each order, since a basket may have been paid on both sides.

mod joining;
mod ledger;
mod order;
mod sides;

use joining::Joining;

use crate::{
    aws::Fault,
    context::Context,
    order::Order,
    store::{Partition, Store},
    update::{
        self, Mode,
        duplicate_payments::{self, Support},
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

/// What restoring one partition came to.
#[non_exhaustive]
pub struct Restored {
    /// How many payloads, acts, alerts and other items were copied.
    pub copied: usize,
    /// What became of its order.
    pub order: OrderOutcome,
    /// Why it could not be merged. If the table had nothing of it, it was copied as it is.
    pub unreadable: Option<Fault>,
}

/// What became of a backup's order.
pub enum OrderOutcome {
    /// The partition has none.
    NoOrder,
    /// The table had nothing of it.
    Added,
    /// The table had all of it.
    Unchanged,
    /// Each side has taken in what the other knew.
    Merged {
        /// As the table had it.
        before: Box<Order>,
        /// As it is now.
        after: Box<Order>,
    },
}

impl Restore<'_> {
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

    /// Looks for another payment for the order's basket. Support sees the case, and gets no email.
    pub async fn link_doubles(self, order_id: &str, now: Time) -> Result<(), Fault> {
        if !self.dry_run {
            duplicate_payments::link(
                Context::interactive(self.store, now),
                order_id,
                Support::SeesOnlyTheCase,
            )
            .await?;
        }
        Ok(())
    }
}
