//! The refunds and the disputes that were undecided at the end of a period.

use super::{Doubt, DoubtKind};
use crate::{
    amwal::RefundStatus,
    order::{Order, Refund},
    values::{money::SignedMoney, time::Time},
    words::say,
};

/// The time from an order's first pending refund or open dispute, to the last decision on one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Wait {
    pub since: Time,
    pub until: Time,
}

impl Order {
    /// The refunds and the dispute that were open at that time, whatever became of them since.
    pub(crate) fn undecided_at(&self, end: Time) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        for (id, refund) in &self.refunds {
            let is_pending = refund.status == Some(RefundStatus::Pending);
            let was_pending = is_pending || refund.decided_at() > Some(end);
            if refund.first_seen_at <= end && was_pending {
                let status = refund
                    .status
                    .as_ref()
                    .map(RefundStatus::in_words)
                    .map(String::from)
                    .unwrap_or_default();
                let detail = say("check-refund-pending").with("id", id).with("status", status);
                let amount = refund.amount.map(|amount| -SignedMoney::from(amount));
                doubts.push(Doubt::new(DoubtKind::RefundPending, amount, detail));
            }
        }
        if let Some(status) = &self.disputed_status
            && self.was_dispute_open_at(end)
        {
            let detail = say("check-dispute-open").with("status", status);
            let amount = Some(-SignedMoney::from(self.account().gross));
            doubts.push(Doubt::new(DoubtKind::DisputeOpen, amount, detail));
        }
        doubts
    }

    fn was_dispute_open_at(&self, end: Time) -> bool {
        let mut spells = self.dispute_spells().into_iter();
        spells.any(|spell| spell.since <= end && spell.until.is_none_or(|until| end < until))
    }

    /// A period that ended within this time may have had a pending refund or an open dispute.
    pub(crate) fn wait(&self) -> Option<Wait> {
        let of_refund = |refund: &Refund| {
            let (since, until) = (refund.first_seen_at, refund.decided_at()?);
            (since < until).then_some(Wait { since, until })
        };
        let spells = self.dispute_spells().into_iter();
        let of_dispute =
            spells.filter_map(|spell| Some(Wait { since: spell.since, until: spell.until? }));
        let waits = self.refunds.values().filter_map(of_refund).chain(of_dispute);
        waits.reduce(|one, other| Wait {
            since: one.since.min(other.since),
            until: one.until.max(other.until),
        })
    }
}
