//! The status of a refund or of an installment tracker. Both merge it in the same way: a final
//! status outranks an open one, and of two final ones the later wins.

use super::{
    first_reports::FirstReports,
    rank::{Rank, adopt},
    weight::Finality,
};
use crate::{amwal::Code, values::time::Time};

/// The fields of a refund or a tracker that are about its status.
pub(in crate::order) struct TrackedStatus<'a, Status> {
    pub status: &'a mut Option<Status>,
    pub rank: &'a mut Option<Rank<Finality>>,
    pub since: &'a mut Option<Time>,
    pub contradicted_at: &'a mut Option<Time>,
    pub finals: &'a mut FirstReports<Status>,
    pub first_seen_at: Time,
}

impl<Status: Code> TrackedStatus<'_, Status> {
    /// Takes in the status of another state of the same refund or tracker.
    pub fn join(self, other: TrackedStatus<Status>) {
        if let Some(rank) = *other.rank
            && rank.weight == Finality::Final
            && other.status != self.status
        {
            rank.note_contradiction(*self.rank, self.contradicted_at);
        }
        *self.contradicted_at = (*self.contradicted_at).max(*other.contradicted_at);
        adopt(other.status, *other.rank, self.status, self.rank);
        self.finals.join(other.finals);
        self.date();
    }

    /// Sets `since`. An open status dates from the first sight of the refund or tracker. A final
    /// one dates from its first report, or from its last if another status came in between.
    pub fn date(self) {
        *self.since = match (&*self.status, *self.rank) {
            (Some(status), Some(Rank { weight: Finality::Final, stamp })) => {
                self.finals.note(status, stamp.time);
                self.finals.unbroken_since(status).or(Some(stamp.time))
            }
            (Some(_), _) => Some(self.first_seen_at),
            (None, _) => None,
        };
    }
}
