//! A sale is one order of the shop, with every attempt to pay for it. It ships once.
//!
//! No item holds a sale. [`Sales`] works it out from its orders, gives each of them the sale's hold
//! and shipment as acts of its own, and leaves each a note of the rest.

mod duplicate_payments;
mod grouping;
mod meaning;
mod name;
mod note;
mod payments;
mod readiness;
mod shipment;
#[cfg(test)]
mod tests;

pub(crate) use duplicate_payments::DuplicatePayments;
use grouping::Group;
pub(crate) use name::{NamedOrder, NamedOrders, SaleName};
pub use note::SaleState;
pub(crate) use note::{SaleMemory, SaleNote, Surplus};
use payments::Payments;
pub(crate) use readiness::ReadinessChange;
pub(crate) use shipment::GoodsLeft;
pub use shipment::Shipment;

use crate::{
    cases::{Act, Action},
    order::Order,
    values::time::Time,
};

/// What bears on a sale, but is not in any of its orders.
#[derive(Clone, Copy)]
pub(crate) struct Circumstances {
    pub now: Time,
    /// When the table was last restored.
    pub restored_at: Option<Time>,
    /// An item that bears on these sales could not be read: an order, a name or the mark of a restore.
    pub lacks_an_item: bool,
}

/// Some orders that share names, and the sales that they make.
pub(crate) struct Sales {
    orders: Vec<Order>,
    /// Only the sales that have all of their orders here.
    groups: Vec<Group>,
    /// The acts that orders have gained here, each with its order's place.
    new_acts: Vec<(usize, Act)>,
    circumstances: Circumstances,
}

impl Sales {
    /// Groups the orders into sales. The caller must give every order of the sales of the first
    /// `near` orders. The sales of the other orders may be incomplete, and are not changed.
    pub fn among(mut orders: Vec<Order>, near: usize, circumstances: Circumstances) -> Self {
        grouping::note_other_customers(&mut orders);
        let mut groups = grouping::sales_among(&orders);
        groups.retain(|group| group.members.iter().any(|place| *place < near));

        let mut sales = Self { orders, groups, new_acts: Vec::new(), circumstances };
        sales.bring_up_to_date();
        sales
    }

    pub fn order(&self, place: usize) -> &Order {
        &self.orders[place]
    }

    /// The places of each sale's orders.
    pub fn places(&self) -> impl Iterator<Item = &[usize]> {
        self.groups.iter().map(|group| group.members.as_slice())
    }

    pub fn has_new_acts(&self, place: usize) -> bool {
        self.new_acts.iter().any(|(of, _)| *of == place)
    }

    /// Takes an order out to be stored, with the acts that it has gained.
    pub fn take(&mut self, place: usize) -> (Order, Vec<Act>) {
        let acts = self.new_acts.extract_if(.., |(of, _)| *of == place).map(|(_, act)| act);
        (std::mem::take(&mut self.orders[place]), acts.collect())
    }

    /// What a person does to one order. Lifting a hold and undoing a shipment reach its whole sale.
    pub fn act(&mut self, place: usize, act: Act) {
        let sale = self.places().find(|sale| sale.contains(&place)).unwrap_or_default().to_vec();
        for other in sale.into_iter().filter(|other| *other != place) {
            let order = &self.orders[other];
            let has_what_it_ends = match (act.action, &act.shipment) {
                (Action::LiftHold, _) => order.is_held(),
                (Action::UndoShipment, Some(shipment)) => order.has_shipment(shipment),
                _ => false,
            };
            if has_what_it_ends {
                self.pass_on(place, other, act.action, act.shipment.clone());
            }
        }
        self.add_act(place, act);
        self.bring_up_to_date();
    }

    fn bring_up_to_date(&mut self) {
        let groups = std::mem::take(&mut self.groups);
        for group in &groups {
            self.spread_hold(group);
            self.spread_shipment(group);
        }
        groups.iter().for_each(|group| self.write_notes(group));
        self.groups = groups;
    }

    /// If one order of a sale is held, all are.
    fn spread_hold(&mut self, group: &Group) {
        let mut holders = group.members.iter().chain(&group.may_belong_with);
        let Some(&holder) = holders.find(|place| self.orders[**place].is_held()) else { return };
        for &place in &group.members {
            if !self.orders[place].is_held() {
                self.pass_on(holder, place, Action::Hold, None);
            }
        }
    }

    /// Every order of a sale has the sale's latest shipment.
    fn spread_shipment(&mut self, group: &Group) {
        let last_of =
            |place: &usize| Some((*place, self.orders[*place].shipments().last()?.clone()));
        let latest = group
            .members
            .iter()
            .filter_map(last_of)
            .max_by_key(|(_, shipment)| shipment.recorded_at);
        let Some((shipper, shipment)) = latest else { return };
        for &place in &group.members {
            if !self.orders[place].has_shipment(&shipment) {
                self.pass_on(shipper, place, Action::Ship, Some(shipment.clone().into()));
            }
        }
    }

    fn write_notes(&mut self, group: &Group) {
        let payments = Payments {
            orders: group.members.iter().map(|place| &self.orders[*place]).collect(),
            is_unsure: group.is_unsure || self.circumstances.lacks_an_item,
            restored_at: self.circumstances.restored_at,
        };
        let notes: Vec<_> =
            payments.orders.iter().map(|order| payments.notes_for(order, &self.orders)).collect();
        for (&place, (note, duplicate_payments)) in group.members.iter().zip(notes) {
            self.orders[place].sale = note;
            self.orders[place].casework.duplicate_payments = duplicate_payments;
        }
    }

    fn pass_on(&mut self, from: usize, to: usize, action: Action, shipment: Option<Box<Shipment>>) {
        let (from, order) = (&self.orders[from], &self.orders[to]);
        let at = order.time_of_next_act(self.circumstances.now);
        let mut act =
            Act::of_nobody(action, at, format!("order {} of the same sale", from.order_id));
        act.shipment = shipment;
        if action == Action::LiftHold {
            act.seen = order.casework.holds_as_seen();
        }
        self.add_act(to, act);
    }

    fn add_act(&mut self, place: usize, act: Act) {
        self.orders[place] = std::mem::take(&mut self.orders[place]).with_act(&act);
        self.new_acts.push((place, act));
    }
}
