//! Each list: where it lies in the indexes, and which orders stand in it.

use super::index::{self, IndexPartition, UNSENT_ALERTS, UNSENT_EMAILS, UNSENT_NOTICES, partition};
use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    order::{Financing, Fulfillment, FulfillmentReason, Order, Refund},
    sales::rules::SaleState,
    store::{items::attributes::Item, keys},
    values::time::Time,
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
    /// Paid or approved orders that are `waiting`, for any reason. A person's holds are in
    /// [`List::Holds`]. The cursor also gives every order with a
    /// refund or a tracker in P, under that one's time, so ask [`List::rows`] about each.
    Held,
    /// The refused deliveries that came from the other environment.
    OtherEnvironment,
    /// Replies of Amwal's API that changed a status: what no webhook had brought.
    Recovered,
    /// Orders and unmatched deliveries that have an open case, by when it last had news, or that
    /// will have one, by when it opens. To read the open ones, use [`super::Store::walk_open_cases`].
    Cases,
    /// Orders that are `ready`, by when they became so.
    Ready,
    /// Orders that were `ready` and no longer are, by when they stopped. One whose sale has another
    /// payment that is `ready` has no row.
    Stopped,
    /// Orders that a person has put on hold.
    Holds,
    /// Orders with a case that has a deadline and is not closed, by the nearest one.
    Deadlines,
    /// Orders with a case that was put off, by when the last one comes back.
    PutOff,
    /// Sales that are `to_ship`, each as its payment that stands, by when that became `ready`.
    ToShip,
    /// The same for sales that are `check_first`.
    CheckFirst,
    /// Sales that have shipped, each as one of its payments, by when that was recorded.
    Shipped,
    /// Alerts that were over their daily limit, and were not emailed.
    Withheld,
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

/// Installment orders that are not paid have a partition of their own, so that abandoned checkouts
/// do not count as open work.
const UNPAID_INSTALLMENTS: IndexPartition = partition("installment", "unpaid");

impl List {
    /// "Waiting" is the decision, and "hold" is a person's act. The variant keeps its released name.
    pub(crate) const WAITING: Self = Self::Held;

    /// Where an item that enters this list goes.
    pub(in crate::store) fn home(self) -> IndexPartition {
        match self {
            Self::Orders => partition("list", "orders"),
            Self::Unmatched => partition("list", "unmatched"),
            Self::Refused => partition("list", "refused"),
            Self::OtherEnvironment => partition("list", "other_environment"),
            Self::Recovered => partition("list", "recovered"),
            Self::Quarantine => partition("list", "quarantine"),
            Self::Cases => partition("list", "cases"),
            Self::Ready => partition("list", "ready"),
            Self::Stopped => partition("list", "stopped"),
            Self::Holds => partition("list", "holds"),
            Self::Deadlines => partition("list", "deadlines"),
            Self::PutOff => partition("list", "put_off"),
            Self::ToShip => partition("list", "to_ship"),
            Self::CheckFirst => partition("list", "check_first"),
            Self::Shipped => partition("list", "shipped"),
            Self::Withheld => partition("list", "withheld"),
            Self::Unsent => UNSENT_ALERTS,
            Self::OpenDisputes => partition("dispute", "open"),
            Self::ResolvedDisputes => partition("dispute", "resolved"),
            Self::LostDisputes => partition("dispute", "lost"),
            Self::RejectedInstallments => partition("installment", "rejected"),
            Self::PendingInstallments => partition("installment", "pending"),
            Self::Refunds => partition("refund", "all"),
            Self::FailedRefunds => partition("failed_refund", "all"),
            Self::PendingRefunds => partition("pending_refund", "all"),
            Self::WAITING => partition("pending_refund", "held"),
        }
    }

