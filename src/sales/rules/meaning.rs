//! The decision and its warnings in sentences, which depend on the whole sale.

use super::SaleState;
use crate::{
    order::{Fulfillment, FulfillmentReason, Order, Overruled},
    words::{Message, say},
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

    /// What a person must know before they send the goods of a sale that awaits its shipment.
    pub fn warnings_before_shipping(&self) -> Vec<String> {
        self.messages_before_shipping().into_iter().map(String::from).collect()
    }

    pub(crate) fn messages_before_shipping(&self) -> Vec<Message> {
        let mut warnings = Vec::new();
        if !self.sale_state().awaits_shipment() {
            return warnings;
        }
        let refunded = self.returned_total + self.refund_pending_total;
        if !refunded.is_zero() && self.fulfillment == Fulfillment::Ready {
            warnings.push(
                say("desk-warning-partial-refund").with("amount", self.in_currency(refunded)),
            );
        }
        if self.sale.larger_is_not_ready {
            warnings.push(say("reason-larger-payment-is-blocked"));
        }
        if let Some(returned_at) =
            self.returned_shipments().last().and_then(|parcel| parcel.returned_at)
        {
            warnings.push(say("warning-came-back").with("date", returned_at.in_riyadh().date()));
        } else if self.sale.has_undone_shipment {
            warnings.push(say("warning-shipment-undone"));
        } else if self.was_ready_before() {
            warnings.push(say("desk-warning-ready-before"));
        }
        warnings
    }
}
