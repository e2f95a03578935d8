//! What finance should look at before it trusts a total.

use serde::Serialize;

use crate::{
    amwal::RefundStatus,
    order::{Financing, Order, Refund},
    values::{money::SignedMoney, time::Time},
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

/// From an order's first refund or dispute that had to wait, to its last decision on one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Wait {
    pub since: Time,
    pub until: Time,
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
        let detail = format!(
            "Amwal gives a payout of {theirs}. The total less fee, VAT and refunds is {ours}."
        );
        Some(Doubt::new(DoubtKind::PayoutDiffers, Some(theirs - ours), detail))
    }

    pub(crate) fn doubts_about_payment(&self) -> Vec<Doubt> {
        let (gross, mut doubts) = (Some(self.account().gross.into()), Vec::new());
        if self.amwal_fee.is_none() {
            let detail = "Amwal has given no fee, so the net amount may be too high.";
            doubts.push(Doubt::new(DoubtKind::NoFee, gross, detail));
        }
        match (self.total_amount, self.payment_amount) {
            (None, _) => {
                let detail =
                    format!("Amwal has given no total. The ledger has {}.", self.account().gross);
                doubts.push(Doubt::new(DoubtKind::NoTotal, gross, detail));
            }
            (Some(total), Some(payment)) if payment != total => {
                let detail = format!(
                    "The ledger has the total, {total}. Amwal's payment_amount is {payment}."
                );
                let difference = SignedMoney::from(payment) - total.into();
                doubts.push(Doubt::new(DoubtKind::PaymentAmountDiffers, Some(difference), detail));
            }
            _ => {}
        }
        doubts.extend(self.doubt_about_installment());
        doubts
    }

    pub(crate) fn doubt_about_installment(&self) -> Option<Doubt> {
        let detail = "The bank rejected the installment. Ask Amwal whether the payment stands.";
        let doubt =
            Doubt::new(DoubtKind::InstallmentRejected, Some(self.account().gross.into()), detail);
        (self.account().is_paid && self.financing() == Financing::Rejected).then_some(doubt)
    }

    /// The refunds and the dispute that were open at that time, whatever became of them since.
    pub(crate) fn undecided_at(&self, end: Time) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        for (id, refund) in &self.refunds {
            let is_pending = refund.status == Some(RefundStatus::Pending);
            let was_pending = is_pending || refund.decided_at() > Some(end);
            if refund.first_seen_at <= end && was_pending {
                let status = refund.status.as_ref().map(RefundStatus::word).unwrap_or_default();
                let detail =
                    format!("Refund {id} was pending at the period's end. Today it is {status}.");
                let amount = refund.amount.map(|amount| -SignedMoney::from(amount));
                doubts.push(Doubt::new(DoubtKind::RefundPending, amount, detail));
            }
        }
        if let Some(status) = &self.disputed_status
            && self.was_dispute_open_at(end)
        {
            let detail = format!("A dispute was open at the period's end. Today it is {status}.");
            let amount = Some(-SignedMoney::from(self.account().gross));
            doubts.push(Doubt::new(DoubtKind::DisputeOpen, amount, detail));
        }
        doubts
    }

    fn was_dispute_open_at(&self, end: Time) -> bool {
        let mut spells = self.dispute_spells().into_iter();
        spells.any(|spell| spell.since <= end && spell.until.is_none_or(|until| end < until))
    }

    /// Any period that ended within this may have had something undecided.
    pub(crate) fn wait(&self) -> Option<Wait> {
        let of_refund = |refund: &Refund| {
            let (since, until) = (refund.first_seen_at, refund.decided_at()?);
            (since < until).then_some(Wait { since, until })
        };
        let spells = self.dispute_spells().into_iter();
        let of_dispute =
            spells.filter_map(|spell| Some(Wait { since: spell.since, until: spell.until? }));
        let waits = self.refunds.values().filter_map(of_refund).chain(of_dispute);
        waits.reduce(|one, other| Wait {
            since: one.since.min(other.since),
            until: one.until.max(other.until),
        })
    }
}
