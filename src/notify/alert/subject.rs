//! An email's subject, which SNS takes only as short ASCII text.

use super::{AlertedOrder, alerted_order::Certainty};
use crate::{
    values::text,
    words::{Message, say},
};

/// SNS takes fewer than 100 characters.
pub(super) const MAX_CHARS: usize = 99;

pub(super) fn subject(alerted: AlertedOrder, title: &Message, certainty: Certainty) -> String {
    let mut parts = Vec::new();
    parts.extend(alerted.order().is_sandbox().then(|| say("sandbox-mark").into()));
    parts.extend((certainty == Certainty::Superseded).then(|| say("subject-superseded").into()));
    parts.push(format!("{title}: {}", name(alerted)));
    let mut subject = text::printable_ascii(&parts.join(" "));
    if subject.len() > MAX_CHARS {
        subject.truncate(MAX_CHARS - "...".len());
        subject.push_str("...");
    }
    subject
}

/// A name in Arabic would be only question marks, so it is left out. The message has it in full.
fn name(alerted: AlertedOrder) -> String {
    let order = alerted.order();
    let shop_order =
        order.shop_order.as_deref().map(text::with_ascii_digits).filter(|number| number.is_ascii());
    let reference = order.ref_id.as_deref().filter(|reference| reference.is_ascii());
    let in_brackets = reference.map(|reference| format!(" ({reference})")).unwrap_or_default();
    let with_number = |number| say("subject-shop-order").with("number", number);
    match (shop_order, alerted) {
        (Some(number), AlertedOrder::Known(_)) => {
            with_number(number).with("order", &order.order_id).into()
        }
        (Some(number), AlertedOrder::Unmatched { .. }) => {
            with_number(number).with("order", say("subject-unmatched")).into()
        }
        (None, AlertedOrder::Known(_)) => {
            format!("{}{in_brackets}", say("subject-order").with("id", &order.order_id))
        }
        (None, AlertedOrder::Unmatched { .. }) => {
            format!("{}{in_brackets}", say("subject-unmatched"))
        }
    }
}
