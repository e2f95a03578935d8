//! What each email says happened, and the one thing that support should do about it.
//!
//! News that opens a case has that case's own advice. Only news that ends one has advice here.

use super::AlertedOrder;
use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    cases::{Advice, CaseKind, Step},
    order::{Change, Fulfillment, Order, SecondTries},
    store::AlertKind,
    values::time::Time,
    words::{Message, say},
};

pub(super) struct News {
    pub title: Message,
    pub happened: Message,
    pub advice: Advice,
}

/// `changes` are all of one kind. Where they differ, the advice is for the one that costs most.
/// `None` for an alert that is not about an order's news.
pub(super) fn news(
    kind: AlertKind,
    alerted: AlertedOrder,
    changes: &[Change],
    second_tries: &SecondTries,
    now: Time,
) -> Option<News> {
    let order = alerted.order();
    let of_case = |title, happened, case| News { title, happened, advice: order.advice(case, now) };
    let mut news = match (kind, changes.first()) {
        (AlertKind::DisputeChanged, Some(Change::Dispute { to, .. })) => {
            return Some(dispute(order, to, now));
        }
        (AlertKind::InstallmentRejected, _) => of_case(
            say("title-installment-rejected"),
            say("news-installment-rejected"),
            CaseKind::InstallmentRejected,
        ),
        (AlertKind::InstallmentCleared, Some(Change::Installment { to, .. })) => {
            installment_cleared(order, to, now)
        }
        (AlertKind::RefundFailed, _)
            if refunds_put_in(RefundStatus::Failed, changes).is_empty() =>
        {
            of_case(
                say("title-refund-taken-back"),
                say("news-refund-taken-back"),
                CaseKind::RefundFailed,
            )
        }
        (AlertKind::RefundFailed, _) => {
            of_case(say("title-refund-failed"), say("news-refund-failed"), CaseKind::RefundFailed)
        }
        (AlertKind::RefundCleared, _) => refund_cleared(order, changes, second_tries, now),
        (AlertKind::Overpaid, _) => {
            of_case(say("title-overpaid"), say("news-overpaid"), CaseKind::Overpaid)
        }
        (AlertKind::PaidTwice, _) if order.sale.customers_differ => {
            of_case(say("title-paid-twice"), say("news-two-customers"), CaseKind::PaidTwice)
        }
        (AlertKind::PaidTwice, _) if !order.sale.follows.is_empty() => {
            of_case(say("title-paid-twice"), say("news-second-payment"), CaseKind::PaidTwice)
        }
        (AlertKind::PaidTwice, _) if order.second_payment_of().is_none() => {
            of_case(say("title-paid-twice"), say("news-ordered-twice"), CaseKind::PaidTwice)
        }
        (AlertKind::PaidTwice, _) => {
            of_case(say("title-paid-twice"), say("news-paid-twice"), CaseKind::PaidTwice)
        }
        (AlertKind::Unreadable, Some(Change::Unreadable { to: part })) => of_case(
            say("title-unreadable").with("part", part),
            say("news-unreadable").with("part", part.in_words()),
            CaseKind::Unreadable,
        ),
        // Alerts of these kinds always have a change of that kind, unless their item is
        // damaged.
        (AlertKind::DisputeChanged | AlertKind::InstallmentCleared | AlertKind::Unreadable, _) => {
            return None;
        }
        (
            AlertKind::DailySummary | AlertKind::Test | AlertKind::Unverified | AlertKind::Newer(_),
            _,
        ) => return None,
    };
    // Without the whole order, no advice about money is safe.
    if let AlertedOrder::Unmatched { .. } = alerted {
        news.advice = order.advice(CaseKind::Unmatched, now);
    }
    Some(news)
}

/// The ids of the refunds that these changes put in this status.
fn refunds_put_in(status: RefundStatus, changes: &[Change]) -> Vec<&str> {
    let is_so = |change: &&Change| matches!(change, Change::Refund { to, .. } if *to == status);
    changes.iter().filter(is_so).filter_map(Change::refund_id).collect()
}

fn installment_cleared(order: &Order, status: &InstallmentStatus, now: Time) -> News {
    let is_approved = *status == InstallmentStatus::Approved;
    let advice = if is_approved && order.was_paid_after_any_rejection() {
        Step::CancelOnePayment.into()
    } else if order.sale.surplus.is_some() {
        order.advice(CaseKind::PaidTwice, now)
    } else if order.has_shipped() || order.sale.another_is_ready {
        Step::LeaveTheRejection.into()
    } else if order.fulfillment == Fulfillment::Ready && !order.sale.larger_is_not_ready {
        Step::LetGoodsGo.into()
    } else {
        Step::KeepHoldingGoods.into()
    };
    let (title, happened) = if is_approved {
        (say("title-installment-approved"), say("news-installment-approved"))
    } else {
        (say("title-paid-another-way"), say("news-paid-another-way"))
    };
    News { title, happened, advice }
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
        (say("title-refund-cancelled"), say("news-refund-cancelled"))
    } else {
        (say("title-refund-completed"), say("news-refund-completed"))
    };
    News { title, happened, advice }
}

fn dispute(order: &Order, status: &DisputeStatus, now: Time) -> News {
    let (title, happened, advice) = match status {
        DisputeStatus::Pending => (
            say("title-chargeback-open"),
            say("news-chargeback-open"),
            order.advice(CaseKind::Chargeback, now),
        ),
        DisputeStatus::Resolved => (
            say("title-chargeback-resolved"),
            say("news-chargeback-resolved"),
            Step::AskWhatWasTakenBack.into(),
        ),
        DisputeStatus::Lost => {
            (say("title-chargeback-lost"), say("news-chargeback-lost"), Step::RecordTheLoss.into())
        }
        DisputeStatus::Unknown(_) => (
            say("title-chargeback-changed"),
            say("news-chargeback-changed"),
            order.advice(CaseKind::Chargeback, now),
        ),
    };
    News { title, happened, advice }
}
