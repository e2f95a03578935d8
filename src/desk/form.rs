//! A form of the desk: its button, what was typed, and the act that it asks for.

use std::fmt;

use jiff::civil::Date;
use lambda_http::http::StatusCode;

use crate::{
    cases::CaseKind,
    link::Link,
    people::{Deed, FilledIn},
    values::{text, time::Time},
    words::{Message, say},
};

/// The longest note and name fit, in any script.
pub(super) const MAX_FORM_BYTES: usize = 16_000;

/// There is none for a release.
#[derive(Clone, Copy, PartialEq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Button {
    Close,
    Snooze,
    Note,
    Deadline,
    Answered,
    Reopen,
    Hold,
    Ship,
    ShippedEarlier,
    UndoShipment,
}

/// One thing that a person can do on an order's page.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Task {
    pub button: Button,
    /// `None` if it is about the order or its goods.
    pub case: Option<CaseKind>,
}

/// Its fields as they were typed, so that a refusal can show them again.
#[derive(Clone, Default)]
pub(super) struct Form {
    action: String,
    kind: String,
    pub filled_in: FilledIn,
    pub until: String,
    pub due: String,
}

/// A form that did not act.
pub(super) struct Refusal {
    pub status: StatusCode,
    pub why: String,
    pub form: Form,
}

impl Task {
    /// `None` if the button is not for such a case. Only a deadline and a postponement use `day`.
    pub fn deed(self, day: Time) -> Option<Deed> {
        Some(match (self.button, self.case) {
            (Button::Close, Some(kind)) => Deed::Close(kind),
            (Button::Snooze, Some(kind)) => Deed::Snooze(kind, day),
            (Button::Note, Some(kind)) => Deed::Note(kind, None),
            (Button::Deadline, Some(kind)) => Deed::Note(kind, Some(day)),
            (Button::Answered, Some(CaseKind::Chargeback)) => Deed::Answered,
            (Button::Reopen, Some(kind)) => Deed::Reopen(kind),
            (Button::Note, None) => Deed::NoteOnOrder,
            (Button::Hold, None) => Deed::Hold,
            (Button::Ship, None) => Deed::Ship,
            (Button::ShippedEarlier, None) => Deed::MarkShippedEarlier,
            (Button::UndoShipment, None) => Deed::UndoShipment,
            _ => return None,
        })
    }

    /// The words on its button.
    pub fn title(self) -> Message {
        match self.button {
            Button::Close => say("form-close"),
            Button::Snooze => say("form-snooze"),
            Button::Note => say("form-add-note"),
            Button::Deadline => say("form-set-deadline"),
            Button::Answered => say("form-answered"),
            Button::Reopen => say("form-reopen"),
            Button::Hold => say("form-hold"),
            Button::Ship => say("form-ship"),
            Button::ShippedEarlier => say("form-shipped-earlier"),
            Button::UndoShipment => say("form-undo-shipment"),
        }
    }

    /// What a person must know before they press its button.
    pub fn consequence(self) -> Option<Message> {
        match self.button {
            Button::Hold => Some(say("form-hold-consequence")),
            Button::ShippedEarlier => Some(say("form-shipped-earlier-consequence")),
            Button::UndoShipment => Some(say("form-undo-shipment-consequence")),
            _ => None,
        }
    }

    pub fn is_open_to(self, link: &Link) -> bool {
        self.deed(Time::default()).is_some_and(|deed| deed.is_open_to(link))
    }
}

/// Its name in an address, such as `close.chargeback`.
impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.case {
            Some(kind) => write!(f, "{}.{kind}", self.button),
            None => write!(f, "{}", self.button),
        }
    }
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
                "action" => form.action = value,
                "kind" => form.kind = value,
                "until" => form.until = value,
                "due" => form.due = value,
                "view" => form.filled_in.view = value,
                "shown_at" => form.filled_in.shown_at = value.parse().ok(),
                "name" => form.filled_in.name = value,
                "note" => form.filled_in.note = value,
                "carrier" => form.filled_in.carrier = value,
                "tracking" => form.filled_in.tracking = value,
                "confirmed" => form.filled_in.is_confirmed = value == "yes",
                _ => {}
            }
        }
        Some(form)
    }

    /// The note of a form that cannot be carried out, so that the page can give it back.
    pub fn note_in(body: &[u8]) -> Option<String> {
        Self::parse(body).map(|form| form.filled_in.note).filter(|note| !note.is_empty())
    }

    /// `None` if no page has such a form.
    pub fn task(&self) -> Option<Task> {
        let case = match self.kind.as_str() {
            "" => None,
            typed => Some(*CaseKind::ALL.iter().find(|kind| kind.to_string() == typed)?),
        };
        let button = match self.action.parse().ok()? {
            Button::Note if !self.due.trim().is_empty() => Button::Deadline,
            button => button,
        };
        Some(Task { button, case })
    }

    /// A day that the button would not use is refused, since whoever typed it would believe that
    /// it was saved.
    pub fn deed(&self) -> Result<Deed, Message> {
        let task = self.task().ok_or(say("form-not-ours"))?;
        let day = match (task.button, day(&self.until)?, day(&self.due)?) {
            (Button::Snooze, Some((start_of_day, _)), None) => start_of_day,
            (Button::Deadline, None, Some((_, end_of_day))) => end_of_day,
            (Button::Snooze | Button::Deadline, None, None) => {
                return Err(say("form-choose-a-day"));
            }
            (_, None, None) => Time::default(),
            _ => return Err(say("form-unused-day")),
        };
        task.deed(day).ok_or(say("form-not-ours"))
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
