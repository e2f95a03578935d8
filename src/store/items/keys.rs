//! Where each item lives.

use crate::{order::Order, values::time::Time};

pub const ORDER: &str = "ORDER#";
pub const UNMATCHED: &str = "UNMATCHED#";
/// The item that lists the orders of one shop number or reference.
pub const SALE: &str = "SALE#";
/// The partition of what is about the table as a whole.
pub const SYSTEM: &str = "SYSTEM";
pub const STATE: &str = "STATE";
pub const EVENT: &str = "EVENT#";
/// An archived reply of Amwal's API.
pub const FETCHED: &str = "FETCHED#";
pub const CHANGE: &str = "CHANGE#";
pub const CHORE: &str = "CHORE#";
// The `sk` of an alert starts with one of these three prefixes. `AlertKind::prefix` says which.
pub const ALERT: &str = "ALERT#";
pub const NOTICE: &str = "NOTICE#";
pub const EMAIL: &str = "EMAIL#";
pub const ACT: &str = "ACT#";
pub const LEDGER: &str = "LEDGER#";
/// An item that only stands in a list for its order.
pub const LISTED: &str = "LISTED#";
/// The case of an unmatched delivery, which outlives its payload.
pub const CASE: &str = "CASE";

pub fn order(order_id: &str) -> String {
    format!("{ORDER}{order_id}")
}

pub fn unmatched(body_id: &str) -> String {
    format!("{UNMATCHED}{body_id}")
}

/// The partition of a delivery's archive and alerts.
pub fn home(order_id: Option<&str>, body_id: &str) -> String {
    order_id.map_or_else(|| unmatched(body_id), order)
}

/// The partition of an order, or of the unmatched delivery that it stands for.
pub fn partition_of(subject: &Order) -> String {
    subject.unmatched_body_id().map_or_else(|| order(&subject.order_id), unmatched)
}

/// The partition of the lookup items for a folded name.
pub fn lookup(name: &str) -> String {
    format!("LOOKUP#{name}")
}

pub fn quarantine(body_id: &str) -> String {
    format!("QUARANTINE#{body_id}")
}

/// The partition of one claim of an unverified delivery, and of the email about it.
pub fn unverified(claim: &str) -> String {
    format!("UNVERIFIED#{claim}")
}

/// An item's primary key.
#[derive(Clone, PartialEq)]
pub struct Key {
    pub pk: String,
    pub sk: String,
}

impl Key {
    pub fn state(order_id: &str) -> Self {
        Self { pk: order(order_id), sk: STATE.into() }
    }

    /// A body's arrivals are not stored under its order. A body without an order id may be
    /// unmatched at first, and find its order when a copy arrives.
    pub fn arrivals(body_id: &str) -> Self {
        Self { pk: format!("BODY#{body_id}"), sk: "SEEN".into() }
    }

    pub fn system(name: &str) -> Self {
        Self { pk: SYSTEM.into(), sk: name.into() }
    }

    /// The id of the order whose partition this is in.
    pub fn order_id(&self) -> Option<&str> {
        self.pk.strip_prefix(ORDER)
    }

    pub fn is_of_an_alert(&self) -> bool {
        [ALERT, NOTICE, EMAIL].iter().any(|prefix| self.sk.starts_with(prefix))
    }

    /// The item that has the facts and the casework of this partition.
    pub fn subject_of(pk: &str) -> Self {
        Self { pk: pk.into(), sk: if pk.starts_with(ORDER) { STATE } else { CASE }.into() }
    }

    pub fn act(pk: &str, act_id: &str) -> Self {
        Self { pk: pk.into(), sk: format!("{ACT}{act_id}") }
    }

    /// For items of one kind that sort by time.
    pub fn timed(pk: &str, prefix: &str, time: Time, id: &str) -> Self {
        Self { pk: pk.into(), sk: format!("{prefix}{time}#{id}") }
    }
}
