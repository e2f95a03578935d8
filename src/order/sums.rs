//! How much of an order's money has gone back, and how much more has been promised.

use super::{Order, Refund};
use crate::{
    amwal::{OrderStatus, RefundStatus},
    values::money::Money,
};

impl Order {
    pub(super) fn sum_of(&self, status: RefundStatus) -> Money {
        self.refunds_in(status).filter_map(|(_, refund)| refund.amount).sum()
    }

    /// The refunds in R, plus whatever Amwal has reported as refunded and no record explains.
    pub(crate) fn money_returned(&self) -> Money {
        let recorded = self.refunds.values().filter_map(|refund| refund.amount).sum();
        let unexplained = self.evidence.largest_refunded.unwrap_or_default().less(recorded);
        self.refunded_total + unexplained
    }

    /// The money returned, plus the refunds that are still owed; or Amwal's latest figure, if
    /// that is more.
    fn money_promised(&self) -> Money {
        let owed = self.refunds_owed().filter_map(|refund| refund.amount).sum();
        (self.money_returned() + owed).max(self.evidence.latest_refunded.unwrap_or_default())
    }

    /// The refunds that the customer is still waiting for.
    pub(super) fn refunds_owed(&self) -> impl Iterator<Item = &Refund> {
        let replaced = self.replacements();
        let owed = self.refunds.iter().filter(move |(id, refund)| match refund.status {
            Some(RefundStatus::Refunded | RefundStatus::Cancelled) => false,
            Some(RefundStatus::Failed) => !replaced.contains_key(id.as_str()),
            Some(RefundStatus::Pending | RefundStatus::Unknown(_)) | None => true,
        });
        owed.map(|(_, refund)| refund)
    }

    pub(super) fn is_total_returned(&self) -> bool {
        let can_compare = self.total_amount.is_some() && self.knows_a_refund_amount();
        if can_compare {
            self.covers_total(self.money_returned())
        } else {
            self.status == Some(OrderStatus::Refunded)
        }
    }

    pub(super) fn is_total_promised(&self) -> bool {
        self.covers_total(self.money_promised()) || self.has_refund_of_unknown_size()
    }

    /// Such a refund may be of the whole total. Amwal's own sum, if it gave one, settles that.
    fn has_refund_of_unknown_size(&self) -> bool {
        if self.evidence.largest_refunded.is_some_and(|sum| !sum.is_zero()) {
            return false;
        }
        let mut without_amount = self.refunds.values().filter(|refund| refund.amount.is_none());
        without_amount.any(|refund| refund.status != Some(RefundStatus::Cancelled))
    }

    /// Whether the money returned and the refunds in P leave nothing to refund.
    pub(super) fn do_live_refunds_cover_total(&self) -> bool {
        self.covers_total(self.money_returned() + self.refund_pending_total)
    }

    fn covers_total(&self, amount: Money) -> bool {
        !amount.is_zero() && self.amount_paid().is_some_and(|paid| amount >= paid)
    }

    /// The total, or `payment_amount` where that is less: no more than it can go back.
    pub(crate) fn amount_paid(&self) -> Option<Money> {
        let total = self.total_amount?;
        Some(self.payment_amount.map_or(total, |payment| payment.min(total)))
    }

    pub(super) fn knows_a_refund_amount(&self) -> bool {
        let amounts = self.refunds.values().filter_map(|refund| refund.amount);
        amounts.chain(self.evidence.largest_refunded).any(|amount| !amount.is_zero())
    }
}
