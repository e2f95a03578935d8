//! The table's indexes, and those of their partitions that are no public list.
//!
//! Index `x` has the keys `x_pk` and `x_sk`, and projects nothing else. An item is in it only
//! while it has both, and costs an index write only when one of them changes.

use std::time::Duration;

use aws_sdk_dynamodb::types::AttributeValue;

use crate::{
    store::items::attributes::Item,
    values::time::{DAY, Time},
};

/// The names of the table's global secondary indexes.
pub const INDEXES: [&str; 7] =
    [BY_REF, "list", "dispute", "installment", "refund", "failed_refund", "pending_refund"];

pub const BY_REF: &str = "ref";

/// A partition of an index.
#[derive(Clone, Copy, PartialEq)]
pub struct IndexPartition {
    pub index: &'static str,
    pub name: &'static str,
}

pub const fn partition(index: &'static str, name: &'static str) -> IndexPartition {
    IndexPartition { index, name }
}

// An unsent alert waits in the list that goes with the prefix of its `sk`.
pub const UNSENT_ALERTS: IndexPartition = partition("list", "unsent");
pub const UNSENT_NOTICES: IndexPartition = partition("list", "unsent_notices");
pub const UNSENT_EMAILS: IndexPartition = partition("list", "unsent_emails");

pub const UNSENT_CHANGES: IndexPartition = partition("list", "unsent_changes");
pub const CLOSED_OR_PUT_OFF: IndexPartition = partition("list", "closed_or_put_off");
// An act may be in the list above too, and an alert's keys in the index `list` are the outbox's. So
// these two lists use another index.
pub const ACTS_TO_CHECK: IndexPartition = partition("dispute", "acts_to_check");
pub const SENT_ALERTS: IndexPartition = partition("dispute", "sent_alerts");

pub const CHORES: IndexPartition = partition("list", "chores");
/// The deliveries that were applied to an order.
pub const ACCEPTED: IndexPartition = partition("list", "accepted");

pub const POSTINGS: IndexPartition = partition("list", "ledger");
// A late or estimated posting is in `POSTINGS` too, so these two lists must use another index.
pub const LATE_POSTINGS: IndexPartition = partition("refund", "ledger_late");
pub const ESTIMATED_POSTINGS: IndexPartition = partition("refund", "ledger_estimated");

/// The orders with a movement whose amount or date is in doubt, under the latest date that it can
/// have.
pub const UNCERTAIN_MOVEMENTS: IndexPartition = partition("list", "ledger_doubts");

/// The orders whose refunds and disputes have been decided, by how long that took at most.
pub const WAITS_UP_TO: [(Duration, IndexPartition); 2] = [
    (DAY.saturating_mul(10), partition("list", "waited_days")),
    (DAY.saturating_mul(100), partition("list", "waited_weeks")),
];
pub const LONG_WAITS: IndexPartition = partition("list", "waited_longer");

impl IndexPartition {
    pub fn enter(self, item: &mut Item, time: Time) {
        set_keys(item, self.index, self.name, &time.to_string());
    }
}

pub fn enter_by_reference(item: &mut Item, ref_id: &str, what: &str) {
    set_keys(item, BY_REF, ref_id, what);
}

fn set_keys(item: &mut Item, index: &str, pk: &str, sk: &str) {
    item.insert(format!("{index}_pk"), AttributeValue::S(pk.into()));
    item.insert(format!("{index}_sk"), AttributeValue::S(sk.into()));
}
