//! What to do about each case, as a value that is worked out from the whole order.
//!
//! The email, the summary, the desk and `amwalctl` all show the same value, in the words of
//! `advice_words.rs`. Support sends money on it, so only [`Order::refund_of`] can suggest a refund.

use std::{collections::BTreeSet, time::Duration};

use serde::Serialize;

use super::CaseKind;
use crate::{
    amwal::DisputeStatus,
    order::{Financing, Order, Overruled, PaymentState},
    values::{
        money::Money,
        time::{DAY, Time},
    },
};

/// Amwal refuses a refund on a mada card after this long.
const MADA_REFUND_WINDOW: Duration = DAY.saturating_mul(30);

pub(crate) struct Advice {
    /// It rests on a report that reverses another, which a late copy of an old one does too.
    pub confirm_first: bool,
    pub step: Step,
}

/// The one thing to do.
pub(crate) enum Step {
    // A chargeback.
    AskForDeadline,
    AskWhatStatusMeans,
    WaitForDecision,
    AskWhatWasTakenBack,
    RecordTheLoss,
    // Too much is refunded.
    StopPendingRefund,
    AnswerWithRefunds,
    RecoverTheDifference,
    CountRefundsAtAmwal,
    // A basket is paid twice.
    SettleSecondPayment(Refunding),
    CancelOnePayment,
    // A refund has not reached the customer.
    SettleFailedRefund(Refunding),
    SettleCancelledRefund(Refunding),
    RelyOnReplacement,
    CheckWhetherRepaid,
    CancelSecondTry,
    RefundNoMore,
    AskWhereRefundIs,
    // The bank has rejected installments.
    SettleRejection(Refunding),
    RelyOnNewerApproval,
    WaitForNewerRequest,
    RelyOnOtherPayment,
    CheckHowReleasedGoodsWerePaid,
    LetGoodsGo,
    KeepHoldingGoods,
    // The rest.
    AskWhoeverHolds,
    AskWhereOrderStands,
    FindTheOrder,
    AskAnEngineer,
}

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
    AllIsRefunded,
    BasketWasPaidTwice,
    OtherPaymentIsDisputed,
    OtherPaymentIsBeingRefunded,
}

impl Advice {
    pub fn suggested_refund(&self) -> Option<&SuggestedRefund> {
        let (Step::SettleSecondPayment(refunding)
        | Step::SettleFailedRefund(refunding)
        | Step::SettleCancelledRefund(refunding)
        | Step::SettleRejection(refunding)) = &self.step
        else {
            return None;
        };
        match refunding {
            Refunding::Suggested(refund) => Some(refund),
            Refunding::Barred(_) => None,
        }
    }
}

impl From<Step> for Advice {
    fn from(step: Step) -> Self {
        Self { confirm_first: false, step }
    }
}

impl Order {
    /// It also holds for news that has opened no case, because the facts had ended it already.
    pub(crate) fn advice(&self, kind: CaseKind, now: Time) -> Advice {
        let (cause, handling) = (self.cause(kind), self.casework.handling(kind));
        let is_answered = cause.as_ref().is_some_and(|cause| handling.is_answered(cause));
        let step = match kind {
            CaseKind::Chargeback if is_answered => Step::WaitForDecision,
            CaseKind::Chargeback => self.step_for_chargeback(),
            CaseKind::Overpaid => self.step_for_overpayment(),
            CaseKind::PaidTwice => self.step_for_second_payment(now),
            CaseKind::RefundFailed => self.step_for_failed_refund(now),
            CaseKind::InstallmentRejected => self.step_for_rejection(now),
            CaseKind::RefundSlow => Step::AskWhereRefundIs,
            CaseKind::Held if self.overruled == Some(Overruled::Held) => Step::AskWhoeverHolds,
            CaseKind::Held => Step::AskWhereOrderStands,
            CaseKind::Unmatched => Step::FindTheOrder,
            CaseKind::Newer(_) => Step::AskAnEngineer,
        };
        let confirm_first = cause.is_some_and(|cause| handling.has_unconfirmed_reversal(&cause));
        Advice { confirm_first, step }
    }

