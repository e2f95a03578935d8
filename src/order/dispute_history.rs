//! When an order's dispute was open, however often it has changed.

use super::{
    Order, Stamp,
    merge::{first_reports::FirstReports, reports::Report},
};
use crate::{amwal::DisputeStatus, values::time::Time};

/// One period for which the dispute was neither `RESOLVED` nor `LOST`.
#[derive(Clone, Copy)]
pub(crate) struct OpenSpell {
    pub since: Time,
    /// `None` if it is still open.
    pub until: Option<Time>,
}

/// What one report said of the dispute, and when.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DatedStatus {
    stamp: Stamp,
    is_decided: bool,
}

impl Order {
    /// Oldest first.
    pub(crate) fn dispute_spells(&self) -> Vec<OpenSpell> {
        let mut spells: Vec<OpenSpell> = Vec::new();
        for DatedStatus { stamp, is_decided } in self.dispute_statuses() {
            let open_spell = spells.last_mut().filter(|spell| spell.until.is_none());
            match (open_spell, is_decided) {
                (Some(spell), true) => spell.until = Some(stamp.time),
                (None, false) => spells.push(OpenSpell { since: stamp.time, until: None }),
                (Some(_), false) | (None, true) => {}
            }
        }
        spells
    }

    /// The reports of the dispute's status, oldest first. As in the merge, a status that another
    /// event only mentions counts until an `order.disputed` has stated one.
    fn dispute_statuses(&self) -> Vec<DatedStatus> {
        let Some(status) = &self.disputed_status else { return Vec::new() };
        let evidence = &self.evidence;
        let mut statuses = self.statuses_of(
            &evidence.disputes_stated,
            Report::DisputeStatedOpen,
            Report::DisputeStatedDecided,
        );
        let first_stated = statuses.iter().map(|dated| dated.stamp).min();
        let mentions = self.statuses_of(
            &evidence.disputes_mentioned,
            Report::DisputeMentionedOpen,
            Report::DisputeMentionedDecided,
        );
        statuses.extend(
            mentions
                .into_iter()
                .filter(|dated| first_stated.is_none_or(|first| dated.stamp < first)),
        );

        let last_report = self.ranks.dispute.or(evidence.dispute_mention);
        statuses.extend(
            last_report
                .map(|rank| DatedStatus { stamp: rank.stamp, is_decided: status.is_decided() }),
        );
        statuses.sort();
        statuses
    }

    /// The logged reports, and the first report of each status. The log keeps only the latest
    /// entries, and an old order has none.
    fn statuses_of(
        &self,
        first_reports: &FirstReports<DisputeStatus>,
        open: Report,
        decided: Report,
    ) -> Vec<DatedStatus> {
        let mut statuses = Vec::new();
        for (report, is_decided) in [(open, false), (decided, true)] {
            statuses.extend(
                self.evidence.reports.of(report).map(|stamp| DatedStatus { stamp, is_decided }),
            );
        }
        for status in first_reports.statuses() {
            let Some(time) = first_reports.of(status) else { continue };
            let stamp = Stamp { time, received_at: Time::default() };
            statuses.push(DatedStatus { stamp, is_decided: status.is_decided() });
        }
        statuses
    }
}
