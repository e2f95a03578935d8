//! What an order keeps of its sale, so that its cases, its advice and its rows need no other order.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{SaleState, Shipment};
use crate::{
    order::{Fulfillment, Order},
    values::{fingerprints::FactFingerprints, money::Money, time::Time},
};

/// What one order stores about its sale. It is worked out again for every payment of the sale, in
/// each transaction that changes one of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SaleNote {
    /// `None` for an old order, until it is next written.
    #[serde(deserialize_with = "crate::values::newer::or_default")]
    pub state: Option<SaleState>,
    /// The sale's number, if only another payment has brought it.
    pub shop_order: Option<String>,
    /// The id of the payment that represents the sale in the lists, if that is not this one.
    pub listed_as: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub another_is_ready: bool,
    /// Another payment of the sale is `ready`, or would be but for a hold, and keeps at least this
    /// one's price.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub another_covers_it: bool,
    /// The sale has other orders, paid or not.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_other_orders: bool,
    /// The sale's other paid orders.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub other_payments: BTreeSet<String>,
    /// The earlier paid orders of the sale, if this one may be a part payment or a new order.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub follows: BTreeSet<String>,
    /// The earlier payments of other sales that look like the same checkout.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub resembles: BTreeSet<String>,
    /// Another payment of the sale names another customer.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub customers_differ: bool,
    /// The `ready` payments together are less than another payment, which is not `ready`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub larger_is_not_ready: bool,
    /// The other payments that are being refunded in full.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub being_refunded: BTreeSet<String>,
    pub surplus: Option<Surplus>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_undone_shipment: bool,
    /// Every parcel of the sale, if another order owns any of them. Otherwise it is empty.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shipments: Vec<Shipment>,
    /// The same for the parcels that have come back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub returned_shipments: Vec<Shipment>,
    /// The ids of other orders' parcels that were in the sale while this order was paid.
    #[serde(skip_serializing_if = "FactFingerprints::is_empty")]
    pub shared_while_paid: FactFingerprints,
}

/// Which of a sale's duplicate payments is the one too many.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Surplus {
    pub order_id: String,
    pub made_at: Time,
    /// What can go back while the merchant still keeps the price.
    pub amount: Money,
    /// Whether the payment that is kept is `ready`, or would be but for a hold.
    pub kept_one_is_good: bool,
    /// One of the two payments may count a refund twice, has an unreadable delivery, or was erased.
    #[serde(rename = "may_count_a_refund_twice")]
    pub is_in_doubt: bool,
}

/// What is known of an order's sale, and could not be worked out again from deliveries or acts. A
/// replay, an erasure and a restore all keep it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SaleMemory {
    pub first_ready_at: Option<Time>,
    /// The goods may have left without a record: the order was `ready` before shipments were
    /// recorded, or its table was lost.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub may_have_left: bool,
    /// The order's name was too common to list it, so its sale is not known for sure.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_past_the_limit: bool,
    /// The ids of earlier orders that have this order's number or reference, but another customer.
    #[serde(skip_serializing_if = "FactFingerprints::is_empty")]
    pub other_customers: FactFingerprints,
}

impl SaleMemory {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn join(&mut self, other: &Self) {
        self.first_ready_at = self.first_ready_at.into_iter().chain(other.first_ready_at).min();
        self.may_have_left |= other.may_have_left;
        self.is_past_the_limit |= other.is_past_the_limit;
        self.other_customers.join(&other.other_customers);
    }
}

impl Order {
    /// Where its sale stands.
    pub fn sale_state(&self) -> SaleState {
        self.sale.state.unwrap_or(self.sale_state_by_itself())
    }

    /// The state of the sale when only this order is known. It is never `to_ship`, since the goods
    /// may have left under another order.
    fn sale_state_by_itself(&self) -> SaleState {
        match self.fulfillment {
            Fulfillment::Ready => SaleState::CheckFirst,
            Fulfillment::Waiting => SaleState::Waiting,
            Fulfillment::Blocked => SaleState::Blocked,
        }
    }

    /// The shop's number for its sale, which any one payment of the sale may have brought.
    pub fn sale_shop_order(&self) -> Option<&str> {
        self.shop_order.as_deref().or(self.sale.shop_order.as_deref())
    }

    /// When it first became `ready`, if it ever has.
    pub fn first_ready_at(&self) -> Option<Time> {
        self.sale_memory.first_ready_at.or(self.ready_since())
    }

    /// Whether it has become `ready` again, after it had stopped being so.
    pub fn was_ready_before(&self) -> bool {
        self.ready_since().is_some_and(|since| self.first_ready_at() < Some(since))
    }

    /// The time of its sale's row in the list of that state. Only one payment of a sale has the row.
    pub(crate) fn sale_listed_at(&self, state: SaleState) -> Option<Time> {
        if self.sale.state != Some(state) || self.sale.listed_as.is_some() {
            return None;
        }
        match state {
            SaleState::Shipped => self.shipments().last().map(|shipment| shipment.recorded_at),
            SaleState::ToShip | SaleState::CheckFirst => self.ready_since().or(Some(self.date())),
            SaleState::Waiting | SaleState::Blocked => None,
        }
    }

    /// For an order that was written without a look at its sale, as in a restore. Until the sale is
    /// worked out again, it is `shipped` or has the order's own state, and so is never `to_ship`.
    pub(crate) fn distrust_sale_note(&mut self) {
        if self.sale.state.is_some_and(|state| state != SaleState::Shipped) {
            self.sale.state = Some(self.sale_state_by_itself());
        }
    }

    /// Whether its sale has another payment that may be for other goods.
    pub(crate) fn may_be_one_of_two_purchases(&self) -> bool {
        self.sale.other_payments.len() > self.casework.duplicate_payments.order_ids().count()
    }

    /// A person may release an order that Amwal has not called paid.
    pub(crate) fn counts_as_payment(&self) -> bool {
        self.fulfillment == Fulfillment::Ready || self.account().is_paid
    }

    /// The other orders that its notes name.
    pub(crate) fn related_order_ids(&self) -> impl Iterator<Item = &String> {
        let SaleNote { other_payments, resembles, shipments, .. } = &self.sale;
        let payments =
            self.casework.duplicate_payments.order_ids().chain(other_payments).chain(resembles);
        let owners_of_parcels = shipments.iter().filter_map(|parcel| parcel.owner.as_ref());
        // Only an unpaid attempt can be dropped from its sale, and so miss the lifting of a hold.
        let holder = self.casework.hold_copied_from.as_ref().filter(|_| !self.counts_as_payment());
        payments.chain(owners_of_parcels).chain(holder)
    }
}
