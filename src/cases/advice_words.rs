//! Which message of the catalogue says each advice. No rule is here.

use std::fmt;

use super::{
    advice::{Advice, Step},
    refunding::{Bar, Refunding},
};
use crate::{
    sales::rules::GoodsLeft,
    words::{Message, say},
};

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = self.step.message();
        if self.confirm_first {
            words = say("advice-confirm-first").with("advice", words);
        }
        if let Some(goods_left) = self.goods_left {
            write!(f, "{} ", goods_left.message())?;
        }
        match self.suggested_refund() {
            Some(refund) if refund.may_be_too_late => {
                write!(f, "{words} {}", say("refund-may-be-too-late"))
            }
            _ => write!(f, "{words}"),
        }
    }
}

impl GoodsLeft {
    fn message(self) -> Message {
        let Some(at) = self.at else { return say("goods-left-some-day") };
        let words = match (self.parcels, self.should_be_stopped) {
            _ if self.may_be_of_other_purchase => say("goods-left-for-other-payment"),
            (..2, false) => say("goods-left"),
            (..2, true) => say("goods-left-lately"),
            (_, false) => say("parcels-left"),
            (_, true) => say("parcels-left-lately"),
        };
        words.with("date", at.in_riyadh().date()).counting(self.parcels as u64)
    }
}

impl Step {
    fn message(&self) -> Message {
        match self {
            Self::SettleSecondPayment(refunding) => {
                refunding.message(say("refund-second-payment"), say("no-refund-second-payment"))
            }
            Self::SettleNamedPayment(refunding) => {
                refunding.message(say("refund-named-payment"), say("no-refund-second-payment"))
            }
            Self::SettleRejectionThatWasPaidAgain(refunding) => {
                refunding.message(say("refund-rejection-paid-again"), say("no-refund-rejection"))
            }
            Self::SettleFailedRefund(refunding) => {
                refunding.message(say("refund-failed-refund"), say("no-refund-failed-refund"))
            }
            Self::SettleCancelledRefund(refunding) => {
                refunding.message(say("refund-cancelled-refund"), say("no-refund-cancelled-refund"))
            }
            Self::SettleRejection(refunding) => {
                refunding.message(say("refund-rejection"), say("no-refund-rejection"))
            }
            Self::ReleaseOrRefund(refunding) => {
                refunding.message(say("refund-blocked-goods"), say("no-refund-blocked-goods"))
            }
            Self::SendEvidenceBy(due) => {
                say("advice-send-evidence").with("date", due.in_riyadh().date())
            }
            Self::AskWhetherTooLate(due) => {
                say("advice-ask-whether-too-late").with("date", due.in_riyadh().date())
            }
            Self::SeeToBothCustomers => say("advice-see-to-both-customers"),
            Self::CheckBothParcels => Bar::TwoParcelsLeft.message(),
            Self::WaitForRefund => say("advice-wait-for-refund"),
            Self::CountRefundsAtAmwal => Bar::RefundMayCountTwice.message(),
            Self::AskForDeadline => say("advice-ask-for-deadline"),
            Self::AskWhatStatusMeans => say("advice-ask-what-status-means"),
            Self::WaitForDecision => say("advice-wait-for-decision"),
            Self::AskWhatWasTakenBack => say("advice-ask-what-was-taken-back"),
            Self::RecordTheLoss => say("advice-record-the-loss"),
            Self::StopPendingRefund => say("advice-stop-pending-refund"),
            Self::AnswerWithRefunds => say("advice-answer-with-refunds"),
            Self::RecoverTheDifference => say("advice-recover-the-difference"),
            Self::CancelOnePayment => say("advice-cancel-one-payment"),
            Self::RelyOnReplacement => say("advice-rely-on-replacement"),
            Self::CheckWhetherRepaid => say("advice-check-whether-repaid"),
            Self::CancelSecondTry => say("advice-cancel-second-try"),
            Self::RefundNoMore => say("advice-refund-no-more"),
            Self::AskWhereRefundIs => say("advice-ask-where-refund-is"),
            Self::RelyOnNewerApproval => say("advice-rely-on-newer-approval"),
            Self::WaitForNewerRequest => say("advice-wait-for-newer-request"),
            Self::RelyOnOtherPayment => say("advice-rely-on-other-payment"),
            Self::CheckHowReleasedGoodsWerePaid => say("advice-check-released-goods"),
            Self::LetGoodsGo => say("advice-let-goods-go"),
            Self::KeepHoldingGoods => say("advice-keep-holding-goods"),
            Self::LeaveTheRejection => say("advice-leave-the-rejection"),
            Self::AskWhatSecondPaymentIsFor => say("advice-ask-what-second-payment-is-for"),
            Self::AskWhetherOneCheckout => say("advice-ask-whether-one-checkout"),
            Self::AskWhoeverHolds => say("advice-ask-whoever-holds"),
            Self::AskWhereOrderStands => say("advice-ask-where-order-stands"),
            Self::FindTheOrder => say("advice-find-the-order"),
            Self::LookAtUnreadableOrder => say("advice-look-at-unreadable-order"),
            Self::AskAnEngineer => say("advice-ask-an-engineer"),
        }
    }
}

impl Refunding {
    fn message(&self, if_suggested: Message, if_barred: Message) -> Message {
        match self {
            Self::Suggested(refund) => {
                let limit = refund.up_to.map(|most| {
                    say("refund-limit").with("amount", format!("{most} {}", refund.currency))
                });
                if_suggested
                    .with("order", &refund.order_id)
                    .with("limit", limit.map(String::from).unwrap_or_default())
            }
            Self::Barred(bar) => if_barred.with("bar", bar.message()),
        }
    }
}

impl Bar {
    fn message(self) -> Message {
        match self {
            Self::ChargedBack => say("bar-charged-back"),
            Self::Disputed => say("bar-disputed"),
            Self::RefundMayCountTwice => say("bar-refund-may-count-twice"),
            Self::Unreadable => say("bar-unreadable"),
            Self::AllIsRefunded => say("bar-all-is-refunded"),
            Self::SaleWasPaidTwice => say("bar-paid-twice"),
            Self::CustomersDiffer => say("bar-customers-differ"),
            Self::TwoParcelsLeft => say("bar-two-parcels-left"),
            Self::GoodsHaveLeft => say("bar-goods-have-left"),
            Self::OtherPaymentIsDisputed => say("bar-other-payment-disputed"),
            Self::OtherPaymentIsBeingRefunded => say("bar-other-payment-being-refunded"),
        }
    }
}
