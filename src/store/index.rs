//! Which items stand in which list.
//!
//! Index `x` has the keys `x_pk` and `x_sk`, and projects nothing else. An item is in it only
//! while it has both, and costs an index write only when one of them changes.

use aws_sdk_dynamodb::types::AttributeValue;

use super::{Archived, Outcome, attributes::Item, keys};
use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    order::Order,
    time::Time,
};

/// The names of the table's global secondary indexes.
pub const INDEXES: [&str; 7] =
    [BY_REF, "list", "dispute", "installment", "refund", "failed_refund", "pending_refund"];

pub(super) const BY_REF: &str = "ref";

/// A list that an index serves, sorted by time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum List {
    /// All orders, by [`Order::date`].
    Orders,
    /// Orders with refunds, by when the newest was first seen.
    Refunds,
    /// Orders with a refund in F.
    FailedRefunds,
    /// Orders with a refund in P.
    PendingRefunds,
    /// Orders whose dispute is `PENDING`, or has an unknown status.
    OpenDisputes,
    /// Orders whose dispute is `RESOLVED`.
    ResolvedDisputes,
    /// Orders whose dispute is `LOST`.
    LostDisputes,
    /// Orders whose installment is R.
    RejectedInstallments,
    /// Orders whose installment is P.
    PendingInstallments,
    /// Deliveries that belong to no known order.
    Unmatched,
    /// Signed deliveries that were refused, or are of an unknown type.
    Refused,
    /// Deliveries whose signature failed.
    Quarantine,
    /// Alerts not yet marked sent, by when a sweep may next try them.
    Unsent,
}

impl List {
    /// The index, and the partition in it.
    pub(super) fn place(self) -> (&'static str, &'static str) {
        match self {
            Self::Orders => ("list", "orders"),
            Self::Unmatched => ("list", "unmatched"),
            Self::Refused => ("list", "refused"),
            Self::Quarantine => ("list", "quarantine"),
            Self::Unsent => ("list", "unsent"),
            Self::OpenDisputes => ("dispute", "open"),
            Self::ResolvedDisputes => ("dispute", "resolved"),
            Self::LostDisputes => ("dispute", "lost"),
            Self::RejectedInstallments => ("installment", "rejected"),
            Self::PendingInstallments => ("installment", "pending"),
            Self::Refunds => ("refund", "all"),
            Self::FailedRefunds => ("failed_refund", "all"),
            Self::PendingRefunds => ("pending_refund", "all"),
        }
    }

    /// The list that holds disputes of this status.
    pub fn of_dispute(status: &DisputeStatus) -> Self {
        match status {
            DisputeStatus::Resolved => Self::ResolvedDisputes,
            DisputeStatus::Lost => Self::LostDisputes,
            _ => Self::OpenDisputes,
        }
    }

    /// Enters the item in this list, if there is a time to enter it under.
    pub(super) fn enter(self, item: &mut Item, time: Option<Time>) {
        let (index, partition) = self.place();
        if let Some(time) = time {
            set_keys(item, index, partition, &time.to_string());
        }
    }
}

fn set_keys(item: &mut Item, index: &str, pk: &str, sk: &str) {
    item.insert(format!("{index}_pk"), AttributeValue::S(pk.into()));
    item.insert(format!("{index}_sk"), AttributeValue::S(sk.into()));
}

pub(super) fn enter_order(item: &mut Item, order: &Order) {
    if let Some(ref_id) = &order.ref_id {
        set_keys(item, BY_REF, ref_id, keys::STATE);
    }
    List::Orders.enter(item, Some(order.date()));
    List::Refunds.enter(item, order.refunds.values().map(|refund| refund.first_seen_at).max());

    let reported =
        |status| order.refunds_in(status).filter_map(|(_, refund)| refund.reported_at()).max();
    List::FailedRefunds.enter(item, reported(RefundStatus::Failed));
    List::PendingRefunds.enter(item, reported(RefundStatus::Pending));

    if let Some(status) = &order.disputed_status {
        List::of_dispute(status).enter(item, order.dispute_reported_at());
    }
    let reported = order.installment().and_then(|(_, tracker)| tracker.reported_at());
    match order.installment_status {
        Some(InstallmentStatus::Rejected) => List::RejectedInstallments.enter(item, reported),
        Some(InstallmentStatus::Pending) => List::PendingInstallments.enter(item, reported),
        _ => {}
    }
}

pub(super) fn enter_archived(item: &mut Item, archived: &Archived) {
    let list = match archived.outcome {
        Outcome::Applied => return,
        Outcome::Unmatched => List::Unmatched,
        Outcome::Unsupported | Outcome::Refused => List::Refused,
        Outcome::Quarantined => List::Quarantine,
    };
    list.enter(item, Some(archived.received_at));
    if let (None, Some(ref_id)) = (&archived.order_id, &archived.ref_id) {
        set_keys(item, BY_REF, ref_id, keys::EVENT);
    }
}
