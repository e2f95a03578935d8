//! Which changes support is told about. The rule is the table in [`alert_for`].

use std::collections::BTreeMap;

use super::AlertedOrder;
use crate::{
    amwal::{InstallmentStatus, RefundStatus},
    order::{Change, Financing, Order},
    store::AlertKind,
};

/// The email that a change calls for, if any. `before` is the order without that change.
#[rustfmt::skip]
fn alert_for(change: &Change, before: &Order) -> Option<AlertKind> {
    use AlertKind::{DisputeChanged, InstallmentRejected, RefundCleared, RefundFailed};
    use Change::{Dispute, Installment, Refund};
    use InstallmentStatus::Rejected;
    use RefundStatus::{Cancelled, Failed, Refunded};

    match change {
        // Amwal reports                                            Support gets
        Installment { to: Rejected, .. }                            => Some(InstallmentRejected),
        Refund { to: Failed, .. }                                   => Some(RefundFailed),
        Dispute { .. }                                              => Some(DisputeChanged),

        // A refund is taken back, or its failure ends
        Refund { from: Some(Refunded), to: Cancelled, .. }          => Some(RefundFailed),
        Refund { from: Some(Failed), to: Refunded | Cancelled, .. } => Some(RefundCleared),
        Refund { from: Some(Cancelled), to: Refunded, id }
            if was_reported_as_not_received(before, id)             => Some(RefundCleared),

        _                                                           => None,
    }
}

/// Support may then have sent the money again.
fn was_reported_as_not_received(order: &Order, refund_id: &str) -> bool {
    let was_ever =
        |status| order.refunds.get(refund_id).is_some_and(|refund| refund.was_ever(&status));
    was_ever(RefundStatus::Failed) || was_ever(RefundStatus::Refunded)
}

/// The changes that call for an alert, under the kind of that alert. Support has heard of those
/// in `already_alerted`, from the same delivery while it was unmatched.
pub(super) fn triggered(
    before: &Order,
    alerted: AlertedOrder,
    changes: &[Change],
    already_alerted: &[Change],
) -> BTreeMap<AlertKind, Vec<Change>> {
    let after = alerted.order();
    let was_alerted = |kind, change: &Change| {
        already_alerted
            .iter()
            .any(|earlier| earlier.has_result_of(change) && alert_for(earlier, after) == Some(kind))
    };
    let mut alerts = BTreeMap::<_, Vec<_>>::new();
    for change in changes {
        if let Some(kind) = alert_for(change, before).filter(|&kind| !was_alerted(kind, change)) {
            alerts.entry(kind).or_default().push(change.clone());
        }
    }
    if let Some((kind, change)) = financing_alert(before, after) {
        alerts.entry(kind).or_insert(vec![change]);
    }
    // To an unmatched delivery every refund is new, however old it is.
    if matches!(alerted, AlertedOrder::Known(_)) && after.account().is_overpaid() {
        for change in changes.iter().filter(|change| is_new_refund(change)) {
            alerts.entry(AlertKind::Overpaid).or_default().push(change.clone());
        }
    }
    alerts
}

/// Whether a refund is first seen in P or R.
fn is_new_refund(change: &Change) -> bool {
    use RefundStatus::*;
    matches!(change, Change::Refund { from: None | Some(Unknown(_)), to: Pending | Refunded, .. })
}

/// A rejection can end, or come back, without a change in the rejected tracker itself.
fn financing_alert(before: &Order, after: &Order) -> Option<(AlertKind, Change)> {
    use Financing::*;

    let had_rejection = before.installments.values().any(|tracker| tracker.is_rejected());
    let kind = match (before.financing(), after.financing()) {
        (from, to @ (Approved | PaidAnotherWay)) if from != to && had_rejection => {
            AlertKind::InstallmentCleared
        }
        (Approved | PaidAnotherWay, Rejected) => AlertKind::InstallmentRejected,
        _ => return None,
    };
    let (id, tracker) = after.installment()?;
    let from = before.installments.get(id).and_then(|tracker| tracker.status.clone());
    Some((kind, Change::Installment { id: id.clone(), from, to: tracker.status.clone()? }))
}
