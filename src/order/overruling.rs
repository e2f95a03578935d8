//! How a person overrules the decision table: by a hold, or by a release.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Financing, Fulfillment, FulfillmentReason, Order};
use crate::{
    amwal::{DisputeStatus, OrderStatus, RefundStatus},
    order::merge::reports::Report,
    values::{fingerprints::FactFingerprints, time::Time},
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Overruling {
    Hold {
        since: Time,
        /// The times of older holds that still stand. A restore can bring one back beside a newer
        /// one.
        #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
        earlier: BTreeSet<Time>,
    },
    /// A release lasts until the order has bad news that the person had not seen.
    Release {
        seen: FactFingerprints,
        /// An old act has no fingerprint for each webhook, so it covers every webhook that arrived
        /// before this time.
        covers_arrivals_until: Option<Time>,
    },
}

impl Order {
    pub(crate) fn is_held(&self) -> bool {
        self.overruled == Some(Overruled::Held)
    }

    /// Sets `overruled` and `fulfillment`, from what the table says and what people have said.
    pub(super) fn overrule(&mut self, reason: FulfillmentReason) {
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

    /// Every dispute, rejection, refund and payment failure that was ever reported, whether or not
    /// a later report outranks it. So news with an old time ends a release too. A part that cannot be read
    /// counts while it is in doubt.
    pub(crate) fn bad_news(&self) -> FactFingerprints {
        self.bad_news_since(None)
    }

    /// The same, without the single webhooks that had arrived by that time.
    fn bad_news_since(&self, arrived_after: Option<Time>) -> FactFingerprints {
        let (mut fingerprints, evidence) = (Vec::new(), &self.evidence);

        // Amwal gives these events no id, so each one with a time of its own may be new trouble.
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
        fingerprints.extend(self.reports_in_doubt().map(|report| report.fingerprint()));
        FactFingerprints::of(fingerprints)
    }
}

impl FulfillmentReason {
    /// Whether the merchant does not have the order's money, so that nobody can release its goods.
    pub(crate) fn means_money_is_gone(self) -> bool {
        matches!(self, Self::PaymentFailed | Self::ChargebackLost | Self::Refunded)
    }
}

/// A number that changes whenever a status comes back after another one. It is 0 at first.
pub(crate) fn episode(contradicted_at: Option<Time>) -> i64 {
    contradicted_at.map_or(0, Time::micros)
}

#[cfg(test)]
mod tests {
    use crate::{
        people::{self, Deed, Refused},
        story::Story,
    };

    #[test]
    #[rustfmt::skip]
    fn a_hold_outlasts_good_news_and_a_release_ends_with_any_bad_news() {
        for (steps, fulfillment, overruled) in [
            ("paid; hold",                                "waiting", "held"),
            ("bank P; hold; bank A",                      "waiting", "held"),
            ("paid; hold; dispute LOST",                  "blocked", "held"),
            // On a held order, a release only lifts the hold.
            ("bank P; hold; release",                     "waiting", ""),
            ("bank P; hold; bank A; release",             "ready",   ""),
            ("bank R; release",                           "ready",   "released"),
            ("bank R; release; bank R",                   "ready",   "released"),
            ("bank R; release; dispute PENDING sent=30d", "blocked", ""),
            ("bank R; release; bank t2 R sent=30d",       "blocked", ""),
            ("bank R; release; refund a P 1",             "blocked", ""),
            ("bank R; release; failed",                   "blocked", ""),
        ] {
            let order = Story::told(steps).order;
            assert_eq!(order.fulfillment.to_string(), fulfillment, "{steps}");
            assert_eq!(order.overruled.map(|how| how.to_string()).unwrap_or_default(), overruled, "{steps}");
        }
    }

    #[test]
    fn an_order_whose_money_is_gone_cannot_be_released() {
        for steps in ["failed", "dispute LOST", "refund a R 250 status=refunded"] {
            let Story { order, now, .. } = Story::told(steps);
            let released = people::act_without_a_table(&order, Deed::Release, now);
            assert!(matches!(released, Err(Refused::MoneyIsGone(_))), "{steps}");
        }
    }
}
