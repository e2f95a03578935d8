//! The lists of open work, and which orders stand in each. The indexes and `amwalctl` both ask here.

use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    order::{Financing, Fulfillment, Order, Refund},
    time::Time,
};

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
    /// Orders whose installment is P, and those on installments that wait without a tracker.
    PendingInstallments,
    /// Deliveries that belong to no known order.
    Unmatched,
    /// Signed deliveries that were refused, or are of an unknown type.
    Refused,
    /// Deliveries whose signature failed.
    Quarantine,
    /// Alerts not yet marked sent, by when a sweep may next try them.
    Unsent,
    /// Paid or approved orders that are `waiting`. The cursor also gives every order with a
    /// refund or a tracker in P, under that one's time, so ask [`List::rows`] about each.
    Held,
    /// The refused deliveries that came from the other environment.
    OtherEnvironment,
    /// Replies of Amwal's API that changed a status: what no webhook had brought.
    Recovered,
}

/// One row of a list: an order, or one of its refunds.
#[non_exhaustive]
pub struct Listed<'a> {
    /// When its status was first reported.
    pub since: Time,
    /// When its status was last reported.
    pub reported_at: Option<Time>,
    /// The refund and its id, in a list of refunds.
    pub refund: Option<(&'a String, &'a Refund)>,
}

impl List {
    /// The list that holds disputes of this status.
    pub fn of_dispute(status: &DisputeStatus) -> Self {
        match status {
            DisputeStatus::Resolved => Self::ResolvedDisputes,
            DisputeStatus::Lost => Self::LostDisputes,
            _ => Self::OpenDisputes,
        }
    }

    /// The order's rows in this list. There are none if it does not stand there.
    pub fn rows(self, order: &Order) -> Vec<Listed<'_>> {
        let one = |since: Option<Time>, reported_at| {
            since.map(|since| Listed { since, reported_at, refund: None }).into_iter().collect()
        };
        let refund_row = |since, (id, refund)| Listed {
            since,
            reported_at: Refund::reported_at(refund),
            refund: Some((id, refund)),
        };
        let refunds_in = |status| {
            let refunds = order.refunds_in(status);
            refunds.filter_map(|it| Some(refund_row(it.1.status_since?, it))).collect()
        };
        let tracker_reported = || order.installment().and_then(|(_, it)| it.reported_at());
        let waits_for_bank = order.installment_status == Some(InstallmentStatus::Pending)
            || (order.financing() == Financing::Pending
                && order.fulfillment == Fulfillment::Waiting);

        match self {
            Self::Orders => one(Some(order.date()), order.last_event_at),
            Self::Refunds => {
                order.refunds.iter().map(|it| refund_row(it.1.first_seen_at, it)).collect()
            }
            Self::FailedRefunds => refunds_in(RefundStatus::Failed),
            Self::PendingRefunds => refunds_in(RefundStatus::Pending),
            Self::Held => one(order.held_since(), order.last_event_at),
            Self::PendingInstallments if waits_for_bank => {
                one(Some(order.financing_since()), tracker_reported().or(order.last_event_at))
            }
            Self::RejectedInstallments
                if order.installment_status == Some(InstallmentStatus::Rejected) =>
            {
                one(Some(order.financing_since()), tracker_reported())
            }
            list if order.disputed_status.as_ref().map(Self::of_dispute) == Some(list) => {
                one(order.disputed_status_since, order.dispute_reported_at())
            }
            _ => Vec::new(),
        }
    }
}
