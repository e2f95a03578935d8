//! May the goods go out? `docs/decisions.md` has the same table, row for row.

use serde::{Deserialize, Serialize};

use super::Order;
use crate::{
    amwal::{self, DisputeStatus, InstallmentStatus, OrderStatus},
    time::Time,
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
}

/// Where an order stands with the bank.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Financing {
    /// It is not on installments.
    None,
    Pending,
    Approved,
    Rejected,
    /// The bank rejected it, and the customer then paid without installments.
    PaidAnotherWay,
}

impl Order {
    /// The first row that fits decides.
    pub(super) fn decide(&self) -> FulfillmentReason {
        use FulfillmentReason::*;

        let financing = self.financing();
        let dispute = self.disputed_status.as_ref();
        let has_failed = self.status.as_ref().is_some_and(OrderStatus::is_failed);
        let is_unsettled =
            matches!(self.status, Some(OrderStatus::Pending | OrderStatus::Processing));
        let table = [
            (has_failed, PaymentFailed),
            (dispute == Some(&DisputeStatus::Lost), ChargebackLost),
            (self.is_total_returned(), Refunded),
            (financing == Financing::Rejected, InstallmentRejected),
            (dispute.is_some_and(|status| *status != DisputeStatus::Resolved), ChargebackOpen),
            (self.is_total_promised(), RefundOpen),
            (is_unsettled || !self.is_paid_or_approved(), NotPaid),
            (financing == Financing::Approved, InstallmentApproved),
            (financing == Financing::Pending, InstallmentPending),
        ];
        table.into_iter().find_map(|(fits, reason)| fits.then_some(reason)).unwrap_or(Paid)
    }

    pub(crate) fn financing(&self) -> Financing {
        let is_on_installments = !self.installments.is_empty()
            || self.evidence.first_sign_at.is_some()
            || self.payment_option.as_deref().is_some_and(amwal::names_installments);
        match self.installment_status {
            Some(InstallmentStatus::Approved) => Financing::Approved,
            Some(InstallmentStatus::Rejected) if self.was_paid_after_rejection() => {
                Financing::PaidAnotherWay
            }
            Some(InstallmentStatus::Rejected) => Financing::Rejected,
            _ if is_on_installments => Financing::Pending,
            _ => Financing::None,
        }
    }

    /// First reports are compared, so that a repeat of an earlier payment proves nothing.
    fn was_paid_after_rejection(&self) -> bool {
        let rejected_at = self.installment().and_then(|(_, tracker)| tracker.first_rejected_at());
        let times = self.evidence.first_plain_payment_at.zip(rejected_at);
        times.is_some_and(|(paid_at, rejected_at)| paid_at > rejected_at)
    }

    pub(crate) fn was_paid_after_any_rejection(&self) -> bool {
        let rejections = self.installments.values().filter_map(|it| it.first_rejected_at());
        rejections.min().is_some_and(|first| self.evidence.first_plain_payment_at > Some(first))
    }

    fn is_paid_or_approved(&self) -> bool {
        self.status.as_ref().is_some_and(OrderStatus::is_paid)
            || self.installment_status == Some(InstallmentStatus::Approved)
    }

    /// Since when the order has waited for the bank, tracker or none.
    pub(crate) fn financing_since(&self) -> Time {
        let tracker = self.installment().and_then(|(_, tracker)| tracker.status_since);
        tracker.or(self.evidence.first_sign_at).or(self.first_event_at).unwrap_or_default()
    }

    /// Since when a paid or approved order has been `waiting`. `None` for any other order.
    pub fn held_since(&self) -> Option<Time> {
        if self.fulfillment != Fulfillment::Waiting || !self.is_paid_or_approved() {
            return None;
        }
        let since = match self.fulfillment_reason {
            Some(FulfillmentReason::ChargebackOpen) => self.disputed_status_since,
            Some(FulfillmentReason::RefundOpen) => {
                let newest = self.refunds_owed().map(|refund| refund.first_seen_at).max();
                newest.or(self.evidence.latest_refunded_rank.map(|rank| rank.stamp.time))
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
            Self::ChargebackOpen | Self::RefundOpen | Self::NotPaid | Self::InstallmentPending => {
                Fulfillment::Waiting
            }
            Self::InstallmentApproved | Self::Paid => Fulfillment::Ready,
        }
    }

    /// The decision and the reason, for a person.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::PaymentFailed => "Do not send the goods: the payment failed.",
            Self::ChargebackLost => "Do not send the goods: the chargeback was lost.",
            Self::Refunded => "Do not send the goods: the whole total was refunded.",
            Self::InstallmentRejected => "Do not send the goods: the bank said no.",
            Self::ChargebackOpen => "Hold the goods: a chargeback is open.",
            Self::RefundOpen => "Hold the goods: open refunds may cover the whole total.",
            Self::NotPaid => "Hold the goods: the payment is not complete.",
            Self::InstallmentApproved => "The goods may go out: the bank approved.",
            Self::InstallmentPending => "Hold the goods: the bank has not answered.",
            Self::Paid => "The goods may go out: the order is paid.",
        }
    }
}
