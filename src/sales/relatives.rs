//! Loads the orders that may be of one sale with an order, by way of the items of its names.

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

/// An order's names lead to the orders whose sales it can change. Their numbers lead to the rest of
/// those sales, and the references of the rest to the orders that have no number.
const STEPS_TO_WHOLE_SALES: usize = 3;

#[derive(Default)]
pub(crate) struct Relatives {
    pub(super) items: SaleItems,
    /// The near ones come first.
    pub(super) orders: Vec<LoadedOrder>,
    near: usize,
}

/// All that the names which have been read so far lead to.
#[derive(Default)]
struct Reach {
    wanted: Wanted,
    /// The orders of the first step.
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

    /// The same, for an order that is about to take this delivery. `items` has the delivery's names.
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
        match loaded.order().merged(envelope, received_at) {
            Ok(merged) => Box::pin(Self::of_order(context, items, &[stored, &merged])).await,
            Err(_refusal) => Ok(Self::default()),
        }
    }

    /// The same, for an order that is about to be changed with no news of its own.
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

/// `noted` are the orders that the notes of those in `start` name.
fn reach(items: &SaleItems, start: &[NamedOrder], noted: &BTreeSet<String>) -> Reach {
    let mut wanted = Wanted::default();
    wanted.order_ids.extend(start.iter().map(|order| order.order_id.clone()));
    let mut step = next_step(items, start, &mut wanted);

    // No name lists an order that awaits a replay, or that found no room. A note may still have it.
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
