//! A person's word against the decision table: a hold, or a release.

use serde::{Deserialize, Serialize};

use super::{FactFingerprints, casework::Overruling, cause_fact::episode};
use crate::{
    amwal::{DisputeStatus, OrderStatus, RefundStatus},
    order::{Financing, Fulfillment, FulfillmentReason, Order, merge::reports::Report},
    values::time::Time,
    words::say,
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
            Some(Overruling::Release { seen, covers_arrivals_until }) => {
                let has_no_news = seen.cover(&self.bad_news_since(*covers_arrivals_until));
                (has_no_news && !reason.means_money_is_gone()).then_some(Overruled::Released)
            }
            None => None,
        };
        self.fulfillment = match (self.overruled, reason.fulfillment()) {
            (Some(Overruled::Held), Fulfillment::Ready) => Fulfillment::Waiting,
            (Some(Overruled::Released), _) => Fulfillment::Ready,
            (_, by_the_rules) => by_the_rules,
        };
    }

    /// The decision and its reason, for a person. It is written from the whole sale.
    pub fn meaning(&self) -> &'static str {
        let Some(reason) = self.fulfillment_reason else { return "" };
        let is_ready = self.fulfillment == Fulfillment::Ready;
        match (self.overruled, reason.fulfillment()) {
            _ if self.has_shipped() && self.has_a_ready_payment() => {
                say("shipped-and-paid").as_str()
            }
            _ if self.has_shipped() => reason.meaning_after_shipment(),
            _ if self.sale.another_is_ready && !is_ready => {
                say("reason-another-payment-is-ready").as_str()
            }
            (Some(Overruled::Held), Fulfillment::Ready) => say("reason-held-by-person").as_str(),
            (Some(Overruled::Released), Fulfillment::Waiting | Fulfillment::Blocked) => {
                say("reason-released-by-person").as_str()
            }
            _ => reason.meaning(),
        }
    }

    /// Every dispute, rejection, refund and payment failure that was ever reported, whether or not
    /// a later report outranks it. So news with an old time ends a release too.
    pub(crate) fn bad_news(&self) -> FactFingerprints {
        self.bad_news_since(None)
    }

    /// The same, without the single webhooks that had arrived by that time.
    fn bad_news_since(&self, arrived_after: Option<Time>) -> FactFingerprints {
        let (mut fingerprints, evidence) = (Vec::new(), &self.evidence);

        // Amwal gives none of these an id, so each one with a time of its own may be a new one.
        for (report, what) in [
            (Report::DisputeEvent, "dispute"),
            (Report::RejectionEvent, "rejection"),
            (Report::FailureEvent, "failure"),
        ] {
            let stamps =
                evidence.reports.of(report).filter(|stamp| Some(stamp.received_at) > arrived_after);
            fingerprints.extend(stamps.map(|stamp| format!("{what} at {}", stamp.time)));
        }
        fingerprints.extend(evidence.first_failure_at.map(|time| format!("failure at {time}")));

        let disputes =
            evidence.disputes_stated.statuses().chain(evidence.disputes_mentioned.statuses());
        for status in disputes.filter(|status| **status != DisputeStatus::Resolved) {
            fingerprints.push(format!("dispute {status}"));
        }
        if self.is_disputed() {
            fingerprints.push(format!("disputed now {}", episode(self.dispute_contradicted_at())));
        }

        if self.financing() == Financing::Rejected {
            fingerprints.push("rejected now".into());
        }
        for (id, tracker) in &self.installments {
            if tracker.first_rejected_at().is_some() {
                fingerprints.push(format!("rejection {id} {}", episode(tracker.contradicted_at)));
            }
        }

        for (id, refund) in &self.refunds {
            let amount = refund.amount.unwrap_or_default();
            fingerprints
                .push(format!("refund {id} of {amount} {}", episode(refund.contradicted_at)));
            for status in [RefundStatus::Refunded, RefundStatus::Failed] {
                if refund.was_ever(&status) {
                    fingerprints.push(format!("refund {id} {status}"));
                }
            }
        }
        fingerprints.extend(
            evidence
                .largest_refunded
                .filter(|sum| !sum.is_zero())
                .map(|sum| format!("refunded {sum}")),
        );
        if let Some(status @ (OrderStatus::PartiallyRefunded | OrderStatus::Refunded)) =
            &self.status
        {
            fingerprints.push(format!("status {status}"));
        }
        FactFingerprints::of(fingerprints)
    }
}

impl FulfillmentReason {
    /// Whether the merchant does not have the order's money, so that nobody can release its goods.
    pub(crate) fn means_money_is_gone(self) -> bool {
        matches!(self, Self::PaymentFailed | Self::ChargebackLost | Self::Refunded)
    }
}
