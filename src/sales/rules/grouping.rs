//! Which orders are one sale. `docs/reference/shipping.md` has the same rules.

use super::name::MADE_WITHIN;
use crate::order::{Order, may_be_equal};

/// One sale, as the positions of its orders in the slice that was grouped.
#[derive(Default)]
pub(super) struct Group {
    pub members: Vec<usize>,
    /// For an order that could join no sale: the orders of each one that it may belong to.
    pub may_belong_with: Vec<usize>,
    /// It fits several sales, or its name is too common to tell.
    pub is_unsure: bool,
}

/// The result does not depend on the sequence of the orders.
pub(super) fn sales_among(orders: &[Order]) -> Vec<Group> {
    let mut places = Vec::from_iter(0..orders.len());
    places.sort_by_key(|place| best_known_first(&orders[*place]));

    let (mut sales, mut unsure) = (Vec::<Group>::new(), Vec::new());
    for place in places {
        let order = &orders[place];
        let fitting = sales_that_fit(order, &sales, orders);
        match fitting[..] {
            _ if order.sale_memory.is_past_the_limit => unsure.push(place),
            [] => sales.push(Group { members: vec![place], ..Group::default() }),
            [only] => sales[only].members.push(place),
            _ => unsure.push(place),
        }
    }

    let by_itself = |place: usize| {
        let fitting = sales_that_fit(&orders[place], &sales, orders).into_iter();
        let may_belong_with = fitting.flat_map(|sale| sales[sale].members.clone()).collect();
        Group { members: vec![place], may_belong_with, is_unsure: true }
    };
    let unsure: Vec<Group> = unsure.into_iter().map(by_itself).collect();
    sales.extend(unsure);
    sales
}

/// Sorts the orders with the most names first. An order that says little could otherwise join two
/// sales that differ, and make them one.
fn best_known_first(order: &Order) -> impl Ord {
    (
        order.shop_order.is_none(),
        order.store.is_none(),
        order.merchant_id.is_none(),
        order.sale_memory.other_customers.is_empty(),
        order.date(),
        &order.order_id,
    )
}

fn sales_that_fit(order: &Order, sales: &[Group], orders: &[Order]) -> Vec<usize> {
    let fits = |sale: &usize| {
        let members: Vec<&Order> =
            sales[*sale].members.iter().map(|place| &orders[*place]).collect();
        let is_same_shop = members.iter().all(|member| order.may_be_of_same_shop_as(member));
        is_same_shop && (fits_by_number(order, &members) || fits_by_reference(order, &members))
    };
    (0..sales.len()).filter(fits).collect()
}

fn fits_by_number(order: &Order, members: &[&Order]) -> bool {
    order.shop_order.is_some() && members.iter().any(|member| member.shop_order == order.shop_order)
}

fn fits_by_reference(order: &Order, members: &[&Order]) -> bool {
    if order.shop_order.is_some() {
        return false;
    }
    let is_near = |member: &&Order| {
        order.has_reference_and_total_of(member)
            && order.date().distance(member.date()) <= MADE_WITHIN
    };
    let (numbered, without_number): (Vec<&Order>, Vec<&Order>) =
        members.iter().partition(|member| member.shop_order.is_some());
    let is_in_time = if numbered.is_empty() {
        without_number.iter().all(is_near)
    } else {
        numbered.iter().any(is_near)
    };
    is_in_time && !members.iter().any(|member| order.is_of_another_customer_than(member))
}

/// Where two orders share a reference but not a customer, notes that on both. The note outlasts the
/// customer's hashes, which erasing removes.
pub(super) fn note_other_customers(orders: &mut [Order]) {
    for place in 0..orders.len() {
        let order = &orders[place];
        let is_another_customers = |other: &&Order| {
            (order.shop_order.is_none() || other.shop_order.is_none())
                && order.has_reference_and_total_of(other)
                && order.is_of_another_customer_than(other)
        };
        let ids: Vec<String> = orders
            .iter()
            .filter(is_another_customers)
            .map(|other| other.order_id.clone())
            .collect();
        ids.iter().for_each(|id| orders[place].sale_memory.other_customers.add(id));
    }
}

impl Order {
    /// An order with no `type` is production's.
    pub(super) fn may_be_of_same_shop_as(&self, other: &Self) -> bool {
        may_be_equal(&self.merchant_id, &other.merchant_id)
            && may_be_equal(&self.store, &other.store)
            && self.is_sandbox() == other.is_sandbox()
    }

    pub(super) fn has_total_of(&self, other: &Self) -> bool {
        let price = self.account().price;
        price.is_some() && price == other.account().price && self.currency == other.currency
    }

    pub(super) fn has_reference_and_total_of(&self, other: &Self) -> bool {
        self.order_id != other.order_id
            && self.ref_id.is_some()
            && self.ref_id == other.ref_id
            && self.has_total_of(other)
    }

    pub(super) fn is_of_another_customer_than(&self, other: &Self) -> bool {
        self.evidence.customer.is_same_as(&other.evidence.customer) == Some(false)
            || self.sale_memory.other_customers.has(&other.order_id)
            || other.sale_memory.other_customers.has(&self.order_id)
    }
}
