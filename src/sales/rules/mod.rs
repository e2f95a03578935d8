//! A sale is one order of the shop, with every attempt to pay for it. It ships once.
//!
//! No item holds a sale. [`Sales`] works it out from its orders, and leaves each of them a note of
//! it, which has the sale's parcels. A hold is copied to each as an act, so that every part of a held
//! sale stays held if it splits.

mod duplicate_payments;
mod grouping;
mod meaning;
mod name;
mod note;
mod parcels;
mod payments;
mod readiness;
mod shipment;
mod state;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use duplicate_payments::DuplicatePayments;
use grouping::Group;
pub(crate) use grouping::only_order_meant;
pub(crate) use name::{NamedOrder, NamedOrders, SaleName};
pub(crate) use note::{SaleMemory, SaleNote, Surplus};
use payments::Payments;
pub(crate) use readiness::ReadinessChange;
pub(crate) use shipment::{GoodsLeft, keep_newest_parcels};
pub use shipment::{MAX_PARCELS, Shipment};
pub use state::SaleState;

use crate::{
    cases::{Act, Action},
    order::Order,
    values::{fingerprints::FactFingerprints, time::Time},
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

    /// What a person does to one order. Lifting a hold reaches its whole sale. Undoing or correcting a
    /// parcel reaches each order that has a record of it.
    pub fn act(&mut self, place: usize, act: Act) {
        let sale = self.places().find(|sale| sale.contains(&place)).unwrap_or_default().to_vec();
        for other in sale.into_iter().filter(|other| *other != place) {
            let order = &self.orders[other];
            let is_reached = match (act.action, &act.shipment) {
                (Action::LiftHold, _) => order.is_held(),
                (Action::Ship | Action::UndoShipment, Some(parcel)) => {
                    order.casework.owns_shipment(&parcel.shipment_id)
                        || order.casework.copied_shipments.has(&parcel.shipment_id)
                }
                _ => false,
            };
            if is_reached {
                let passed_on = self.passed_on(act.action, &self.orders[place].order_id, other);
                let (shipment, is_correction) = (act.shipment.clone(), act.is_correction);
                self.add_act(other, Act { shipment, is_correction, ..passed_on });
            }
        }
        self.add_act(place, act);
        self.bring_up_to_date();
    }

    fn bring_up_to_date(&mut self) {
        let groups = std::mem::take(&mut self.groups);
        for group in &groups {
            self.spread_hold(group);
            self.notice_a_split(group);
        }
        groups.iter().for_each(|group| self.write_notes(group));
        self.groups = groups;
    }

    /// If one order of a sale is held, all are.
    fn spread_hold(&mut self, group: &Group) {
        let mut holders = group.members.iter().chain(&group.may_belong_with);
        let Some(&holder) = holders.find(|place| self.orders[**place].is_held()) else { return };
        let holder = &self.orders[holder];
        let source = holder.casework.hold_copied_from.as_ref().unwrap_or(&holder.order_id).clone();
        for &place in &group.members {
            if !self.orders[place].is_held() {
                self.add_act(place, self.passed_on(Action::Hold, &source, place));
            }
        }
    }

    /// If a paid order was in a shipped sale and no longer is, that parcel may have had its goods.
    fn notice_a_split(&mut self, group: &Group) {
        let has_a_parcel = |place: &usize| !self.orders[*place].casework.shipments.is_empty();
        if group.members.iter().any(has_a_parcel) {
            return;
        }
        let mut undone = FactFingerprints::default();
        self.orders.iter().for_each(|order| undone.join(&order.casework.undone_shipments));
        for &place in &group.members {
            let order = &mut self.orders[place];
            order.sale_memory.may_have_left |= !undone.cover(&order.sale.shared_while_paid);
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

    fn passed_on(&self, action: Action, from_order_id: &str, to: usize) -> Act {
        self.orders[to].act_passed_on(action, from_order_id, self.circumstances.now)
    }

    /// For an act that the order has taken already, before its sale was worked out.
    pub fn note_earlier_act(&mut self, place: usize, act: Act) {
        self.new_acts.insert(0, (place, act));
    }

    fn add_act(&mut self, place: usize, act: Act) {
        self.orders[place] = std::mem::take(&mut self.orders[place]).with_act(&act);
        self.new_acts.push((place, act));
    }
}

impl Order {
    pub(crate) fn act_passed_on(&self, action: Action, from_order_id: &str, now: Time) -> Act {
        let mut act = Act::passed_on(action, self.time_of_next_act(now), from_order_id);
        if action == Action::LiftHold {
            act.seen = self.casework.holds_as_seen();
        }
        act
    }
}
