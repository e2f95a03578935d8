//! Whether support may send a refund, of which payment, and of how much. Nothing else suggests one.

use std::time::Duration;

use serde::Serialize;

use crate::{
    order::{Order, PaymentState},
    sales::rules::Surplus,
    values::{
        money::Money,
        time::{DAY, Time},
    },
};

/// Amwal refuses a refund on a mada card after this long.
const MADA_REFUND_WINDOW: Duration = DAY.saturating_mul(30);

/// Whether support may send a refund.
pub(crate) enum Refunding {
    Suggested(SuggestedRefund),
    Barred(Bar),
}

/// A refund that an advice suggests, on whatever condition.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SuggestedRefund {
    /// The payment to refund.
    pub order_id: String,
    /// The most that may go back. `None` if Amwal has given no amount.
    pub up_to: Option<Money>,
    #[serde(skip)]
    pub(super) currency: String,
    /// The payment is so old that Amwal may refuse.
    #[serde(skip)]
    pub(super) may_be_too_late: bool,
}

/// Why support must not send a refund now.
#[derive(Clone, Copy)]
pub(crate) enum Bar {
    ChargedBack,
    Disputed,
    RefundMayCountTwice,
    Unreadable,
    AllIsRefunded,
    SaleWasPaidTwice,
    CustomersDiffer,
    TwoParcelsLeft,
    OtherPaymentIsDisputed,
    OtherPaymentIsBeingRefunded,
    GoodsHaveLeft,
}

impl Order {
    /// A refund of what the customer is `owed`, or else of all that is left, unless something bars it.
    pub(crate) fn refund_of(&self, owed: Option<Money>, now: Time) -> Refunding {
        // If the sale was paid twice, only the surplus payment may be refunded.
        let was_paid_twice = !self.casework.duplicate_payments.is_empty();
        if let Some(bar) =
            self.own_bar_to_refunding().or(was_paid_twice.then_some(Bar::SaleWasPaidTwice))
        {
            return Refunding::Barred(bar);
        }
        let up_to = self.account().left_to_refund().into_iter().chain(owed).min();
        self.suggest(&self.order_id, up_to, self.date(), now)
    }

    /// A refund of the surplus payment of a sale that was paid twice. It is never of the payment
    /// that pays for the goods.
    pub(super) fn refund_of_surplus(&self, now: Time) -> Refunding {
        let bar = self.own_bar_to_refunding().or(self.bar_of_duplicate_payments());
        match (bar, &self.sale.surplus) {
            (Some(bar), _) => Refunding::Barred(bar),
            (None, None) => Refunding::Barred(Bar::SaleWasPaidTwice),
            (None, Some(surplus)) => match self.bar_to_refunding(surplus) {
                Some(bar) => Refunding::Barred(bar),
                None => self.suggest(&surplus.order_id, Some(surplus.amount), surplus.made_at, now),
            },
        }
    }

    fn suggest(&self, order_id: &str, up_to: Option<Money>, made_at: Time, now: Time) -> Refunding {
        Refunding::Suggested(SuggestedRefund {
            order_id: order_id.to_owned(),
            up_to,
            currency: self.currency.clone().unwrap_or_default(),
            may_be_too_late: now > made_at.plus(MADA_REFUND_WINDOW),
        })
    }

    fn own_bar_to_refunding(&self) -> Option<Bar> {
        match self.account().payment {
            PaymentState::ChargedBack => Some(Bar::ChargedBack),
            _ if self.is_disputed() => Some(Bar::Disputed),
            _ if self.has_open_unreadable_case() => Some(Bar::Unreadable),
            _ if self.may_count_a_refund_twice() => Some(Bar::RefundMayCountTwice),
            PaymentState::Stands if self.sale.customers_differ => Some(Bar::CustomersDiffer),
            PaymentState::Stands if self.has_parcels_of_two_orders() => Some(Bar::TwoParcelsLeft),
            PaymentState::Stands => None,
            _ => Some(Bar::AllIsRefunded),
        }
    }

    fn bar_of_duplicate_payments(&self) -> Option<Bar> {
        let other_is = |state| self.casework.duplicate_payments.any_is(state);
        if other_is(PaymentState::Disputed) || other_is(PaymentState::ChargedBack) {
            Some(Bar::OtherPaymentIsDisputed)
        } else if other_is(PaymentState::BeingReturned) {
            Some(Bar::OtherPaymentIsBeingRefunded)
        } else {
            None
        }
    }

    fn bar_to_refunding(&self, surplus: &Surplus) -> Option<Bar> {
        // If neither payment is good, either may be the one that has really paid for the goods.
        let may_pay_for_the_goods = self.has_shipped() && !surplus.kept_one_is_good;
        let needs_finance =
            surplus.is_in_doubt || surplus.amount.is_zero() || may_pay_for_the_goods;
        needs_finance.then_some(Bar::SaleWasPaidTwice)
    }
}
