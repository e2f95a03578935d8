//! A sale as the shop sees it. It has no customer's data, no fee and no note.

use serde_json::{Value, json};

use crate::{
    amwal::Environment,
    order::Order,
    sales::{
        Sale,
        rules::{SaleState, Shipment},
    },
};

pub(super) fn sale_json(sale: &Sale) -> Value {
    let main = &sale.main_payment;
    let store = sale.payments.iter().find_map(|payment| payment.store.as_ref());
    json!({
        "state": sale.state(),
        "may_ship": sale.state() == SaleState::ToShip,
        "shop_order": main.sale_shop_order(),
        "ref_id": main.ref_id,
        "order_id": main.order_id,
        "store": store,
        "environment": if main.is_sandbox() { Environment::Sandbox } else { Environment::Production },
        "shipment": main.shipments().last().map(shipment_json),
        "shipments": Vec::from_iter(main.shipments().iter().map(shipment_json)),
        "payments": Vec::from_iter(sale.payments.iter().map(payment_json)),
    })
}

fn shipment_json(shipment: &Shipment) -> Value {
    json!({ "shipped_at": shipment.shipped_at, "carrier": shipment.carrier, "tracking": shipment.tracking })
}

fn payment_json(payment: &Order) -> Value {
    json!({
        "order_id": payment.order_id,
        "fulfillment": payment.fulfillment,
        "fulfillment_reason": payment.fulfillment_reason,
        "total_amount": payment.total_amount,
        "returned_total": payment.returned_total,
        "refund_pending_total": payment.refund_pending_total,
        "currency": payment.currency,
        "payment_link_id": payment.payment_link_id,
    })
}
