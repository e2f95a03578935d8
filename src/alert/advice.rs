//! What each email says happened, and the one thing that support should do about it.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    order::{Change, Financing, Fulfillment, Order},
    store::AlertKind,
};

pub(super) struct Advice {
    pub title: &'static str,
    pub happened: &'static str,
    pub action: &'static str,
}

/// Another refund of the same amount, in P or R, that may be a second try at this one.
#[derive(Clone, Copy)]
pub(super) enum Twin<'a> {
    Replacement(&'a str),
    /// Both came first in the same delivery, so their sequence is unknown.
    SeenTogether(&'a str),
}

/// The twin of each refund in `changes` that has one.
pub(super) fn twins<'a>(order: &'a Order, changes: &'a [Change]) -> BTreeMap<&'a str, Twin<'a>> {
    let ids: BTreeSet<&str> = changes.iter().filter_map(Change::refund_id).collect();
    let replacements = order.replacements(&ids);
    let twin = |id: &'a str| {
        if let Some(replacement) = replacements.get(id) {
            return Some((id, Twin::Replacement(replacement)));
        }
        let refund = order.refunds.get(id).filter(|refund| refund.amount.is_some())?;
        let live = [RefundStatus::Pending, RefundStatus::Refunded].map(|it| order.refunds_in(it));
        let (other, _) = live.into_iter().flatten().find(|(other, it)| {
            *other != id && it.amount == refund.amount && it.first_seen_at == refund.first_seen_at
        })?;
        Some((id, Twin::SeenTogether(other)))
    };
    ids.iter().copied().filter_map(twin).collect()
}

/// `changes` are all of one kind. Where they differ, the advice is for the one that costs most.
pub(super) fn advice(
    kind: AlertKind,
    order: &Order,
    changes: &[Change],
    twins: &BTreeMap<&str, Twin>,
) -> Advice {
    let refunds_in = |status: RefundStatus| {
        changes.iter().filter_map(move |change| match change {
            Change::Refund { id, to, .. } if *to == status => Some(twins.get(id.as_str())),
            _ => None,
        })
    };
    match (kind, changes.first()) {
        (_, Some(Change::Dispute { to, .. })) => dispute(to),
        (AlertKind::InstallmentCleared, Some(Change::Installment { to, .. })) => {
            installment_cleared(order, to)
        }
        (AlertKind::RefundFailed, _) => {
            let failed: Vec<_> = refunds_in(RefundStatus::Failed).collect();
            let cancelled: Vec<_> = refunds_in(RefundStatus::Cancelled).collect();
            refund_failed(order, !failed.is_empty(), &[failed, cancelled].concat())
        }
        (AlertKind::RefundCleared, _) => refund_cleared(
            &refunds_in(RefundStatus::Refunded).collect::<Vec<_>>(),
            &refunds_in(RefundStatus::Cancelled).collect::<Vec<_>>(),
        ),
        _ => installment_rejected(order),
    }
}

fn installment_rejected(order: &Order) -> Advice {
    let action = match order.financing() {
        Financing::Approved => "Nothing more is needed: the bank has approved a newer request.",
        Financing::Pending => "Wait: a newer request is still with the bank.",
        Financing::PaidAnotherWay => "If the customer has since paid in full, close the case.",
        Financing::Rejected | Financing::None => {
            "Tell the customer the bank's reason, and agree on another way to pay. If their card \
             was charged and they do not want the order, refund it."
        }
    };
    let happened = "The customer's bank rejected an installment request.";
    Advice { title: "Installment rejected", happened, action }
}

fn installment_cleared(order: &Order, status: &InstallmentStatus) -> Advice {
    let title = "Installment approved";
    let happened = "The bank has approved installments for an order that it had rejected.";
    let follow = match order.fulfillment {
        Fulfillment::Ready => "Close the case about the rejection, and let the goods go out.",
        _ => "Close the case about the rejection, but hold the goods for the reason above.",
    };
    match status {
        InstallmentStatus::Approved if order.was_paid_after_any_rejection() => Advice {
            title,
            happened,
            action: "The customer also paid without installments, and may pay twice. Ask Amwal \
                     to cancel one of the two payments.",
        },
        InstallmentStatus::Approved => Advice { title, happened, action: follow },
        _ => Advice {
            title: "Paid another way",
            happened: "After the bank rejected installments, Amwal reported a payment without them.",
            action: follow,
        },
    }
}

fn refund_failed(order: &Order, any_failed: bool, twins: &[Option<&Twin>]) -> Advice {
    let is_disputed =
        order.disputed_status.as_ref().is_some_and(|it| *it != DisputeStatus::Resolved);
    let action = if twins.iter().all(|twin| matches!(twin, Some(Twin::Replacement(_)))) {
        "Do not refund again: another refund has replaced this one."
    } else if is_disputed {
        "Speak to finance before you refund again: this payment also has a chargeback."
    } else if twins.iter().any(Option::is_some) {
        "Ask Amwal whether the other refund named above replaces this one. Refund again only what \
         was not replaced."
    } else {
        "Ask Amwal why, quoting the refund and its RRN. If the customer is still owed this money, \
         refund it again and tell them of the delay."
    };
    let (title, happened) = match any_failed {
        true => ("Refund failed", "A refund failed: the customer has not received this money."),
        false => (
            "Refund taken back",
            "A completed refund was cancelled: the customer has not received this money.",
        ),
    };
    Advice { title, happened, action }
}

fn refund_cleared(refunded: &[Option<&Twin>], cancelled: &[Option<&Twin>]) -> Advice {
    let action = if refunded.iter().any(Option::is_some) {
        "Another refund of the same amount was made, so the customer may be paid twice. Ask Amwal \
         to cancel that one, and tell finance if it is too late."
    } else if cancelled.iter().any(Option::is_none) {
        "A cancelled refund pays nothing. Refund it again only if the customer is still owed it."
    } else {
        "Do not refund again. Close the case about the failed refund."
    };
    let (title, happened) = match refunded {
        [] => ("Refund cancelled", "A refund that had failed is now cancelled."),
        _ => {
            ("Refund completed", "A refund that had not gone through has now reached the customer.")
        }
    };
    Advice { title, happened, action }
}

fn dispute(status: &DisputeStatus) -> Advice {
    let (title, happened, action) = match status {
        DisputeStatus::Pending => (
            "Chargeback open",
            "A chargeback dispute is open on this payment.",
            "Ask Amwal today for the deadline to respond, and gather the invoice and proof of \
             delivery. Do not refund this order before you speak to finance.",
        ),
        DisputeStatus::Resolved => (
            "Chargeback resolved",
            "The chargeback dispute on this payment is resolved.",
            "Ask Amwal whether any money was taken back, tell finance, and close the case.",
        ),
        DisputeStatus::Lost => (
            "Chargeback lost",
            "The chargeback dispute on this payment was lost.",
            "Tell finance, so that they record the loss. Do not refund the disputed amount as well.",
        ),
        DisputeStatus::Unknown(_) => (
            "Chargeback changed",
            "The chargeback dispute on this payment has a status that Amwal does not document.",
            "Ask Amwal what this status means, and whether there is a deadline to respond.",
        ),
    };
    Advice { title, happened, action }
}
