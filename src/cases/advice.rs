//! What to do about each case, as a value that is worked out from the whole order.
//!
//! The email, the summary, the desk and `amwalctl` all show the same value, in the words of
//! `advice_words.rs`. Support sends money on it, so only `refunding.rs` can suggest a refund.

use super::{
    CaseKind,
    refunding::{Bar, Refunding, SuggestedRefund},
};
use crate::{
    amwal::DisputeStatus,
    order::{Financing, Fulfillment, Order, Overruled, PaymentState},
    sales::rules::GoodsLeft,
    values::time::Time,
};

pub(crate) struct Advice {
    /// The advice rests on a report that reverses an earlier one. That could be a late copy of an
    /// old report, so support confirms it with Amwal first.
    pub confirm_first: bool,
    pub goods_left: Option<GoodsLeft>,
    pub step: Step,
}

/// The one thing to do.
pub(crate) enum Step {
    // A chargeback.
    AskForDeadline,
    AskWhatStatusMeans,
    SendEvidenceBy(Time),
    AskWhetherTooLate(Time),
    WaitForDecision,
    AskWhatWasTakenBack,
    RecordTheLoss,
    // Too much is refunded.
    StopPendingRefund,
    AnswerWithRefunds,
    RecoverTheDifference,
    CountRefundsAtAmwal,
    // A sale is paid twice.
    SettleSecondPayment(Refunding),
    SettleNamedPayment(Refunding),
    SeeToBothCustomers,
    CheckBothParcels,
    AskWhatSecondPaymentIsFor,
    AskWhetherOneCheckout,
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
    SettleRejectionThatWasPaidAgain(Refunding),
    WaitForRefund,
    RelyOnNewerApproval,
    WaitForNewerRequest,
    RelyOnOtherPayment,
    CheckHowReleasedGoodsWerePaid,
    LetGoodsGo,
    KeepHoldingGoods,
    LeaveTheRejection,
    // The rest.
    AskWhoeverHolds,
    AskWhereOrderStands,
    ReleaseOrRefund(Refunding),
    FindTheOrder,
    LookAtUnreadableOrder,
    AskAnEngineer,
}

impl Advice {
    pub fn suggested_refund(&self) -> Option<&SuggestedRefund> {
        let (Step::SettleSecondPayment(refunding)
        | Step::SettleNamedPayment(refunding)
        | Step::SettleRejectionThatWasPaidAgain(refunding)
        | Step::SettleFailedRefund(refunding)
        | Step::SettleCancelledRefund(refunding)
        | Step::ReleaseOrRefund(refunding)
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
        Self { confirm_first: false, goods_left: None, step }
    }
}

impl Order {
    /// The advice for a case of this kind. It is also asked for an alert whose case is not open,
    /// because later facts had ended it already.
    pub(crate) fn advice(&self, kind: CaseKind, now: Time) -> Advice {
        let (cause, handling) = (self.cause(kind), self.casework.handling(kind));
        let is_answered = cause.as_ref().is_some_and(|cause| handling.is_answered(cause));
        let due = cause.as_ref().and_then(|cause| handling.due(cause));
        let step = match kind {
            CaseKind::Chargeback if is_answered => Step::WaitForDecision,
            CaseKind::Chargeback => self.step_for_chargeback(due, now),
            CaseKind::Overpaid => self.step_for_overpayment(),
            CaseKind::PaidTwice => self.step_for_second_payment(now),
            CaseKind::RefundFailed => self.step_for_failed_refund(now),
            CaseKind::InstallmentRejected => self.step_for_rejection(now),
            CaseKind::RefundSlow => Step::AskWhereRefundIs,
            CaseKind::Held if self.is_held() => Step::AskWhoeverHolds,
            CaseKind::Held if self.fulfillment == Fulfillment::Blocked => {
                Step::ReleaseOrRefund(self.refund_of(None, now))
            }
            CaseKind::Held => Step::AskWhereOrderStands,
            CaseKind::Unmatched => Step::FindTheOrder,
            CaseKind::Unreadable => Step::LookAtUnreadableOrder,
            CaseKind::Newer(_) => Step::AskAnEngineer,
        };
        let confirm_first = cause.is_some_and(|cause| handling.has_unconfirmed_reversal(&cause));
        Advice { confirm_first, goods_left: self.goods_left(now), step }
    }

