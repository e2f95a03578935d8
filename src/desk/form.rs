//! A form of the desk: its button, what was typed, and the act that it asks for.

use jiff::civil::Date;
use lambda_http::http::StatusCode;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::{
    cases::CaseKind,
    order::Order,
    people::{Deed, FilledIn},
    values::{text, time::Time},
    words::{Message, say},
};

/// The longest note and name fit, in any script.
pub(super) const MAX_FORM_BYTES: usize = 16_000;

/// A placeholder for the day in a deed such as `Snooze`, until the person has chosen one.
pub(super) const ANY_DAY: Time = Time::UNIX_EPOCH;

/// A form's fields as they were typed, so that a refusal can show them again.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct Form {
    action: String,
    kind: String,
    #[serde(flatten)]
    pub filled_in: FilledIn,
    pub until: String,
    pub due: String,
    /// Its tracking number is an order's number too, so the page asks whether it is right.
    #[serde(skip)]
    pub has_doubtful_tracking: bool,
}

/// A form that did not act.
pub(super) struct RefusedForm {
    pub status: StatusCode,
    pub why: String,
    pub form: Form,
}

/// Every deed that the desk has a button for: of this case, or else of the order and its goods.
pub(super) fn deeds_about(case: Option<CaseKind>) -> Vec<Deed> {
    let Some(kind) = case else {
        return vec![
            Deed::CorrectShipment,
            Deed::ShipAnotherParcel,
            Deed::TakeGoodsBack,
            Deed::UndoShipment,
            Deed::Ship,
            Deed::MarkShippedEarlier,
            Deed::Release,
            Deed::Hold,
            Deed::NoteOnOrder,
        ];
    };
    let mut deeds = Vec::from_iter((kind == CaseKind::Chargeback).then_some(Deed::Answered));
    deeds.extend([
        Deed::Note(kind, None),
        Deed::Note(kind, Some(ANY_DAY)),
        Deed::Snooze(kind, ANY_DAY),
    ]);
    deeds.extend([Deed::Close(kind), Deed::Reopen(kind)]);
    deeds
}

impl Deed {
    /// The words on its button.
    pub(super) fn title(self) -> Message {
        match self {
            Self::Close(_) => say("form-close"),
            Self::Snooze(..) => say("form-snooze"),
            Self::Note(_, None) | Self::NoteOnOrder => say("form-add-note"),
            Self::Note(_, Some(_)) => say("form-set-deadline"),
            Self::Answered => say("form-answered"),
            Self::Reopen(_) => say("form-reopen"),
            Self::Hold => say("form-hold"),
            Self::Ship => say("form-ship"),
            Self::MarkShippedEarlier => say("form-shipped-earlier"),
            Self::UndoShipment => say("form-undo-shipment"),
            Self::ShipAnotherParcel => say("form-another-parcel"),
            Self::CorrectShipment => say("form-correct-shipment"),
            Self::TakeGoodsBack => say("form-returned"),
            Self::Release => say("form-release"),
            Self::ShipAnyway => say("form-not-ours"),
        }
    }

    /// What a person must know before they press its button.
    pub(super) fn consequence(self, order: &Order) -> Option<Message> {
        match self {
            Self::Release if order.is_held() => Some(say("form-lift-hold-consequence")),
            Self::Release => Some(say("form-release-consequence")),
            Self::CorrectShipment => Some(say("form-correct-shipment-consequence")),
            Self::TakeGoodsBack => Some(say("form-returned-consequence")),
            Self::Hold => Some(say("form-hold-consequence")),
            Self::MarkShippedEarlier => Some(say("form-shipped-earlier-consequence")),
            Self::UndoShipment => Some(say("form-undo-shipment-consequence")),
            _ => None,
        }
    }

    /// What names its form in an address, such as `close.chargeback`.
    pub(super) fn form_name(self) -> String {
        match self.case() {
            Some(kind) => format!("{}.{kind}", self.name()),
            None => self.name().to_owned(),
        }
    }
}

impl Form {
    /// `None` if the form is too large. A body that none of our pages sends gives an empty form.
    pub fn parse(body: &[u8]) -> Option<Self> {
        if body.len() > MAX_FORM_BYTES {
            return None;
        }
        // By way of a map, so that of a repeated field the last value counts.
        let fields: Map<String, Value> = serde_urlencoded::from_bytes(body).unwrap_or_default();
        let mut form = Self::deserialize(fields).unwrap_or_default();
        // A browser counts a line break as one character, and sends it as two.
        form.filled_in.note = form.filled_in.note.replace("\r\n", "\n");
        Some(form)
    }

    /// The note of a form that cannot be carried out, so that the page can give it back.
    pub fn note_in(body: &[u8]) -> Option<String> {
        Self::parse(body).map(|form| form.filled_in.note).filter(|note| !note.is_empty())
    }

    /// The deed of the button that was pressed. `None` if no page has such a button.
    pub fn button(&self) -> Option<Deed> {
        let case = match self.kind.as_str() {
            "" => None,
            typed => Some(*CaseKind::ALL.iter().find(|kind| kind.to_string() == typed)?),
        };
        // A note with a day sets the deadline.
        let has_deadline = self.action == "note" && !self.due.trim().is_empty();
        let name = if has_deadline { "deadline" } else { &self.action };
        deeds_about(case).into_iter().find(|deed| deed.name() == name)
    }

    /// A day that the button would not use is refused, since whoever typed it would believe that
    /// it was saved.
    pub fn deed(&self) -> Result<Deed, Message> {
        let deed = self.button().ok_or(say("form-not-ours"))?;
        match (deed, day(&self.until)?, day(&self.due)?) {
            (Deed::Snooze(kind, _), Some((start_of_day, _)), None) => {
                Ok(Deed::Snooze(kind, start_of_day))
            }
            (Deed::Note(kind, Some(_)), None, Some((_, end_of_day))) => {
                Ok(Deed::Note(kind, Some(end_of_day)))
            }
            (_, None, None) if deed.day().is_some() => Err(say("form-choose-a-day")),
            (_, None, None) => Ok(deed),
            _ => Err(say("form-unused-day")),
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
