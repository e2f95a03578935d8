//! What each email says happened, and the one thing that support should do about it.
//!
//! News that opens a case has that case's own advice. Only news that ends one has advice here.

use super::{Topic, second_try::SecondTries};
use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    order::{CaseKind, Change, Fulfillment, Order},
    store::AlertKind,
};

pub(super) struct Advice {
    pub title: &'static str,
    pub happened: &'static str,
    pub action: String,
}

/// `changes` are all of one kind. Where they differ, the advice is for the one that costs most.
pub(super) fn advice(
    kind: AlertKind,
    topic: Topic,
    changes: &[Change],
    second_tries: &SecondTries,
) -> Advice {
    let order = topic.order();
    let advice = match (kind, changes.first()) {
        (_, Some(Change::Dispute { to, .. })) => return dispute(order, to),
        (AlertKind::InstallmentCleared, Some(Change::Installment { to, .. })) => {
            installment_cleared(order, to)
        }
        (AlertKind::RefundFailed, _) => refund_failed(order, changes),
        (AlertKind::RefundCleared, _) => refund_cleared(order, changes, second_tries),
        (AlertKind::Overpaid, _) => Advice {
            title: "Refunded too much",
            happened: "With this refund, more goes back to the customer than they paid.",
            action: order.advice(CaseKind::Overpaid),
        },
        (AlertKind::PaidTwice, _) => Advice {
            title: "Paid twice",
            happened: "The customer seems to have paid twice for one basket. This is the later payment.",
            action: order.advice(CaseKind::PaidTwice),
        },
        _ => Advice {
            title: "Installment rejected",
            happened: "The customer's bank rejected an installment request.",
            action: order.advice(CaseKind::InstallmentRejected),
        },
    };
    match topic {
        Topic::Order(_) => advice,
        // Without the whole order, no advice about money is safe.
        Topic::Unmatched { .. } => Advice { action: order.advice(CaseKind::Unmatched), ..advice },
    }
}

/// The ids of the refunds that these changes put in this status.
fn refunds_put_in(status: RefundStatus, changes: &[Change]) -> Vec<&str> {
    let is_so = |change: &&Change| matches!(change, Change::Refund { to, .. } if *to == status);
    changes.iter().filter(is_so).filter_map(Change::refund_id).collect()
}

fn installment_cleared(order: &Order, status: &InstallmentStatus) -> Advice {
    let is_approved = *status == InstallmentStatus::Approved;
    let action = if is_approved && order.was_paid_after_any_rejection() {
        "The customer also paid without installments, and may pay twice. Ask Amwal to cancel one \
         of the two payments."
    } else if order.fulfillment == Fulfillment::Ready {
        "The rejection needs nothing more. Let the goods go out."
    } else {
        "The rejection needs nothing more, but hold the goods for the reason above."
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
    Advice { title, happened, action: action.into() }
}

fn refund_failed(order: &Order, changes: &[Change]) -> Advice {
    let (title, happened) = if refunds_put_in(RefundStatus::Failed, changes).is_empty() {
        (
            "Refund taken back",
            "A completed refund was cancelled: the customer has not received this money.",
        )
    } else {
        ("Refund failed", "A refund failed: the customer has not received this money.")
    };
    Advice { title, happened, action: order.advice(CaseKind::RefundFailed) }
}

fn refund_cleared(order: &Order, changes: &[Change], second_tries: &SecondTries) -> Advice {
    let refunded = refunds_put_in(RefundStatus::Refunded, changes);
    let cancelled = refunds_put_in(RefundStatus::Cancelled, changes);
    let was_tried_again = |id: &&str| second_tries.contains_key(id);

    let action = if refunded.iter().any(was_tried_again) {
        "Another refund of the same amount was made, so the customer may be paid twice. Ask Amwal \
         to cancel that one, and tell finance if it is too late."
            .into()
    } else if !refunded.is_empty() && order.account().is_overpaid {
        order.advice(CaseKind::Overpaid)
    } else if cancelled.iter().all(was_tried_again) {
        "Do not refund this money again.".into()
    } else {
        let amounts = cancelled.iter().map(|id| order.refunds.get(*id)?.amount);
        match order.bar_to_refunding() {
            Some(bar) => format!("A cancelled refund pays nothing. {bar}"),
            None => format!(
                "A cancelled refund pays nothing. Only if the customer is still owed this money, refund it again{}.",
                order.up_to(amounts.sum())
            ),
        }
    };
    let (title, happened) = if refunded.is_empty() {
        ("Refund cancelled", "A refund that had failed is now cancelled.")
    } else {
        ("Refund completed", "A refund that had not gone through has now reached the customer.")
    };
    Advice { title, happened, action }
}

fn dispute(order: &Order, status: &DisputeStatus) -> Advice {
    let (title, happened, action) = match status {
        DisputeStatus::Pending => {
            ("Chargeback open", "A chargeback dispute is open on this payment.", order.advice(CaseKind::Chargeback))
        }
        DisputeStatus::Resolved => (
            "Chargeback resolved",
            "The chargeback dispute on this payment is resolved.",
            // Amwal gives a dispute no id, so this also ends a second one in our records.
            "Ask Amwal whether any money was taken back, and whether any other dispute is open on \
             this payment. Then tell finance."
                .into(),
        ),
        DisputeStatus::Lost => (
            "Chargeback lost",
            "The chargeback dispute on this payment was lost.",
            "Tell finance, so that they record the loss. Do not refund the disputed amount as well.".into(),
        ),
        DisputeStatus::Unknown(_) => (
            "Chargeback changed",
            "The chargeback dispute on this payment has a status that Amwal does not document.",
            order.advice(CaseKind::Chargeback),
        ),
    };
    Advice { title, happened, action }
}
