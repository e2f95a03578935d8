//! Finds what is stored under any name that a person may type.
//!
//! Amwal's id is a key of the table, and the reference is a key of an index. Every other name has a
//! lookup item, whose `pk` has the folded name and whose `sk` is the partition that it leads to.

use std::collections::{BTreeSet, VecDeque};

use super::{
    History, Outcome, Store,
    items::attributes::{Item, only_keys},
    keys::{self, Key},
    lists::{
        cursor::{FIRST, LAST, Pages},
        index::BY_REF,
    },
};
use crate::{
    amwal::order_key,
    aws::{Deadline, Fault},
    order::Order,
    values::{text, time::Time},
};

/// The sweep writes any more lookup items than these, so that a delivery has room for the rest.
pub(crate) const MAX_AT_ONCE: usize = 20;

/// The folded names of an order that neither its key nor the index of references leads to.
pub(crate) fn names_to_write(order: &Order) -> BTreeSet<String> {
    let is_a_key = |name: &String| *name == order.order_id || Some(name) == order.ref_id.as_ref();
    order.names().map(text::folded).filter(|name| !name.is_empty() && !is_a_key(name)).collect()
}

pub(super) fn item(name: &str, leads_to: &str, expires: Option<Time>) -> Result<Item, Fault> {
    only_keys(Key { pk: keys::lookup(name), sk: leads_to.into() }, expires)
}

async fn first_keys(mut query: Pages, most: usize, deadline: Deadline) -> Result<Vec<Key>, Fault> {
    let mut keys = Vec::new();
    while keys.len() < most
        && let Some(item) = query.next(deadline.renewed()).await?
    {
        keys.push(Key::of(&item));
    }
    Ok(keys)
}

/// Shops pad their numbers with zeros. An RRN, the longest of them, has twelve digits.
const MAX_LEADING_ZEROS: usize = 11;

/// How much is read of what a name leads to.
#[derive(Clone, Copy)]
pub(crate) enum Extent {
    /// Each history, whole.
    Whole,
    /// The newest part of at most this many.
    Newest { most: usize },
}

impl Extent {
    fn most(self) -> usize {
        match self {
            Self::Whole => usize::MAX,
            Self::Newest { most } => most,
        }
    }
}

/// The same number with any other count of leading zeros. There is none unless it is all digits.
fn padded_otherwise(folded: &str) -> Vec<String> {
    let digits = folded.trim_start_matches('0');
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Vec::new();
    }
    let padded = (0..=MAX_LEADING_ZEROS).map(|zeros| "0".repeat(zeros) + digits);
    padded.filter(|name| name != folded).collect()
}

/// How closely what was typed fits a name.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Exact,
    Folded,
}

impl Store {
    /// What is stored under an order's id, a shop's order number, a merchant's reference, a payment
    /// link's id, a refund's RRN or a body's id.
    ///
    /// The name may be typed in another letter case, with a `#` before it, or in Arabic-Indic
    /// digits. An order's exact id wins over everything, and any other exact name over a near one.
    /// If nothing else matches, a number matches whatever its leading zeros.
    pub async fn look_up(&self, id: &str) -> Result<Vec<History>, Fault> {
        self.look_up_typed(id, Extent::Whole, Deadline::interactive()).await
    }

    pub(crate) async fn look_up_typed(
        &self,
        id: &str,
        extent: Extent,
        deadline: Deadline,
    ) -> Result<Vec<History>, Fault> {
        let mut found = self.look_up_name(id, extent, deadline).await?;
        let visible = text::without_invisible_marks(id);
        if found.is_empty() && visible != id {
            found = self.look_up_name(&visible, extent, deadline).await?;
        }
        if !found.is_empty() {
            return Ok(found);
        }
        let names = padded_otherwise(&text::folded(&order_key(&visible)));
        let of_orders = Vec::from_iter(names.iter().map(|name| Key::state(name)));
        let orders = self.get(&of_orders, deadline).await?.into_iter().flatten();
        let mut candidates = Vec::from_iter(orders.map(|order| Key::of(&order).pk));
        for name in &names {
            candidates.extend(self.with_reference(name, extent.most(), deadline).await?);
            candidates.extend(self.with_lookup(name, extent.most(), deadline).await?);
        }
        let candidates = candidates.into_iter().map(|pk| (pk, Fit::Folded)).collect();
        let found = self.read_partitions(candidates, extent, deadline).await?;
        Ok(found.into_iter().map(|(history, _)| history).collect())
    }

