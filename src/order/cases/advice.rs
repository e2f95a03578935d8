//! What to do about each case, written from the whole order.
//!
//! Support sends money on this word. So every advice that suggests a refund first asks
//! [`Order::bar_to_refunding`], and names the most that can still go back.

use std::collections::BTreeSet;

use super::CaseKind;
use crate::{
    amwal::DisputeStatus,
    order::{Financing, Order, Overruled, PaymentState},
    values::money::Money,
};

impl Order {
    /// It also holds for news that has opened no case, because the facts had ended it already.
    pub(crate) fn advice(&self, kind: CaseKind) -> String {
        match kind {
            CaseKind::Chargeback => self.advice_on_chargeback().into(),
            CaseKind::Overpaid => self.advice_on_overpayment().into(),
            CaseKind::PaidTwice => self.advice_on_second_payment(),
            CaseKind::RefundFailed => self.advice_on_failed_refund(),
            CaseKind::InstallmentRejected => self.advice_on_rejection(),
            CaseKind::RefundSlow => "Ask Amwal where the refund is, and give them its RRN. Do not send another.".into(),
            CaseKind::Held if self.overruled == Some(Overruled::Held) => {
                "Ask whoever put the goods on hold whether that is still needed.".into()
            }
            CaseKind::Held => "Ask Amwal where the order stands. If the goods may go out, ask an engineer to release them.".into(),
            CaseKind::Unmatched => "Find the order in Amwal's portal, by its reference and amount. Look at its refunds and \
                 chargebacks there before any money or goods move.".into(),
            CaseKind::Newer(_) => "Ask an engineer.".into(),
        }
    }

    /// Why support must not send a refund now. `None` if nothing speaks against one.
    pub(crate) fn bar_to_refunding(&self) -> Option<&'static str> {
        if let Some(bar) = self.own_bar_to_refunding() {
            return Some(bar);
        }
        // What an order knows of its double can be a minute old, so any double is reason enough.
        let has_double = !self.casework.doubles.is_empty();
        has_double.then_some(
            "Do not refund yet: this basket was paid twice. Go through both payments with finance.",
        )
    }

    fn own_bar_to_refunding(&self) -> Option<&'static str> {
        match self.account().payment {
            PaymentState::ChargedBack => {
                Some("Do not refund: the customer's bank has taken the payment back already.")
            }
            _ if self.is_disputed() => {
                Some("Do not refund: this payment also has a chargeback. Speak to finance.")
            }
            PaymentState::Stands => None,
            _ => Some("Do not refund: other refunds cover the whole total already."),
        }
    }

    /// Such as `, but no more than 80.00 SAR`. It is empty if neither amount is known.
    pub(crate) fn up_to(&self, owed: Option<Money>) -> String {
        let left = self.account().left_to_refund();
        match [left, owed].into_iter().flatten().min() {
            Some(most) => format!(", but no more than {}", self.in_currency(most)),
            None => String::new(),
        }
    }

    fn advice_on_chargeback(&self) -> &'static str {
        match self.disputed_status {
            Some(DisputeStatus::Unknown(_)) => {
                "Ask Amwal what this status means, and whether there is a deadline to respond."
            }
            _ => {
                "Ask Amwal today for the deadline to respond, and gather the invoice and proof of \
                  delivery. Do not refund this order before you speak to finance."
            }
        }
    }

    fn advice_on_overpayment(&self) -> &'static str {
        if !self.refund_pending_total.is_zero() {
            "The customer may be paid twice. Ask Amwal at once to stop the pending refund, and tell \
             finance. Do not send another."
        } else if self.is_disputed() && !self.account().is_charged_back() {
            "The customer may be paid twice. Give Amwal each refund's RRN as the answer to the \
             chargeback, and tell finance."
        } else {
            "The customer has had more back than they paid. Tell finance, so that they ask Amwal or \
             the customer for the difference."
        }
    }

    fn advice_on_second_payment(&self) -> String {
        let doubles = &self.casework.doubles;
        let about_the_money = if let Some(bar) = self.own_bar_to_refunding() {
            bar.into()
        } else if doubles.any_is(PaymentState::Disputed)
            || doubles.any_is(PaymentState::ChargedBack)
        {
            "Do not refund: the other payment has a chargeback. Speak to finance.".into()
        } else if doubles.any_is(PaymentState::BeingReturned) {
            "Do not refund: the other payment is being refunded already.".into()
        } else {
            format!(
                "If the shop confirms that it is one basket, refund this later payment{}.",
                self.up_to(None)
            )
        };
        format!("Send the goods only once. {about_the_money}")
    }

    fn advice_on_failed_refund(&self) -> String {
        let not_received = self.refunds_not_received();
        if not_received.is_empty() {
            return "Do not refund again: another refund has replaced this one.".into();
        }
        if let Some(bar) = self.bar_to_refunding() {
            return bar.into();
        }
        if self.may_have_repaid_a_failed_refund() {
            return "Other refunds cover the failed one. Check with Amwal whether they repaid it \
                    before any more money moves."
                .into();
        }
        let owed = not_received.iter().map(|(_, refund)| refund.amount).sum();
        format!(
            "Ask Amwal why, quoting the refund and its RRN. If the customer is still owed this money, \
             refund it again{}. Count any refund that you have sent since, and tell them of the delay.",
            self.up_to(owed)
        )
    }

    /// Whether live refunds that replace no other, and are no older than a failed one, add up to it.
    fn may_have_repaid_a_failed_refund(&self) -> bool {
        let replacing: BTreeSet<&str> = self.replacements().into_values().collect();
        self.refunds_not_received().into_iter().any(|(_, failed)| {
            let others = self.refunds.iter().filter(|(id, other)| {
                other.is_live()
                    && other.first_seen_at >= failed.first_seen_at
                    && !replacing.contains(id.as_str())
            });
            let repaid: Money = others.filter_map(|(_, other)| other.amount).sum();
            !repaid.is_zero() && failed.amount.is_none_or(|amount| repaid >= amount)
        })
    }

    fn advice_on_rejection(&self) -> String {
        const TELL: &str = "Tell the customer the bank's reason, and agree on another way to pay.";

        match (self.financing(), self.bar_to_refunding()) {
            (Financing::Approved, _) => {
                "Nothing more is needed: the bank has approved a newer request.".into()
            }
            (Financing::Pending, _) => "Wait: a newer request is still with the bank.".into(),
            (Financing::PaidAnotherWay, _) => {
                "If the customer has since paid in full, nothing more is needed.".into()
            }
            (_, Some(bar)) => format!("{TELL} {bar}"),
            (_, None) if self.overruled == Some(Overruled::Released) => {
                "A person has released the goods, so they may have gone out. Check how the customer \
                 paid before any money moves.".into()
            }
            (_, None) => {
                format!(
                    "{TELL} If their card was charged and they do not want the order, refund it{}.",
                    self.up_to(None)
                )
            }
        }
    }
}
