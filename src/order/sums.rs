//! How much of an order's money has gone back, and how much more has been promised.

use std::collections::{BTreeMap, BTreeSet};

use super::{Order, Refund};
use crate::{
    amwal::{OrderStatus, RefundStatus},
    money::Money,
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
        let replaced = self.replacements(&BTreeSet::new());
        let owed = self.refunds.iter().filter(move |(id, refund)| match refund.status {
            Some(RefundStatus::Refunded | RefundStatus::Cancelled) => false,
            Some(RefundStatus::Failed) => !replaced.contains_key(id.as_str()),
            Some(RefundStatus::Pending | RefundStatus::Unknown(_)) | None => true,
        });
        owed.map(|(_, refund)| refund)
    }

    pub(super) fn is_total_returned(&self) -> bool {
        let cannot_compare = self.total_amount.is_none() || !self.knows_a_refund_amount();
        self.covers_total(self.money_returned())
            || (cannot_compare && self.status == Some(OrderStatus::Refunded))
    }

    /// A refund of unknown size may be of the whole total, unless Amwal has given a sum.
    pub(super) fn is_total_promised(&self) -> bool {
        let is_of_unknown_size = |refund: &Refund| {
            refund.amount.is_none() && refund.status != Some(RefundStatus::Cancelled)
        };
        let has_sum = self.evidence.largest_refunded.is_some_and(|sum| !sum.is_zero());
        self.covers_total(self.money_promised())
            || (!has_sum && self.refunds.values().any(is_of_unknown_size))
    }

    fn covers_total(&self, amount: Money) -> bool {
        !amount.is_zero() && self.total_amount.is_some_and(|total| amount >= total)
    }

    fn knows_a_refund_amount(&self) -> bool {
        let amounts = self.refunds.values().filter_map(|refund| refund.amount);
        amounts.chain(self.evidence.largest_refunded).any(|amount| !amount.is_zero())
    }

    /// For each failed refund that was replaced, the refund that replaced it: one of the same
    /// amount, in P or R, that was first seen later. Each replaces one, the oldest first.
    /// The refunds in `as_if_failed` are taken to be in F.
    pub(crate) fn replacements(&self, as_if_failed: &BTreeSet<&str>) -> BTreeMap<&str, &str> {
        let (mut failed, mut live) = (Vec::new(), BTreeSet::new());
        for (id, refund) in &self.refunds {
            let Some(amount) = refund.amount else { continue };
            let entry = (amount, refund.first_seen_at, id.as_str());
            match refund.status {
                _ if as_if_failed.contains(id.as_str()) => failed.push(entry),
                Some(RefundStatus::Failed) => failed.push(entry),
                Some(RefundStatus::Pending | RefundStatus::Refunded) => _ = live.insert(entry),
                _ => {}
            }
        }
        failed.sort();

        let mut replacements = BTreeMap::new();
        for (amount, seen_at, id) in failed {
            let next =
                live.range((amount, seen_at, "")..).find(|it| it.1 > seen_at || it.0 > amount);
            if let Some(&replacement) = next.filter(|it| it.0 == amount) {
                live.remove(&replacement);
                replacements.insert(id, replacement.2);
            }
        }
        replacements
    }
}
