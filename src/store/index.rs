//! Where each list lies in the table's indexes.
//!
//! Index `x` has the keys `x_pk` and `x_sk`, and projects nothing else. An item is in it only
//! while it has both, and costs an index write only when one of them changes.

use std::time::Duration;

use aws_sdk_dynamodb::types::AttributeValue;

use super::{Archived, List, archived::Standing, attributes::Item, keys};
use crate::{
    order::Order,
    values::time::{DAY, Time},
};

/// The names of the table's global secondary indexes.
pub const INDEXES: [&str; 7] =
    [BY_REF, "list", "dispute", "installment", "refund", "failed_refund", "pending_refund"];

pub(super) const BY_REF: &str = "ref";

/// A partition of an index.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub index: &'static str,
    pub partition: &'static str,
}

const fn place(index: &'static str, partition: &'static str) -> Place {
    Place { index, partition }
}

// Alerts wait in one of these three, by which releases can read their kind.
pub(super) const UNSENT_ALERTS: Place = place("list", "unsent");
pub(super) const UNSENT_NOTICES: Place = place("list", "unsent_notices");
pub(super) const UNSENT_EMAILS: Place = place("list", "unsent_emails");

pub(super) const UNSENT_CHANGES: Place = place("list", "unsent_changes");
pub(super) const CLOSED_OR_PUT_OFF: Place = place("list", "closed_or_put_off");
pub(super) const CHORES: Place = place("list", "chores");
/// The deliveries that were applied to an order.
pub(super) const ACCEPTED: Place = place("list", "accepted");

pub(super) const POSTINGS: Place = place("list", "ledger");
// A posting that stands in one of these two as well needs a second index for it.
pub(super) const LATE_POSTINGS: Place = place("refund", "ledger_late");
pub(super) const ESTIMATED_POSTINGS: Place = place("refund", "ledger_estimated");

/// The orders with a movement whose amount or date is in doubt, by the latest that it can be.
pub(super) const UNCERTAIN_MOVEMENTS: Place = place("list", "ledger_doubts");

/// The orders whose refunds and disputes have been decided, by how long that took at most.
pub(super) const WAITS_UP_TO: [(Duration, Place); 2] = [
    (DAY.saturating_mul(10), place("list", "waited_days")),
    (DAY.saturating_mul(100), place("list", "waited_weeks")),
];
pub(super) const LONG_WAITS: Place = place("list", "waited_longer");

/// Apart from the rest of their list, so that abandoned checkouts are no open work.
const UNPAID_INSTALLMENTS: Place = place("installment", "unpaid");

impl List {
    /// Where an item that enters this list goes.
    pub(super) fn home(self) -> Place {
        match self {
            Self::Orders => place("list", "orders"),
            Self::Unmatched => place("list", "unmatched"),
            Self::Refused => place("list", "refused"),
            Self::OtherEnvironment => place("list", "other_environment"),
            Self::Recovered => place("list", "recovered"),
            Self::Quarantine => place("list", "quarantine"),
            Self::Cases => place("list", "cases"),
            Self::Ready => place("list", "ready"),
            Self::Stopped => place("list", "stopped"),
            Self::Holds => place("list", "holds"),
            Self::Deadlines => place("list", "deadlines"),
            Self::PutOff => place("list", "put_off"),
            Self::Unsent => UNSENT_ALERTS,
            Self::OpenDisputes => place("dispute", "open"),
            Self::ResolvedDisputes => place("dispute", "resolved"),
            Self::LostDisputes => place("dispute", "lost"),
            Self::RejectedInstallments => place("installment", "rejected"),
            Self::PendingInstallments => place("installment", "pending"),
            Self::Refunds => place("refund", "all"),
            Self::FailedRefunds => place("failed_refund", "all"),
            Self::PendingRefunds => place("pending_refund", "all"),
            Self::Held => place("pending_refund", "held"),
        }
    }

    /// Every partition that a reader of this list must look in.
    pub(super) fn places(self) -> impl Iterator<Item = Place> {
        let others = match self {
            Self::Unsent => vec![UNSENT_NOTICES, UNSENT_EMAILS],
            Self::Refused => vec![Self::OtherEnvironment.home()],
            Self::PendingInstallments => vec![UNPAID_INSTALLMENTS],
            Self::Held => vec![Self::PendingRefunds.home(), Self::PendingInstallments.home()],
            _ => Vec::new(),
        };
        [self.home()].into_iter().chain(others)
    }
}

impl Place {
    pub fn enter(self, item: &mut Item, time: Time) {
        set_keys(item, self.index, self.partition, &time.to_string());
    }
}

fn set_keys(item: &mut Item, index: &str, pk: &str, sk: &str) {
    item.insert(format!("{index}_pk"), AttributeValue::S(pk.into()));
    item.insert(format!("{index}_sk"), AttributeValue::S(sk.into()));
}

/// Enters the order in each of its lists, under the time of its newest row there.
pub(super) fn enter_order(item: &mut Item, order: &Order) {
    if let Some(ref_id) = &order.ref_id {
        set_keys(item, BY_REF, ref_id, keys::STATE);
    }
    let lists = [
        List::Orders,
        List::Refunds,
        List::FailedRefunds,
        List::PendingRefunds,
        List::RejectedInstallments,
        List::PendingInstallments,
    ];
    for list in lists.into_iter().chain(order.disputed_status.as_ref().map(List::of_dispute)) {
        if let Some(newest) = list.rows(order).iter().map(|row| row.since).max() {
            place_in(list, order).enter(item, newest);
        }
    }
    // A reader of `Held` looks in both pending lists as well, so only the rest need a place here.
    let pending_lists = [List::PendingRefunds, List::PendingInstallments];
    if let Some(since) = order.held_since()
        && pending_lists.iter().all(|list| list.rows(order).is_empty())
    {
        List::Held.home().enter(item, since);
    }
}

fn place_in(list: List, order: &Order) -> Place {
    let has_neither_payment_nor_tracker =
        order.installment_status.is_none() && !order.is_paid_or_approved();
    match list {
        List::PendingInstallments if has_neither_payment_nor_tracker => UNPAID_INSTALLMENTS,
        _ => list.home(),
    }
}

fn place_of(archived: &Archived) -> Option<Place> {
    match archived.standing() {
        Standing::Accepted => Some(ACCEPTED),
        Standing::Recovered => Some(List::Recovered.home()),
        Standing::Unmatched => Some(List::Unmatched.home()),
        Standing::OtherEnvironment => Some(List::OtherEnvironment.home()),
        Standing::Refused => Some(List::Refused.home()),
        Standing::Quarantined => Some(List::Quarantine.home()),
        Standing::Unlisted => None,
    }
}

pub(super) fn enter_archived(item: &mut Item, archived: &Archived) {
    let Some(place) = place_of(archived) else { return };
    place.enter(item, archived.received_at);
    if let (None, Some(ref_id)) = (&archived.order_id, &archived.ref_id) {
        set_keys(item, BY_REF, ref_id, keys::EVENT);
    }
}
