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
pub struct Place {
    pub index: &'static str,
    pub partition: &'static str,
}

pub const fn place(index: &'static str, partition: &'static str) -> Place {
    Place { index, partition }
}

// Alerts wait in one of these three, by which releases can read their kind.
pub const UNSENT_ALERTS: Place = place("list", "unsent");
pub const UNSENT_NOTICES: Place = place("list", "unsent_notices");
pub const UNSENT_EMAILS: Place = place("list", "unsent_emails");

pub const UNSENT_CHANGES: Place = place("list", "unsent_changes");
pub const CLOSED_OR_PUT_OFF: Place = place("list", "closed_or_put_off");
pub const CHORES: Place = place("list", "chores");
/// The deliveries that were applied to an order.
pub const ACCEPTED: Place = place("list", "accepted");

pub const POSTINGS: Place = place("list", "ledger");
// A posting that stands in one of these two as well needs a second index for it.
pub const LATE_POSTINGS: Place = place("refund", "ledger_late");
pub const ESTIMATED_POSTINGS: Place = place("refund", "ledger_estimated");

/// The orders with a movement whose amount or date is in doubt, by the latest that it can be.
pub const UNCERTAIN_MOVEMENTS: Place = place("list", "ledger_doubts");

/// The orders whose refunds and disputes have been decided, by how long that took at most.
pub const WAITS_UP_TO: [(Duration, Place); 2] = [
    (DAY.saturating_mul(10), place("list", "waited_days")),
    (DAY.saturating_mul(100), place("list", "waited_weeks")),
];
pub const LONG_WAITS: Place = place("list", "waited_longer");

impl Place {
    pub fn enter(self, item: &mut Item, time: Time) {
        set_keys(item, self.index, self.partition, &time.to_string());
    }
}

pub fn enter_by_reference(item: &mut Item, ref_id: &str, what: &str) {
    set_keys(item, BY_REF, ref_id, what);
}

fn set_keys(item: &mut Item, index: &str, pk: &str, sk: &str) {
    item.insert(format!("{index}_pk"), AttributeValue::S(pk.into()));
    item.insert(format!("{index}_sk"), AttributeValue::S(sk.into()));
}
