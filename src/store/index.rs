//! Where each list lies in the table's indexes.
//!
//! Index `x` has the keys `x_pk` and `x_sk`, and projects nothing else. An item is in it only
//! while it has both, and costs an index write only when one of them changes.

use aws_sdk_dynamodb::types::AttributeValue;

use super::{Archived, List, Outcome, attributes::Item, keys};
use crate::{order::Order, time::Time};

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

/// Alerts of the kinds that format 1 began with. Older releases fail on any other kind here.
pub(super) const UNSENT_ALERTS: Place = place("list", "unsent");
pub(super) const UNSENT_NOTICES: Place = place("list", "unsent_notices");

pub(super) const UNSENT_CHANGES: Place = place("list", "unsent_changes");
/// The deliveries that were applied to an order.
pub(super) const ACCEPTED: Place = place("list", "accepted");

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
            Self::Unsent => vec![UNSENT_NOTICES],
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
    let held_since = order.held_since();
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
            let is_unpaid = list == List::PendingInstallments
                && order.installment_status.is_none()
                && held_since.is_none();
            if is_unpaid { UNPAID_INSTALLMENTS } else { list.home() }.enter(item, newest);
        }
    }
    // A reader of `Held` looks in two other lists as well, so only the rest need a place here.
    let is_in = |list: List| !list.rows(order).is_empty();
    if let Some(since) =
        held_since.filter(|_| !is_in(List::PendingRefunds) && !is_in(List::PendingInstallments))
    {
        List::Held.home().enter(item, since);
    }
}

pub(super) fn enter_archived(item: &mut Item, archived: &Archived) {
    let list = match archived.outcome {
        Outcome::Applied if archived.fetched && !archived.changes.is_empty() => List::Recovered,
        // Neither a reply nor a pointer has an event type.
        Outcome::Applied if archived.event_type.is_none() => return,
        Outcome::Applied => return ACCEPTED.enter(item, archived.received_at),
        Outcome::Unmatched => List::Unmatched,
        Outcome::Refused if archived.other_environment => List::OtherEnvironment,
        Outcome::Unsupported | Outcome::Refused => List::Refused,
        Outcome::Quarantined => List::Quarantine,
    };
    list.home().enter(item, archived.received_at);
    if let (None, Some(ref_id)) = (&archived.order_id, &archived.ref_id) {
        set_keys(item, BY_REF, ref_id, keys::EVENT);
    }
}
