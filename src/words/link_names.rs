//! For whom the link in an email was made. Links and acts keep that name in English.

use std::fmt::Display;

use super::say;

const OF_ALERT: &str = "support (alert ";
const OF_SUMMARY: &str = "support (summary of ";

pub(crate) fn of_alert(alert_id: &str) -> String {
    format!("{OF_ALERT}{alert_id})")
}

pub(crate) fn of_summary(date: impl Display) -> String {
    format!("{OF_SUMMARY}{date})")
}

/// One of the names above in the current language. Any other name stays as it was typed.
pub(crate) fn in_words(name: &str) -> String {
    let after = |start| name.strip_prefix(start)?.strip_suffix(')');
    match (after(OF_ALERT), after(OF_SUMMARY)) {
        (Some(alert_id), _) => say("link-for-alert").with("id", alert_id).into(),
        (_, Some(date)) => say("link-for-summary").with("date", date).into(),
        (None, None) => name.to_owned(),
    }
}
