//! Two payments of one sale that have the same total, and were made within days of each other. Each
//! of the two orders keeps a note of the other.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::order::{Order, PaymentState};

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
    pub fn of(order: &Order, duplicates: &[&Order]) -> Self {
        let note_of = |other: &&Order| {
            let is_earlier = other.place_in_time() < order.place_in_time();
            (
                other.order_id.clone(),
                DuplicatePayment { is_earlier, payment: other.account().payment },
            )
        };
        Self(duplicates.iter().map(note_of).collect())
    }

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

    pub(crate) fn any_is(&self, payment: PaymentState) -> bool {
        self.0.values().any(|duplicate| duplicate.payment == payment)
    }
}

impl Order {
    /// The id of an earlier payment for the same sale. Its goods may have gone out already.
    pub fn second_payment_of(&self) -> Option<&str> {
        self.earlier_duplicates().chain(&self.sale.follows).next().map(String::as_str)
    }

    /// The earlier payments for which this one may be a second, whatever has become of them.
    pub(crate) fn earlier_payments(&self) -> impl Iterator<Item = &String> {
        self.earlier_duplicates().chain(&self.sale.follows).chain(&self.sale.resembles)
    }

    /// Those of them that give it a `paid_twice` case.
    pub(crate) fn open_earlier_payments(&self) -> impl Iterator<Item = &String> {
        let duplicates = self.casework.duplicate_payments.earlier_that_stand();
        let earlier = duplicates.chain(&self.sale.follows).chain(&self.sale.resembles);
        earlier.filter(|_| !self.account().payment.is_undone())
    }

    /// An earlier payment of which support must now be emailed, if there is one. While that payment
    /// is being refunded in full, the customer is only paying again, as support asked them to.
    pub(crate) fn newly_paid_twice_after(&self, before: &Self) -> Option<&String> {
        let was_told = |order_id: &String| {
            before.earlier_payments().any(|known| known == order_id)
                && !before.sale.being_refunded.contains(order_id)
        };
        self.open_earlier_payments()
            .find(|order_id| !self.sale.being_refunded.contains(*order_id) && !was_told(order_id))
    }

    fn earlier_duplicates(&self) -> impl Iterator<Item = &String> {
        let duplicates = self.casework.duplicate_payments.0.iter();
        duplicates.filter(|(_, duplicate)| duplicate.is_earlier).map(|(order_id, _)| order_id)
    }
}
