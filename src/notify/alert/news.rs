//! What each email says happened, and the one thing that support should do about it.
//!
//! News that opens a case has that case's own advice. Only news that ends one has advice here.

use super::{Topic, second_try::SecondTries};
use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    order::{Advice, CaseKind, Change, Fulfillment, Order, Step},
    store::AlertKind,
    values::time::Time,
};

pub(super) struct News {
    pub title: &'static str,
    pub happened: &'static str,
    pub advice: Advice,
}

/// `changes` are all of one kind. Where they differ, the advice is for the one that costs most.
pub(super) fn news(
    kind: AlertKind,
    topic: Topic,
    changes: &[Change],
    second_tries: &SecondTries,
    now: Time,
) -> News {
    let order = topic.order();
    let news = match (kind, changes.first()) {
        (_, Some(Change::Dispute { to, .. })) => return dispute(order, to, now),
        (AlertKind::InstallmentCleared, Some(Change::Installment { to, .. })) => {
            installment_cleared(order, to)
        }
        (AlertKind::RefundFailed, _) => refund_failed(order, changes, now),
        (AlertKind::RefundCleared, _) => refund_cleared(order, changes, second_tries, now),
        (AlertKind::Overpaid, _) => News {
            title: "Refunded too much",
            happened: "With this refund, more goes back to the customer than they paid.",
            advice: order.advice(CaseKind::Overpaid, now),
        },
        (AlertKind::PaidTwice, _) => News {
            title: "Paid twice",
            happened: "The customer seems to have paid twice for one basket. This is the later payment.",
            advice: order.advice(CaseKind::PaidTwice, now),
        },
        _ => News {
            title: "Installment rejected",
            happened: "The customer's bank rejected an installment request.",
            advice: order.advice(CaseKind::InstallmentRejected, now),
        },
    };
    match topic {
        Topic::Order(_) => news,
        // Without the whole order, no advice about money is safe.
        Topic::Unmatched { .. } => News { advice: order.advice(CaseKind::Unmatched, now), ..news },
    }
}

/// The ids of the refunds that these changes put in this status.
fn refunds_put_in(status: RefundStatus, changes: &[Change]) -> Vec<&str> {
    let is_so = |change: &&Change| matches!(change, Change::Refund { to, .. } if *to == status);
    changes.iter().filter(is_so).filter_map(Change::refund_id).collect()
}

fn installment_cleared(order: &Order, status: &InstallmentStatus) -> News {
    let is_approved = *status == InstallmentStatus::Approved;
    let step = if is_approved && order.was_paid_after_any_rejection() {
        Step::CancelOnePayment
    } else if order.fulfillment == Fulfillment::Ready {
        Step::LetGoodsGo
    } else {
        Step::KeepHoldingGoods
    };
    let (title, happened) = if is_approved {
        (
            "Installment approved",
            "The bank has approved installments for an order that it had rejected.",
        )
    } else {
        (
            "Paid another way",
            "After the bank rejected installments, Amwal reported a payment without them.",
        )
    };
    News { title, happened, advice: step.into() }
}

fn refund_failed(order: &Order, changes: &[Change], now: Time) -> News {
    let (title, happened) = if refunds_put_in(RefundStatus::Failed, changes).is_empty() {
        (
            "Refund taken back",
            "A completed refund was cancelled: the customer has not received this money.",
        )
    } else {
        ("Refund failed", "A refund failed: the customer has not received this money.")
    };
    News { title, happened, advice: order.advice(CaseKind::RefundFailed, now) }
}

fn refund_cleared(
    order: &Order,
    changes: &[Change],
    second_tries: &SecondTries,
    now: Time,
) -> News {
    let refunded = refunds_put_in(RefundStatus::Refunded, changes);
    let cancelled = refunds_put_in(RefundStatus::Cancelled, changes);
    let was_tried_again = |id: &&str| second_tries.contains_key(id);

    let advice = if refunded.iter().any(was_tried_again) {
        let may_be_the_same = order.may_count_a_refund_twice();
        if may_be_the_same { Step::CountRefundsAtAmwal } else { Step::CancelSecondTry }.into()
    } else if !refunded.is_empty() && order.account().is_overpaid() {
        order.advice(CaseKind::Overpaid, now)
    } else if cancelled.iter().all(was_tried_again) {
        Step::RefundNoMore.into()
    } else {
        let amounts = cancelled.iter().map(|id| order.refunds.get(*id)?.amount);
        Step::SettleCancelledRefund(order.refund_of(amounts.sum(), now)).into()
    };
    let (title, happened) = if refunded.is_empty() {
        ("Refund cancelled", "A refund that had failed is now cancelled.")
    } else {
        ("Refund completed", "A refund that had not gone through has now reached the customer.")
    };
    News { title, happened, advice }
}

fn dispute(order: &Order, status: &DisputeStatus, now: Time) -> News {
    let (title, happened, advice) = match status {
        DisputeStatus::Pending => (
            "Chargeback open",
            "A chargeback dispute is open on this payment.",
            order.advice(CaseKind::Chargeback, now),
        ),
        DisputeStatus::Resolved => (
            "Chargeback resolved",
            "The chargeback dispute on this payment is resolved.",
            Step::AskWhatWasTakenBack.into(),
        ),
        DisputeStatus::Lost => (
            "Chargeback lost",
            "The chargeback dispute on this payment was lost.",
            Step::RecordTheLoss.into(),
        ),
        DisputeStatus::Unknown(_) => (
            "Chargeback changed",
            "The chargeback dispute on this payment has a status that Amwal does not document.",
            order.advice(CaseKind::Chargeback, now),
        ),
    };
    News { title, happened, advice }
}
