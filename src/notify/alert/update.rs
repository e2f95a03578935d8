//! Rewrites a delayed alert for its order as it is now, so that support is not advised on old news.

use super::{AlertedOrder, email::write};
use crate::{
    amwal::InstallmentStatus,
    order::{Change, Financing, Order, Refund},
    store::{About, Alert, AlertKind},
    values::time::Time,
};

/// The alert as it should read today.
pub(crate) fn updated(stored: &Alert, order: &Order, now: Time) -> Alert {
    let changes = stored.changes_alerted();
    // An alert with a change that only a newer release knows cannot be rewritten, and goes out as
    // it was stored.
    let is_newer = |change: &Change| matches!(change, Change::Newer(_));
    if matches!(stored.kind, AlertKind::Newer(_)) || changes.iter().any(is_newer) {
        return stored.clone();
    }
    let ended = ended_among(&changes, stored.kind, order);
    let about = match &stored.about {
        Some(about) => about.clone(),
        None if ended.is_empty() => return stored.clone(),
        None => {
            About { changes, received_at: stored.created_at, fetched: false, ended_release: false }
        }
    };
    let mut alert = stored.clone();
    write(&mut alert, &about, AlertedOrder::Known(order), &ended, now);
    alert
}

pub(super) fn ended_among(changes: &[Change], kind: AlertKind, order: &Order) -> Vec<Change> {
    changes.iter().filter(|change| !holds(kind, change, order)).cloned().collect()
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
        (Change::Refund { id, .. }, _) if kind == AlertKind::Overpaid => {
            order.account().is_overpaid() && order.refunds.get(id).is_some_and(Refund::is_live)
        }
        (Change::Refund { id, to, .. }, _) => {
            order.refunds.get(id).is_some_and(|refund| refund.status.as_ref() == Some(to))
        }
        (Change::Dispute { to, .. }, _) => order.disputed_status.as_ref() == Some(to),
        (Change::Unreadable { to }, _) => order.parts_in_doubt().contains(to),
        _ => false,
    }
}
