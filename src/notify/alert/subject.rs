//! An email's subject, which SNS takes only as short ASCII text.

use super::{Topic, email::Standing};
use crate::values::text;

/// SNS takes fewer than 100 characters.
const MAX_CHARS: usize = 99;

pub(super) fn subject(topic: Topic, title: &str, standing: Standing) -> String {
    let sandbox = if topic.order().is_sandbox() { "[SANDBOX] " } else { "" };
    let superseded = if standing == Standing::Superseded { "[Superseded] " } else { "" };
    let mut subject =
        text::printable_ascii(&format!("{sandbox}{superseded}{title}: {}", name(topic)));
    if subject.len() > MAX_CHARS {
        subject.truncate(MAX_CHARS - "...".len());
        subject.push_str("...");
    }
    subject
}

/// A name in Arabic would be only question marks, so it is left out. The message has it in full.
fn name(topic: Topic) -> String {
    let order = topic.order();
    let shop_order =
        order.shop_order.as_deref().map(text::with_ascii_digits).filter(|number| number.is_ascii());
    let reference = order.ref_id.as_deref().filter(|reference| reference.is_ascii());
    let in_brackets = reference.map(|reference| format!(" ({reference})")).unwrap_or_default();
    match (shop_order, topic) {
        (Some(number), Topic::Order(_)) => format!("shop order {number} ({})", order.order_id),
        (Some(number), Topic::Unmatched { .. }) => format!("shop order {number} (unmatched order)"),
        (None, Topic::Order(_)) => format!("order {}{in_brackets}", order.order_id),
        (None, Topic::Unmatched { .. }) => format!("unmatched order{in_brackets}"),
    }
}
