//! The parts of an order's deliveries that could not be read, and whether each is still in doubt.
//!
//! An order remembers every such part with its times. Whether it is still in doubt follows from the
//! order's facts, so the sequence of the deliveries does not matter.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Change, Installment, Order, Refund, Stamp};
use crate::{
    amwal::{Code, DisputeStatus, Envelope, OrderPart, RefundStatus, Unreadable},
    values::time::Time,
};

/// Keeps the order's item small. Any further part is remembered without its id.
const MAX_WITH_IDS: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct UnreadableReport {
    #[serde(flatten)]
    pub what: Unreadable,
    /// The times of the first and the last delivery that had it.
    pub first_at: Time,
    pub last_at: Time,
}

impl UnreadableReport {
    /// Each further delivery that has the part is news, so it opens a closed case and ends a release.
    pub fn fingerprint(&self) -> String {
        let Unreadable { part, id, claimed_status, .. } = &self.what;
        let (id, status) = (id.as_deref().unwrap_or("-"), claimed_status.as_deref().unwrap_or("-"));
        format!("unreadable {part} {id} {status} {}", self.last_at)
    }
}

impl Order {
    /// The order with a note of the bad news that a refused delivery may be. `None` if the delivery
    /// shows no sign of any.
    pub(crate) fn with_remains_of(&self, envelope: &Envelope, received_at: Time) -> Option<Self> {
        self.with_snapshot(&envelope.remains()?, Stamp::of(envelope, received_at)).ok()
    }

    /// The order after this delivery, whether that is applied or only noted. `None` if neither.
    pub(crate) fn merged_or_noted(&self, envelope: &Envelope, received_at: Time) -> Option<Self> {
        self.merged(envelope, received_at)
            .ok()
            .or_else(|| self.with_remains_of(envelope, received_at))
    }

    pub(super) fn note_unreadable(&mut self, parts: &[Unreadable], time: Time) {
        for what in parts {
            self.add_report(UnreadableReport { what: what.clone(), first_at: time, last_at: time });
        }
    }

    /// Takes in what another state of the same order remembers. Call `derive` afterwards.
    pub(crate) fn join_unreadable(&mut self, other: &Self) {
        other.unreadable.iter().for_each(|report| self.add_report(report.clone()));
    }

    fn add_report(&mut self, mut report: UnreadableReport) {
        let place_of = |reports: &[UnreadableReport], what: &Unreadable| {
            reports.binary_search_by(|known| known.what.cmp(what))
        };
        if self.unreadable.len() >= MAX_WITH_IDS
            && place_of(&self.unreadable, &report.what).is_err()
        {
            report.what = Unreadable::about(report.what.part, None);
        }
        match place_of(&self.unreadable, &report.what) {
            Ok(place) => {
                let known = &mut self.unreadable[place];
                known.first_at = known.first_at.min(report.first_at);
                known.last_at = known.last_at.max(report.last_at);
            }
            Err(place) => self.unreadable.insert(place, report),
        }
    }

    /// The reports that no fact has explained yet.
    pub(crate) fn reports_in_doubt(&self) -> impl Iterator<Item = &UnreadableReport> {
        self.unreadable.iter().filter(|report| !self.explains(report))
    }

    pub(crate) fn parts_in_doubt(&self) -> BTreeSet<OrderPart> {
        self.reports_in_doubt().map(|report| report.what.part).collect()
    }

    /// A refund that is counted as pending holds the goods only as any pending refund does.
    pub(crate) fn has_doubt_that_holds_goods(&self) -> bool {
        self.reports_in_doubt().any(|report| !report.what.is_counted)
    }

    /// A change for each part that is in doubt now, and was not in `before`.
    pub(crate) fn newly_unreadable(&self, before: &Self) -> Vec<Change> {
        let parts = &self.parts_in_doubt() - &before.parts_in_doubt();
        parts.into_iter().map(|part| Change::Unreadable { to: part }).collect()
    }

    /// Whether a delivery of that time would bring the order into doubt by saying this.
    pub(crate) fn lacks(&self, claim: &Unreadable, time: Time) -> bool {
        !self.explains(&UnreadableReport { what: claim.clone(), first_at: time, last_at: time })
    }

    /// Whether the order has the bad news that the report may be, or later news of the same thing.
    ///
    /// Earlier good news explains nothing. Example: a tracker was approved on Monday, and comes with
    /// the status `Rejected` on Tuesday. That stays in doubt.
    fn explains(&self, UnreadableReport { what, last_at, .. }: &UnreadableReport) -> bool {
        let is_later = |reported_at: Option<Time>| reported_at > Some(*last_at);
        let settles_tracker = |tracker: &Installment| {
            is_later(tracker.reported_at())
                && tracker.status.as_ref().is_some_and(|status| status.is_final())
        };
        let is_later_and = |refund: &Refund, fits: fn(&RefundStatus) -> bool| {
            is_later(refund.reported_at()) && refund.status.as_ref().is_some_and(fits)
        };
        match (what.part, &what.id) {
            (OrderPart::Dispute, _) => {
                let is_stated_later = is_later(self.ranks.dispute.map(|rank| rank.stamp.time));
                let claimed = what.claimed_status.clone().map(DisputeStatus::from);
                let is_known_or_lost = |claimed: DisputeStatus| {
                    self.disputed_status == Some(claimed)
                        || self.disputed_status == Some(DisputeStatus::Lost)
                };
                is_stated_later || claimed.is_some_and(is_known_or_lost)
            }
            (OrderPart::Installment, Some(id)) => self
                .installments
                .get(id)
                .is_some_and(|tracker| tracker.is_rejected() || settles_tracker(tracker)),
            (OrderPart::Installment, None) => self.installments.values().any(settles_tracker),
            (OrderPart::Refund, Some(id)) => self.refunds.get(id).is_some_and(|refund| {
                refund.status == Some(RefundStatus::Failed)
                    || is_later_and(refund, RefundStatus::is_final)
            }),
            (OrderPart::Refund, None) => {
                self.refunds.values().any(|refund| is_later_and(refund, Code::is_known))
            }
            (OrderPart::Payment, _) => {
                self.status.as_ref().is_some_and(|status| status.is_paid() || status.is_failed())
            }
        }
    }
}
