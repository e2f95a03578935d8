//! The decision in a sentence, which depends on the whole sale.

use crate::{
    order::{Fulfillment, Order, Overruled},
    words::say,
};

impl Order {
    /// The decision and its reason, for a person. It is written from the whole sale.
    pub fn meaning(&self) -> &'static str {
        let Some(reason) = self.fulfillment_reason else { return "" };
        let is_ready = self.fulfillment == Fulfillment::Ready;
        match (self.overruled, reason.fulfillment()) {
            _ if self.has_shipped() && self.has_a_ready_payment() => {
                say("shipped-and-paid").as_str()
            }
            _ if self.has_shipped() => reason.meaning_after_shipment(),
            _ if self.sale.another_is_ready && !is_ready => {
                say("reason-another-payment-is-ready").as_str()
            }
            (Some(Overruled::Held), Fulfillment::Ready) => say("reason-held-by-person").as_str(),
            (Some(Overruled::Released), Fulfillment::Waiting | Fulfillment::Blocked) => {
                say("reason-released-by-person").as_str()
            }
            _ => reason.meaning(),
        }
    }
}
