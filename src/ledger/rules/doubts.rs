//! What finance should look at before it trusts a total.

use std::ops::Add;

use serde::Serialize;

use super::{Balance, Movement};
use crate::{
    cases::{Case, CaseKind},
    order::{Financing, Order},
    values::{
        money::{Money, SignedMoney},
        text,
    },
    words::say,
};

/// Why an order or a row needs a look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum DoubtKind {
    /// Amwal's `merchant_payout` is not what the ledger makes it.
    PayoutDiffers,
    /// A payment has no fee.
    NoFee,
    /// A payment has no total.
    NoTotal,
    /// Amwal's `payment_amount` is not the total.
    PaymentAmountDiffers,
    /// A payment's installment was rejected.
    InstallmentRejected,
    /// A refund was pending at the period's end.
    RefundPending,
    /// A dispute was open at the period's end.
    DisputeOpen,
    /// A row entered the ledger after its period had ended.
    BookedLate,
    /// A row was worked out without its order's payloads.
    Estimated,
    /// An order's item is missing or cannot be read.
    NotChecked,
    /// More goes back than was paid, and that case is open.
    Overpaid,
    /// It is a second payment for one basket, and that case is open.
    PaidTwice,
    /// A refund is still owed, and that case is open.
    RefundFailed,
    /// A completed refund has no id, so it may be counted twice.
    RefundNoId,
    /// A completed refund has no amount that can be read.
    RefundNoAmount,
    /// A chargeback was lost on an order whose amount is not known.
    ChargebackNoAmount,
    /// A payment has no `type`, so it may be the sandbox's.
    NoType,
    /// A delivery reports money, and has no order.
    Unmatched,
    /// A row is booked in a later month than the one that its order points to.
    OtherMonth,
    /// No webhook of its own has dated a refund or a chargeback.
    DateUnknown,
    /// A delivery could not be read, and that case is open.
    Unreadable,
}

/// One thing to look at.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Doubt {
    /// Why.
    pub kind: DoubtKind,
    /// The same in a sentence, with its figures.
    pub detail: String,
    /// How much it is about.
    pub amount: Option<SignedMoney>,
}

impl Doubt {
    pub(crate) fn new(
        kind: DoubtKind,
        amount: Option<SignedMoney>,
        detail: impl Into<String>,
    ) -> Self {
        Self { kind, detail: detail.into(), amount }
    }
}

impl Order {
    /// Amwal's examples take pending refunds from the payout too. Whether it takes a lost
    /// chargeback is not documented, so either way agrees.
    pub(crate) fn doubt_about_payout(&self) -> Option<Doubt> {
        let account = self.account();
        let theirs = self.merchant_payout.filter(|_| account.is_paid)?;
        let ours = self.amounts_paid().net() - (account.returned + account.pending).into();
        if theirs == ours || (account.is_charged_back() && theirs == ours - account.gross.into()) {
            return None;
        }
        let mut detail =
            say("check-payout-differs").with("theirs", theirs).with("ours", ours).to_string();
        let [fee, vat] =
            [self.installment_fee, self.installment_fee_vat].map(Option::unwrap_or_default);
        if !(fee + vat).is_zero() {
            detail +=
                &format!(" {}", say("check-installment-fee").with("fee", fee).with("vat", vat));
        }
        Some(Doubt::new(DoubtKind::PayoutDiffers, Some(theirs - ours), detail))
    }

    pub(crate) fn doubts_about_payment(&self) -> Vec<Doubt> {
        let (gross, mut doubts) = (Some(self.account().gross.into()), Vec::new());
        if self.amwal_fee.is_none() {
            doubts.push(Doubt::new(DoubtKind::NoFee, gross, say("check-no-fee")));
        }
        match (self.total_amount, self.payment_amount) {
            (None, _) => {
                let detail = say("check-no-total").with("gross", self.account().gross);
                doubts.push(Doubt::new(DoubtKind::NoTotal, gross, detail));
            }
            (Some(total), Some(payment)) if payment != total => {
                let detail = say("check-payment-amount-differs")
                    .with("total", total)
                    .with("payment", payment);
                let difference = SignedMoney::from(payment) - total.into();
                doubts.push(Doubt::new(DoubtKind::PaymentAmountDiffers, Some(difference), detail));
            }
            _ => {}
        }
        if self.environment.is_none() {
            doubts.push(Doubt::new(DoubtKind::NoType, gross, say("check-no-type")));
        }
        doubts.extend(self.doubt_about_installment());
        doubts
    }

    pub(crate) fn doubt_about_installment(&self) -> Option<Doubt> {
        let account = self.account();
        let detail = say("check-installment-rejected");
        let doubt = Doubt::new(DoubtKind::InstallmentRejected, Some(account.gross.into()), detail);
        let is_booked = account.is_paid && !account.payment.is_undone();
        (is_booked && self.financing() == Financing::Rejected).then_some(doubt)
    }

    /// For a case that leaves money owed, one way or the other.
    pub(crate) fn doubt_about_case(&self, case: &Case) -> Option<Doubt> {
        let account = self.account();
        let (kind, amount, what) = match case.kind {
            CaseKind::Overpaid => (
                DoubtKind::Overpaid,
                Some(-SignedMoney::from(account.excess)),
                say("check-overpaid"),
            ),
            CaseKind::PaidTwice => {
                (DoubtKind::PaidTwice, Some(account.gross.into()), say("check-paid-twice"))
            }
            CaseKind::RefundFailed => {
                let owed: Option<Money> =
                    self.refunds_not_received().iter().map(|(_, refund)| refund.amount).sum();
                (
                    DoubtKind::RefundFailed,
                    owed.map(|owed| -SignedMoney::from(owed)),
                    say("check-refund-failed"),
                )
            }
            CaseKind::Unreadable => (DoubtKind::Unreadable, None, say("check-unreadable")),
            CaseKind::Chargeback
            | CaseKind::InstallmentRejected
            | CaseKind::RefundSlow
            | CaseKind::Held
            | CaseKind::Unmatched
            | CaseKind::Newer(_) => return None,
        };
        Some(Doubt::new(kind, amount, what.with("detail", text::bounded(&case.detail, 300))))
    }

    /// For what an unmatched delivery says of its order. `None` if that is nothing about money.
    pub(crate) fn doubt_about_unmatched(&self) -> Option<Doubt> {
        let (body_id, movements) =
            (self.unmatched_body_id()?, Balance::default().movements_to(self));
        let in_words =
            |movement: &Movement| format!("{} {}", movement.kind, movement.amounts.gross);
        let reported: Vec<String> = movements.iter().map(in_words).collect();
        let sum = movements.iter().map(|movement| movement.amounts.gross).reduce(Add::add)?;
        let detail = say("check-unmatched")
            .with("id", body_id)
            .with("movements", text::bounded(&reported.join(", "), 300));
        Some(Doubt::new(DoubtKind::Unmatched, Some(sum), detail))
    }
}
