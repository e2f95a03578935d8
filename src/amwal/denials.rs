//! What a reply of Amwal's API says that an order does not have. `"disputed_status": null` says
//! that there is no dispute. A reply without that field says nothing about one.

use super::json::{Body, Json};

pub(crate) struct Denials {
    pub no_refunds: bool,
    pub no_tracker: bool,
    pub no_dispute: bool,
}

impl Denials {
    pub fn read(body: &Body) -> Self {
        Self {
            no_refunds: denies(body, "refund_tracker"),
            no_tracker: denies(body, "installment_tracker"),
            no_dispute: denies(body, "disputed_status"),
        }
    }
}

/// Whether the body has the field, and has it null or empty.
fn denies(body: &Body, name: &str) -> bool {
    match &body.data {
        Some(data) if data.has(name) => data.get(name).is_none_or(is_empty),
        _ => false,
    }
}

fn is_empty(value: Json) -> bool {
    let text = value.string().unwrap_or_else(|| value.raw().split_whitespace().collect());
    ["", "none", "[]", "{}"].iter().any(|empty| text.trim().eq_ignore_ascii_case(empty))
}
