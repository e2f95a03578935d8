//! The names by which people know an order. A customer's name or contact is never one of them.

use super::Order;

impl Order {
    /// Amwal's id, the reference, the shop's number, the payment link, and then each refund's RRN.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let own = [
            Some(&self.order_id),
            self.ref_id.as_ref(),
            self.shop_order.as_ref(),
            self.payment_link_id.as_ref(),
        ];
        let rrns = self.refunds.values().map(|refund| refund.rrn.as_ref());
        own.into_iter().chain(rrns).flatten().map(String::as_str)
    }
}
