//! What a change of one order means for its sale: for the other orders, and for the names' items.

use std::collections::BTreeMap;

use super::{
    Relatives,
    rules::{NamedOrder, NamedOrders, SaleName, Sales},
};
use crate::{
    cases::{Act, Action},
    order::Order,
    store::{StoredName, Write},
    upgrade::LoadedOrder,
    values::time::Time,
};

/// The place in `Sales` of the order that is being changed. Its relatives follow it.
const SUBJECT: usize = 0;

/// One order in its next state, among its relatives.
pub(crate) struct SaleChange<'a> {
    loaded: &'a LoadedOrder,
    relatives: &'a Relatives,
    sales: Sales,
}

/// An order that is to be written, with the acts that it has gained.
pub(crate) struct ChangedOrder<'a> {
    pub loaded: &'a LoadedOrder,
    pub order: Order,
    pub new_acts: Vec<Act>,
}

impl<'a> SaleChange<'a> {
    pub fn new(
        loaded: &'a LoadedOrder,
        mut next: Order,
        relatives: &'a Relatives,
        now: Time,
    ) -> Self {
        next.sale_memory.is_past_the_limit =
            is_past_the_limit(relatives, &loaded.stored().order, &next);
        let lifting = missed_lifting(relatives, loaded.order(), now);
        if let Some(act) = &lifting {
            next = next.with_act(act);
        }
        let mut sales = relatives.sales(Some(next), now);
        if let Some(act) = lifting {
            sales.note_earlier_act(SUBJECT, act);
        }
        Self { sales, loaded, relatives }
    }

    /// The order with its sale's hold, shipment and state.
    pub fn order(&self) -> &Order {
        self.sales.order(SUBJECT)
    }

    pub fn act(&mut self, act: Act) {
        self.sales.act(SUBJECT, act);
    }

    /// Whether the table has all of it already.
    pub fn changes_nothing(&self) -> bool {
        let is_stored =
            |(name, listed): (&SaleName, &NamedOrders)| *listed == self.stored_name(name).listed;
        *self.order() == self.loaded.stored().order
            && self.changed_relatives().is_empty()
            && self.own_names().iter().all(is_stored)
    }

    /// The writes of the `SALE#` items. Each is conditional on the version that was read.
    pub fn name_writes(&self) -> Vec<Write> {
        let write = |(name, listed)| {
            let version = self.stored_name(&name).version.saturating_add(1);
            Write::SaleName { name, next: StoredName { listed, version, is_unreadable: false } }
        };
        self.names_to_write().into_iter().map(write).collect()
    }

    /// The order itself, and each other order that changes with it.
    pub fn into_orders(mut self) -> (ChangedOrder<'a>, Vec<ChangedOrder<'a>>) {
        let (places, relatives) = (self.changed_relatives(), self.relatives);
        let mut take = |place, loaded| {
            let (order, new_acts) = self.sales.take(place);
            ChangedOrder { loaded, order, new_acts }
        };
        let own = take(SUBJECT, self.loaded);
        (own, places.into_iter().map(|place| take(place, &relatives.orders[place - 1])).collect())
    }

    fn changed_relatives(&self) -> Vec<usize> {
        let has_changed = |place: &usize| {
            let relative = &self.relatives.orders[place - 1];
            self.sales.has_new_acts(*place)
                || (!relative.is_left_to_replay() && relative.order() != self.sales.order(*place))
        };
        let places = self.sales.places().flatten().copied();
        places.filter(|place| *place != SUBJECT).filter(has_changed).collect()
    }

    fn stored_name(&self, name: &SaleName) -> StoredName {
        self.relatives.items.names.get(name).cloned().unwrap_or_default()
    }

    /// The names that the order has or had, each with the orders that it is to list.
    fn own_names(&self) -> BTreeMap<SaleName, NamedOrders> {
        let (order, mut names) = (self.order(), BTreeMap::new());
        let entry = NamedOrder::of(order);
        let own_names = entry.names();
        for name in NamedOrder::of(&self.loaded.stored().order).names().iter().chain(&own_names) {
            let StoredName { mut listed, is_unreadable: false, .. } = self.stored_name(name) else {
                continue;
            };
            listed.remove(&order.order_id);
            if order.sale_memory.is_past_the_limit {
                listed.has_more |= own_names.first() == Some(name);
            } else if own_names.contains(name) && listed.has_room_for(&entry) {
                listed.enter(&entry);
            }
            names.insert(name.clone(), listed);
        }
        names
    }

    /// The `SALE#` items to write. One is written even if its list of orders is unchanged, because
    /// its version makes two payments of one sale take turns. A full item that has no room for this
    /// order is left alone, so that its many orders do not wait for each other.
    fn names_to_write(&self) -> BTreeMap<SaleName, NamedOrders> {
        let order_id = &self.order().order_id;
        let mut names = self.own_names();
        names.retain(|name, listed| {
            listed.has(order_id) || *listed != self.stored_name(name).listed
        });

        let changed = self.changed_relatives();
        let is_affected =
            |sale: &&[usize]| sale.iter().any(|place| *place == SUBJECT || changed.contains(place));
        for place in self.sales.places().filter(is_affected).flatten() {
            let order = self.sales.order(*place);
            let Some(name) = order.sale_name() else { continue };
            let listed = self.stored_name(&name).listed;
            if listed.has(&order.order_id) {
                names.entry(name).or_insert(listed);
            }
        }
        names
    }
}

/// Whether the order's name is too common to list it. Such an order stays a sale by itself, until
/// it gains a better name.
fn is_past_the_limit(relatives: &Relatives, stored: &Order, next: &Order) -> bool {
    let Some(name) = next.sale_name() else { return false };
    let was_past = next.sale_memory.is_past_the_limit && stored.sale_name().as_ref() == Some(&name);
    let listed = relatives.items.names.get(&name).map(|stored| &stored.listed);
    was_past || listed.is_some_and(|listed| !listed.has_room_for(&NamedOrder::of(next)))
}

/// The act that ends a copy of a hold, if that hold was lifted while the order was out of its sale.
///
/// Example: attempt B fails, and gets a copy of the hold on A. Five newer attempts push B out of the
/// sale, and a person lifts the hold. A late delivery then brings B back, which must not hold the sale.
fn missed_lifting(relatives: &Relatives, order: &Order, now: Time) -> Option<Act> {
    let source_id =
        order.casework.hold_copied_from.as_ref().filter(|_| !order.counts_as_payment())?;
    let name = relatives.items.names.get(&order.sale_name()?)?;
    let source = relatives
        .orders
        .iter()
        .map(LoadedOrder::order)
        .find(|other| other.order_id == *source_id)?;
    let was_dropped = !name.is_unreadable && !name.listed.has(&order.order_id);
    (was_dropped && !source.is_held())
        .then(|| order.act_passed_on(Action::LiftHold, source_id, now))
}
