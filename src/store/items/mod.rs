//! Each kind of item, and how the table holds it.

pub(super) mod acts;
pub(super) mod alert;
pub(super) mod archived;
pub(super) mod arrivals;
pub(super) mod attributes;
pub(super) mod feed;
pub(crate) mod keys;
pub(super) mod ledger;
pub(super) mod policy;
pub(super) mod quarantine;
pub(super) mod rules_mark;
pub(super) mod sale_name;
pub(super) mod stored_order;
