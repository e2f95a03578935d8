//! Finds the open cases. It reads the orders that have one, and never all the orders.

use std::cmp::Reverse;

use crate::{
    aws::{Deadline, Fault},
    cases::{Case, CaseState},
    order::Order,
    store::{Archived, Entry, List, Store, StoredOrder, keys::Key},
    values::time::Time,
};

/// The walk takes at most a third of the time that is left, so that the rest of a summary has some.
const SHARE: u32 = 3;

/// An order, or an unmatched delivery, with its cases that are open or put off.
#[derive(Clone)]
#[non_exhaustive]
pub struct CaseFile {
    /// For an unmatched delivery, it has only what that delivery says, and no id.
    pub order: Order,
    /// There is at least one.
    pub cases: Vec<Case>,
}

impl CaseFile {
    /// When its newest news came.
    pub fn news_at(&self) -> Time {
        self.cases.iter().map(|case| case.news_at).max().unwrap_or_default()
    }

    /// Sorts the nearest deadline first, and then the newest.
    pub fn place_in_sequence(&self) -> impl Ord + use<> {
        let nearest_deadline = self.cases.iter().filter_map(|case| case.due).min();
        (nearest_deadline.is_none(), nearest_deadline, Reverse(self.news_at()))
    }
}

/// What a walk through the open cases has missed.
#[derive(Default)]
#[non_exhaustive]
pub struct Missed {
    /// A fault for each order that could not be read.
    pub unreadable: Vec<Fault>,
    /// There was no time for the oldest cases.
    pub ran_out_of_time: bool,
}

impl Store {
    /// Gives `visit` each order that has an open case at `now`, once.
    pub async fn walk_open_cases(
        &self,
        now: Time,
        deadline: Deadline,
        mut visit: impl FnMut(CaseFile),
    ) -> Result<Missed, Fault> {
        let mut cursor = self.list(List::Cases, None, Some(now)).backwards().each_order_once();
        let (mut missed, share) = (Missed::default(), deadline.share(SHARE));
        while let Some(Entry::Order(order)) =
            cursor.next_readable(deadline, &mut missed.unreadable).await?
        {
            let mut cases = order.cases(now);
            cases.retain(|case| case.state != CaseState::Closed);
            if !cases.is_empty() {
                visit(CaseFile { order: *order, cases });
            }
            if share.renewed().is_over() && !cursor.has_entries_at_hand() {
                missed.ran_out_of_time = !cursor.is_finished();
                break;
            }
        }
        Ok(missed)
    }

    /// The case of an unmatched delivery. If none is stored, it is worked out from the payload.
    pub(crate) async fn case_of_unmatched(
        &self,
        archived: &Archived,
        deadline: Deadline,
    ) -> Result<Option<StoredOrder>, Fault> {
        match self.get_one(Key::subject_of(&archived.home()), deadline).await? {
            Some(item) => StoredOrder::decode(item).map(Some),
            None => Ok(StoredOrder::case_of_unmatched(archived)),
        }
    }
}
