//! The ledger's items, and the lists through which a period is read.

use std::time::Duration;

use super::{
    attributes::{Item, encode},
    keys::{self, Key},
};
use crate::{
    aws::{Deadline, Fault},
    ledger::rules::{Posting, Source, Wait},
    store::{
        Cursor, Entry, List, Store,
        lists::index::{
            ACCEPTED, ESTIMATED_POSTINGS, IndexPartition, LATE_POSTINGS, LONG_WAITS, POSTINGS,
            UNCERTAIN_MOVEMENTS, WAITS_UP_TO,
        },
    },
    values::time::Time,
};

pub fn key(posting: &Posting) -> Key {
    Key::timed(&keys::order(&posting.order_id), keys::LEDGER, posting.date, &posting.posting_id)
}

/// It has no expiry, and nothing about the customer.
pub fn item(posting: &Posting) -> Result<Item, Fault> {
    let mut item = encode(key(posting), posting, None)?;
    POSTINGS.enter(&mut item, posting.date);
    if let Source::Estimate { until } = posting.source {
        ESTIMATED_POSTINGS.enter(&mut item, until);
    } else if posting.is_late() {
        LATE_POSTINGS.enter(&mut item, posting.booked_at);
    }
    Ok(item)
}

/// Orders are listed by how long their refunds and disputes took, so that a reader knows how far
/// past a period's end to look.
pub fn partition_of_wait(wait: Wait) -> IndexPartition {
    let length = wait.until.distance(wait.since);
    let fits = WAITS_UP_TO.into_iter().find(|(longest, _)| length <= *longest);
    fits.map_or(LONG_WAITS, |(_, partition)| partition)
}

impl Store {
    /// The postings that are dated between two times, both included, oldest first.
    pub fn postings(&self, from: Option<Time>, to: Option<Time>) -> Cursor<'_> {
        self.cursor([POSTINGS], from, to)
    }

    /// The postings that entered the ledger between two times, and long after their date.
    pub(crate) fn late_postings(&self, from: Time, to: Option<Time>) -> Cursor<'_> {
        self.cursor([LATE_POSTINGS], Some(from), to)
    }

    /// The estimated postings of the orders that had a delivery at that time or later.
    pub(crate) fn estimated_postings(&self, from: Option<Time>) -> Cursor<'_> {
        self.cursor([ESTIMATED_POSTINGS], from, None)
    }

    /// When the stack's first delivery arrived, if that was after the given time. A statement for a
    /// period that starts earlier then says that the stack heard of nothing before.
    pub(crate) async fn first_delivery_after(
        &self,
        time: Option<Time>,
    ) -> Result<Option<Time>, Fault> {
        let mut accepted = self.cursor([ACCEPTED], None, None);
        accepted.next_key(Deadline::interactive()).await?;
        let mut first = accepted.position();

        // The earliest payloads may have expired, but postings never do. So an even earlier posting
        // shows that a delivery had arrived before.
        let mut postings = self.postings(None, first);
        while first.is_none_or(|first| Some(first) > time) {
            let Some(Entry::Posting(posting)) = postings.next().await? else { break };
            if first.is_some_and(|first| posting.date > first) {
                break;
            }
            first = first.into_iter().chain([posting.first_heard_at()]).min();
        }
        Ok(first.filter(|first| Some(*first) > time))
    }

    /// Cursors that together have every order whose refund or dispute was undecided at `end`. They
    /// may have other orders too.
    pub(crate) fn orders_maybe_undecided_at(&self, end: Time) -> Vec<Cursor<'_>> {
        let decided_within = |(longest, partition): (Duration, IndexPartition)| {
            self.cursor([partition], Some(end), Some(end.plus(longest)))
        };
        let mut cursors = Vec::from(WAITS_UP_TO.map(decided_within));
        cursors.push(self.cursor([LONG_WAITS], Some(end), None));
        cursors.push(self.list(List::PendingRefunds, None, None));
        cursors.push(self.list(List::OpenDisputes, None, None));
        cursors
    }

    /// The orders with a movement that is in doubt, and that may lie at that time or later.
    pub(crate) fn orders_with_uncertain_movements(&self, from: Option<Time>) -> Cursor<'_> {
        self.cursor([UNCERTAIN_MOVEMENTS], from, None)
    }
}
