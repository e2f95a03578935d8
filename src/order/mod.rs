//! The order: what Amwal has said, how a delivery is merged into it, the account of its money, and
//! the decision on its goods. Nothing here does I/O or reads a clock.

mod account;
mod change;
mod decision;
mod dispute_history;
mod financing;
mod installment;
mod merge;
mod overruling;
mod refund;
mod refund_copies;
mod second_try;
mod unreadable;

use std::collections::BTreeMap;

pub(crate) use account::{Account, PaymentState};
pub use change::Change;
pub(crate) use change::changes;
pub use decision::{Fulfillment, FulfillmentReason};
pub(crate) use financing::Financing;
pub use installment::Installment;
use merge::evidence::{Evidence, Ranks};
pub(crate) use merge::{
    facts::facts_differ,
    rank::{Rank, Stamp},
    weight::{Latest, Progress, Stage},
};
pub use overruling::Overruled;
pub(crate) use overruling::{Overruling, episode};
pub use refund::Refund;
pub(crate) use second_try::{SecondTries, SecondTry};
use serde::{Deserialize, Serialize};
use unreadable::UnreadableReport;

pub use crate::released_paths::in_order::*;
use crate::{
    amwal::{DisputeStatus, Envelope, Environment, InstallmentStatus, OrderStatus, RefundStatus},
    cases::Casework,
    sales::rules::{SaleMemory, SaleNote},
    upgrade::steps::Provenance,
    values::{
        money::{Money, SignedMoney},
        time::Time,
    },
};

pub(crate) const MAX_REFUNDS: usize = 500;
/// An order with more refunds keeps none of their gateway fields, or its item could pass DynamoDB's
/// 400 KB. Those fields decide nothing, and stay in the archive.
const MAX_REFUNDS_IN_FULL: usize = 400;
const MAX_INSTALLMENTS: usize = 50;

/// All that is known of one order. The names are those of the table's attributes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Order {
    /// Amwal's id.
    pub order_id: String,
    /// The merchant's reference.
    pub ref_id: Option<String>,
    /// The shop's own number for the order. Under Amwal's shop plugins, the reference is not that.
    pub shop_order: Option<String>,
    /// The payment link that the customer used. Many customers can use one link.
    pub payment_link_id: Option<String>,
    /// Amwal's id of the merchant.
    pub merchant_id: Option<String>,
    /// The store's name, or else its domain.
    pub store: Option<String>,
    /// Where the payment stands.
    pub status: Option<OrderStatus>,
    /// Why the last failed attempt failed. It stays after a later attempt succeeds.
    pub failure_reason: Option<String>,
    /// Whether the goods may go out. A value that only a newer release knows is read as waiting.
    #[serde(deserialize_with = "crate::values::newer::or_default")]
    pub fulfillment: Fulfillment,
    /// The row of the decision table that fits. It gives `fulfillment`, unless that is overruled.
    pub fulfillment_reason: Option<FulfillmentReason>,
    /// How a person has overruled the decision table, for as long as that lasts.
    #[serde(default, deserialize_with = "crate::values::newer::or_default")]
    pub overruled: Option<Overruled>,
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
    /// The money returned, as the ledger counts it: those refunds, and any that have no record.
    #[serde(default)]
    pub returned_total: Money,
    /// The sum of the refunds in P.
    pub refund_pending_total: Money,
    /// What the customer paid.
    pub total_amount: Option<Money>,
    /// Amwal's `payment_amount`, if it is above zero. It is undocumented, and usually the total.
    pub payment_amount: Option<Money>,
    /// Amwal's `amount`, from a delivery that gave neither of those two.
    pub amount: Option<Money>,
    /// What Amwal keeps of the payment.
    pub amwal_fee: Option<Money>,
    /// The VAT on that fee.
    pub amwal_tax_vat: Option<Money>,
    /// What Amwal says that the merchant gets.
    pub merchant_payout: Option<SignedMoney>,
    /// The tax in the total.
    pub taxes: Option<Money>,
    /// Amwal does not say who pays this fee, so nothing subtracts it.
    pub installment_fee: Option<Money>,
    /// The VAT on that fee.
    pub installment_fee_vat: Option<Money>,
    /// The bank that issued the customer's card.
    pub bank: Option<String>,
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
    pub(crate) ranks: Ranks,
    #[serde(default)]
    pub(crate) evidence: Evidence,
    #[serde(default, skip_serializing_if = "Casework::is_empty")]
    pub(crate) casework: Casework,
    #[serde(default)]
    pub(crate) sale: SaleNote,
    #[serde(default, skip_serializing_if = "SaleMemory::is_empty")]
    pub(crate) sale_memory: SaleMemory,
    /// Sorted by what could not be read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) unreadable: Vec<UnreadableReport>,
    /// When the hashes of the customer's contact were last removed.
    pub(crate) erased_at: Option<Time>,
    #[serde(skip)]
    pub(crate) provenance: Provenance,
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

    /// The tracker that appeared last, of those that have a status, with its id.
    pub fn installment(&self) -> Option<(&String, &Installment)> {
        let decided = self.installments.iter().filter(|(_, tracker)| tracker.status.is_some());
        decided.max_by_key(|(_, tracker)| tracker.appeared)
    }

    /// The refunds that have this status, with their ids.
    pub fn refunds_in(&self, status: RefundStatus) -> impl Iterator<Item = (&String, &Refund)> {
        self.refunds.iter().filter(move |(_, refund)| refund.status.as_ref() == Some(&status))
    }

    /// The names by which people know it. A customer's name or contact is never one of them.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let own = [
            Some(&self.order_id),
            self.ref_id.as_ref(),
            self.shop_order.as_ref(),
            self.payment_link_id.as_ref(),
        ];
        let rrns = self.refunds.values().map(|refund| refund.rrn.as_ref());
        own.into_iter().chain(rrns).flatten().map(String::as_str)
    }

    /// An amount with the order's currency, such as `250.00 SAR`.
    pub fn in_currency(&self, amount: Money) -> String {
        format!("{amount} {}", self.currency.as_deref().unwrap_or_default())
    }

    /// The environment that Amwal named, if it named one.
    pub fn environment(&self) -> Option<Environment> {
        self.environment.clone().map(Environment::from)
    }

    /// Whether Amwal said that this order is from its sandbox.
    pub fn is_sandbox(&self) -> bool {
        self.environment() == Some(Environment::Sandbox)
    }

    /// Whether its goods are this environment's to ship. An order with no `type` is production's.
    pub fn is_in(&self, environment: &Environment) -> bool {
        self.is_sandbox() == (*environment == Environment::Sandbox)
    }

    /// Whether a delivery that names no order can be about this one: it is not known to be from
    /// another merchant or the other environment.
    pub(crate) fn may_own(&self, envelope: &Envelope) -> bool {
        let merchants = self.merchant_id.as_deref().zip(envelope.merchant_id());
        merchants.is_none_or(|(own, named)| own == named)
            && envelope.environment.as_ref().is_none_or(|named| self.may_be_in(named))
    }

    /// Whether the order can belong to this environment: it is not known to be of the other one.
    pub fn may_be_in(&self, environment: &Environment) -> bool {
        self.environment().is_none_or(|own| !own.excludes(environment))
    }
}

/// Whether two values could be the same. A value that Amwal has left out could be any.
pub(crate) fn may_be_equal<T: PartialEq>(one: &Option<T>, other: &Option<T>) -> bool {
    one.is_none() || other.is_none() || one == other
}
