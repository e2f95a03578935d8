//! The daily summary: what is still open, for support to read each morning.

mod cases;
mod section;
mod sections;

use std::time::Duration;

use cases::OpenCases;
pub(crate) use section::MAX_LINES;
use section::Section;

use super::bilingual;
use crate::{
    aws::{Deadline, Fault},
    context::Context,
    store::{Alert, AlertKind, CheckProgress, Round, Store},
    values::time::{DAY, Time},
    words::{Language, say},
};

const QUIET_AFTER: Duration = DAY.saturating_mul(3);

/// The summary at one moment.
#[non_exhaustive]
pub struct Summary {
    /// The email's subject.
    pub subject: String,
    /// The email's text.
    pub message: String,
    /// How many things in it need a person. With none, no email is sent.
    pub open_items: u64,
    /// Since when no order has come, if the summary says so.
    pub(crate) quiet_since: Option<Time>,
}

/// The summary as of `now`, with what the latest round found at Amwal.
pub async fn now(store: &Store, now: Time) -> Result<Summary, Fault> {
    let round = store.round(Deadline::interactive()).await?.unwrap_or_default();
    let round = Round { alerted_quiet_since: None, ..round };
    of_round(Context::interactive(store, now), &round, now).await
}

pub(crate) async fn of_round(
    context: Context<'_>,
    round: &Round,
    now: Time,
) -> Result<Summary, Fault> {
    let yesterday = now.minus(DAY);
    let cases = OpenCases::read(context, now).await?;
    let mut others = vec![
        sections::withheld(context, round.previous_finished_at.unwrap_or(yesterday), now).await?,
        sections::quarantine(context, now).await?,
        sections::other_environment(context, now).await?,
        sections::recovered(context, round.previous_finished_at.unwrap_or(yesterday), now).await?,
    ];
    if let Some(progress) = &round.check {
        others.push(sections::doubts(context, progress, now).await?);
    }
    others.retain(Section::needs_a_person);
    let handled =
        sections::closed_or_put_off(context, round.previous_summary_at.unwrap_or(yesterday), now)
            .await?;

    let newest_order = sections::newest_order(context, now).await?.or(round.first_started_at);
    let is_untold_quiet =
        |since: &Time| *since < now.minus(QUIET_AFTER) && Some(*since) != round.alerted_quiet_since;
    let quiet_since = newest_order.filter(is_untold_quiet);
    let mut warnings = Vec::from_iter(round.check.as_ref().and_then(not_asked));
    warnings.extend(quiet_since.map(|since| no_new_order(since, now)));
    if !context.store.rules_reached(context.deadline).await?.has_cases_and_ledger() {
        warnings.push(format!("{}\n", say("summary-awaits-replay")));
    }

    // A section that could not be read counts as one thing to look at.
    let mut open_items =
        warnings.len() as u64 + others.iter().map(|section| section.count.max(1)).sum::<u64>();
    let mut paragraphs = Vec::new();
    if cases.needs_a_person() {
        open_items += cases.count.max(1);
        paragraphs.push(cases.text());
    }
    paragraphs.extend(others.iter().map(Section::text).chain(warnings).chain(handled));
    paragraphs.push(about_the_check(round));
    let opening = match open_items {
        0 => say("summary-nothing-open"),
        _ => say("summary-opening"),
    };
    paragraphs.insert(0, format!("{opening}\n"));
    Ok(Summary {
        subject: say("summary-subject")
            .with("date", now.in_riyadh().date())
            .counting(open_items)
            .into(),
        message: paragraphs.join("\n"),
        open_items,
        quiet_since,
    })
}

/// The same summary in Arabic. It is written after the English, in the time that is left, and the
/// English goes out alone if that fails.
pub(crate) async fn in_arabic(
    context: Context<'_>,
    round: &Round,
    english: &Alert,
) -> Option<String> {
    let write = async {
        Ok::<_, Fault>(of_round(context, round, english.created_at).await?.text_of(english))
    };
    match Language::Arabic.speak(Box::pin(write)).await {
        Ok(arabic) => bilingual::cut_to_fit(&arabic, &english.message),
        Err(fault) => {
            context.log.error(format_args!("the summary has no Arabic: {fault}"));
            None
        }
    }
}

/// The text that the table keeps once the summary is sent. A note may name a customer, and erasing
/// could not find it here.
pub(crate) fn without_notes(message: &str) -> String {
    let note_mark = cases::note_mark();
    message.split_inclusive('\n').filter(|line| !line.starts_with(&note_mark)).collect()
}

fn no_new_order(since: Time, now: Time) -> String {
    format!("{}\n", say("summary-no-new-order").with("age", since.age_at(now)))
}

fn not_asked(progress: &CheckProgress) -> Option<String> {
    let count = progress.planned.checked_sub(progress.asked).filter(|&count| count > 0)?;
    let reason = progress.stopped.clone().unwrap_or(say("stopped-short").into());
    let words = say("summary-not-asked").with("count", count).with("planned", progress.planned);
    Some(format!("{}\n", words.with("reason", reason)))
}

fn about_the_check(round: &Round) -> String {
    let words = match &round.check {
        None => say("summary-no-check"),
        Some(check) => say("summary-check")
            .with("date", &round.date)
            .with("asked", check.asked)
            .with("unconfirmed", check.unconfirmed)
            .with("failed", check.failed),
    };
    format!("{words}\n")
}

impl Summary {
    /// The email for support, if anything needs a person. A date has one alert id.
    pub(crate) fn alert(&self, date: &str, now: Time) -> Option<Alert> {
        let alert = Alert::new(AlertKind::DailySummary, date, now);
        let message = self.text_of(&alert);
        (self.open_items > 0).then(|| Alert { subject: self.subject.clone(), message, ..alert })
    }

    fn text_of(&self, alert: &Alert) -> String {
        format!("{}\n{}\n", self.message, alert.id_line())
    }
}
