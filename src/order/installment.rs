//! One installment tracker, and how reports of it are merged.

use serde::{Deserialize, Serialize};

use super::merge::{
    first_reports::FirstReports,
    rank::{Rank, Stamp, adopt},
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
        tracker.note_report(seen.status.clone(), stamp.time);
        tracker
    }

    /// Takes in another state of the same tracker.
    pub(super) fn join(&mut self, other: &Self) {
        let (ours, theirs) = (&mut self.ranks, &other.ranks);
        if let Some(rank) = theirs.status
            && rank.weight == Finality::Final
            && other.status != self.status
        {
            rank.note_contradiction(ours.status, &mut self.contradicted_at);
        }
        self.contradicted_at = self.contradicted_at.max(other.contradicted_at);
        adopt(&other.status, theirs.status, &mut self.status, &mut ours.status);
        adopt(&other.message, theirs.message, &mut self.message, &mut ours.message);
        self.appeared = self.appeared.min(other.appeared);
        self.finals.join(&other.finals);
        self.date_status();
    }

    /// Notes a report of this status, and dates the present one.
    pub(crate) fn note_report(&mut self, reported: Option<InstallmentStatus>, time: Time) {
        if let Some(status) = reported.filter(InstallmentStatus::is_final) {
            self.finals.note(&status, time);
        }
        self.date_status();
    }

    fn date_status(&mut self) {
        self.status_since = match &self.status {
            Some(status) if status.is_final() => {
                self.finals.unbroken_since(status).or(self.reported_at())
            }
            Some(_) => Some(self.appeared.time),
            None => None,
        };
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
