//! The form of a case: what was typed, and the act that it asks for.

use jiff::civil::Date;
use lambda_http::http::StatusCode;

use crate::{
    order::CaseKind,
    people::Deed,
    values::{text, time::Time},
    words::{Message, say},
};

/// The longest note and name fit, in any script.
pub(super) const MAX_FORM_BYTES: usize = 16_000;

/// Its fields as they were typed, so that a refusal can show them again.
#[derive(Clone, Default)]
pub(super) struct Form {
    pub kind: String,
    pub note: String,
    pub name: String,
    pub until: String,
    pub due: String,
    /// When the page with this form was made.
    pub shown_at: Option<Time>,
    action: String,
    pub view: String,
}

/// A form that did not act.
pub(super) struct Refusal {
    pub status: StatusCode,
    pub why: String,
    pub form: Form,
}

impl Form {
    /// `None` if it is too large.
    pub fn parse(body: &[u8]) -> Option<Self> {
        if body.len() > MAX_FORM_BYTES {
            return None;
        }
        let mut form = Self::default();
        for (name, value) in form_urlencoded::parse(body) {
            // A browser counts a line break as one character, and sends it as two.
            let value = value.replace("\r\n", "\n");
            match name.as_ref() {
                "kind" => form.kind = value,
                "note" => form.note = value,
                "name" => form.name = value,
                "until" => form.until = value,
                "due" => form.due = value,
                "shown_at" => form.shown_at = value.parse().ok(),
                "action" => form.action = value,
                "view" => form.view = value,
                _ => {}
            }
        }
        Some(form)
    }

    /// There is no word for a hold or a release. A day that the button would not use is refused,
    /// since whoever typed it would believe that it was saved.
    pub fn deed(&self) -> Result<Deed, Message> {
        let kind = CaseKind::ALL.iter().copied().find(|kind| kind.to_string() == self.kind);
        let kind = kind.ok_or(say("form-not-ours"))?;
        let until = day(&self.until)?.map(|(start, _)| start);
        let due = day(&self.due)?.map(|(_, end)| end);
        match (self.action.as_str(), until, due) {
            ("close", None, None) => Ok(Deed::Close(kind)),
            ("reopen", None, None) => Ok(Deed::Reopen(kind)),
            ("note", None, due) => Ok(Deed::Note(kind, due)),
            ("snooze", Some(until), None) => Ok(Deed::Snooze(kind, until)),
            ("snooze", None, None) => Err(say("form-choose-a-day")),
            ("close" | "reopen" | "note" | "snooze", ..) => Err(say("form-unused-day")),
            _ => Err(say("form-not-ours")),
        }
    }
}

/// The first and the last moment of a typed day. `None` if the field was left empty.
fn day(typed: &str) -> Result<Option<(Time, Time)>, Message> {
    let typed = text::with_ascii_digits(typed.trim());
    if typed.is_empty() {
        return Ok(None);
    }
    let ends = typed.parse::<Date>().ok().and_then(Time::ends_of_day_in_riyadh);
    ends.map(Some).ok_or(say("form-not-a-day"))
}