    /// Every partition that a reader of this list must look in.
    pub(in crate::store) fn partitions(self) -> impl Iterator<Item = IndexPartition> {
        let others = match self {
            Self::Unsent => vec![UNSENT_NOTICES, UNSENT_EMAILS],
            Self::Refused => vec![Self::OtherEnvironment.home()],
            Self::PendingInstallments => vec![UNPAID_INSTALLMENTS],
            Self::WAITING => vec![Self::PendingRefunds.home(), Self::PendingInstallments.home()],
            _ => Vec::new(),
        };
        [self.home()].into_iter().chain(others)
    }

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
        let has_this_dispute = order.disputed_status.as_ref().map(Self::of_dispute) == Some(self);
        let is_rejected = order.installment_status == Some(InstallmentStatus::Rejected);
        let tracker_reported_at =
            order.installment().and_then(|(_, tracker)| tracker.reported_at());
        match self {
            Self::Orders => row_of_order(Some(order.date()), order.last_event_at),
            Self::Ready => row_of_order(order.ready_since(), order.last_event_at),
            Self::Stopped => row_of_order(order.stops_its_sale_since(), order.last_event_at),
            Self::ToShip => row_of_order(order.sale_listed_at(SaleState::ToShip), None),
            Self::CheckFirst => row_of_order(order.sale_listed_at(SaleState::CheckFirst), None),
            Self::Shipped => row_of_order(order.sale_listed_at(SaleState::Shipped), None),
            Self::Holds => row_of_order(order.casework.held_by_person_since(), order.last_event_at),
            Self::WAITING => row_of_order(order.waiting_since(), order.last_event_at),
            Self::Refunds => order
                .refunds
                .iter()
                .map(|(id, refund)| row_of_refund(refund.first_seen_at, id, refund))
                .collect(),
            Self::FailedRefunds => rows_of_refunds_in(RefundStatus::Failed, order),
            Self::PendingRefunds => rows_of_refunds_in(RefundStatus::Pending, order),
            Self::PendingInstallments if waits_for_bank(order) => row_of_order(
                Some(order.financing_since()),
                tracker_reported_at.or(order.last_event_at),
            ),
            Self::RejectedInstallments if is_rejected => {
                row_of_order(Some(order.financing_since()), tracker_reported_at)
            }
            _ if has_this_dispute => {
                row_of_order(order.disputed_status_since, order.dispute_reported_at())
            }
            _ => Vec::new(),
        }
    }
}

/// Enters the order in each of its lists, under the time of its newest row there.
pub fn enter_order(item: &mut Item, order: &Order) {
    if let Some(ref_id) = &order.ref_id {
        index::enter_by_reference(item, ref_id, keys::STATE);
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
            partition_in(list, order).enter(item, newest);
        }
    }
    // A reader of `WAITING` looks in both pending lists as well, so only the rest need a place here.
    let pending_lists = [List::PendingRefunds, List::PendingInstallments];
    if let Some(since) = order.waiting_since()
        && pending_lists.iter().all(|list| list.rows(order).is_empty())
    {
        List::WAITING.home().enter(item, since);
    }
}

fn partition_in(list: List, order: &Order) -> IndexPartition {
    let has_neither_payment_nor_tracker =
        order.installment_status.is_none() && !order.is_paid_or_approved();
    match list {
        List::PendingInstallments if has_neither_payment_nor_tracker => UNPAID_INSTALLMENTS,
        _ => list.home(),
    }
}

/// An order without a tracker waits for the bank only while nothing else has blocked it.
fn waits_for_bank(order: &Order) -> bool {
    let has_pending_tracker = order.installment_status == Some(InstallmentStatus::Pending);
    let by_the_rules = order.fulfillment_reason.map(FulfillmentReason::fulfillment);
    has_pending_tracker
        || (order.financing() == Financing::Pending && by_the_rules == Some(Fulfillment::Waiting))
}

/// One row, or none if there is no time since when.
fn row_of_order<'a>(since: Option<Time>, reported_at: Option<Time>) -> Vec<Listed<'a>> {
    Vec::from_iter(since.map(|since| Listed { since, reported_at, refund: None }))
}

fn row_of_refund<'a>(since: Time, id: &'a String, refund: &'a Refund) -> Listed<'a> {
    Listed { since, reported_at: refund.reported_at(), refund: Some((id, refund)) }
}

fn rows_of_refunds_in(status: RefundStatus, order: &Order) -> Vec<Listed<'_>> {
    let refunds = order.refunds_in(status);
    refunds
        .filter_map(|(id, refund)| Some(row_of_refund(refund.status_since?, id, refund)))
        .collect()
}
