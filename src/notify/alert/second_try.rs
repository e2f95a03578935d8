//! Finds the refund that may be a second try at one that failed.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    amwal::RefundStatus,
    order::{Change, Order},
};

/// Another refund of the same amount, in P or R.
#[derive(Clone, Copy)]
pub(super) enum SecondTry<'a> {
    Replacement(&'a str),
    /// It was first seen with the failed one, or before that had failed. It may be a separate refund.
    Uncertain(&'a str),
}

/// The second try at each refund that has one, by the refund's id.
pub(super) type SecondTries<'a> = BTreeMap<&'a str, SecondTry<'a>>;

pub(super) fn second_tries<'a>(order: &'a Order, changes: &'a [Change]) -> SecondTries<'a> {
    let ids: BTreeSet<&str> = changes.iter().filter_map(Change::refund_id).collect();
    let replacements = order.replacements_if_failed(&ids);
    let mut second_tries = SecondTries::new();
    for id in ids {
        if let Some(replacement) = replacements.get(id) {
            second_tries.insert(id, SecondTry::Replacement(replacement));
        } else if let Some(other) = other_of_same_amount(order, id) {
            second_tries.insert(id, SecondTry::Uncertain(other));
        }
    }
    second_tries
}

fn other_of_same_amount<'a>(order: &'a Order, id: &str) -> Option<&'a str> {
    let refund = order.refunds.get(id)?;
    let amount = refund.amount?;
    let mut live =
        order.refunds_in(RefundStatus::Pending).chain(order.refunds_in(RefundStatus::Refunded));
    let (other_id, _) = live.find(|(other_id, other)| {
        *other_id != id
            && other.amount == Some(amount)
            && other.first_seen_at >= refund.first_seen_at
    })?;
    Some(other_id)
}
