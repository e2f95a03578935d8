//! The decision in a sentence, which depends on the whole sale.

use super::SaleState;
use crate::{
    order::{Fulfillment, FulfillmentReason, Order, Overruled},
    words::say,
};

impl Order {
    /// The decision and its reason, for a person. It is written from the whole sale.
    pub fn meaning(&self) -> &'static str {
        let Some(reason) = self.fulfillment_reason else { return "" };
        // The bank may well have answered, or the customer paid, in a delivery that could not be read.
        let reason = match reason {
            FulfillmentReason::InstallmentPending | FulfillmentReason::NotPaid
                if self.has_doubt_that_holds_goods() =>
            {
                FulfillmentReason::Unreadable
            }
            reason => reason,
        };
        let is_ready = self.fulfillment == Fulfillment::Ready;
        match (self.overruled, reason.fulfillment()) {
            _ if is_ready && self.sale.larger_is_not_ready => match self.sale_state() {
                SaleState::Shipped => say("shipped-but-larger-payment").as_str(),
                SaleState::CheckFirst => say("reason-larger-payment-is-blocked").as_str(),
                _ => say("reason-larger-payment-waits").as_str(),
            },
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
