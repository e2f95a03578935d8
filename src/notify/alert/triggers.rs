//! Which changes support is told about.

use std::collections::BTreeMap;

use super::Topic;
use crate::{
    amwal::{InstallmentStatus, RefundStatus},
    order::{Change, Financing, Order},
    store::AlertKind,
};

/// The changes that call for an alert, under the kind of that alert. Support has heard of those
/// in `told` already, from the same delivery while it was unmatched.
pub(crate) fn triggered(
    before: &Order,
    topic: Topic,
    changes: &[Change],
    told: &[Change],
) -> BTreeMap<AlertKind, Vec<Change>> {
    let after = topic.order();
    let was_told = |kind, change: &Change| {
        told.iter()
            .any(|earlier| earlier.has_result_of(change) && kind_of(after, earlier) == Some(kind))
    };
    let mut alerts = BTreeMap::<_, Vec<_>>::new();
    for change in changes {
        if let Some(kind) = kind_of(before, change).filter(|&kind| !was_told(kind, change)) {
            alerts.entry(kind).or_default().push(change.clone());
        }
    }
    if let Some((kind, change)) = financing_alert(before, after) {
        alerts.entry(kind).or_insert(vec![change]);
    }
    // To an unmatched delivery every refund is new, however old it is.
    if matches!(topic, Topic::Order(_)) && after.account().is_overpaid() {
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

fn kind_of(before: &Order, change: &Change) -> Option<AlertKind> {
    use RefundStatus::*;

    match change {
        Change::Installment { to: InstallmentStatus::Rejected, .. } => {
            Some(AlertKind::InstallmentRejected)
        }
        Change::Refund { id, from, to } => match (from, to) {
            (_, Failed) | (Some(Refunded), Cancelled) => Some(AlertKind::RefundFailed),
            (Some(Failed), Refunded | Cancelled) => Some(AlertKind::RefundCleared),
            // Support was told that this money had not arrived, and may have sent it again.
            (Some(Cancelled), Refunded) => {
                let refund = before.refunds.get(id)?;
                (refund.was_ever(&Failed) || refund.was_ever(&Refunded))
                    .then_some(AlertKind::RefundCleared)
            }
            _ => None,
        },
        Change::Dispute { .. } => Some(AlertKind::DisputeChanged),
        _ => None,
    }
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
