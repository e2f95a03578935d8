//! The order's chargeback, and how reports of it are merged.

use super::{rank::Rank, reports::Report, weight::Latest};
use crate::{
    amwal::{DisputeReport, DisputeStatus},
    order::{Order, Stamp},
    values::time::Time,
};

impl Order {
    pub(in crate::order) fn merge_dispute(&mut self, report: &DisputeReport, stamp: Stamp) {
        let latest = Rank { weight: Latest, stamp };
        let offered = Some(report.status().clone());
        let logged = match (report, report.status().is_decided()) {
            (DisputeReport::Stated(_), false) => Report::DisputeStatedOpen,
            (DisputeReport::Stated(_), true) => Report::DisputeStatedDecided,
            (DisputeReport::Mentioned(_), false) => Report::DisputeMentionedOpen,
            (DisputeReport::Mentioned(_), true) => Report::DisputeMentionedDecided,
        };
        self.evidence.reports.note(logged, stamp);
        match report {
            DisputeReport::Stated(status) => {
                self.evidence.disputes_stated.note(status, stamp.time);
                if self.disputed_status != offered {
                    latest.note_contradiction(
                        self.ranks.dispute,
                        &mut self.evidence.dispute_contradicted_at,
                    );
                }
                latest.offer(&offered, &mut self.disputed_status, &mut self.ranks.dispute);
            }
            DisputeReport::Mentioned(status) => {
                self.evidence.disputes_mentioned.note(status, stamp.time);
                let last_mention = &mut self.evidence.dispute_mention;
                // A status that another event only mentions counts until an `order.disputed` has
                // stated one.
                if self.ranks.dispute.is_none() {
                    latest.offer(&offered, &mut self.disputed_status, last_mention);
                } else {
                    *last_mention = Some(latest).max(*last_mention);
                }
            }
        }
    }

    /// Whether there is a dispute that is still open, or was lost.
    pub(crate) fn is_disputed(&self) -> bool {
        self.disputed_status.as_ref().is_some_and(|status| *status != DisputeStatus::Resolved)
    }

    /// Whether it was once `RESOLVED` or `LOST`, and has another status now.
    pub(crate) fn was_dispute_decided_otherwise(&self) -> bool {
        let (stated, mentioned) =
            (&self.evidence.disputes_stated, &self.evidence.disputes_mentioned);
        let counted_as_mention = |status| {
            mentioned
                .of(status)
                .is_some_and(|time| stated.earliest().is_none_or(|first| time < first))
        };
        [DisputeStatus::Resolved, DisputeStatus::Lost]
            .iter()
            .filter(|status| Some(*status) != self.disputed_status.as_ref())
            .any(|status| stated.of(status).is_some() || counted_as_mention(status))
    }

    /// When the dispute's present status was last reported.
    pub fn dispute_reported_at(&self) -> Option<Time> {
        self.ranks.dispute.or(self.evidence.dispute_mention).map(|rank| rank.stamp.time)
    }

    /// When another status than the present one was last reported, as far as that is known.
    pub(crate) fn dispute_contradicted_at(&self) -> Option<Time> {
        match self.ranks.dispute {
            Some(_) => self.evidence.dispute_contradicted_at,
            None => self.evidence.disputes_mentioned.of(&DisputeStatus::Resolved),
        }
    }

    /// The first report of the present status, or the last if another status came in between.
    pub(in crate::order) fn dispute_since(&self) -> Option<Time> {
        let status = self.disputed_status.as_ref()?;
        let (stated, mentioned) =
            (&self.evidence.disputes_stated, &self.evidence.disputes_mentioned);
        let first_report = if self.ranks.dispute.is_some() {
            let or_an_earlier_mention =
                |stated_at: Time| mentioned.of(status).unwrap_or(stated_at).min(stated_at);
            stated.unbroken_since(status).map(or_an_earlier_mention)
        } else {
            mentioned.unbroken_since(status)
        };
        first_report.or(self.dispute_reported_at())
    }
}
