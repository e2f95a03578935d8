//! May the goods go out? `docs/reference/decisions.md` has the same table, row for row.

use serde::{Deserialize, Serialize};

use super::{Financing, Order, PaymentState, account::Account};
use crate::{
    amwal::OrderStatus,
    values::{newer::NewerWord, time::Time},
    words::say,
};

/// Whether the goods may go out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Fulfillment {
    /// Not yet: something is still open.
    #[default]
    Waiting,
    /// Yes.
    Ready,
    /// No.
    Blocked,
}

/// A row of the decision table. [`FulfillmentReason::meaning`] puts each in words.
///
/// ```
/// use amwal_webhooks::order::{Fulfillment, FulfillmentReason};
///
/// let reason = FulfillmentReason::ChargebackOpen;
/// assert_eq!(reason.fulfillment(), Fulfillment::Waiting);
/// assert_eq!(reason.meaning(), "Hold the goods: a chargeback is open.");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum FulfillmentReason {
    PaymentFailed,
    ChargebackLost,
    Refunded,
    InstallmentRejected,
    ChargebackOpen,
    RefundOpen,
    NotPaid,
    InstallmentApproved,
    InstallmentPending,
    Paid,
    #[serde(untagged)]
    #[strum(transparent)]
    Newer(NewerWord),
}

impl Order {
    /// The first row that fits decides.
    pub(super) fn decide(&self, account: Account) -> FulfillmentReason {
        use FulfillmentReason::*;

        let financing = self.financing();
        let has_failed = self.status.as_ref().is_some_and(OrderStatus::is_failed);
        let table = [
            (has_failed, PaymentFailed),
            (account.payment == PaymentState::ChargedBack, ChargebackLost),
            (account.payment == PaymentState::Returned, Refunded),
            (financing == Financing::Rejected, InstallmentRejected),
            (account.payment == PaymentState::Disputed, ChargebackOpen),
            (account.is_all_promised, RefundOpen),
            (!account.is_paid, NotPaid),
            (financing == Financing::Approved, InstallmentApproved),
            (financing == Financing::Pending, InstallmentPending),
        ];
        table.into_iter().find_map(|(fits, reason)| fits.then_some(reason)).unwrap_or(Paid)
    }

    /// Since when a paid or approved order has been `waiting`. `None` for any other order.
    pub(crate) fn waiting_since(&self) -> Option<Time> {
        if self.fulfillment != Fulfillment::Waiting || !self.is_paid_or_approved() {
            return None;
        }
        let since = match self.fulfillment_reason {
            Some(FulfillmentReason::ChargebackOpen) => self.disputed_status_since,
            Some(FulfillmentReason::RefundOpen) => {
                let newest = self.refunds_owed().map(|refund| refund.first_seen_at).max();
                newest.or(self.evidence.latest_refunded_rank.map(|rank| rank.stamp.time))
            }
            Some(reason) if reason.fulfillment() == Fulfillment::Ready => {
                self.casework.held_by_person_since()
            }
            _ => Some(self.financing_since()),
        };
        since.or(self.first_event_at)
    }
}

impl FulfillmentReason {
    /// The decision that this reason gives.
    pub fn fulfillment(self) -> Fulfillment {
        match self {
            Self::PaymentFailed
            | Self::ChargebackLost
            | Self::Refunded
            | Self::InstallmentRejected => Fulfillment::Blocked,
            Self::ChargebackOpen
            | Self::RefundOpen
            | Self::NotPaid
            | Self::InstallmentPending
            | Self::Newer(_) => Fulfillment::Waiting,
            Self::InstallmentApproved | Self::Paid => Fulfillment::Ready,
        }
    }

    /// The decision and the reason, for a person.
    pub fn meaning(self) -> &'static str {
        let meaning = match self {
            Self::PaymentFailed => say("reason-payment-failed"),
            Self::ChargebackLost => say("reason-chargeback-lost"),
            Self::Refunded => say("reason-refunded"),
            Self::InstallmentRejected => say("reason-installment-rejected"),
            Self::ChargebackOpen => say("reason-chargeback-open"),
            Self::RefundOpen => say("reason-refund-open"),
            Self::NotPaid => say("reason-not-paid"),
            Self::InstallmentApproved => say("reason-installment-approved"),
            Self::InstallmentPending => say("reason-installment-pending"),
            Self::Paid => say("reason-paid"),
            Self::Newer(_) => say("reason-newer"),
        };
        meaning.as_str()
    }

    /// The same for an order that is not `ready`, though its goods have left.
    pub(crate) fn meaning_after_shipment(self) -> &'static str {
        let meaning = match self {
            Self::PaymentFailed => say("shipped-but-payment-failed"),
            Self::ChargebackLost => say("shipped-but-chargeback-lost"),
            Self::Refunded => say("shipped-but-refunded"),
            Self::InstallmentRejected => say("shipped-but-installment-rejected"),
            Self::ChargebackOpen => say("shipped-but-chargeback-open"),
            Self::RefundOpen => say("shipped-but-refund-open"),
            Self::NotPaid => say("shipped-but-not-paid"),
            Self::InstallmentPending => say("shipped-but-installment-pending"),
            Self::InstallmentApproved | Self::Paid => say("shipped-but-held"),
            Self::Newer(_) => say("reason-newer"),
        };
        meaning.as_str()
    }
}
