//! The case of a delivery that belongs to no known order.
//!
//! What the delivery says is merged into an [`Order`] without an id, so that emails, lists and pages
//! can show it as they show any order. It has no sale, no decision to rely on and no ledger.

use serde::{Deserialize, Serialize};

use crate::{order::Order, values::time::Time};

/// Marks what a delivery says of an order that could not be found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unmatched {
    pub body_id: String,
    /// Its news in a few words, which outlive its payload.
    #[serde(rename = "told")]
    pub reported: String,
    pub since: Time,
    pub has_found_order: bool,
}

impl Order {
    /// An order of which nothing is known, not even its id.
    pub(crate) fn unidentified() -> Self {
        Self::new("")
    }

    /// The id of the delivery, if this is only what an unmatched delivery says of its order.
    pub fn unmatched_body_id(&self) -> Option<&str> {
        self.casework.unmatched.as_ref().map(|unmatched| unmatched.body_id.as_str())
    }
}
