//! Puts an advice into words. No rule is here.

use std::fmt;

use super::advice::{Advice, Bar, Refunding, Step, SuggestedRefund};

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.confirm_first {
            f.write_str(
                "First confirm this with Amwal, before any money or goods move. If it is true: ",
            )?;
        }
        write!(f, "{}", self.step)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self {
            Self::SettleSecondPayment(refunding) => &second_payment(refunding),
            Self::SettleFailedRefund(refunding) => &failed_refund(refunding),
            Self::SettleCancelledRefund(refunding) => &cancelled_refund(refunding),
            Self::SettleRejection(refunding) => &rejection(refunding),
            Self::AskForDeadline => {
                "Ask Amwal today for the deadline to respond, and gather the invoice and proof of \
                 delivery. Do not refund this order before you speak to finance."
            }
            Self::AskWhatStatusMeans => {
                "Ask Amwal what this status means, and whether there is a deadline to respond."
            }
            Self::WaitForDecision => {
                "The evidence has been sent. Wait for the bank's decision, and do not refund this order."
            }
            // Amwal gives a dispute no id, so this also ends a second one in our records.
            Self::AskWhatWasTakenBack => {
                "Ask Amwal whether any money was taken back, and whether any other dispute is open on \
                 this payment. Then tell finance."
            }
            Self::RecordTheLoss => {
                "Tell finance, so that they record the loss. Do not refund the disputed amount as well."
            }
            Self::StopPendingRefund => {
                "The customer may be paid twice. Ask Amwal at once to stop the pending refund, and tell \
                 finance. Do not send another."
            }
            Self::AnswerWithRefunds => {
                "The customer may be paid twice. Give Amwal each refund's RRN as the answer to the \
                 chargeback, and tell finance."
            }
            Self::RecoverTheDifference => {
                "The customer has had more back than they paid. Tell finance, so that they ask Amwal or \
                 the customer for the difference."
            }
            Self::CountRefundsAtAmwal => bar(Bar::RefundMayCountTwice),
            Self::CancelOnePayment => {
                "The customer also paid without installments, and may pay twice. Ask Amwal to cancel one \
                 of the two payments."
            }
            Self::RelyOnReplacement => "Do not refund again: another refund has replaced this one.",
            Self::CheckWhetherRepaid => {
                "Other refunds cover the failed one. Check with Amwal whether they repaid it before any \
                 more money moves."
            }
            Self::CancelSecondTry => {
                "Another refund of the same amount was made, so the customer may be paid twice. Ask Amwal \
                 to cancel that one, and tell finance if it is too late."
            }
            Self::RefundNoMore => "Do not refund this money again.",
            Self::AskWhereRefundIs => {
                "Ask Amwal where the refund is, and give them its RRN. Do not send another."
            }
            Self::RelyOnNewerApproval => {
                "Nothing more is needed: the bank has approved a newer request."
            }
            Self::WaitForNewerRequest => "Wait: a newer request is still with the bank.",
            Self::RelyOnOtherPayment => {
                "If the customer has since paid in full, nothing more is needed."
            }
            Self::CheckHowReleasedGoodsWerePaid => {
                "A person has released the goods, so they may have gone out. Check how the customer paid \
                 before any money moves."
            }
            Self::LetGoodsGo => "The rejection needs nothing more. Let the goods go out.",
            Self::KeepHoldingGoods => {
                "The rejection needs nothing more, but hold the goods for the reason above."
            }
            Self::AskWhoeverHolds => {
                "Ask whoever put the goods on hold whether that is still needed."
            }
            Self::AskWhereOrderStands => {
                "Ask Amwal where the order stands. If the goods may go out, ask an engineer to release them."
            }
            Self::FindTheOrder => {
                "Find the order in Amwal's portal, by its reference and amount. Look at its refunds and \
                 chargebacks there before any money or goods move."
            }
            Self::AskAnEngineer => "Ask an engineer.",
        };
        f.write_str(words)
    }
}

fn second_payment(refunding: &Refunding) -> String {
    match refunding {
        Refunding::Barred(why) => format!("Send the goods only once. {}", bar(*why)),
        Refunding::Suggested(refund) => format!(
            "Send the goods only once. If the shop confirms that it is one basket, refund this later \
             payment{}.{}",
            limit(refund),
            if_too_late(refund)
        ),
    }
}

fn failed_refund(refunding: &Refunding) -> String {
    match refunding {
        Refunding::Barred(why) => bar(*why).into(),
        Refunding::Suggested(refund) => format!(
            "Ask Amwal why, quoting the refund and its RRN. If the customer is still owed this money, \
             refund it again{}. Count any refund that you have sent since, and tell them of the delay.{}",
            limit(refund),
            if_too_late(refund)
        ),
    }
}

fn cancelled_refund(refunding: &Refunding) -> String {
    match refunding {
        Refunding::Barred(why) => format!("A cancelled refund pays nothing. {}", bar(*why)),
        Refunding::Suggested(refund) => format!(
            "A cancelled refund pays nothing. Only if the customer is still owed this money, refund it \
             again{}.{}",
            limit(refund),
            if_too_late(refund)
        ),
    }
}

fn rejection(refunding: &Refunding) -> String {
    match refunding {
        Refunding::Barred(why) => format!(
            "Tell the customer the bank's reason. Check what their card was charged before they pay \
             again. {}",
            bar(*why)
        ),
        Refunding::Suggested(refund) => format!(
            "The customer's card has probably been charged in full, so look at that in Amwal's portal \
             first. Then tell the customer the bank's reason. If they agree to that charge, ask an \
             engineer to release the goods. If they do not, refund it before they pay again{}.{}",
            limit(refund),
            if_too_late(refund)
        ),
    }
}

/// Such as `, but no more than 80.00 SAR`.
fn limit(SuggestedRefund { up_to, currency, .. }: &SuggestedRefund) -> String {
    up_to.map(|most| format!(", but no more than {most} {currency}")).unwrap_or_default()
}

fn if_too_late(refund: &SuggestedRefund) -> &'static str {
    if !refund.may_be_too_late {
        return "";
    }
    " This payment is over 30 days old. Amwal refuses a refund after 30 days on mada, and after 60 \
     on other cards. If it refuses, speak to finance."
}

fn bar(bar: Bar) -> &'static str {
    match bar {
        Bar::ChargedBack => {
            "Do not refund: the customer's bank has taken the payment back already."
        }
        Bar::Disputed => "Do not refund: this payment also has a chargeback. Speak to finance.",
        Bar::RefundMayCountTwice => {
            "Do not move any money yet: Amwal gave a refund no id, so it may be counted twice here. \
             Count this order's refunds in Amwal's portal."
        }
        Bar::AllIsRefunded => "Do not refund: other refunds cover the whole total already.",
        Bar::BasketWasPaidTwice => {
            "Do not refund yet: this basket was paid twice. Go through both payments with finance."
        }
        Bar::OtherPaymentIsDisputed => {
            "Do not refund: the other payment has a chargeback. Speak to finance."
        }
        Bar::OtherPaymentIsBeingRefunded => {
            "Do not refund: the other payment is being refunded already."
        }
    }
}
