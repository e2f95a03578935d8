//! Two payments for one basket. Each of the two orders keeps a note of the other, its double.

use std::{collections::BTreeMap, time::Duration};

use serde::{Deserialize, Serialize};

use crate::{amwal::OrderStatus, order::Order, values::time::DAY};

/// A customer who comes back later than this is more likely buying the same thing again.
const MADE_WITHIN: Duration = DAY.saturating_mul(7);
/// Keeps the order's item small. Only the nearest in time are kept.
const MAX_DOUBLES: usize = 10;

/// An order's doubles, by their ids.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Doubles(BTreeMap<String, Double>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Double {
    is_earlier: bool,
    #[serde(deserialize_with = "crate::values::newer::or_default")]
    payment: Payment,
}

/// What has become of a payment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Payment {
    Stands,
    /// Refunds in P and R cover it.
    BeingReturned,
    /// It has an open chargeback. This is also the careful reading of a newer release's value.
    #[default]
    Disputed,
    Returned,
    ChargedBack,
}

impl Doubles {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn order_ids(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    /// The ids of the earlier payments that the merchant still has.
    pub fn earlier_that_stand(&self) -> impl Iterator<Item = &String> {
        let stands =
            |double: &Double| !matches!(double.payment, Payment::Returned | Payment::ChargedBack);
        self.0
            .iter()
            .filter(move |(_, double)| double.is_earlier && stands(double))
            .map(|(order_id, _)| order_id)
    }

    pub(super) fn any_is(&self, payment: Payment) -> bool {
        self.0.values().any(|double| double.payment == payment)
    }
}

impl Order {
    /// The id of an earlier payment for the same basket, whatever has become of it. Its goods may
    /// have gone out already.
    pub fn second_payment_of(&self) -> Option<&str> {
        let (order_id, _) = self.casework.doubles.0.iter().find(|(_, double)| double.is_earlier)?;
        Some(order_id)
    }

    /// The shop's name for the basket, if this is a payment that could have a double.
    pub(crate) fn basket(&self) -> Option<&str> {
        let name = self.shop_order.as_deref().or(self.ref_id.as_deref());
        name.filter(|_| self.is_paid() && self.total_amount.is_some())
    }

    fn is_paid(&self) -> bool {
        self.status.as_ref().is_some_and(OrderStatus::is_paid)
    }

    fn is_for_same_basket_as(&self, other: &Self) -> bool {
        self.basket().is_some()
            && self.basket() == other.basket()
            && self.shop_order == other.shop_order
            && self.merchant_id == other.merchant_id
            && self.store == other.store
            && self.environment == other.environment
            && self.total_amount == other.total_amount
            && self.currency == other.currency
    }

    /// Which of these orders are its doubles.
    pub(crate) fn doubles_among(&self, others: &[Order]) -> Doubles {
        let apart = |other: &Order| self.date().distance(other.date());
        let mut doubles: Vec<&Order> = others
            .iter()
            .filter(|other| other.order_id != self.order_id)
            .filter(|other| self.is_for_same_basket_as(other) && apart(other) <= MADE_WITHIN)
            .collect();
        doubles.sort_by_key(|other| (apart(other), &other.order_id));

        let mut by_id = BTreeMap::new();
        for other in doubles.into_iter().take(MAX_DOUBLES) {
            let is_earlier = (other.date(), &other.order_id) < (self.date(), &self.order_id);
            by_id.insert(other.order_id.clone(), Double { is_earlier, payment: other.payment() });
        }
        Doubles(by_id)
    }

    /// Whether this order has changed since `before` in a way that it, or a double, must hear of.
    pub(crate) fn concerns_doubles_since(&self, before: &Self) -> bool {
        if self.basket().is_none() {
            return !self.casework.doubles.is_empty();
        }
        // An order that only gains the names that an earlier release left out is no new payment.
        let is_same_payment = if before.needs_replay() {
            before.is_paid()
        } else {
            before.is_for_same_basket_as(self) && before.date() == self.date()
        };
        !is_same_payment || before.payment() != self.payment()
    }

    fn payment(&self) -> Payment {
        if self.has_lost_chargeback() {
            Payment::ChargedBack
        } else if self.is_total_returned() {
            Payment::Returned
        } else if self.is_disputed() {
            Payment::Disputed
        } else if self.do_live_refunds_cover_total() {
            Payment::BeingReturned
        } else {
            Payment::Stands
        }
    }
}
