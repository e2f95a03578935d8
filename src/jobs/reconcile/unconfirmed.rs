//! The parts of an order that a reply of Amwal's API does not confirm. The API may leave fields
//! out, and a missing field confirms nothing.

use serde::Serialize;

use crate::{
    amwal::{Denials, RefundStatus, Snapshot},
    order::{Financing, FulfillmentReason, Order, Refund},
    store::List,
};

/// A part of an order that a reply can confirm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Part {
    Status,
    Installment,
    Refunds,
    Dispute,
}

/// `order` has the reply merged in, so any difference is something that the reply lacks or lost.
pub(super) fn parts(reply: &Snapshot, denials: &Denials, order: &Order) -> Vec<Part> {
    let status = reply.status.is_some() && reply.status == order.status;
    let installment = match (&reply.installment, order.installment()) {
        (Some(seen), Some((id, tracker))) => seen.key() == *id && seen.status == tracker.status,
        (None, None) => denials.no_tracker || order.financing() == Financing::NotOnInstallments,
        _ => false,
    };
    let bears_out = |(id, refund): (&String, &Refund)| {
        let seen = reply.refunds.get(id).and_then(|seen| seen.status.as_ref());
        seen.is_some() && seen == refund.status.as_ref()
    };
    let refunds = if order.refunds.is_empty() {
        denials.no_refunds
    } else {
        order.refunds.iter().all(bears_out)
    };
    let dispute = match &order.disputed_status {
        None => denials.no_dispute,
        Some(status) => reply.dispute.as_ref().is_some_and(|seen| seen.status() == status),
    };
    let parts = [
        (status, Part::Status),
        (installment, Part::Installment),
        (refunds, Part::Refunds),
        (dispute, Part::Dispute),
    ];
    parts.into_iter().filter(|(is_confirmed, _)| !is_confirmed).map(|(_, part)| part).collect()
}

impl Part {
    pub(super) fn is_open_in(self, order: &Order) -> bool {
        match self {
            // A status can differ only because the reply lacks the refunds. That is reported once,
            // as `Refunds`.
            Self::Status => order.refunds.is_empty(),
            Self::Installment => {
                matches!(order.financing(), Financing::Pending | Financing::Rejected)
            }
            Self::Refunds => {
                let mut open = [RefundStatus::Pending, RefundStatus::Failed].into_iter();
                open.any(|status| order.refunds_in(status).next().is_some())
                    || order.fulfillment_reason == Some(FulfillmentReason::RefundOpen)
            }
            Self::Dispute => !List::OpenDisputes.rows(order).is_empty(),
        }
    }
}
