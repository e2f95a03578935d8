//! Whether two states of an order differ in anything that Amwal has said. When it said so does
//! not count.

use super::{Order, Provenance, Refund, changes};

pub(crate) fn facts_differ(before: &Order, after: &Order) -> bool {
    // To gain what the stored item never held corrects nothing.
    let later_facts_agree = match before.provenance {
        Provenance::WithoutReason { .. } => true,
        Provenance::OtherRules => same_evidence(before, after),
        Provenance::PreviousRules => {
            same_evidence(before, after) && same_shop(before, after) && same_fees(before, after)
        }
        Provenance::TheseRules => {
            same_evidence(before, after)
                && same_shop(before, after)
                && same_fees(before, after)
                && same_details(before, after)
        }
    };
    let all_agree = changes(before, after).is_empty()
        && before.overruled == after.overruled
        && same_payment(before, after)
        && same_trackers(before, after)
        && later_facts_agree;
    !all_agree
}

fn same_payment(one: &Order, other: &Order) -> bool {
    one.ref_id == other.ref_id
        && one.environment == other.environment
        && one.created_at == other.created_at
        && one.status == other.status
        && one.failure_reason == other.failure_reason
        && one.total_amount == other.total_amount
        && one.currency == other.currency
        && one.payment_option == other.payment_option
        && one.disputed_status == other.disputed_status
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
        && one.amwal_installment_status == other.amwal_installment_status
        && refunded(one) == refunded(other)
}

fn same_shop(one: &Order, other: &Order) -> bool {
    one.shop_order == other.shop_order
        && one.merchant_id == other.merchant_id
        && one.store == other.store
        && one.payment_amount == other.payment_amount
}

fn same_fees(one: &Order, other: &Order) -> bool {
    one.amount == other.amount
        && one.amwal_fee == other.amwal_fee
        && one.amwal_tax_vat == other.amwal_tax_vat
        && one.merchant_payout == other.merchant_payout
}

fn same_details(one: &Order, other: &Order) -> bool {
    one.payment_link_id == other.payment_link_id
        && one.taxes == other.taxes
        && one.bank == other.bank
        && one.installment_fee == other.installment_fee
        && one.installment_fee_vat == other.installment_fee_vat
}
