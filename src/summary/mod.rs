//! The daily summary: what is still open, for support to read each morning.

mod gather;
mod section;

use std::time::Duration;

use gather::Gather;
pub(crate) use section::MAX_LINES;
use section::Section;

use crate::{
    aws::{Fault, Limit},
    store::{Alert, AlertKind, Round, Store, Tally},
    time::{DAY, Time},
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
    let round = store.round(Limit::interactive()).await?.unwrap_or_default();
    let round = Round { quiet_told: None, ..round };
    of_round(store, &round, now, Limit::interactive()).await
}

pub(crate) async fn of_round(
    store: &Store,
    round: &Round,
    now: Time,
    limit: Limit,
) -> Result<Summary, Fault> {
    let gather = Gather { store, now, limit };
    let mut sections = gather.open_work().await?;
    sections.push(gather.recovered(round.previous_finished_at.unwrap_or(now.minus(DAY))).await?);
    if let Some(tally) = &round.check {
        sections.push(gather.doubts(tally).await?);
    }
    sections.retain(Section::needs_a_person);

    let newest = gather.newest_order().await?.or(round.first_started_at);
    let quiet_since =
        newest.filter(|it| *it < now.minus(QUIET_AFTER) && Some(*it) != round.quiet_told);
    let mut warnings = Vec::new();
    warnings.extend(round.check.as_ref().and_then(not_asked));
    warnings.extend(quiet_since.map(|since| {
        format!(
            "No new order has come for {}. If the shop has had sales, tell an engineer: Amwal's \
             messages are not arriving. This is said only once.\n",
            since.age_at(now)
        )
    }));

    let open_items = sections.iter().map(|it| it.count.max(1)).sum::<u64>() + warnings.len() as u64;
    let opening = match open_items {
        0 => "Nothing needs a person.\n",
        _ => {
            "These things are still open. Each line has the reference, the order, the amount and the age.\n"
        }
    };
    let paragraphs = [opening.to_owned()].into_iter().chain(sections.iter().map(Section::text));
    let paragraphs = paragraphs.chain(warnings).chain([about_the_check(round)]);
    Ok(Summary {
        subject: format!("Daily summary for {}: {open_items} open", now.in_riyadh().date()),
        message: paragraphs.collect::<Vec<_>>().join("\n"),
        open_items,
        quiet_since,
    })
}

fn not_asked(tally: &Tally) -> Option<String> {
    let count = tally.planned.checked_sub(tally.asked).filter(|&count| count > 0)?;
    let reason = tally.stopped.as_deref().unwrap_or("the check did not get to them");
    Some(format!(
        "Amwal could not be asked about {count} of {} open orders: {reason}. Ask an engineer to \
         run `amwalctl reconcile`.\n",
        tally.planned
    ))
}

fn about_the_check(round: &Round) -> String {
    let Some(Tally { asked, failed, unconfirmed, .. }) = &round.check else {
        return "Amwal was not asked, so this shows only what its messages have said.\n".into();
    };
    format!(
        "Check with Amwal on {}: {asked} asked, {unconfirmed} unconfirmed, {failed} failed.\n",
        round.date
    )
}

impl Summary {
    /// The email for support, if anything needs a person. A date has one alert id.
    pub(crate) fn alert(&self, date: &str, now: Time) -> Option<Alert> {
        let alert = Alert::new(AlertKind::DailySummary, date, now);
        let message = format!("{}\n{}\n", self.message, alert.id_line());
        (self.open_items > 0).then(|| Alert { subject: self.subject.clone(), message, ..alert })
    }
}
