//! Joins an order's ledger in the table with its ledger in the backup.
//!
//! A new, empty table books a payment again when the order's next delivery comes, so both may have
//! the same payment. The side that heard of the order first, the elder, keeps its rows as they are.
//! The other side's rows are worked out again after those.

use super::sides::{Side, Sides};
use crate::{
    ledger::rules::{Amounts, Backlog, Posting, Source},
    order::Order,
    store::Write,
    values::time::Time,
};

/// The elder side, and then the younger.
pub(super) fn by_age(Sides { live, backup, .. }: &Sides) -> (&Side, &Side) {
    let first_of_its_own =
        |side, other| own_postings(side, other).map(Posting::first_heard_at).min();
    let is_backup_elder = match (first_of_its_own(backup, live), first_of_its_own(live, backup)) {
        (Some(of_backup), Some(of_live)) => of_backup <= of_live,
        (Some(_), None) => true,
        (None, _) => !live.stored().exists(),
    };
    if is_backup_elder { (backup, live) } else { (live, backup) }
}

fn own_postings<'a>(side: &'a Side, other: &'a Side) -> impl Iterator<Item = &'a Posting> {
    side.postings.iter().filter(|posting| find(&other.postings, posting).is_none())
}

fn find<'a>(postings: &'a [Posting], wanted: &Posting) -> Option<&'a Posting> {
    postings.iter().find(|posting| posting.has_the_key_of(wanted))
}

/// The writes that give the table the joined order's ledger.
pub(super) fn join(sides: &Sides, joined: &Order, now: Time) -> Vec<Write> {
    let (elder, younger) = by_age(sides);
    let mut ledger = elder.postings.clone();
    for mut posting in postings_after_elder(sides, joined, now) {
        if let Some(original) = find(&younger.postings, &posting) {
            (posting.booked_at, posting.source) = (original.booked_at, original.source);
        }
        ledger.push(posting);
    }
    // The earliest posting is written last. If the writes are cut short, the next run then still
    // finds the same side to be the elder.
    ledger.sort_by_key(|posting| std::cmp::Reverse(posting.first_heard_at()));

    let booked = &sides.live.booked;
    let booked_twice = booked.iter().filter(|posting| find(&ledger, posting).is_none());
    let mut writes: Vec<Write> =
        booked_twice.map(|posting| Write::RemovalOfPosting(posting.clone().into())).collect();
    for posting in ledger {
        match find(booked, &posting) {
            None => writes.push(Write::Posting(posting.into())),
            Some(stored) if *stored == posting => {}
            Some(_) => writes.push(Write::InPlaceOfPosting(posting.into())),
        }
    }
    writes
}

fn postings_after_elder(sides: &Sides, joined: &Order, now: Time) -> Vec<Posting> {
    // If neither side has the order's item or its payloads, the booked rows are all that is known.
    let Some(until) = joined.last_event_at else { return Vec::new() };
    let (elder, younger) = by_age(sides);
    let mut backlog = Backlog::after(&elder.postings, now);
    if younger.is_whole {
        sides.archive.replay_each(
            elder.order().clone(),
            joined,
            Source::Delivery,
            |order, cause| backlog.add_step(order, cause),
        );
        return backlog.close_at(joined, Source::Correction);
    }
    let mut of_younger = younger.postings.clone();
    of_younger.sort_by_key(Posting::first_heard_at);
    let mut their_terms = Amounts::default();
    for posting in of_younger {
        their_terms = their_terms + Amounts::of_payment([&posting]);
        if find(&elder.postings, &posting).is_none() {
            backlog.add_booked_elsewhere(posting, their_terms, joined);
        }
    }
    backlog.close_at(joined, Source::Estimate { until })
}
