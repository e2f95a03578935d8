//! Holds a delayed alert against its order, so that support is not advised on old news.

use super::email::{Context, write};
use crate::{
    amwal::{InstallmentStatus, RefundStatus},
    order::{Change, Financing, Order},
    store::{About, Alert, AlertKind},
};

/// The alert as it should read today.
pub(crate) fn updated(stored: &Alert, order: &Order) -> Alert {
    let changes = changes_told(stored);
    let ended: Vec<Change> =
        changes.iter().filter(|change| !holds(stored.kind, change, order)).cloned().collect();
    let about = match &stored.about {
        Some(about) => about.clone(),
        None if ended.is_empty() => return stored.clone(),
        None => About { changes, received_at: stored.created_at, fetched: false },
    };
    let mut alert = stored.clone();
    write(&mut alert, &about, &Context { order, unmatched_body: None }, &ended);
    alert
}

fn holds(kind: AlertKind, change: &Change, order: &Order) -> bool {
    match (change, order.financing()) {
        (Change::Installment { to, .. }, financing) if kind == AlertKind::InstallmentCleared => {
            let was_approved = *to == InstallmentStatus::Approved;
            financing == if was_approved { Financing::Approved } else { Financing::PaidAnotherWay }
        }
        (Change::Installment { id, .. }, Financing::Rejected | Financing::Pending) => {
            order.installments.get(id).is_some_and(|tracker| tracker.is_rejected())
        }
        (Change::Refund { id, to, .. }, _) => {
            order.refunds.get(id).is_some_and(|refund| refund.status.as_ref() == Some(to))
        }
        (Change::Dispute { to, .. }, _) => order.disputed_status.as_ref() == Some(to),
        _ => false,
    }
}

/// The changes that an alert tells of. One stored without `about` has them only in its text.
pub(crate) fn changes_told(alert: &Alert) -> Vec<Change> {
    if let Some(about) = &alert.about {
        return about.changes.clone();
    }
    let change = |line: &str| match (alert.kind, line.split_once(": ")?) {
        (AlertKind::InstallmentRejected, ("Installment request", id)) => {
            Some(Change::Installment { id: id.into(), from: None, to: InstallmentStatus::Rejected })
        }
        (AlertKind::RefundFailed, ("Refund", id)) => {
            Some(Change::Refund { id: id.into(), from: None, to: RefundStatus::Failed })
        }
        (AlertKind::DisputeChanged, ("Status", status)) => {
            let first = status.strip_suffix("; no earlier status was known");
            let to = first.or_else(|| Some(status.rsplit_once(" to ")?.1))?;
            Some(Change::Dispute { from: None, to: to.to_owned().into() })
        }
        _ => None,
    };
    alert.message.lines().filter_map(change).collect()
}
