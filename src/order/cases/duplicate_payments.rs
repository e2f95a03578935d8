//! Two payments for one basket. Each of the two orders keeps a note of the other, its duplicate payment.

use std::{collections::BTreeMap, time::Duration};

use serde::{Deserialize, Serialize};

use crate::{
    order::{Order, PaymentState},
    values::time::DAY,
};

/// A customer who comes back later than this is more likely buying the same thing again.
const MADE_WITHIN: Duration = DAY.saturating_mul(7);
/// Keeps the order's item small. Only the nearest in time are kept.
const MAX_DUPLICATES: usize = 10;

/// An order's duplicate payments, by their ids.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct DuplicatePayments(BTreeMap<String, DuplicatePayment>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct DuplicatePayment {
    is_earlier: bool,
    #[serde(deserialize_with = "crate::values::newer::or_default")]
    payment: PaymentState,
}

impl DuplicatePayments {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn order_ids(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    /// The ids of the earlier payments that the merchant still has.
    pub fn earlier_that_stand(&self) -> impl Iterator<Item = &String> {
        self.0
            .iter()
            .filter(|(_, duplicate)| duplicate.is_earlier && !duplicate.payment.is_undone())
            .map(|(order_id, _)| order_id)
    }

    pub(super) fn any_is(&self, payment: PaymentState) -> bool {
        self.0.values().any(|duplicate| duplicate.payment == payment)
    }
}

impl Order {
    /// The id of an earlier payment for the same basket, whatever has become of it. Its goods may
    /// have gone out already.
    pub fn second_payment_of(&self) -> Option<&str> {
        let (order_id, _) = self
            .casework
            .duplicate_payments
            .0
            .iter()
            .find(|(_, duplicate)| duplicate.is_earlier)?;
        Some(order_id)
    }

    /// The shop's name for the basket, if this is a payment that could have a double.
    pub(crate) fn basket(&self) -> Option<&str> {
        let name = self.shop_order.as_deref().or(self.ref_id.as_deref());
        let account = self.account();
        name.filter(|_| account.is_paid && account.price.is_some())
    }

    fn is_for_same_basket_as(&self, other: &Self) -> bool {
        self.basket().is_some()
            && self.basket() == other.basket()
            && self.shop_order == other.shop_order
            && self.merchant_id == other.merchant_id
            && self.store == other.store
            && self.environment == other.environment
            && self.account().price == other.account().price
            && self.currency == other.currency
    }

    /// Which of these orders are its duplicate payments.
    pub(crate) fn duplicate_payments_among(&self, others: &[Order]) -> DuplicatePayments {
        let apart = |other: &Order| self.date().distance(other.date());
        let mut duplicate_payments: Vec<&Order> = others
            .iter()
            .filter(|other| other.order_id != self.order_id)
            .filter(|other| self.is_for_same_basket_as(other) && apart(other) <= MADE_WITHIN)
            .collect();
        duplicate_payments.sort_by_key(|other| (apart(other), &other.order_id));

        let mut by_id = BTreeMap::new();
        for other in duplicate_payments.into_iter().take(MAX_DUPLICATES) {
            let is_earlier = (other.date(), &other.order_id) < (self.date(), &self.order_id);
            by_id.insert(
                other.order_id.clone(),
                DuplicatePayment { is_earlier, payment: other.account().payment },
            );
        }
        DuplicatePayments(by_id)
    }

    /// Whether this order has changed since `before` in a way that it, or a double, must hear of.
    pub(crate) fn concerns_duplicate_payments_since(&self, before: &Self) -> bool {
        if self.basket().is_none() {
            return !self.casework.duplicate_payments.is_empty();
        }
        // An order that only gains the names that an earlier release left out is no new payment.
        let is_same_payment = if before.lacks_its_records() {
            before.account().is_paid
        } else {
            before.is_for_same_basket_as(self) && before.date() == self.date()
        };
        !is_same_payment || before.account().payment != self.account().payment
    }
}
