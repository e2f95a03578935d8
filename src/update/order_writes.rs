//! Everything that is written whenever an order changes, whatever changed it.

use std::collections::BTreeSet;

use super::PlanInputs;
use crate::{
    order::{Fulfillment, Order},
    sales::rules::ReadinessChange,
    store::{ChoreKind, FeedMessage, Listing, StoredOrder, Transaction, Write, keys, lookup},
    values::time::Time,
};

/// The sweep writes any more than these, so that a delivery stays quick and has room for the rest.
pub(super) const MAX_LOOKUPS_AT_ONCE: usize = 20;

/// Whether the shop may hear of a change.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feed {
    /// If the feed is on, and a consumer would learn something.
    IfItIsNews,
    /// If the feed is on. It is for a consumer that may have missed or dropped earlier messages.
    InAnyCase,
    Silent,
}

/// Adds the order's new state, and all that follows from it. Returns the feed's message, if any.
pub(crate) fn replace_order(
    transaction: &mut Transaction,
    stored: &StoredOrder,
    mut next: StoredOrder,
    feed: Feed,
    inputs: &PlanInputs,
) -> Option<FeedMessage> {
    // An unmatched delivery's case is no order of the shop, and stands in its list by itself.
    if next.order.unmatched_body_id().is_some() {
        transaction.add(Write::Order { next: next.into(), replaces: stored.version });
        return None;
    }
    note_readiness_change(stored, &mut next.order, inputs.now);
    let listings = listings(stored, &next.order, inputs.now);
    let change = match feed {
        _ if !inputs.policy.publishes_changes => None,
        Feed::IfItIsNews => FeedMessage::of(&stored.order, &next, inputs.now),
        Feed::InAnyCase => Some(FeedMessage::new(&stored.order, &next, inputs.now)),
        Feed::Silent => None,
    };
    let lookups = lookups(stored, &next);

    for posting in std::mem::take(&mut next.owed_postings) {
        transaction.add_record(Write::Posting(posting.into()));
    }
    transaction.add(Write::Order { next: next.into(), replaces: stored.version });
    for write in lookups.into_iter().chain(listings).chain(change.clone().map(Write::Change)) {
        transaction.add(write);
    }
    change
}

fn note_readiness_change(stored: &StoredOrder, next: &mut Order, now: Time) {
    let from = match next.casework.readiness_change {
        // Even if the item was lost, the archive or the backup says that it has long been ready.
        Some(ReadinessChange::Ready(_)) => Fulfillment::Ready,
        _ => stored.order.stored_fulfillment(),
    };
    if let Some(readiness_change) = ReadinessChange::between(from, next.fulfillment, now) {
        next.casework.readiness_change = Some(readiness_change);
    }
    // Until the order stops, its last change says when it was first ready.
    if next.ready_since().is_none() {
        next.sale_memory.first_ready_at =
            next.sale_memory.first_ready_at.or(stored.order.ready_since());
    }
}

/// Only those that change, so that most deliveries write none.
fn listings(stored: &StoredOrder, next: &Order, now: Time) -> Vec<Write> {
    let listings = Listing::all_of(next, now);
    let written = if stored.order.needs_replay() {
        listings.map(Listing::nowhere)
    } else {
        Listing::all_of(&stored.order, now)
    };
    // A release that knows no sales leaves the sale's listing as it was before the rollback.
    let may_be_stale = stored.order.needs_replay() && stored.order.sale.state.is_some();
    let changed = listings.into_iter().filter(|listing| {
        !written.contains(listing) || (may_be_stale && *listing == Listing::of_sale(next))
    });
    changed.map(|listing| Write::Listing { order_id: next.order_id.clone(), listing }).collect()
}

/// A lookup item for each new name, or a chore for those that do not fit.
fn lookups(stored: &StoredOrder, next: &StoredOrder) -> Vec<Write> {
    let has_its_lookups = stored.exists() && !stored.order.needs_replay();
    let written =
        if has_its_lookups { lookup::names_to_write(&stored.order) } else { BTreeSet::new() };
    let new_names = &lookup::names_to_write(&next.order) - &written;

    let order_id = &next.order.order_id;
    let mut writes = Vec::new();
    for name in new_names.iter().take(MAX_LOOKUPS_AT_ONCE).cloned() {
        writes.push(Write::Lookup { name, leads_to: keys::order(order_id), expires: None });
    }
    if new_names.len() > MAX_LOOKUPS_AT_ONCE {
        writes.push(Write::Chore {
            kind: ChoreKind::Lookups,
            order_id: order_id.clone(),
            version: next.version,
        });
    }
    writes
}
