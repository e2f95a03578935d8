//! Where an order stands with the customer's bank.

use super::{Installment, Order};
use crate::{
    amwal::{self, InstallmentStatus},
    values::time::Time,
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Financing {
    NotOnInstallments,
    Pending,
    Approved,
    Rejected,
    /// The bank rejected it, and the customer then paid without installments.
    PaidAnotherWay,
}

impl Order {
    pub(crate) fn financing(&self) -> Financing {
        match self.installment_status {
            Some(InstallmentStatus::Approved) => Financing::Approved,
            Some(InstallmentStatus::Rejected) if self.was_paid_after_rejection() => {
                Financing::PaidAnotherWay
            }
            Some(InstallmentStatus::Rejected) => Financing::Rejected,
            _ if self.is_on_installments() => Financing::Pending,
            _ => Financing::NotOnInstallments,
        }
    }

    fn is_on_installments(&self) -> bool {
        !self.installments.is_empty()
            || self.evidence.first_sign_at.is_some()
            || self.payment_option.as_deref().is_some_and(amwal::names_installments)
    }

    fn was_paid_after_rejection(&self) -> bool {
        let rejected_at = self.installment().and_then(|(_, tracker)| tracker.first_rejected_at());
        rejected_at.is_some_and(|rejected_at| self.was_first_paid_plainly_after(rejected_at))
    }

    /// Whether the customer paid without installments after the rejection of any tracker, and not
    /// only of the newest.
    pub(crate) fn was_paid_after_any_rejection(&self) -> bool {
        let mut rejections = self.installments.values().filter_map(Installment::first_rejected_at);
        rejections.any(|rejected_at| self.was_first_paid_plainly_after(rejected_at))
    }

    /// Whether the first payment without installments came after `time`. A repeat of an earlier
    /// payment proves nothing.
    fn was_first_paid_plainly_after(&self, time: Time) -> bool {
        self.evidence.first_plain_payment_at.is_some_and(|paid_at| paid_at > time)
    }

    /// Since when the order has waited for the bank, with or without a tracker.
    pub(crate) fn financing_since(&self) -> Time {
        let of_tracker = self.installment().and_then(|(_, tracker)| tracker.status_since);
        of_tracker.or(self.evidence.first_sign_at).or(self.first_event_at).unwrap_or_default()
    }
}
