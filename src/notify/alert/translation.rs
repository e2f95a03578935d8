//! Writes an alert a second time, in another language. The table keeps only the English.

use super::{AlertedOrder, email::write, update::ended_among};
use crate::{
    order::{Change, Order},
    store::Alert,
    values::time::Time,
    words::Language,
};

/// The alert's text in `language`, or `None` if it cannot be written safely.
///
/// The table keeps only the English text, so the translation is written afresh from the order. The
/// order may have changed since, and the two languages must never give different advice. So the
/// English is first written again too, and must equal the stored text to the letter.
pub(crate) fn translated(
    alert: &Alert,
    order: &Order,
    language: Language,
    now: Time,
) -> Option<String> {
    let about = alert.about.as_ref()?;
    let reported;
    let alerted = match order.unmatched_body_id() {
        Some(body_id) => {
            reported = Order { casework: Default::default(), ..order.clone() };
            AlertedOrder::Unmatched { reported: &reported, body_id }
        }
        None => AlertedOrder::Known(order),
    };
    let text = |ended: &[Change]| {
        let mut copy = Alert { message: String::new(), ..alert.clone() };
        write(&mut copy, about, alerted, ended, now);
        copy.message
    };
    let as_sent_at_once = Vec::new();
    let as_sent_late = ended_among(&about.changes, alert.kind, order);
    let ended =
        [as_sent_at_once, as_sent_late].into_iter().find(|ended| text(ended) == alert.message)?;
    Some(language.speak_now(|| text(&ended)))
}
