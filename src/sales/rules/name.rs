//! The names by which a sale's payments find one another, and the orders that each name lists.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{
    order::Order,
    values::{
        money::Money,
        time::{DAY, Time},
    },
};

/// A customer who comes back later than this is more likely buying the same thing again.
pub(super) const MADE_WITHIN: Duration = DAY.saturating_mul(7);
/// A name that more paid orders share tells no sale from another. These two limits also keep a
/// whole sale within one transaction.
const MAX_PAID: usize = 10;
const MAX_UNPAID: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SaleName {
    ShopOrder(String),
    Reference(String),
}

/// The orders that have one name. They may be of several sales.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct NamedOrders {
    pub orders: Vec<NamedOrder>,
    /// The list is full, and a paid order with no better name had to be left out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_more: bool,
}

/// Enough of an order to know whether it must be read for another's sale.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NamedOrder {
    pub order_id: String,
    shop_order: Option<String>,
    ref_id: Option<String>,
    total: Option<Money>,
    made_at: Time,
    claim: Standing,
    /// A person's hold or a parcel was recorded on this very order, so it is never dropped.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_owner: bool,
}

/// How strong an order's claim to a place in a full list is, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Standing {
    Attempt,
    HeldOrShipped,
    Paid,
}

impl SaleName {
    /// The shop's number comes first.
    pub fn all_of(shop_order: Option<&str>, ref_id: Option<&str>) -> Vec<Self> {
        let number = shop_order.map(|number| Self::ShopOrder(number.to_owned()));
        number.into_iter().chain(ref_id.map(|ref_id| Self::Reference(ref_id.to_owned()))).collect()
    }
}

impl NamedOrder {
    pub fn of(order: &Order) -> Self {
        let is_owner = order.owns_a_hold_or_a_parcel();
        let claim = if order.counts_as_payment() {
            Standing::Paid
        } else if order.is_held() || is_owner {
            Standing::HeldOrShipped
        } else {
            Standing::Attempt
        };
        Self {
            order_id: order.order_id.clone(),
            shop_order: order.shop_order.clone(),
            ref_id: order.ref_id.clone(),
            total: order.total_to_compare(),
            made_at: order.date(),
            claim,
            is_owner,
        }
    }

    pub fn names(&self) -> Vec<SaleName> {
        SaleName::all_of(self.shop_order.as_deref(), self.ref_id.as_deref())
    }

    /// Whether another order of this name can change its sale or its cases.
    pub fn depends_on(&self, other: &Self, name: &SaleName) -> bool {
        match name {
            SaleName::ShopOrder(_) => true,
            SaleName::Reference(_) => {
                let both_have_numbers = self.shop_order.is_some() && other.shop_order.is_some();
                let are_far_apart = self.made_at.distance(other.made_at) > MADE_WITHIN;
                self.total.is_some()
                    && self.total == other.total
                    && !(both_have_numbers && are_far_apart)
            }
        }
    }
}

impl NamedOrders {
    pub fn has(&self, order_id: &str) -> bool {
        self.orders.iter().any(|listed| listed.order_id == order_id)
    }

    pub fn remove(&mut self, order_id: &str) {
        self.orders.retain(|listed| listed.order_id != order_id);
    }

    pub fn has_room_for(&self, order: &NamedOrder) -> bool {
        let is_another_payment = |listed: &&NamedOrder| {
            listed.claim == Standing::Paid && listed.order_id != order.order_id
        };
        order.claim != Standing::Paid
            || self.orders.iter().filter(is_another_payment).count() < MAX_PAID
    }

    /// The oldest unpaid attempt makes way. It enters again if it is ever paid.
    pub fn enter(&mut self, order: &NamedOrder) {
        self.remove(&order.order_id);
        self.orders.push(order.clone());
        self.orders.sort_by_key(|listed| (listed.claim, listed.made_at, listed.order_id.clone()));
        let may_make_way = |listed: &NamedOrder| listed.claim != Standing::Paid && !listed.is_owner;
        let mut too_many = self
            .orders
            .iter()
            .filter(|listed| may_make_way(listed))
            .count()
            .saturating_sub(MAX_UNPAID);
        self.orders.retain(|listed| {
            let makes_way = too_many > 0 && may_make_way(listed);
            too_many -= usize::from(makes_way);
            !makes_way
        });
    }
}

impl Order {
    pub(super) fn owns_a_hold_or_a_parcel(&self) -> bool {
        let casework = &self.casework;
        (self.is_held() && casework.hold_copied_from.is_none())
            || !casework.shipments.is_empty()
            || !casework.returned_shipments.is_empty()
    }

    /// The name that its sale goes by.
    pub(crate) fn sale_name(&self) -> Option<SaleName> {
        SaleName::all_of(self.shop_order.as_deref(), self.ref_id.as_deref()).into_iter().next()
    }
}
