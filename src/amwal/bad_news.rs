//! Finds what may be bad news in a delivery that cannot be read, or cannot be applied. Nothing here
//! guesses what it means.

use super::{
    Code, DisputeReport, DisputeStatus, EventType, InstallmentStatus, OrderPart, RefundStatus,
    Snapshot, Unreadable,
    fields::{TRACKER_ID_BYTES, scalar},
    json::{Json, Object},
};
use crate::values::{money::Money, text};

/// The parts of a known event's `data` that cannot be read. `seen` is what could be.
pub(super) fn unreadable_parts(
    data: &Object,
    event: &EventType,
    seen: &Snapshot,
) -> Vec<Unreadable> {
    let present = |name| data.get(name).filter(|value| !value.is_placeholder());
    let mut parts = Vec::new();

    if *event == EventType::OrderDisputed && seen.dispute.is_none() {
        parts.push(Unreadable::about(OrderPart::Dispute, None));
    }

    let tracker = seen.installment.as_ref();
    let should_have_a_tracker =
        *event == EventType::InstallmentRejected || present("installment_tracker").is_some();
    if should_have_a_tracker && !is_known(tracker.and_then(|tracker| tracker.status.as_ref())) {
        let id = tracker.and_then(|tracker| tracker.id.clone());
        parts.push(Unreadable::about(OrderPart::Installment, id));
    }

    let understands_every_refund = seen.refunds_sent == Some(seen.refunds.len())
        && seen.refunds.values().all(|refund| is_known(refund.status.as_ref()));
    if !understands_every_refund && let Some(refunds) = present("refund_tracker") {
        match refunds.array() {
            Some(records) => parts.extend(records.into_iter().filter_map(unreadable_refund)),
            None => parts.push(Unreadable::about(OrderPart::Refund, None)),
        }
    }

    let has_unknown_status = || present("status").is_some() && !is_known(seen.status.as_ref());
    if *event == EventType::OrderSuccess && has_unknown_status() {
        parts.push(Unreadable::about(OrderPart::Payment, None));
    }
    parts
}

fn is_known<Status: Code>(status: Option<&Status>) -> bool {
    status.is_some_and(Code::is_known)
}

fn unreadable_refund(record: Json) -> Option<Unreadable> {
    if record.is_placeholder() {
        return None;
    }
    let Some(record) = record.object() else {
        return Some(Unreadable::about(OrderPart::Refund, None));
    };
    let field = |name| scalar(record.get(name)?).filter(|text| !text.is_empty());
    if is_known(field("status").map(RefundStatus::from).as_ref()) {
        return None;
    }
    let id = field("id").map(|id| text::bounded(&id, TRACKER_ID_BYTES));
    let is_counted = field("amount").is_some_and(|amount| Money::read(&amount).is_some());
    Some(Unreadable { is_counted, ..Unreadable::about(OrderPart::Refund, id) })
}

/// The bad news that is plain to see in a delivery which is not applied: a rejected installment, a
/// failed refund, or a dispute.
pub(super) fn claims_of(seen: &Snapshot, event: Option<&EventType>) -> Vec<Unreadable> {
    let mut claims = Vec::new();
    let is_bad_news = |status: &&DisputeStatus| {
        event == Some(&EventType::OrderDisputed)
            || matches!(status, DisputeStatus::Pending | DisputeStatus::Lost)
    };
    if let Some(status) = seen.dispute.as_ref().map(DisputeReport::status).filter(is_bad_news) {
        claims.push(Unreadable::claiming(OrderPart::Dispute, None, status));
    }
    if let Some(tracker) = &seen.installment
        && let Some(rejected @ InstallmentStatus::Rejected) = &tracker.status
    {
        claims.push(Unreadable::claiming(OrderPart::Installment, Some(tracker.key()), rejected));
    }
    for (id, refund) in &seen.refunds {
        if let Some(failed @ RefundStatus::Failed) = &refund.status {
            claims.push(Unreadable::claiming(OrderPart::Refund, Some(id.clone()), failed));
        }
    }
    claims
}
