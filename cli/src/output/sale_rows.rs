//! A sale as a row, made from the payment that stands.

use amwal_webhooks::order::Order;

use super::rows::{self, Cell, Row};

pub fn sale(payment: &Order) -> Row {
    let columns = [
        "shop_order",
        "ref_id",
        "order_id",
        "store",
        "total_amount",
        "returned_total",
        "refund_pending_total",
        "currency",
        "environment",
        "sale_state",
    ];
    rows::order_in_full(payment)
        .with("shop_order", Cell::maybe(&payment.sale_shop_order()))
        .only(&columns)
}

/// The same, with its parcels.
pub fn shipped(payment: &Order) -> Row {
    let Row(mut cells) = sale(payment);
    let of_shipment = ["fulfillment", "shipped_at", "carrier", "tracking", "earlier_parcels"];
    cells.extend(rows::order_in_full(payment).only(&of_shipment).0);
    Row(cells)
}

/// Such as `000000412 (…) | 250.00 SAR | to_ship`.
pub fn line(payment: &Order) -> String {
    let mut cells = vec![rows::name(payment)];
    cells.extend(payment.store.clone());
    cells.extend(payment.total_amount.map(|total| payment.in_currency(total)));
    cells.push(payment.sale_state().to_string());
    cells.join(" | ")
}
