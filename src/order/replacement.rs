//! Which refund is a second try at a failed one, or the same as another. Amwal does not say, so it
//! goes by amount and time.

use std::collections::{BTreeMap, BTreeSet};

use super::{Order, Refund, may_be_equal};
use crate::{
    amwal::RefundStatus,
    values::{money::Money, time::Time},
};

/// The refunds of one amount, oldest first.
#[derive(Default)]
struct SameAmount<'a> {
    /// Each as the time at which it failed, its first report, and its id.
    failed: BTreeSet<(Time, Time, &'a str)>,
    /// Those in P or R, each as its first report and its id.
    live: BTreeSet<(Time, &'a str)>,
}

impl Order {
    pub(crate) fn may_count_a_refund_twice(&self) -> bool {
        let mut without_id = self.refunds.iter().filter(|(id, refund)| !refund.has_own_id(id));
        without_id.any(|(id, refund)| self.possible_copies_of(id, refund).next().is_some())
    }

    /// The refunds that may be this very one, because one of the two has no id of its own.
    pub(crate) fn possible_copies_of<'a>(
        &'a self,
        id: &'a str,
        refund: &'a Refund,
    ) -> impl Iterator<Item = &'a Refund> {
        let has_own_id = refund.has_own_id(id);
        let copies = self.refunds.iter().filter(move |(other_id, other)| {
            *other_id != id
                && !(has_own_id && other.has_own_id(other_id))
                && may_be_equal(&refund.amount, &other.amount)
                && may_be_equal(&refund.rrn, &other.rrn)
        });
        copies.map(|(_, other)| other)
    }

    /// For each failed refund that was replaced, the refund that replaced it: one of the same
    /// amount, in P or R, that was first seen later. Each replaces one, the oldest first.
    ///
    /// Nobody tries a refund again before it has failed. So one that was seen while the other was
    /// still pending may be a separate refund, and replaces nothing.
    pub(crate) fn replacements(&self) -> BTreeMap<&str, &str> {
        // Every account of the money asks this, and few orders have a failed refund.
        if self.refunds_in(RefundStatus::Failed).next().is_none() {
            return BTreeMap::new();
        }
        self.replacements_if_failed(&BTreeSet::new())
    }

    /// The same, with these refunds taken to be in F whatever their status.
    pub(crate) fn replacements_if_failed(&self, ids: &BTreeSet<&str>) -> BTreeMap<&str, &str> {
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
}
