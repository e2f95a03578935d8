//! The order, the merge and the decision. Nothing here does I/O or reads a clock.

mod change;
mod decision;
mod first_reports;
mod installment;
mod merge;
mod outdated;
#[cfg(test)]
mod properties;
mod rank;
mod refund;
mod sums;
mod weight;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use change::Change;
pub(crate) use change::{changes, facts_differ};
pub(crate) use decision::Financing;
pub use decision::{Fulfillment, FulfillmentReason};
pub use installment::Installment;
use merge::{Evidence, Ranks};
pub(crate) use rank::Stamp;
pub use refund::Refund;

use crate::{
    amwal::{DisputeStatus, Environment, InstallmentStatus, OrderStatus, RefundStatus},
    money::Money,
    time::Time,
};

pub(crate) const MAX_REFUNDS: usize = 500;
const MAX_INSTALLMENTS: usize = 50;

/// All that is known of one order. The names are those of the table's attributes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Order {
    /// Amwal's id.
    pub order_id: String,
    /// The merchant's reference.
    pub ref_id: Option<String>,
    /// Where the payment stands.
    pub status: Option<OrderStatus>,
    /// Why the last failed attempt failed. It stays after a later attempt succeeds.
    pub failure_reason: Option<String>,
    /// Whether the goods may go out.
    pub fulfillment: Fulfillment,
    /// The row of the decision table that gave `fulfillment`.
    pub fulfillment_reason: Option<FulfillmentReason>,
    /// The status of the installment tracker that appeared last.
    pub installment_status: Option<InstallmentStatus>,
    /// That tracker's message.
    pub installment_message: Option<String>,
    /// Amwal's own `installment_status`. It is undocumented, so it decides nothing.
    pub amwal_installment_status: Option<String>,
    /// Every installment tracker, by id.
    pub installments: BTreeMap<String, Installment>,
    /// Where the chargeback stands.
    pub disputed_status: Option<DisputeStatus>,
    /// When that status was first reported.
    pub disputed_status_since: Option<Time>,
    /// Every refund, by id.
    pub refunds: BTreeMap<String, Refund>,
    /// The sum of the refunds in R.
    pub refunded_total: Money,
    /// The sum of the refunds in P.
    pub refund_pending_total: Money,
    /// What the customer paid.
    pub total_amount: Option<Money>,
    /// The currency; `SAR` unless Amwal names another.
    pub currency: Option<String>,
    /// `PRODUCTION` or `SANDBOX`.
    pub environment: Option<String>,
    /// How the customer chose to pay.
    pub payment_option: Option<String>,
    /// When the order was made, by Amwal's account.
    pub created_at: Option<Time>,
    /// The time of the earliest delivery.
    pub first_event_at: Option<Time>,
    /// The time of the latest delivery.
    pub last_event_at: Option<Time>,
    ranks: Ranks,
    #[serde(default)]
    evidence: Evidence,
    #[serde(skip)]
    outdated_fulfillment: Option<Fulfillment>,
}

impl Order {
    pub(crate) fn new(order_id: &str) -> Self {
        let currency = Some("SAR".into());
        let mut order = Self { order_id: order_id.to_owned(), currency, ..Self::default() };
        order.derive();
        order
    }

    /// The date under which the order is exported: its creation, or else its first delivery.
    pub fn date(&self) -> Time {
        self.created_at.or(self.first_event_at).unwrap_or_default()
    }

    /// When the dispute's present status was last reported.
    pub fn dispute_reported_at(&self) -> Option<Time> {
        self.ranks.dispute.or(self.evidence.dispute_mention).map(|rank| rank.stamp.time)
    }

    /// The tracker that appeared last, of those that have a status, with its id.
    pub fn installment(&self) -> Option<(&String, &Installment)> {
        let decided = self.installments.iter().filter(|(_, tracker)| tracker.status.is_some());
        decided.max_by_key(|(_, tracker)| tracker.appeared)
    }

    /// The refunds that have this status, with their ids.
    pub fn refunds_in(&self, status: RefundStatus) -> impl Iterator<Item = (&String, &Refund)> {
        self.refunds.iter().filter(move |(_, refund)| refund.status.as_ref() == Some(&status))
    }

    /// An amount with the order's currency, such as `250.00 SAR`.
    pub fn in_currency(&self, amount: Money) -> String {
        format!("{amount} {}", self.currency.as_deref().unwrap_or_default())
    }

    /// Whether Amwal said that this order is from its sandbox.
    pub fn is_sandbox(&self) -> bool {
        self.environment.as_deref() == Some(Environment::Sandbox.as_str())
    }

    /// Whether the order can belong to this environment: it is not known to be of the other one.
    pub fn may_be_in(&self, environment: &Environment) -> bool {
        !self.environment.clone().is_some_and(|own| Environment::from(own).excludes(environment))
    }
}
