//! Whether two states of an order differ in anything that Amwal has said. The times of the reports
//! are not compared.

use crate::order::{Order, Refund, changes};

pub(crate) fn facts_differ(before: &Order, after: &Order) -> bool {
    let all_agree = changes(before, after).is_empty()
        && before.overruled == after.overruled
        && before.disputed_status == after.disputed_status
        && before.has_ranked_fields_of(after)
        && same_trackers(before, after)
        && same_evidence(before, after);
    !all_agree
}

fn same_trackers(one: &Order, other: &Order) -> bool {
    let mut refunds = one.refunds.values().zip(other.refunds.values());
    one.installments.keys().eq(other.installments.keys())
        && one.installment_message == other.installment_message
        && one.refunds.keys().eq(other.refunds.keys())
        && refunds.all(|(one, other)| same_refund(one, other))
}

fn same_refund(one: &Refund, other: &Refund) -> bool {
    one.status == other.status
        && one.amount == other.amount
        && one.rrn == other.rrn
        && one.gateway_key_type == other.gateway_key_type
        && one.gateway_transaction_id == other.gateway_transaction_id
}

fn same_evidence(one: &Order, other: &Order) -> bool {
    let refunded = |order: &Order| {
        let sums = [order.evidence.largest_refunded, order.evidence.latest_refunded];
        sums.map(Option::unwrap_or_default)
    };
    one.fulfillment_reason == other.fulfillment_reason
        && one.financing() == other.financing()
        && one.reports_in_doubt().eq(other.reports_in_doubt())
        && refunded(one) == refunded(other)
}