    /// A refund of what the customer is `owed`, or else of all that is left, unless something bars it.
    pub(crate) fn refund_of(&self, owed: Option<Money>, now: Time) -> Refunding {
        // What an order knows of its duplicate payment can be a minute old, so any duplicate payment is reason enough.
        let was_paid_twice = !self.casework.duplicate_payments.is_empty();
        self.refund_unless(was_paid_twice.then_some(Bar::BasketWasPaidTwice), owed, now)
    }

    fn refund_unless(&self, other_bar: Option<Bar>, owed: Option<Money>, now: Time) -> Refunding {
        if let Some(bar) = self.own_bar_to_refunding().or(other_bar) {
            return Refunding::Barred(bar);
        }
        Refunding::Suggested(SuggestedRefund {
            order_id: self.order_id.clone(),
            up_to: self.account().left_to_refund().into_iter().chain(owed).min(),
            currency: self.currency.clone().unwrap_or_default(),
            may_be_too_late: now > self.date().plus(MADA_REFUND_WINDOW),
        })
    }

    fn own_bar_to_refunding(&self) -> Option<Bar> {
        match self.account().payment {
            PaymentState::ChargedBack => Some(Bar::ChargedBack),
            _ if self.is_disputed() => Some(Bar::Disputed),
            _ if self.may_count_a_refund_twice() => Some(Bar::RefundMayCountTwice),
            PaymentState::Stands => None,
            _ => Some(Bar::AllIsRefunded),
        }
    }

    fn step_for_chargeback(&self) -> Step {
        match self.disputed_status {
            Some(DisputeStatus::Unknown(_)) => Step::AskWhatStatusMeans,
            _ => Step::AskForDeadline,
        }
    }

    fn step_for_overpayment(&self) -> Step {
        let account = self.account();
        if self.may_count_a_refund_twice() {
            Step::CountRefundsAtAmwal
        } else if !account.pending.is_zero() {
            Step::StopPendingRefund
        } else if self.is_disputed() && !account.is_charged_back() {
            Step::AnswerWithRefunds
        } else {
            Step::RecoverTheDifference
        }
    }

    fn step_for_second_payment(&self, now: Time) -> Step {
        let other_is = |state| self.casework.duplicate_payments.any_is(state);
        let bar = if other_is(PaymentState::Disputed) || other_is(PaymentState::ChargedBack) {
            Some(Bar::OtherPaymentIsDisputed)
        } else if other_is(PaymentState::BeingReturned) {
            Some(Bar::OtherPaymentIsBeingRefunded)
        } else {
            None
        };
        Step::SettleSecondPayment(self.refund_unless(bar, None, now))
    }

    fn step_for_failed_refund(&self, now: Time) -> Step {
        let not_received = self.refunds_not_received();
        if not_received.is_empty() {
            return Step::RelyOnReplacement;
        }
        let owed = not_received.iter().map(|(_, refund)| refund.amount).sum();
        match self.refund_of(owed, now) {
            Refunding::Suggested(_) if self.may_have_repaid_a_failed_refund() => {
                Step::CheckWhetherRepaid
            }
            refunding => Step::SettleFailedRefund(refunding),
        }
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
            match others.map(|(_, other)| other.amount).sum::<Option<Money>>() {
                Some(repaid) => {
                    !repaid.is_zero() && failed.amount.is_none_or(|amount| repaid >= amount)
                }
                // One of them has no amount, and may be of any size.
                None => true,
            }
        })
    }

    fn step_for_rejection(&self, now: Time) -> Step {
        match (self.financing(), self.refund_of(None, now)) {
            (Financing::Approved, _) => Step::RelyOnNewerApproval,
            (Financing::Pending, _) => Step::WaitForNewerRequest,
            (Financing::PaidAnotherWay, _) => Step::RelyOnOtherPayment,
            (_, Refunding::Suggested(_)) if self.overruled == Some(Overruled::Released) => {
                Step::CheckHowReleasedGoodsWerePaid
            }
            (_, refunding) => Step::SettleRejection(refunding),
        }
    }
}
