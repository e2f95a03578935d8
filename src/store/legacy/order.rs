//! Orders that an earlier release wrote last: before an upgrade, or during a rollback.
//!
//! Such an item lacks evidence that the decision needs. Its archive has that evidence, and a
//! replay uses it. Without the archive, each guess here is the one that holds the goods.

use crate::{
    amwal::{self, OrderStatus},
    order::{Fulfillment, Latest, Order, Progress, Provenance, Rank, Stamp},
    sales::rules::ReadinessChange,
};

/// The order under today's rules, as far as its item alone allows.
pub(in crate::store) fn brought_up_to_date(mut order: Order) -> Order {
    reweigh_status(&mut order);
    if order.needs_replay() {
        // That release has no such attribute, or has carried an old value along.
        order.returned_total = order.account().returned;
        order.distrust_sale_note();
    }
    if order.fulfillment_reason.is_some() {
        return order;
    }
    date_the_trackers(&mut order);
    guess_dispute(&mut order);
    if order.status.as_ref().is_some_and(OrderStatus::is_paid) {
        guess_payment(&mut order);
    }
    order.provenance = Provenance::WithoutReason { stored: order.fulfillment };
    order.derive();
    order
}

/// When a stored order last became `ready` or stopped being so. `archived` is what its archive says.
///
/// A guess lies in the past, so that the warehouse does not take an old order for one of today.
pub(crate) fn guess_last_readiness_change(
    stored: &Order,
    archived: Option<ReadinessChange>,
) -> Option<ReadinessChange> {
    let is_ready = stored.stored_fulfillment() == Fulfillment::Ready;
    match archived {
        Some(ReadinessChange::Ready(_)) if !is_ready => {
            stored.last_event_at.map(ReadinessChange::Stopped)
        }
        Some(ReadinessChange::Stopped(_)) | None if is_ready => {
            Some(ReadinessChange::Ready(stored.date()))
        }
        agrees => agrees,
    }
}

/// A spelling that an earlier release did not know has the weight of a pending status, which any
/// late `order.created` would defeat.
fn reweigh_status(order: &mut Order) {
    let (Some(status), Some(rank)) = (&order.status, &mut order.ranks.status) else { return };
    if rank.weight == Progress::Pending && status.is_paid() {
        rank.weight = Progress::PartiallyRefunded;
    }
    if rank.weight == Progress::Pending && status.is_failed() {
        rank.weight = Progress::Failed;
    }
}

/// Only the last report of each status is known, so it stands in for the first.
fn date_the_trackers(order: &mut Order) {
    for refund in order.refunds.values_mut() {
        refund.note_report(refund.status.clone(), refund.reported_at().unwrap_or_default());
    }
    for tracker in order.installments.values_mut() {
        tracker.note_report(tracker.status.clone(), tracker.reported_at().unwrap_or_default());
    }
}

fn guess_dispute(order: &mut Order) {
    let Some(status) = &order.disputed_status else { return };
    if let Some(stated) = order.ranks.dispute {
        order.evidence.disputes_stated.note(status, stated.stamp.time);
    } else if let Some(time) = order.last_event_at {
        let stamp = Stamp { time, received_at: time };
        order.evidence.dispute_mention = Some(Rank { weight: Latest, stamp });
        order.evidence.disputes_mentioned.note(status, time);
    }
}

fn guess_payment(order: &mut Order) {
    if order.payment_option.as_deref().is_some_and(amwal::names_installments) {
        order.evidence.first_sign_at = order.first_event_at;
    }
    // Any delivery before the rejection may have been a plain payment. A repeat of that one
    // must not pass for a new payment.
    let rejected_at = order.installment().and_then(|(_, tracker)| tracker.first_rejected_at());
    order.evidence.first_plain_payment_at =
        order.first_event_at.filter(|first| Some(*first) != rejected_at);
}
