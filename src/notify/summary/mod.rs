//! The summary for support: what no alert has told, what is due, and once a week all that is open.
//!
//! `draft.rs` decides on which days it is sent.

mod cases;
mod draft;
mod open_case;
mod section;
mod sections;
mod told;
mod week;

pub(crate) use draft::Draft;
pub(crate) use section::MAX_LINES;

use super::bilingual;
use crate::{
    aws::{Deadline, Fault},
    context::Context,
    store::{Alert, AlertKind, Round, Store},
    values::time::Time,
    words::Language,
};

/// The summary at one moment.
#[non_exhaustive]
pub struct Summary {
    /// The email's subject.
    pub subject: String,
    /// The email's text.
    pub message: String,
    /// How many things in it need a person.
    pub open_items: u64,
}

/// The summary as of `now`, with what the latest round found at Amwal. It is for a reader who has
/// seen no email, so every case has its advice.
pub async fn now(store: &Store, now: Time) -> Result<Summary, Fault> {
    let round = store.round(Deadline::interactive()).await?.unwrap_or_default();
    let round = Round { alerted_quiet_since: None, told: Default::default(), ..round };
    let draft = Draft::read(Context::interactive(store, now), &round, false, now).await?;
    Ok(Summary { subject: draft.subject(), message: draft.text(), open_items: draft.open_items() })
}

/// The email of this date's summary. A date has one alert id.
pub(crate) fn email(draft: &Draft, date: &str, language: Language, now: Time) -> Alert {
    let alert = Alert::new(AlertKind::DailySummary, date, now);
    let text = || format!("{}\n{}\n", draft.text(), alert.id_line());
    let message = text();
    let translation = match language {
        Language::English => None,
        Language::Arabic => bilingual::cut_to_fit(&language.speak_now(text), &message),
    };
    Alert { subject: draft.subject(), message, translation, ..alert }
}

/// The text that the table keeps once the summary is sent. A note may name a customer, and erasing
/// could not find it here.
pub(crate) fn without_notes(message: &str) -> String {
    let note_mark = section::note_mark();
    message.split_inclusive('\n').filter(|line| !line.starts_with(&note_mark)).collect()
}
