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

#[cfg(test)]
mod tests {
    use crate::story::Story;

    #[test]
    #[rustfmt::skip]
    fn a_final_status_yields_only_to_a_later_final_one_and_a_repeat_does_not_make_it_new() {
        for (statuses, expected, since) in [
            ("P X",   "X", "09:01"),
            ("P R",   "R", "09:02"),
            ("R p Y", "R", "09:01"),
            ("R R",   "R", "09:01"),
            ("R Z",   "Z", "09:02"),
            ("R Z R", "R", "09:03"),
        ] {
            // `Z` is the other final status: A for a tracker, and F for a refund.
            let told = |step: &str, other_final| {
                let steps = statuses.split(' ').map(|status| step.replace("STATUS", &status.replace('Z', other_final)));
                Story::told(&Vec::from_iter(steps).join(";")).order
            };
            let (tracker, refund) = (&told("bank STATUS", "A").installments["t1"], &told("refund a STATUS 1", "F").refunds["a"]);
            assert_eq!(tracker.status.as_ref().unwrap().as_str(), expected.replace('Z', "A"), "{statuses}");
            assert_eq!(refund.status.as_ref().unwrap().as_str(), expected.replace('Z', "F"), "{statuses}");
            for status_since in [tracker.status_since, refund.status_since] {
                assert_eq!(&status_since.unwrap().to_string()[11..16], since, "{statuses}");
            }
        }
    }

    #[test]
    fn a_final_status_that_was_sent_earlier_changes_nothing() {
        let order = Story::told("bank A; bank R sent=1h").order;
        assert_eq!(order.installment_status.unwrap().as_str(), "A");
    }
}
