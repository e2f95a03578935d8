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
mod sides;

use joining::Joining;

use crate::{
    aws::Fault,
    context::Context,
    order::Order,
    store::{Archived, Entry, List, Outcome, Partition, Store},
    update::{
        self, Delivery, Mode, Recording, Sender,
        doubles::{self, Support},
    },
    values::time::{HOUR, Time},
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
        let (mut unmatched, mut matched) = (self.store.list(List::Unmatched, None, None), 0);
        let mut unreadable = Vec::new();
        while let Some(Entry::Archived(archived)) =
            unmatched.next_readable(context.deadline, &mut unreadable).await?
        {
            if self.try_to_match(context.renewed(), *archived).await? {
                matched += 1;
            }
        }
        Ok(matched)
    }

    async fn try_to_match(self, context: Context<'_>, archived: Archived) -> Result<bool, Fault> {
        // The index lags, so the delivery may have left the list.
        if archived.outcome != Outcome::Unmatched {
            return Ok(false);
        }
        let (received_at, delivery) = (archived.received_at, &Delivery::set_aside(archived));
        let Some(order_id) = update::order_id_of(context, delivery).await? else {
            return Ok(false);
        };
        let stored = self.store.stored_order(&order_id, context.deadline).await?;
        // As for the sweep, an order that came much later is more likely a new attempt to pay.
        let known_since = stored.and_then(|stored| stored.order.first_event_at);
        if known_since.is_none_or(|since| since > received_at.plus(HOUR)) {
            return Ok(false);
        }
        let recording = Recording { delivery, sender: Sender::Sweep };
        let recorded = update::run(context, &recording, Mode::dry_run_if(self.dry_run)).await?;
        Ok(!recorded.is_duplicate())
    }

    /// Looks for another payment for the order's basket. Support sees the case, and gets no email.
    pub async fn link_doubles(self, order_id: &str, now: Time) -> Result<(), Fault> {
        if !self.dry_run {
            doubles::link(
                Context::interactive(self.store, now),
                order_id,
                Support::SeesOnlyTheCase,
            )
            .await?;
        }
        Ok(())
    }
}
