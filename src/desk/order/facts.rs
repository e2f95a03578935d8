//! What is known of an order, and of the other payments of its sale.

use crate::{
    aws::Fault,
    desk::{Visit, words},
    order::{FulfillmentReason, Order},
    sales,
    store::keys,
    values::money::Money,
    words::{Message, code_in_words, say},
};

/// One attempt to pay for the sale.
pub(super) struct Payment {
    pub made_at: String,
    pub amount: String,
    pub state: Message,
    pub is_this_page: bool,
    /// Amwal's id and the address of its page, if the link opens that.
    pub page: Option<(String, String)>,
}

/// Nothing here is about the customer, or about a fee.
pub(super) fn of_order(order: &Order) -> Vec<(Message, String)> {
    let unless_zero = |amount: Money| (!amount.is_zero()).then(|| order.in_currency(amount));
    let tracker = order.installment().map(|(_, tracker)| tracker);
    let rejected = tracker.filter(|tracker| tracker.is_rejected());
    let is_an_order = order.unmatched_body_id().is_none();
    let facts = [
        (say("label-shop-order"), order.sale_shop_order().map(str::to_owned)),
        (say("label-reference"), order.ref_id.clone()),
        (say("label-order-at-amwal"), is_an_order.then(|| order.order_id.clone())),
        (say("label-message"), order.unmatched_body_id().map(str::to_owned)),
        (say("label-store"), order.store.clone()),
        (say("label-total"), order.total_amount.map(|total| order.in_currency(total))),
        (say("label-way-of-paying"), order.payment_option.as_ref().map(code_in_words)),
        (say("label-failure-reason"), order.failure_reason.clone()),
        (say("label-returned"), unless_zero(order.returned_total)),
        (say("label-refunds-pending"), unless_zero(order.refund_pending_total)),
        (
            say("label-installment"),
            order.installment_status.as_ref().map(|status| status.in_words().into()),
        ),
        (
            say("label-banks-reason"),
            rejected.and_then(|tracker| tracker.current_message().cloned()),
        ),
        (
            say("label-chargeback"),
            order
                .disputed_status
                .as_ref()
                .map(|status| code_in_words(status.as_str().to_lowercase())),
        ),
        (say("label-first-paid-as"), order.second_payment_of().map(str::to_owned)),
    ];
    let parcels = order.returned_shipments().iter().chain(order.shipments());
    let of_parcels = parcels.flat_map(|parcel| {
        let label = if parcel.may_be_of_other_purchase {
            say("label-shipped-for-other-payment")
        } else {
            say("label-shipped")
        };
        [
            (label, parcel.shipped_at.map(words::time)),
            (say("label-carrier"), parcel.carrier.clone()),
            (say("label-tracking"), parcel.tracking.clone()),
            (say("label-came-back"), parcel.returned_at.map(words::time)),
        ]
    });
    facts.into_iter().chain(of_parcels).filter_map(|(name, value)| Some((name, value?))).collect()
}

/// Oldest first. There are none if the order is a sale by itself.
pub(super) async fn payments_of_sale(
    visit: &Visit<'_>,
    order: &Order,
) -> Result<Vec<Payment>, Fault> {
    if !order.sale.has_other_orders {
        return Ok(Vec::new());
    }
    let sale = sales::sale_within(visit.context, &order.order_id).await?;
    let as_row = |payment: &Order| {
        let (pk, is_this_page) = (keys::partition_of(payment), payment.order_id == order.order_id);
        let has_a_link = !is_this_page && visit.link.opens(&pk);
        Payment {
            made_at: words::time(payment.date()),
            amount: words::total(payment),
            state: payment.fulfillment_reason.unwrap_or(FulfillmentReason::NotPaid).title(),
            is_this_page,
            page: has_a_link
                .then(|| (words::shortened(&payment.order_id), visit.address_of_order(&pk, &[]))),
        }
    };
    Ok(sale.iter().flat_map(|sale| &sale.payments).map(as_row).collect())
}