    fn step_for_chargeback(&self, due: Option<Time>, now: Time) -> Step {
        match (due, &self.disputed_status) {
            (Some(due), _) if due < now => Step::AskWhetherTooLate(due),
            (Some(due), _) => Step::SendEvidenceBy(due),
            (None, Some(DisputeStatus::Unknown(_))) => Step::AskWhatStatusMeans,
            (None, _) => Step::AskForDeadline,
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
        if self.sale.customers_differ {
            return Step::SeeToBothCustomers;
        }
        if self.has_parcels_of_two_orders() {
            return Step::CheckBothParcels;
        }
        let is_the_later = self.casework.duplicate_payments.earlier_that_stand().next().is_some();
        if !is_the_later && !self.sale.follows.is_empty() {
            return Step::AskWhatSecondPaymentIsFor;
        }
        if !is_the_later && !self.sale.resembles.is_empty() {
            return Step::AskWhetherOneCheckout;
        }
        match self.refund_of_surplus(now) {
            Refunding::Suggested(refund) if refund.order_id != self.order_id || !is_the_later => {
                Step::SettleNamedPayment(Refunding::Suggested(refund))
            }
            refunding => Step::SettleSecondPayment(refunding),
        }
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

    fn step_for_rejection(&self, now: Time) -> Step {
        let is_one_too_many =
            self.sale.surplus.as_ref().is_some_and(|surplus| surplus.order_id == self.order_id);
        let pays_for_goods_that_left = self.has_shipped() && !self.sale.another_covers_it;
        let is_being_refunded = self.account().payment == PaymentState::BeingReturned;
        match (self.financing(), self.refund_of(None, now)) {
            (Financing::Approved, _) => Step::RelyOnNewerApproval,
            (Financing::Pending, _) => Step::WaitForNewerRequest,
            (Financing::PaidAnotherWay, _) => Step::RelyOnOtherPayment,
            _ if is_being_refunded && !pays_for_goods_that_left => Step::WaitForRefund,
            _ if is_one_too_many => {
                Step::SettleRejectionThatWasPaidAgain(self.refund_of_surplus(now))
            }
            (_, Refunding::Suggested(_)) if pays_for_goods_that_left => {
                Step::SettleRejection(Refunding::Barred(Bar::GoodsHaveLeft))
            }
            (_, Refunding::Suggested(_)) if self.overruled == Some(Overruled::Released) => {
                Step::CheckHowReleasedGoodsWerePaid
            }
            (_, refunding) => Step::SettleRejection(refunding),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::story::Story;

    #[test]
    #[rustfmt::skip]
    fn what_the_last_case_advises_and_how_much_it_may_refund() {
        for (steps, words, up_to) in [
            ("dispute PENDING",                          "for the deadline to respond",                           "nothing"),
            ("dispute PENDING; deadline chargeback 6d",  "proof of delivery by 2026-05-07",                       "nothing"),
            ("dispute PENDING; deadline chargeback 6d; wait 7d", "The deadline was 2026-05-07",                   "nothing"),
            ("dispute PENDING; answered",                "Wait for the bank",                                     "nothing"),
            ("refund a F 80",                            "refund it again",                                       "80.00"),
            ("refund a R 200; refund b F 80",            "refund it again",                                       "50.00"),
            // No refund beside a chargeback, or once other refunds may have repaid it.
            ("refund a F 80; dispute PENDING",           "Do not refund",                                         "nothing"),
            ("refund a F 80; refund b P 250",            "Do not refund",                                         "nothing"),
            ("refund a F 80; refund b R 40, c R 40",     "whether they repaid it",                                "nothing"),
            ("refund a F 80; refund b R ?",              "whether they repaid it",                                "nothing"),
            ("refund a F 80; refund b R 40",             "refund it again",                                       "80.00"),
            // One refund may have come under two ids.
            ("refund ? F 150; refund ? F 150 7001",      "may be counted twice",                                  "nothing"),
            ("refund ? R 150; refund ? R 150 7001",      "may be counted twice",                                  "nothing"),
            ("refund ? F 150 7001; refund a F 150 7001", "may be counted twice",                                  "nothing"),
            ("refund ? R 150 7001; refund a R 150 7001", "may be counted twice",                                  "nothing"),
            ("bank R",                                   "The customer's card has probably been charged in full", "250.00"),
            ("bank R; refund a R 100",                   "The customer's card has probably been charged in full", "150.00"),
            ("bank R; refund a P 250",                   "is being refunded",                                     "nothing"),
            ("bank R; close installment_rejected; wait 6d", "neither the goods nor the money",                    "250.00"),
            ("paid; ship; bank R",                       "no other payment covers the goods", "nothing"),
            ("bank R; bank t2 P",                        "newer",                                                 "nothing"),
        ] {
            let case = Story::told(steps).cases().pop().unwrap();
            assert!(case.advice.contains(words), "{steps}: {}", case.advice);
            let suggested = case.suggested_refund.map(|refund| format!("{} {}", refund.order_id, refund.up_to.unwrap()));
            assert_eq!(suggested, (up_to != "nothing").then(|| format!("o1 {up_to}")), "{steps}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn a_reversal_is_to_be_confirmed_until_somebody_acts_on_its_case() {
        for (steps, is_to_be_confirmed) in [
            ("bank A; bank R",                                                    "yes"),
            ("refund a R 80; refund a F 80",                                      "yes"),
            ("dispute RESOLVED; dispute PENDING",                                 "yes"),
            ("dispute RESOLVED; dispute PENDING; note chargeback",                "no"),
            ("dispute RESOLVED; dispute PENDING; note chargeback; dispute RESOLVED; dispute PENDING", "yes"),
            // A status that follows an open one is no reversal.
            ("bank P; bank R",                                                    "no"),
            ("dispute REVIEW; dispute PENDING; updated disputed_status=RESOLVED", "no"),
        ] {
            let advice = Story::told(steps).cases().remove(0).advice;
            assert_eq!(advice.starts_with("First confirm this with Amwal"), is_to_be_confirmed == "yes", "{steps}");
        }
    }

    #[test]
    fn an_old_payment_may_be_past_refunding() {
        let mut story = Story::told("bank R; wait 719h");
        assert!(!story.cases()[0].advice.contains("mada"));
        let advice = story.then("wait 2h").cases().remove(0).advice;
        assert!(advice.contains("after 30 days on mada, and after 60 on other"));
    }
}
