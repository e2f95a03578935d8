//! Which refund is a second try at a failed one. Amwal does not say, so it goes by amount and time.

use std::collections::{BTreeMap, BTreeSet};

use super::Order;
use crate::{
    amwal::RefundStatus,
    values::{money::Money, time::Time},
};

/// The refunds of one amount, each as its first report and its id, oldest first.
#[derive(Default)]
struct SameAmount<'a> {
    failed: BTreeSet<(Time, &'a str)>,
    /// In P or R.
    live: BTreeSet<(Time, &'a str)>,
}

impl Order {
    /// For each failed refund that was replaced, the refund that replaced it: one of the same
    /// amount, in P or R, that was first seen later. Each replaces one, the oldest first.
    pub(crate) fn replacements(&self) -> BTreeMap<&str, &str> {
        self.replacements_if_failed(&BTreeSet::new())
    }

    /// The same, with these refunds taken to be in F whatever their status.
    pub(crate) fn replacements_if_failed(&self, ids: &BTreeSet<&str>) -> BTreeMap<&str, &str> {
        let mut by_amount = BTreeMap::<Money, SameAmount>::new();
        for (id, refund) in &self.refunds {
            let Some(amount) = refund.amount else { continue };
            let same_amount = by_amount.entry(amount).or_default();
            if ids.contains(id.as_str()) || refund.status == Some(RefundStatus::Failed) {
                same_amount.failed.insert((refund.first_seen_at, id));
            } else if refund.is_live() {
                same_amount.live.insert((refund.first_seen_at, id));
            }
        }

        let mut replacements = BTreeMap::new();
        for SameAmount { failed, live } in by_amount.into_values() {
            let mut unused = live.into_iter();
            for (failed_seen_at, failed_id) in failed {
                if let Some((_, id)) = unused.find(|(seen_at, _)| *seen_at > failed_seen_at) {
                    replacements.insert(failed_id, id);
                }
            }
        }
        replacements
    }
}
