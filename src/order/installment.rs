//! One installment tracker, and how reports of it are merged.

use serde::{Deserialize, Serialize};

use super::merge::{
    first_reports::FirstReports,
    rank::{Rank, Stamp, adopt},
    tracker::TrackedStatus,
    weight::Finality,
};
use crate::{
    amwal::{InstallmentRecord, InstallmentStatus},
    values::time::Time,
};

/// One request to a bank for installments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Installment {
    /// The bank's decision.
    pub status: Option<InstallmentStatus>,
    /// When that status was first reported.
    pub status_since: Option<Time>,
    /// The bank's reason.
    pub message: Option<String>,
    pub(super) appeared: Stamp,
    /// The last time that it was reported in another final status than it has now.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) contradicted_at: Option<Time>,
    #[serde(default, skip_serializing_if = "FirstReports::is_empty")]
    finals: FirstReports<InstallmentStatus>,
    ranks: Ranks,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Ranks {
    status: Option<Rank<Finality>>,
    message: Option<Rank<Finality>>,
}

impl Installment {
    /// The tracker as one record has it.
    pub(super) fn of(seen: &InstallmentRecord, stamp: Stamp) -> Self {
        let is_final = seen.status.as_ref().is_some_and(InstallmentStatus::is_final);
        let rank = Rank { weight: Finality::of(is_final), stamp };
        let mut tracker = Self {
            status: seen.status.clone(),
            status_since: None,
            message: seen.message.clone(),
            appeared: stamp,
            contradicted_at: None,
            finals: FirstReports::default(),
            ranks: Ranks {
                status: seen.status.as_ref().map(|_| rank),
                message: seen.message.as_ref().map(|_| rank),
            },
        };
        tracker.date_status();
        tracker
    }

    /// Takes in another state of the same tracker.
    pub(super) fn join(&mut self, mut other: Self) {
        let (ours, theirs) = (&mut self.ranks, &other.ranks);
        adopt(&other.message, theirs.message, &mut self.message, &mut ours.message);
        self.appeared = self.appeared.min(other.appeared);
        self.tracked_status().join(other.tracked_status());
    }

    /// Works out `status_since`.
    pub(crate) fn date_status(&mut self) {
        self.tracked_status().date();
    }

    fn tracked_status(&mut self) -> TrackedStatus<'_, InstallmentStatus> {
        TrackedStatus {
            status: &mut self.status,
            rank: &mut self.ranks.status,
            since: &mut self.status_since,
            contradicted_at: &mut self.contradicted_at,
            finals: &mut self.finals,
            first_seen_at: self.appeared.time,
        }
    }

    /// When its present status was last reported.
    pub fn reported_at(&self) -> Option<Time> {
        self.ranks.status.map(|rank| rank.stamp.time)
    }

    pub(crate) fn first_rejected_at(&self) -> Option<Time> {
        self.finals.of(&InstallmentStatus::Rejected)
    }

    pub(crate) fn is_rejected(&self) -> bool {
        self.status == Some(InstallmentStatus::Rejected)
    }

    /// The message, unless it belongs to a status that has since been replaced: an approval does
    /// not carry an earlier rejection's reason. A repeated rejection keeps it.
    pub(crate) fn current_message(&self) -> Option<&String> {
        let came_with_status = self.ranks.message == self.ranks.status;
        let came_with_decision =
            self.ranks.message.is_some_and(|rank| rank.weight == Finality::Final);
        let is_current = came_with_status || (self.is_rejected() && came_with_decision);
        self.message.as_ref().filter(|_| is_current)
    }
}
