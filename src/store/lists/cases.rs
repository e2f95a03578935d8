//! Finds the open cases. It reads the orders that have one, and never all the orders.

use std::{cmp::Reverse, collections::HashSet};

use crate::{
    aws::{Deadline, Fault, FaultKind},
    cases::{Case, CaseState},
    order::Order,
    store::{Archived, Cursor, Entry, List, Store, StoredOrder, keys::Key, legacy},
    values::time::Time,
};

/// Each list gets at most this part of the time that is left, so that a long one starves no other.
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
    /// Why each order that could not be read could not.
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
        let mut cursors = vec![self.list(List::Cases, None, Some(now))];
        cursors.extend(legacy::lists_with_unlisted_cases(self, now, deadline).await?);

        let (mut missed, mut seen) = (Missed::default(), HashSet::new());
        for cursor in cursors {
            let mut cursor = cursor.backwards().passing_over(seen);
            let share = deadline.share(SHARE);
            loop {
                match self.next_subject(&mut cursor, deadline.renewed()).await {
                    Ok(Some(order)) => {
                        let mut cases = order.cases(now);
                        cases.retain(|case| case.state != CaseState::Closed);
                        if !cases.is_empty() {
                            visit(CaseFile { order, cases });
                        }
                    }
                    Ok(None) => break,
                    Err(fault) if fault.kind == FaultKind::Unreadable => {
                        missed.unreadable.push(fault)
                    }
                    Err(fault) => return Err(fault),
                }
                if share.renewed().is_over() && !cursor.has_entries_at_hand() {
                    missed.ran_out_of_time |= !cursor.is_finished();
                    break;
                }
            }
            seen = cursor.into_partitions_given();
        }
        Ok(missed)
    }

    async fn next_subject(
        &self,
        cursor: &mut Cursor<'_>,
        deadline: Deadline,
    ) -> Result<Option<Order>, Fault> {
        loop {
            match cursor.next_within(deadline).await? {
                None => return Ok(None),
                Some(Entry::Order(order)) => return Ok(Some(*order)),
                Some(Entry::Archived(archived)) => {
                    if let Some(case) = self.case_of_unmatched(&archived, deadline).await? {
                        return Ok(Some(case.order));
                    }
                }
                Some(_) => {}
            }
        }
    }

    /// The delivery's case as it is stored, or else as it would be. An earlier release stored none.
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
