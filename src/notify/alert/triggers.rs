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

        // It may be any of the above
        Change::Unreadable { .. }                                   => Some(AlertKind::Unreadable),

        _                                                           => None,
    }
}

/// Whether support was told that this refund failed or was taken back. They may then have sent the
/// money again.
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
    // An unmatched delivery has no stored order, so each of its refunds would look new, however old
    // it is.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{order::changes, story::Story};

    #[test]
    #[rustfmt::skip]
    fn which_emails_support_gets() {
        for (steps, kinds) in [
            // The three alerts.
            ("bank R",                                              "installment_rejected"),
            ("refund a F 90",                                       "refund_failed"),
            ("dispute PENDING; dispute RESOLVED; dispute LOST",     "dispute_changed dispute_changed dispute_changed"),
            // Good news, and repeats.
            ("created; failed; paid; refund a P 90; refund a R 90", ""),
            ("bank P; bank A",                                      ""),
            ("bank R; bank R",                                      "installment_rejected"),
            ("refund a F 90; refund a F 90; refund a P 90",         "refund_failed"),
            ("dispute PENDING; dispute PENDING",                    "dispute_changed"),
            // Two refunds that fail at once are one email.
            ("refund a F 10, b F 20",                               "refund_failed"),
            // A refund that support was told had not arrived is cleared by any road.
            ("refund a F 90; refund a R 90",                        "refund_failed refund_cleared"),
            ("refund a F 90; refund a C 90; refund a R 90",         "refund_failed refund_cleared refund_cleared"),
            ("refund a R 90; refund a C 90; refund a R 90",         "refund_failed refund_cleared"),
            ("refund a P 90; refund a C 90; refund a R 90",         ""),
            // A rejection ends, or comes back.
            ("bank R; bank A; updated",                             "installment_rejected installment_cleared"),
            ("bank R; bank t2 A; updated",                          "installment_rejected installment_cleared"),
            ("bank R; paid; updated",                               "installment_rejected installment_cleared"),
            ("bank R; paid; paid sent=1h",                          "installment_rejected installment_cleared installment_rejected"),
            ("bank t1 P; bank t2 A; bank t1 R",                     "installment_rejected"),
            // More goes back than was paid.
            ("refund a R 200; refund b P 100; refund b R 100",      "overpaid"),
            ("refund a R 200; refund b X 100; refund b R 100",      "unreadable overpaid"),
            ("refund a R 200; refund b P 50",                       ""),
            ("dispute PENDING; refund a P 10",                      "dispute_changed overpaid"),
            ("refund a P 10; dispute PENDING",                      "dispute_changed"),
        ] {
            let alerts = Story::told(steps).alerts;
            let sent = Vec::from_iter(alerts.iter().map(|alert| alert.kind.to_string()));
            assert_eq!(sent.join(" "), kinds, "{steps}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn a_delivery_that_finds_its_order_late_tells_only_what_is_new() {
        for (order, told_while_unmatched, late, kinds) in [
            ("paid",          "dispute LOST",    "dispute LOST",  ""),
            ("paid",          "dispute PENDING", "dispute LOST",  "dispute_changed"),
            ("paid",          "refund a F 90",   "refund a F 90", ""),
            ("paid",          "refund a F 90",   "refund b F 90", "refund_failed"),
            // Only the order shows that a cancelled refund had been paid out.
            ("refund a R 90", "refund a C 90",   "refund a C 90", "refund_failed"),
        ] {
            let (before, mut story) = (Story::told(order).order, Story::told(order));
            let after = &story.then(late).order;
            let told = changes(&Order::unidentified(), &Story::told(told_while_unmatched).order);
            let alerts = triggered(&before, AlertedOrder::Known(after), &changes(&before, after), &told);
            assert_eq!(Vec::from_iter(alerts.keys().map(ToString::to_string)).join(" "), kinds, "{late}");
        }
    }

    #[test]
    fn an_unmatched_delivery_is_never_called_overpaid() {
        let (nothing, reported) = (&Order::unidentified(), &Story::told("refund a R 300").order);
        let unmatched = AlertedOrder::Unmatched { reported, body_id: "b1" };
        assert!(triggered(nothing, unmatched, &changes(nothing, reported), &[]).is_empty());
    }
}
