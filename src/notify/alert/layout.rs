//! The lines and paragraphs of which every alert is made.

use std::fmt::Display;

use crate::{
    store::Alert,
    values::{text, time::Time},
    words::{Message, embedded, say},
};

pub(super) type Paragraph = Vec<String>;

/// The last lines of an email: when the delivery came, and the alert's id.
pub(super) fn footer(alert: &Alert, received_at: Time) -> Paragraph {
    let received_at = received_at.in_riyadh().strftime("%Y-%m-%d %H:%M");
    vec![say("email-received").with("time", received_at).into(), alert.id_line()]
}

/// Every line passes through `plain`, so no value can start a line of its own.
pub(super) fn joined(paragraphs: &[Paragraph]) -> String {
    let as_text = |lines: &Paragraph| lines.iter().map(|line| text::plain(line) + "\n").collect();
    paragraphs.iter().map(as_text).collect::<Vec<String>>().join("\n")
}

pub(super) fn line(label: Message, value: impl Display) -> String {
    format!("{label}: {}", embedded(value))
}

pub(super) fn or_not_given(value: Option<impl Display>) -> String {
    value.map_or_else(|| say("not-given").into(), |value| value.to_string())
}
