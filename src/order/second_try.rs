//! Whether one refund is a second try at another that failed. Amwal does not say, so every answer
//! here goes by amount and time.
//!
//! Only a replacement is relied on: it ends the failed refund's case. The looser answers never end
//! anything. They only make support look before they send the money again.

use std::collections::{BTreeMap, BTreeSet};

use super::{Order, Refund};
use crate::{
    amwal::RefundStatus,
    values::{money::Money, time::Time},
};

/// Another refund of the same amount, in P or R.
#[derive(Clone, Copy)]
pub(crate) enum SecondTry<'a> {
    Replacement(&'a str),
    /// The other refund was first seen together with the failed one, or before the failure. It may
    /// be a separate refund.
    Uncertain(&'a str),
}

/// The second try at each refund that has one, by the refund's id.
pub(crate) type SecondTries<'a> = BTreeMap<&'a str, SecondTry<'a>>;

/// The refunds of one amount, oldest first.
#[derive(Default)]
struct SameAmount<'a> {
    /// Each as the time at which it failed, its first report, and its id.
    failed: BTreeSet<(Time, Time, &'a str)>,
    /// Those in P or R, each as its first report and its id.
    live: BTreeSet<(Time, &'a str)>,
}

impl Order {
    /// For each failed refund that was replaced, the refund that replaced it: one of the same
    /// amount, in P or R, that was first seen later. Each replaces one, the oldest first.
    ///
    /// Nobody tries a refund again before it has failed. So one that was seen while the other was
    /// still pending may be a separate refund, and replaces nothing.
    pub(super) fn replacements(&self) -> BTreeMap<&str, &str> {
        // A quick way out. Every account of the money calls this, and few orders have a failed
        // refund.
        if self.refunds_in(RefundStatus::Failed).next().is_none() {
            return BTreeMap::new();
        }
        self.replacements_if_failed(&BTreeSet::new())
    }

    /// The same, with these refunds taken to be in F whatever their status.
    fn replacements_if_failed(&self, ids: &BTreeSet<&str>) -> BTreeMap<&str, &str> {
        let mut by_amount = BTreeMap::<Money, SameAmount>::new();
        for (id, refund) in &self.refunds {
            let Some(amount) = refund.amount else { continue };
            let same_amount = by_amount.entry(amount).or_default();
            if ids.contains(id.as_str()) || refund.status == Some(RefundStatus::Failed) {
                let failed_at = refund.first_failed_at().unwrap_or(refund.first_seen_at);
                same_amount.failed.insert((failed_at, refund.first_seen_at, id));
            } else if refund.is_live() {
                same_amount.live.insert((refund.first_seen_at, id));
            }
        }

        let mut replacements = BTreeMap::new();
        for SameAmount { failed, live } in by_amount.into_values() {
            let mut unused = Vec::from_iter(live);
            for (failed_at, failed_seen_at, failed_id) in failed {
                let is_a_second_try = |(seen_at, _): &(Time, &str)| {
                    *seen_at > failed_seen_at && *seen_at >= failed_at
                };
                if let Some(position) = unused.iter().position(is_a_second_try) {
                    replacements.insert(failed_id, unused.remove(position).1);
                }
            }
        }
        replacements
    }

    /// The refunds that failed or were taken back, and that no other refund has replaced.
    pub(crate) fn refunds_not_received(&self) -> Vec<(&str, &Refund)> {
        let all = self.refunds.iter().map(|(id, refund)| (id.as_str(), refund));
        let mut not_received: Vec<_> =
            all.filter(|(_, refund)| refund.has_failed_or_was_taken_back()).collect();
        if !not_received.is_empty() {
            let replacements =
                self.replacements_if_failed(&not_received.iter().map(|(id, _)| *id).collect());
            not_received.retain(|(id, _)| !replacements.contains_key(id));
        }
        not_received
    }

    /// For an email about these refunds, whatever status each has by now.
    pub(crate) fn second_tries_at<'a>(&'a self, ids: BTreeSet<&'a str>) -> SecondTries<'a> {
        let replacements = self.replacements_if_failed(&ids);
        let second_try = |id| match replacements.get(id) {
            Some(replacement) => Some(SecondTry::Replacement(replacement)),
            None => self.other_of_same_amount(id).map(SecondTry::Uncertain),
        };
        ids.into_iter().filter_map(|id| Some((id, second_try(id)?))).collect()
    }

    fn other_of_same_amount(&self, id: &str) -> Option<&str> {
        let refund = self.refunds.get(id).filter(|refund| refund.amount.is_some())?;
        let mut live =
            self.refunds_in(RefundStatus::Pending).chain(self.refunds_in(RefundStatus::Refunded));
        let (other_id, _) = live.find(|(other_id, other)| {
            *other_id != id
                && other.amount == refund.amount
                && other.first_seen_at >= refund.first_seen_at
        })?;
        Some(other_id)
    }

    /// Whether several refunds together may have repaid a failed one, as two of 40.00 would one of
    /// 80.00. They are in P or R, replace no other, and are no older than the failed one.
    pub(crate) fn may_have_repaid_a_failed_refund(&self) -> bool {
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

    /// The later refunds of the same amount that were cancelled.
    pub(crate) fn cancelled_tries_at(&self, failed: &Refund) -> Vec<&Refund> {
        let cancelled = self.refunds_in(RefundStatus::Cancelled).map(|(_, other)| other);
        cancelled
            .filter(|other| {
                other.amount == failed.amount && other.first_seen_at > failed.first_seen_at
            })
            .collect()
    }
}
