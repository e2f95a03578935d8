//! What a sale's payments are to one another: which one stands, and which is one too many.

use std::{cmp::Reverse, collections::BTreeSet, time::Duration};

use super::{
    DuplicatePayments, SaleState,
    name::MADE_WITHIN,
    note::{SaleNote, Surplus},
    parcels,
};
use crate::{
    order::{Fulfillment, FulfillmentReason, Order, PaymentState},
    values::{
        money::Money,
        time::{DAY, HOUR, Time},
    },
};

/// If an order's first delivery comes later than this after the order was made, the shop may have
/// shipped without asking.
const HEARD_IN_TIME: Duration = DAY;
/// A checkout that is sent twice gets two numbers from the shop, minutes apart.
const SAME_CHECKOUT_WITHIN: Duration = HOUR;

/// Every order of one sale. There is at least one.
pub(super) struct Payments<'a> {
    pub orders: Vec<&'a Order>,
    /// Whether it is in doubt which orders belong to it.
    pub is_unsure: bool,
    pub restored_at: Option<Time>,
}

impl Payments<'_> {
    /// The first row that fits decides.
    fn state(&self) -> SaleState {
        let any = |test: fn(&Order) -> bool| self.orders.iter().any(|order| test(order));
        let is_ready = any(|order| order.fulfillment == Fulfillment::Ready);
        let larger = self.larger_payment().map(|larger| larger.fulfillment);
        let table = [
            (any(|order| !order.casework.shipments.is_empty()), SaleState::Shipped),
            (any(Order::is_held), SaleState::Waiting),
            (larger == Some(Fulfillment::Waiting), SaleState::Waiting),
            (larger == Some(Fulfillment::Blocked), SaleState::CheckFirst),
            (is_ready && self.may_have_left_without_a_record(), SaleState::CheckFirst),
            (is_ready, SaleState::ToShip),
            (any(|order| order.fulfillment == Fulfillment::Waiting), SaleState::Waiting),
        ];
        table
            .into_iter()
            .find_map(|(fits, state)| fits.then_some(state))
            .unwrap_or(SaleState::Blocked)
    }

    /// A payment that is not `ready`, and is larger than all the `ready` ones together. Example: the
    /// bank has yet to approve 2,500.00, and a top-up of 40.00 is paid. One that waits comes first.
    fn larger_payment(&self) -> Option<&Order> {
        let (ready, others): (Vec<&Order>, Vec<&Order>) =
            self.orders.iter().partition(|order| order.fulfillment == Fulfillment::Ready);
        let totals = ready.iter().map(|order| order.total_to_compare());
        let ready_total: Money = totals.sum::<Option<Money>>().filter(|_| !ready.is_empty())?;
        let is_larger = |order: &&Order| {
            order.account().is_paid && order.total_to_compare() > Some(ready_total)
        };
        others
            .into_iter()
            .filter(is_larger)
            .max_by_key(|order| order.fulfillment == Fulfillment::Waiting)
    }

    fn may_have_left_without_a_record(&self) -> bool {
        let orders = || self.orders.iter();
        let made_at = orders().map(|order| order.date()).min().unwrap_or_default();
        let heard_at =
            orders().filter_map(|order| order.first_heard_at()).min().unwrap_or_default();
        // A `created_at` can be ahead of the clock.
        let is_older_than_restore = self.restored_at.is_some_and(|at| made_at.min(heard_at) <= at);
        self.is_unsure
            || heard_at > made_at.plus(HEARD_IN_TIME)
            || is_older_than_restore
            || orders().any(|order| order.sale_memory.may_have_left)
    }

    /// The notes that `order`, which is one of these payments, is to store. `all_read` also has the
    /// orders of other sales.
    pub fn notes_for(&self, order: &Order, all_read: &[Order]) -> (SaleNote, DuplicatePayments) {
        let is_other_payment =
            |other: &&Order| other.order_id != order.order_id && other.counts_as_payment();
        let others: Vec<&Order> = self.orders.iter().copied().filter(is_other_payment).collect();
        let duplicates: Vec<&Order> =
            others.iter().copied().filter(|other| order.is_duplicate_of(other)).collect();
        let is_of_another_sale =
            |other: &&Order| !self.orders.iter().any(|own| own.order_id == other.order_id);
        let resembling: Vec<&Order> = all_read
            .iter()
            .filter(is_of_another_sale)
            .filter(|other| order.resembles(other))
            .collect();
        let is_being_refunded =
            |other: &&Order| other.account().payment == PaymentState::BeingReturned;

        let larger_is_not_ready = self.larger_payment().is_some();
        let shipments = parcels::of_sale(&self.orders, order, |owner| &owner.casework.shipments);
        let returned_shipments =
            parcels::of_sale(&self.orders, order, |owner| &owner.casework.returned_shipments);
        let mut follows = ids(others.iter().copied().filter(|other| order.follows(other)));
        // Its sale counts as shipped, so no list would show this payment to the warehouse.
        if order.account().is_paid && shipments.iter().all(|parcel| parcel.may_be_of_other_purchase)
        {
            follows.extend(shipments.iter().filter_map(|parcel| parcel.owner.clone()));
        }

        let note = SaleNote {
            state: Some(self.state()),
            shop_order: self
                .orders
                .iter()
                .find_map(|other| other.shop_order.clone())
                .filter(|_| order.shop_order.is_none()),
            listed_as: best_of(self.orders.iter().copied())
                .map(|best| best.order_id.clone())
                .filter(|best| *best != order.order_id),
            another_is_ready: !larger_is_not_ready
                && others.iter().any(|other| other.fulfillment == Fulfillment::Ready),
            larger_is_not_ready,
            customers_differ: order.counts_as_payment()
                && others.iter().any(|other| order.is_of_another_customer_than(other)),
            another_covers_it: others.iter().any(|other| other.covers(order)),
            has_other_orders: self.orders.len() > 1,
            other_payments: ids(others.iter().copied()),
            follows,
            resembles: ids(resembling.iter().copied()),
            being_refunded: ids(others
                .iter()
                .chain(&resembling)
                .copied()
                .filter(is_being_refunded)),
            surplus: surplus(order, &duplicates),
            shared_while_paid: if order.counts_as_payment() {
                parcels::ids_of_those_of_others(&shipments)
            } else {
                Default::default()
            },
            has_undone_shipment: self
                .orders
                .iter()
                .any(|order| !order.casework.undone_shipments.is_empty()),
            shipments,
            returned_shipments,
        };
        (note, DuplicatePayments::of(order, &duplicates))
    }
}

