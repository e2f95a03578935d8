//! A part of a delivery that may be bad news, and that cannot be read.
//!
//! `bad_news.rs` finds such parts, and `order/unreadable.rs` says how long one stays in doubt.

use serde::{Deserialize, Serialize};

use super::Code;

/// What a delivery that cannot be read seems to be about.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum OrderPart {
    /// A chargeback.
    Dispute,
    /// The bank's decision on installments.
    Installment,
    /// A refund.
    Refund,
    /// The payment itself.
    Payment,
}

/// One part of a delivery that cannot be read, or that cannot be applied.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Unreadable {
    pub part: OrderPart,
    /// The id of the refund or the tracker, if it has one.
    pub id: Option<String>,
    /// The status that it gives, if that is clear and only the delivery around it is not.
    pub claimed_status: Option<String>,
    /// It is a refund with an amount, which the order counts as pending.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_counted: bool,
}

impl Unreadable {
    pub fn about(part: OrderPart, id: Option<String>) -> Self {
        Self { part, id, claimed_status: None, is_counted: false }
    }

    pub(super) fn claiming(part: OrderPart, id: Option<String>, status: &impl Code) -> Self {
        Self { claimed_status: Some(status.to_string()), ..Self::about(part, id) }
    }
}
