//! A person's word against the decision table: a hold, or a release.

use serde::{Deserialize, Serialize};

use super::{Marks, casework::Overruling, trouble::episode};
use crate::{
    amwal::{DisputeStatus, OrderStatus, RefundStatus},
    order::{Financing, Fulfillment, FulfillmentReason, Order},
};

/// How a person has overruled the decision table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Overruled {
    /// What would be `ready` is `waiting`.
    Held,
    /// The goods may go out, whatever the reason says.
    Released,
}

impl Order {
    /// Sets `overruled` and `fulfillment`, from what the table says and what people have said.
    pub(in crate::order) fn overrule(&mut self, reason: FulfillmentReason) {
        self.overruled = match &self.casework.overruling {
            Some(Overruling::Hold { .. }) => Some(Overruled::Held),
            Some(Overruling::Release { seen })
                if !reason.means_money_is_gone() && seen.cover(&self.bad_news()) =>
            {
                Some(Overruled::Released)
            }
            _ => None,
        };
        self.fulfillment = match (self.overruled, reason.fulfillment()) {
            (Some(Overruled::Held), Fulfillment::Ready) => Fulfillment::Waiting,
            (Some(Overruled::Released), _) => Fulfillment::Ready,
            (_, by_the_rules) => by_the_rules,
        };
    }

    /// The decision and its reason, for a person.
    pub fn meaning(&self) -> &'static str {
        let Some(reason) = self.fulfillment_reason else { return "" };
        match (self.overruled, reason.fulfillment()) {
            (Some(Overruled::Held), Fulfillment::Ready) => {
                "Hold the goods: a person has put them on hold."
            }
            (Some(Overruled::Released), Fulfillment::Waiting | Fulfillment::Blocked) => {
                "The goods may go out: a person has released them."
            }
            _ => reason.meaning(),
        }
    }

    /// Every dispute, rejection, refund and payment failure that was ever reported, whether or not
    /// a later report outranks it. So news with an old time ends a release too.
    pub(crate) fn bad_news(&self) -> Marks {
        let (mut marks, evidence) = (Vec::new(), &self.evidence);

        let disputes =
            evidence.disputes_stated.statuses().chain(evidence.disputes_mentioned.statuses());
        for status in disputes.filter(|status| **status != DisputeStatus::Resolved) {
            marks.push(format!("dispute {status}"));
        }
        if self.is_disputed() {
            marks.push(format!("disputed now {}", episode(self.dispute_contradicted_at())));
        }
        // Amwal gives a dispute no id, so each later report of one may be a second dispute.
        marks.extend(evidence.last_dispute_at.map(|time| format!("dispute at {time}")));

        if self.financing() == Financing::Rejected {
            marks.push("rejected now".into());
        }
        for (id, tracker) in &self.installments {
            if tracker.first_rejected_at().is_some() {
                marks.push(format!("rejection {id} {}", episode(tracker.contradicted_at)));
            }
        }

        for (id, refund) in &self.refunds {
            let amount = refund.amount.unwrap_or_default();
            marks.push(format!("refund {id} of {amount} {}", episode(refund.contradicted_at)));
            for status in [RefundStatus::Refunded, RefundStatus::Failed] {
                if refund.was_ever(&status) {
                    marks.push(format!("refund {id} {status}"));
                }
            }
        }
        marks.extend(
            evidence
                .largest_refunded
                .filter(|sum| !sum.is_zero())
                .map(|sum| format!("refunded {sum}")),
        );
        if let Some(status @ (OrderStatus::PartiallyRefunded | OrderStatus::Refunded)) =
            &self.status
        {
            marks.push(format!("status {status}"));
        }

        let failures = [evidence.first_failure_at, evidence.last_failure_at];
        marks.extend(failures.into_iter().flatten().map(|time| format!("failure at {time}")));
        Marks::of(marks)
    }
}

impl FulfillmentReason {
    /// Whether the merchant does not have the order's money, so that nobody can release its goods.
    pub(crate) fn means_money_is_gone(self) -> bool {
        matches!(self, Self::PaymentFailed | Self::ChargebackLost | Self::Refunded)
    }
}
