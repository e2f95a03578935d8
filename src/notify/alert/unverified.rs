//! The email about a delivery whose signature failed.
//!
//! Whoever has the API key can write such a delivery. So the email has none of its free text, no
//! amount, no link and no advice about money.

use crate::{
    amwal::{Envelope, Environment, OrderPart},
    order::Change,
    store::{About, Alert, AlertKind},
    values::{text, time::Time},
    words::{Language, embedded, say},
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
        let mut lines =
            vec![say("news-unverified").with("part", part.in_words()).into(), String::new()];
        lines.extend(
            shop_order.map(|number| format!("{}: {}", say("label-shop-order"), embedded(number))),
        );
        let order = order_id.map_or_else(|| say("not-given").into(), embedded);
        lines.extend([format!("{}: {order}", say("label-order")), String::new()]);
        lines.extend([
            format!("{} {}", say("what-to-do"), say("advice-check-unverified")),
            String::new(),
        ]);
        let received_at = now.in_riyadh().strftime("%Y-%m-%d %H:%M");
        lines.extend([say("email-received").with("time", received_at).into(), alert.id_line()]);
        lines.join("\n") + "\n"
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
    // SNS takes fewer than 100 characters, and all of these are ASCII.
    alert.subject.truncate(99);
    let changes = vec![Change::Unreadable { to: part }];
    let about = About { changes, received_at: now, fetched: false, ended_release: false };
    Alert { message: english, translation: arabic, about: Some(about), ..alert }
}
