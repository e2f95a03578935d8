//! The email about a delivery whose signature failed.
//!
//! Whoever has the API key can write such a delivery. So the email has none of its free text, no
//! amount, no link and no advice about money.

use super::{
    layout::{footer, joined, line, or_not_given},
    subject::MAX_CHARS,
};
use crate::{
    amwal::{Envelope, Environment, OrderPart},
    order::Change,
    store::{About, Alert, AlertKind},
    values::{text, time::Time},
    words::{Language, say},
};

/// `claim` names the order and what is claimed of it, so that the same claim has the same alert id.
pub(crate) fn unverified(
    envelope: &Envelope,
    part: OrderPart,
    claim: &str,
    language: Language,
    now: Time,
) -> Alert {
    let mut alert = Alert::new(AlertKind::Unverified, claim, now);
    let order_id = envelope.order_id.as_deref().and_then(text::if_plain_name);
    let shop_order = envelope.shop_order().and_then(text::if_plain_name);
    let message = || {
        let id_line = line(say("label-order"), or_not_given(order_id));
        let mut last_lines = footer(&alert, now);
        let name = match shop_order {
            Some(number) => {
                last_lines.insert(0, id_line);
                line(say("label-shop-order"), number)
            }
            None => id_line,
        };
        joined(&[
            vec![say("news-unverified").with("part", part.in_words()).into(), name],
            vec![format!("{} {}", say("what-to-do"), say("advice-check-unverified"))],
            last_lines,
        ])
    };
    let (english, arabic) =
        (message(), (language == Language::Arabic).then(|| language.speak_now(message)));

    let name = match (shop_order, order_id) {
        (Some(number), _) => say("subject-shop-number").with("number", number),
        (None, Some(id)) => say("subject-order").with("id", id),
        (None, None) => say("subject-unmatched"),
    };
    alert.subject = format!("{}: {name}", say("title-unverified").with("part", part));
    if envelope.environment == Some(Environment::Sandbox) {
        alert.subject = format!("{} {}", say("sandbox-mark"), alert.subject);
    }
    // The subject is all ASCII, so the cut cannot fall inside a character.
    alert.subject.truncate(MAX_CHARS);
    let changes = vec![Change::Unreadable { to: part }];
    let about = About { changes, received_at: now, fetched: false, ended_release: false };
    Alert { message: english, translation: arabic, about: Some(about), ..alert }
}