    /// The same, for a name whose leading zeros count.
    pub(crate) async fn look_up_name(
        &self,
        id: &str,
        extent: Extent,
        deadline: Deadline,
    ) -> Result<Vec<History>, Fault> {
        let typed = order_key(id);
        if typed.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(history) = self.history_up_to(&keys::order(&typed), extent, deadline).await? {
            return Ok(vec![history]);
        }
        let candidates = self.partitions_named(&typed, extent.most(), deadline).await?;
        let mut found = self.read_partitions(candidates, extent, deadline).await?;

        for (history, fit) in &mut found {
            if history.subject().iter().flat_map(Order::names).any(|name| name == typed) {
                *fit = Fit::Exact;
            }
        }
        if found.iter().any(|(_, fit)| *fit == Fit::Exact) {
            found.retain(|(_, fit)| *fit == Fit::Exact);
        }
        Ok(found.into_iter().map(|(history, _)| history).collect())
    }

    /// Every partition that may hold something of this name, the exact fits first.
    async fn partitions_named(
        &self,
        typed: &str,
        most: usize,
        deadline: Deadline,
    ) -> Result<VecDeque<(String, Fit)>, Fault> {
        let folded = text::folded(typed);
        let mut exact = vec![keys::unmatched(&folded), keys::quarantine(&folded)];
        exact.extend(self.with_reference(typed, most, deadline).await?);
        let mut near = self.with_lookup(&folded, most, deadline).await?;
        if folded != typed && !folded.is_empty() {
            near.push(keys::order(&folded));
            near.extend(self.with_reference(&folded, most, deadline).await?);
        }
        let exact = exact.into_iter().map(|pk| (pk, Fit::Exact));
        Ok(exact.chain(near.into_iter().map(|pk| (pk, Fit::Folded))).collect())
    }

    async fn with_reference(
        &self,
        reference: &str,
        most: usize,
        deadline: Deadline,
    ) -> Result<Vec<String>, Fault> {
        let listed = self.pages(Some(BY_REF), reference, FIRST, LAST).backwards();
        Ok(first_keys(listed, most, deadline).await?.into_iter().map(|key| key.pk).collect())
    }

    async fn with_lookup(
        &self,
        folded: &str,
        most: usize,
        deadline: Deadline,
    ) -> Result<Vec<String>, Fault> {
        let lookups = self.pages(None, &keys::lookup(folded), FIRST, LAST);
        Ok(first_keys(lookups, most, deadline).await?.into_iter().map(|key| key.sk).collect())
    }

    async fn history_up_to(
        &self,
        pk: &str,
        extent: Extent,
        deadline: Deadline,
    ) -> Result<Option<History>, Fault> {
        if let Extent::Whole = extent {
            return self.history(pk, deadline).await;
        }
        let history = self.newest_part(pk, None, 1, deadline).await?.history;
        Ok((!history.is_empty()).then_some(history))
    }

    /// Reads each partition once, and passes over the empty ones.
    async fn read_partitions(
        &self,
        mut unread: VecDeque<(String, Fit)>,
        extent: Extent,
        deadline: Deadline,
    ) -> Result<Vec<(History, Fit)>, Fault> {
        let (mut found, mut read) = (Vec::new(), BTreeSet::new());
        while found.len() < extent.most()
            && let Some((pk, fit)) = unread.pop_front()
        {
            if !read.insert(pk.clone()) {
                continue;
            }
            let Some(mut history) = self.history_up_to(&pk, extent, deadline).await? else {
                continue;
            };
            if history.order_id.is_none() {
                // A delivery that found its order later has left only a pointer here.
                let pointers =
                    history.deliveries.extract_if(.., |left| left.outcome == Outcome::Applied);
                for order_id in pointers.filter_map(|pointer| pointer.order_id) {
                    unread.push_front((keys::order(&order_id), fit));
                }
            }
            if !history.is_empty() {
                found.push((history, fit));
            }
        }
        Ok(found)
    }
}