fn ids<'a>(orders: impl Iterator<Item = &'a Order>) -> BTreeSet<String> {
    orders.map(|order| order.order_id.clone()).collect()
}

/// The payment that stands is the `ready` one that keeps the most money, and of equals the earliest.
/// Where none is ready, this is the one that is most likely to stand.
fn best_of<'a>(orders: impl Iterator<Item = &'a Order>) -> Option<&'a Order> {
    orders.max_by_key(|order| {
        (
            order.fulfillment == Fulfillment::Ready,
            order.is_good(),
            order.account().is_paid,
            order.fulfillment == Fulfillment::Waiting,
            order.money_kept(),
            Reverse(order.place_in_time()),
        )
    })
}

/// Which duplicate payment should be refunded. The best payment is kept. If that is `order` itself,
/// the earliest of the others goes back, and otherwise `order` does.
fn surplus(order: &Order, duplicates: &[&Order]) -> Option<Surplus> {
    let others = duplicates.iter().copied().filter(|other| !other.account().payment.is_undone());
    let earliest_other = others.clone().min_by_key(|other| other.place_in_time())?;
    let kept = best_of(others.chain([order]))?;
    let surplus = if kept.order_id == order.order_id { earliest_other } else { order };
    let short_of_price = kept.account().paid?.less(kept.money_kept());
    let is_in_doubt = |payment: &Order| {
        // An erased order has lost its customer, so it may have joined another customer's sale.
        payment.may_count_a_refund_twice()
            || !payment.parts_in_doubt().is_empty()
            || payment.erased_at.is_some()
    };
    Some(Surplus {
        order_id: surplus.order_id.clone(),
        made_at: surplus.date(),
        amount: surplus.money_kept().less(short_of_price),
        kept_one_is_good: kept.is_good(),
        is_in_doubt: is_in_doubt(kept) || is_in_doubt(surplus),
    })
}

impl Order {
    /// Whether it is `ready`, or would be without a hold.
    fn is_good(&self) -> bool {
        self.fulfillment == Fulfillment::Ready
            || self.fulfillment_reason.map(FulfillmentReason::fulfillment)
                == Some(Fulfillment::Ready)
    }

    fn money_kept(&self) -> Money {
        self.account().left_to_refund().unwrap_or_default()
    }

    fn covers(&self, other: &Self) -> bool {
        let is_enough = other.account().price.is_some_and(|price| self.money_kept() >= price);
        self.is_good() && is_enough && self.currency == other.currency
    }

    pub(super) fn place_in_time(&self) -> (Time, &str) {
        (self.date(), &self.order_id)
    }

    fn first_heard_at(&self) -> Option<Time> {
        self.evidence.first_received_at.or(self.first_event_at)
    }

    fn is_paid_after(&self, other: &Self) -> bool {
        self.account().is_paid
            && other.account().is_paid
            && other.place_in_time() < self.place_in_time()
    }

    pub(super) fn is_duplicate_of(&self, other: &Self) -> bool {
        self.account().is_paid
            && other.account().is_paid
            && self.has_total_of(other)
            && !self.is_of_another_customer_than(other)
            && self.date().distance(other.date()) <= MADE_WITHIN
    }

    fn follows(&self, other: &Self) -> bool {
        if !self.is_paid_after(other) {
            return false;
        }
        match other.undone_at() {
            None => !self.is_duplicate_of(other),
            // The earlier payment was shipped and then refunded, so this one may be a new order.
            // The sale counts as shipped, so no list would show it to the warehouse.
            Some(undone_at) => {
                let had_shipped = other
                    .casework
                    .shipments
                    .iter()
                    .any(|shipment| shipment.recorded_at < self.date());
                had_shipped && undone_at < self.date()
            }
        }
    }

    fn resembles(&self, other: &Self) -> bool {
        self.has_reference_and_total_of(other)
            && self.may_be_of_same_shop_as(other)
            && self.is_paid_after(other)
            && self.date().distance(other.date()) <= SAME_CHECKOUT_WITHIN
            && self.evidence.customer.is_same_as(&other.evidence.customer) == Some(true)
            && !other.account().payment.is_undone()
    }
}
