//! Loads the other orders that may be of the same sale as an order. They are found through the
//! `SALE#` items of the order's shop number and reference.

use std::collections::BTreeSet;

use super::rules::SaleName;
use crate::{
    amwal::Envelope,
    aws::Fault,
    context::Context,
    order::Order,
    sales::rules::{Circumstances, NamedOrder, Sales},
    store::{SaleItems, Wanted},
    upgrade::LoadedOrder,
    values::time::Time,
};

/// How often names are followed to orders, and those orders to further names.
///
/// Example: order A has only the reference `r`. Step 1 finds B, which has `r` and the shop number
/// 7. Step 2 finds C, which has the number 7 and the reference `s`. Step 3 finds D, which has only
/// `s`. All four may be one sale.
const STEPS_TO_WHOLE_SALES: usize = 3;

#[derive(Default)]
pub(crate) struct Relatives {
    pub(super) items: SaleItems,
    /// The orders whose sales may change come first. The rest are read only to complete those
    /// sales.
    pub(super) orders: Vec<LoadedOrder>,
    near: usize,
}

/// The names and the orders that must be read, as far as the items read so far show.
#[derive(Default)]
struct Reach {
    wanted: Wanted,
    /// The orders found by the first step, whose sales may change.
    near: BTreeSet<String>,
}

impl Relatives {
    /// `states` are one order as it was and as it is to be. `items` is what has been read already.
    pub async fn of_order(
        context: Context<'_>,
        items: SaleItems,
        states: &[&Order],
    ) -> Result<Self, Fault> {
        let start: Vec<NamedOrder> = states.iter().copied().map(NamedOrder::of).collect();
        let noted = states.iter().flat_map(|order| order.related_order_ids()).cloned().collect();
        let without_the_order = |items: &SaleItems| {
            let mut reach = reach(items, &start, &noted);
            reach
                .wanted
                .order_ids
                .retain(|order_id| states.iter().all(|own| own.order_id != *order_id));
            reach
        };
        Self::load(context, items, without_the_order).await
    }

    /// The relatives of an order that is about to take this delivery. `items` already has the
    /// `SALE#` items of the delivery's names.
    pub async fn of_delivery(
        context: Context<'_>,
        items: SaleItems,
        loaded: &LoadedOrder,
        envelope: &Envelope,
        received_at: Time,
    ) -> Result<Self, Fault> {
        let stored = &loaded.stored().order;
        if is_alone(stored, &items) && is_alone(loaded.order(), &items) {
            return Ok(Self { items, ..Self::default() });
        }
        // Which of the other orders matter depends on the total and the date that the order will have.
        match loaded.order().merged_or_noted(envelope, received_at) {
            Some(merged) => Box::pin(Self::of_order(context, items, &[stored, &merged])).await,
            None => Ok(Self::default()),
        }
    }

    /// The relatives of an order that is about to be changed without a delivery, as by a person's
    /// act.
    pub async fn of_loaded(context: Context<'_>, loaded: &LoadedOrder) -> Result<Self, Fault> {
        let states = [&loaded.stored().order, loaded.order()];
        Self::of_order(context, SaleItems::default(), &states).await
    }

    /// These orders themselves, and their relatives.
    pub async fn with_orders(
        context: Context<'_>,
        items: SaleItems,
        start: &[NamedOrder],
    ) -> Result<Self, Fault> {
        let with_the_orders = |items: &SaleItems| {
            let read = start.iter().filter_map(|order| items.orders.get(&order.order_id)?.as_ref());
            reach(
                items,
                start,
                &read.flat_map(|stored| stored.order.related_order_ids()).cloned().collect(),
            )
        };
        Self::load(context, items, with_the_orders).await
    }

    async fn load(
        context: Context<'_>,
        mut items: SaleItems,
        reach_of: impl Fn(&SaleItems) -> Reach,
    ) -> Result<Self, Fault> {
        let near = loop {
            let Reach { wanted, near } = reach_of(&items);
            let Some(unread) = items.unread_part_of(wanted) else { break near };
            context.store.read_sale_items(&mut items, unread, context.deadline).await?;
        };

        items.unreadable.iter().for_each(|fault| context.log.error(fault));

        let mut orders = Vec::new();
        for stored in std::mem::take(&mut items.orders).into_values().flatten() {
            orders.push(LoadedOrder::of(context, stored).await?);
        }
        let is_near = |relative: &LoadedOrder| near.contains(&relative.order().order_id);
        orders.sort_by_key(|relative| !is_near(relative));
        let near = orders.iter().filter(|relative| is_near(relative)).count();
        Ok(Self { items, orders, near })
    }

    /// Takes out the order that is about to be changed.
    pub fn take(&mut self, order_id: &str) -> Option<LoadedOrder> {
        let place =
            self.orders.iter().position(|relative| relative.order().order_id == order_id)?;
        self.near -= usize::from(place < self.near);
        Some(self.orders.remove(place))
    }

    /// Their sales. An order that is being changed is given as `subject`, and takes the first place.
    pub fn sales(&self, subject: Option<Order>, now: Time) -> Sales {
        let near = self.near + usize::from(subject.is_some());
        let relatives = self.orders.iter().map(|relative| relative.order().clone());
        let circumstances = Circumstances {
            now,
            restored_at: self.items.restored_at,
            lacks_an_item: !self.items.unreadable.is_empty(),
        };
        Sales::among(subject.into_iter().chain(relatives).collect(), near, circumstances)
    }
}

/// Whether the order's names have all been read, and nothing that was read leads to another order.
fn is_alone(order: &Order, items: &SaleItems) -> bool {
    let names = SaleName::all_of(order.shop_order.as_deref(), order.ref_id.as_deref());
    let mut listed = items.names.values().flat_map(|stored| &stored.listed.orders);
    items.unreadable.is_empty()
        && names.iter().all(|name| items.names.contains_key(name))
        && listed.all(|listed| listed.order_id == order.order_id)
        && order.related_order_ids().next().is_none()
}

/// Follows the names of the orders in `start`. `noted` are the ids of further orders, which the
/// sale notes of those orders mention.
fn reach(items: &SaleItems, start: &[NamedOrder], noted: &BTreeSet<String>) -> Reach {
    let mut wanted = Wanted::default();
    wanted.order_ids.extend(start.iter().map(|order| order.order_id.clone()));
    let mut step = next_step(items, start, &mut wanted);

    // No `SALE#` item lists an order that awaits a replay, or whose name was too common. Such an
    // order is found only through another order's sale note.
    let has_read_the_names = wanted.names.iter().all(|name| items.names.contains_key(name));
    for order_id in noted.iter().filter(|_| has_read_the_names) {
        if wanted.order_ids.insert(order_id.clone())
            && let Some(Some(stored)) = items.orders.get(order_id)
        {
            step.push(NamedOrder::of(&stored.order));
        }
    }
    let near = wanted.order_ids.clone();

    for _ in 1..STEPS_TO_WHOLE_SALES {
        step = next_step(items, &step, &mut wanted);
    }
    Reach { wanted, near }
}

/// The orders that these depend on, and that were not wanted yet.
fn next_step(items: &SaleItems, from: &[NamedOrder], wanted: &mut Wanted) -> Vec<NamedOrder> {
    let mut reached = Vec::new();
    for order in from {
        for name in order.names() {
            let listed =
                items.names.get(&name).into_iter().flat_map(|stored| &stored.listed.orders);
            for other in listed.filter(|other| order.depends_on(other, &name)) {
                if wanted.order_ids.insert(other.order_id.clone()) {
                    reached.push(other.clone());
                }
            }
            wanted.names.insert(name);
        }
    }
    reached
}
