//! Plans what a change of one order means for its sale: the other payments, and the names' items.

use std::collections::BTreeMap;

use super::PlanInputs;
use crate::{
    cases::Act,
    notify::alert,
    order::Order,
    sales::{
        Relatives,
        rules::{NamedOrder, NamedOrders, SaleName, Sales},
    },
    store::{ChoreKind, FeedMessage, StoredName, StoredOrder, Transaction, Write, keys},
    update::order_writes::{Feed, replace_order},
    values::time::Time,
};

/// The place of the order that is being changed. Its relatives follow it.
const SUBJECT: usize = 0;

/// Whether support is emailed about a second payment that is found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Support {
    IsEmailed,
    /// For a replay, which sends no email about the past.
    SeesOnlyTheCase,
}

/// One order in its next state, among its relatives.
pub(crate) struct SaleChange<'a> {
    relatives: &'a Relatives,
    stored: &'a StoredOrder,
    /// The next item, whose order is in `sales` until it is written.
    next: StoredOrder,
    sales: Sales,
}

impl<'a> SaleChange<'a> {
    pub fn new(
        relatives: &'a Relatives,
        stored: &'a StoredOrder,
        mut next: StoredOrder,
        now: Time,
    ) -> Self {
        let mut order = std::mem::take(&mut next.order);
        order.sale_memory.is_past_the_limit = is_past_the_limit(relatives, &stored.order, &order);
        Self { sales: relatives.sales(Some(order), now), relatives, stored, next }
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
        *self.order() == self.stored.order
            && self.next.owed_postings.is_empty()
            && self.changed_relatives().is_empty()
            && self
                .own_names()
                .iter()
                .all(|(name, listed)| *listed == self.stored_name(name).listed)
    }

    pub fn raise_version_above_any_lost(&mut self, now: Time) {
        self.next.raise_version_above_any_lost(now);
    }

    /// Adds all of it, after the caller's own writes. Returns the order's message for the feed, if any.
    pub fn add_to(
        mut self,
        transaction: &mut Transaction,
        feed: Feed,
        support: Support,
        inputs: &PlanInputs,
    ) -> Option<FeedMessage> {
        let mut next = std::mem::take(&mut self.next);
        next.order = self.order().clone();
        let (order_id, version) = (next.order.order_id.clone(), next.version);
        transaction.leave_to_sweep(self.acts_and_email(
            SUBJECT,
            self.stored,
            &mut next.order,
            support,
            inputs.now,
        ));
        let message = replace_order(transaction, self.stored, next, feed, inputs);

        // What an unmatched delivery says of its order is in no sale.
        if self.order().unmatched_body_id().is_some() {
            return message;
        }

        for (name, listed) in self.names_to_write() {
            let version = self.stored_name(&name).version.saturating_add(1);
            transaction.add(Write::SaleName { name, next: StoredName { listed, version } });
        }

        for place in self.changed_relatives() {
            let writes = self.writes_of_relative(place, support, inputs);
            if !transaction.has_room_for(&writes) {
                // Whether a sale may ship is judged from all of its orders, so the rest can wait.
                transaction.add(Write::Chore { kind: ChoreKind::Sale, order_id, version });
                break;
            }
            transaction.leave_to_sweep(writes);
        }
        message
    }

    fn writes_of_relative(
        &self,
        place: usize,
        support: Support,
        inputs: &PlanInputs,
    ) -> Transaction {
        let relative = &self.relatives.orders[place - 1];
        let (stored, current) = (&relative.stored, &relative.current);
        let mut order = self.sales.order(place).clone();
        let mut writes = self.acts_and_email(place, stored, &mut order, support, inputs.now);
        let next = stored.next(order, current.deliveries).owing(current.owed_postings.clone());
        replace_order(&mut writes, stored, next, Feed::IfItIsNews, inputs);
        writes
    }

    /// The acts that an order has gained, and the email if it is newly found to be a second payment.
    fn acts_and_email(
        &self,
        place: usize,
        stored: &StoredOrder,
        order: &mut Order,
        support: Support,
        now: Time,
    ) -> Transaction {
        let (mut writes, pk) = (Transaction::new(now), keys::partition_of(order));
        for act in self.sales.new_acts_of(place) {
            writes.add(Write::Act { pk: pk.clone(), act: act.clone().into() });
        }
        let known: Vec<&String> = stored.order.earlier_payments().collect();
        let is_news = |order_id: &&String| !known.contains(order_id);
        let first_payment = order.open_earlier_payments().find(is_news).cloned();
        if let (Some(first_payment), Support::IsEmailed) = (first_payment, support) {
            order.note_news_for_cases(&stored.order, now);
            writes.add(Write::Alert {
                pk,
                alert: alert::paid_twice(order, &first_payment, now).into(),
            });
        }
        writes
    }

    /// An order that awaits a replay is written only for a hold or a shipment. Otherwise that replay
    /// would find it corrected, and not report it.
    fn changed_relatives(&self) -> Vec<usize> {
        let has_changed = |place: &usize| {
            let stored = &self.relatives.orders[place - 1].stored.order;
            let has_new_acts = self.sales.new_acts_of(*place).next().is_some();
            has_new_acts || (stored.rules().has_sales() && stored != self.sales.order(*place))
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
        for name in NamedOrder::of(&self.stored.order).names().iter().chain(&own_names) {
            let mut listed = self.stored_name(name).listed;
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

    /// A name is written even if its orders stay the same, since its version guards their sale.
    /// One that has no room for the order is left alone, so that its orders do not wait for each other.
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

/// An order that once found no room stays a sale by itself, until it gains a better name.
fn is_past_the_limit(relatives: &Relatives, stored: &Order, next: &Order) -> bool {
    let Some(name) = next.sale_name() else { return false };
    let was_past = next.sale_memory.is_past_the_limit && stored.sale_name().as_ref() == Some(&name);
    let listed = relatives.items.names.get(&name).map(|stored| &stored.listed);
    was_past || listed.is_some_and(|listed| !listed.has_room_for(&NamedOrder::of(next)))
}
