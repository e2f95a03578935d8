//! Which orders are one sale. `docs/reference/shipping.md` has the same rules.

use super::name::MADE_WITHIN;
use crate::{
    order::Order,
    values::{fingerprints::FactFingerprints, money::Money},
};

/// More than the orders that one name lists.
const MAX_OTHER_CUSTOMERS: usize = 32;

/// One sale, as the positions of its orders in the slice that was grouped.
#[derive(Default)]
pub(super) struct Group {
    pub members: Vec<usize>,
    /// For an order that could join no sale: the orders of each one that it may belong to.
    pub may_belong_with: Vec<usize>,
    /// It fits several sales, or its name is too common to tell. Or a held or shipped order may be of it.
    pub is_unsure: bool,
}

/// The result does not depend on the sequence of the orders.
pub(super) fn sales_among(orders: &[Order]) -> Vec<Group> {
    let mut places = Vec::from_iter(0..orders.len());
    places.sort_by_cached_key(|place| best_known_first(&orders[*place], orders));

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
    for doubtful in &unsure {
        let order = &orders[doubtful.members[0]];
        // An order past the limit is in no list, so the others would not always be read beside it.
        if order.owns_a_hold_or_a_parcel() && !order.sale_memory.is_past_the_limit {
            let may_have_it =
                |sale: &&mut Group| doubtful.may_belong_with.contains(&sale.members[0]);
            sales.iter_mut().filter(may_have_it).for_each(|sale| sale.is_unsure = true);
        }
    }
    sales.extend(unsure);
    sales
}

/// Which of the orders that share a reference a delivery without an id is about: the only one, or the
/// only payment if they are all one sale.
pub(crate) fn only_order_meant(orders: &[Order]) -> Option<&Order> {
    let payments = Vec::from_iter(orders.iter().filter(|order| order.account().is_paid));
    match (orders, &payments[..]) {
        ([only], _) => Some(only),
        (_, [payment]) if sales_among(orders).len() == 1 => Some(payment),
        _ => None,
    }
}

/// Sorts the orders with the most names first. An order that says little could otherwise join two
/// sales that differ, and make them one.
fn best_known_first<'a>(order: &'a Order, all: &[Order]) -> impl Ord + use<'a> {
    let is_told_apart =
        |other: &Order| order.shares_a_name_with(other) && order.is_of_another_customer_than(other);
    (
        order.shop_order.is_none(),
        order.store_name().is_none(),
        order.store_host().is_none(),
        order.merchant_id.is_none(),
        !all.iter().any(is_told_apart),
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

/// Where two orders share a name but not a customer, notes that on the later one. The note outlasts
/// the customer's hashes, which erasing removes.
///
/// An earlier order is left as it is, or a payment link would write every new customer into it.
pub(super) fn note_other_customers(orders: &mut [Order]) {
    for place in 0..orders.len() {
        let order = &orders[place];
        let is_another_customers = |other: &&Order| {
            other.place_in_time() < order.place_in_time()
                && order.shares_a_name_with(other)
                && order.is_of_another_customer_than(other)
        };
        let mut noted = FactFingerprints::of(
            orders.iter().filter(is_another_customers).map(|other| &other.order_id),
        );
        // 5e29f55 noted every other customer on both orders, so an old order may have thousands.
        let known = &order.sale_memory.other_customers;
        if known.len() <= MAX_OTHER_CUSTOMERS {
            noted.join(known);
        } else {
            orders
                .iter()
                .filter(|other| known.has(&other.order_id))
                .for_each(|other| noted.add(&other.order_id));
        }
        orders[place].sale_memory.other_customers = noted;
    }
}

impl Order {
    /// What two orders are compared by. Amwal's documented `order.success` has only `amount`.
    pub(super) fn total_to_compare(&self) -> Option<Money> {
        self.total_amount.or(self.payment_amount).or(self.amount)
    }

    pub(super) fn has_total_of(&self, other: &Self) -> bool {
        let total = self.total_to_compare();
        total.is_some() && total == other.total_to_compare() && self.currency == other.currency
    }

    /// Whether the two have the same number, or could be one sale by their reference.
    fn shares_a_name_with(&self, other: &Self) -> bool {
        match (&self.shop_order, &other.shop_order) {
            (Some(ours), Some(theirs)) => ours == theirs,
            _ => self.has_reference_and_total_of(other),
        }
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
