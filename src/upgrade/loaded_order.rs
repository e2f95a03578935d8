//! An order as every update gets it: under today's rules, whichever release wrote its item.

use std::collections::BTreeSet;

use super::{
    rebuild::{self, Archive, Rebuilt},
    steps,
};
use crate::{
    aws::Fault,
    context::Context,
    ledger::rules::Posting,
    order::Order,
    store::{Listing, StoredOrder, keys, lookup},
    values::time::Time,
};

/// A delivery does not wait for a longer archive than this to be read.
const MAX_DELIVERIES_INLINE: u64 = 100;

pub(crate) struct LoadedOrder {
    stored: StoredOrder,
    /// `None` if the item is taken as it is, as nearly every one is.
    rebuilt: Option<Box<Rebuilt>>,
}

impl LoadedOrder {
    /// An order of today's rules costs no call. Any other is rebuilt from its archive, and nothing
    /// is written until an update changes it.
    pub async fn of(context: Context<'_>, stored: StoredOrder) -> Result<Self, Fault> {
        if !stored.order.needs_replay() {
            return Ok(Self::as_it_is(stored));
        }
        let archive = Box::pin(archive_to_upgrade_from(context, &stored)).await?;
        Ok(Self::rebuilt_from(&archive, stored))
    }

    /// Rebuilds the order from its whole archive, whichever rules wrote it.
    pub async fn replayed(context: Context<'_>, stored: StoredOrder) -> Result<Self, Fault> {
        let archive = rebuild::load_archive(context, &stored).await?;
        Ok(Self::rebuilt_from(&archive, stored))
    }

    pub fn rebuilt_from(archive: &Archive, stored: StoredOrder) -> Self {
        Self { rebuilt: Some(rebuild::rebuild(&stored, archive).into()), stored }
    }

    pub fn as_it_is(stored: StoredOrder) -> Self {
        Self { stored, rebuilt: None }
    }

    /// The order under today's rules. A change starts from this.
    pub fn order(&self) -> &Order {
        &self.current_item().order
    }

    /// The item as the table holds it. Support and the shop have been told this, so news is
    /// whatever differs from it.
    pub fn stored(&self) -> &StoredOrder {
        &self.stored
    }

    pub fn rebuilt(&self) -> Option<&Rebuilt> {
        self.rebuilt.as_deref()
    }

    /// The item that replaces the stored one.
    pub fn next_item(&self, order: Order) -> StoredOrder {
        self.current_item().next(order)
    }

    fn current_item(&self) -> &StoredOrder {
        self.rebuilt().map_or(&self.stored, |rebuilt| &rebuilt.item)
    }

    /// Whether `after` differs in a fact from the order that the table holds.
    pub fn differs_from(&self, after: &Order) -> bool {
        steps::facts_differ(&self.stored.order, after)
    }

    /// The rows that the ledger lacks. They are booked with the order's next write.
    pub fn owed_postings(&self) -> &[Posting] {
        self.rebuilt().map_or(&[], |rebuilt| &rebuilt.owed_postings)
    }

    /// The rows that the ledger lacks, if the order was written under older rules.
    pub fn postings_of_its_upgrade(&self) -> &[Posting] {
        if self.stored.order.needs_replay() { self.owed_postings() } else { &[] }
    }

    /// The listings of `next` that the table does not have yet. Most deliveries change none.
    pub fn listings_to_write(&self, next: &Order, now: Time) -> Vec<Listing> {
        let stored = &self.stored.order;
        if !self.stored.exists() && self.rebuilt.is_none() {
            // A new order is in no list yet.
            return Listing::all_of(next, now)
                .into_iter()
                .filter(|listing| !listing.is_nowhere())
                .collect();
        }
        let written = Listing::all_of(stored, now);
        let is_written = |listing: &Listing| match self.rebuilt() {
            None => written.contains(listing),
            // The stored listing is wrong, as after a lost item or a write under older rules.
            Some(rebuilt) if !rebuilt.listings.has_list_of(listing) => false,
            Some(_) if listing.is_nowhere() => true,
            Some(_) => written.contains(listing) && !stored.needs_replay(),
        };
        Listing::all_of(next, now).into_iter().filter(|listing| !is_written(listing)).collect()
    }

    /// The names of `next` for which the table has no lookup item yet.
    pub fn lookups_to_write(&self, next: &Order) -> BTreeSet<String> {
        let names = lookup::names_to_write(next);
        if !self.stored.exists() || !self.stored.order.rules().has_sales() {
            return names;
        }
        &names - &lookup::names_to_write(&self.stored.order)
    }

    /// Whether this old order must not be written merely because its sale changes. Its first write
    /// may correct its decision, and `replay --all` can report that to the merchant only if it
    /// makes that write itself.
    pub fn is_left_to_replay(&self) -> bool {
        !self.stored.order.rules().has_sales()
    }

    /// Whether it was paid before there were sales. If it now proves to be a second payment, that
    /// is news about the past, and an upgrade sends no email about the past.
    pub fn was_paid_before_sales(&self) -> bool {
        self.is_left_to_replay() && self.stored.order.account().is_paid
    }
}

/// The order's archive. If that is too long or cannot be read, the order is upgraded from its item,
/// its acts and its postings alone.
async fn archive_to_upgrade_from(
    context: Context<'_>,
    stored: &StoredOrder,
) -> Result<Archive, Fault> {
    if stored.deliveries <= MAX_DELIVERIES_INLINE {
        match rebuild::load_archive(context, stored).await {
            Err(fault) if !fault.is_retryable() => {}
            result => return result,
        }
    }
    let pk = keys::order(&stored.order.order_id);
    let history = context.store.history_without_deliveries(&pk, context.deadline).await?;
    Ok(Archive::of(history, context.now()))
}
