//! A summary that has been read from the table. It decides whether it is sent, and can be written
//! in either language.

use std::time::Duration;

use super::{
    cases::OpenCases, open_case::days_until, section::Section, sections, told::Told, week::Week,
};
use crate::{
    amwal::Environment,
    aws::Fault,
    context::{Context, settings::Reminders},
    store::{CheckProgress, List, Round},
    values::{
        fingerprints::FactFingerprints,
        text,
        time::{DAY, Time},
    },
    words::{Message, say},
};

const QUIET_AFTER: Duration = DAY.saturating_mul(3);
/// SNS takes fewer than 100 characters.
const MAX_SUBJECT_CHARS: usize = 99;

pub(crate) struct Draft {
    now: Time,
    cases: OpenCases,
    acts_to_check: Section,
    /// Only those that have a line.
    sections: Vec<Section>,
    closed_or_put_off: Section,
    warnings: Vec<Message>,
    has_new_warning: bool,
    /// Only in the week's summary.
    week: Option<Week>,
    about_the_check: Option<Message>,
    is_of_production: bool,
    told: Told,
    /// Since when no order has come, if the summary says so.
    pub quiet_since: Option<Time>,
}

impl Draft {
    /// With `alerts_count` false, a case that an alert has told of is shown as new.
    pub async fn read(
        context: Context<'_>,
        round: &Round,
        alerts_count: bool,
        now: Time,
    ) -> Result<Self, Fault> {
        let mut told = Told::after(round.told.clone());
        let last_round = round.previous_finished_at.unwrap_or(now.minus(DAY));
        let last_summary = round.previous_summary_at.unwrap_or(last_round);
        let cases =
            OpenCases::read(context, &mut told, alerts_count.then_some(last_round), now).await?;

        let mut sections = sections::of_lists(context, last_round, now).await?;
        let (mut warnings, mut has_new_warning) = (Vec::new(), false);
        if let Some(progress) = &round.check {
            sections.push(sections::doubts(context, progress, &mut told, now).await?);
            if let Some(warning) = not_asked(progress) {
                warnings.push(warning);
                has_new_warning |= told.tell(&format!(
                    "not asked: {}",
                    progress.stopped.as_deref().unwrap_or_default()
                ));
            }
        }
        sections.retain(|section| !section.is_empty());
        sections.sort_by_key(|section| section.news.is_none());
        if !context.store.rules_reached(context.deadline).await?.has_cases_and_ledger() {
            warnings.push(say("summary-awaits-replay"));
            has_new_warning |= told.tell("awaits a replay");
        }
        let quiet_since = untold_quiet_since(context, round, now).await?;
        warnings.extend(
            quiet_since.map(|since| say("summary-no-new-order").with("age", since.age_at(now))),
        );

        let is_weeks_summary = now.in_riyadh().weekday() == jiff::civil::Weekday::Sunday
            || days_until(now, last_summary) >= 7;
        Ok(Self {
            now,
            cases,
            acts_to_check: sections::acts_to_check(context, last_summary, now).await?,
            sections,
            closed_or_put_off: sections::closed_or_put_off(context, last_summary, now).await?,
            warnings,
            has_new_warning,
            week: if is_weeks_summary { Some(Week::until(context, now).await?) } else { None },
            about_the_check: about_the_check(round, is_weeks_summary),
            is_of_production: context.store.policy().shipping_environment()
                == Environment::Production,
            told,
            quiet_since,
        })
    }

    /// How many things need a person. A list that could not be read counts as one.
    pub fn open_items(&self) -> u64 {
        let in_sections: u64 = self.sections.iter().map(|section| section.count.max(1)).sum();
        self.cases.order_count.max(self.cases.is_partial.into())
            + in_sections
            + self.warnings.len() as u64
    }

    pub fn is_to_be_sent(&self, reminders: Reminders) -> bool {
        match reminders {
            Reminders::Daily => self.open_items() > 0,
            Reminders::Weekly => {
                // A lack of orders is no reason by itself. Operations has an alarm for that.
                let has_open_items = self.open_items() > u64::from(self.quiet_since.is_some());
                self.news().is_some()
                    || (self.week.is_some() && (has_open_items || self.is_of_production))
            }
        }
    }

    pub fn told_for_next_round(&self, is_sent: bool) -> FactFingerprints {
        self.told.for_next_round(is_sent)
    }

    /// The most urgent thing that cannot wait for Sunday, with the name of its order if it is a case.
    fn news(&self) -> Option<(Message, Option<&str>)> {
        let first_case = self.cases.cases.first();
        if first_case.is_some_and(|case| case.urgency(self.now).calls_for_a_summary()) {
            return self.headline_of_first_case();
        }
        let of_sections = [&self.acts_to_check]
            .into_iter()
            .chain(&self.sections)
            .find_map(|section| section.news.clone());
        let is_incomplete = self.cases.is_newly_partial || self.has_new_warning;
        of_sections.or(is_incomplete.then(|| say("headline-incomplete"))).map(|news| (news, None))
    }

    fn headline_of_first_case(&self) -> Option<(Message, Option<&str>)> {
        let case = self.cases.cases.first()?;
        Some((case.headline(self.now), case.subject.name.as_deref().and_then(text::if_plain_name)))
    }

    pub fn subject(&self) -> String {
        let no_news = if self.open_items() > 0 {
            say("headline-nothing-new")
        } else {
            say("headline-nothing-open")
        };
        let (headline, name) =
            self.news().or(self.headline_of_first_case()).unwrap_or((no_news, None));
        let with = |headline: String| {
            let subject = say("summary-subject").with("date", self.now.in_riyadh().date());
            subject.with("headline", headline).counting(self.cases.cases.len() as u64).to_string()
        };
        let with_name = name.map(|name| with(format!("{headline}, {name}")));
        with_name
            .filter(|subject| subject.len() <= MAX_SUBJECT_CHARS)
            .unwrap_or_else(|| with(headline.into()))
    }

    /// What is new comes first.
    pub fn text(&self) -> String {
        let now = self.now;
        let (new, older) =
            self.sections.split_at(self.sections.partition_point(|section| section.news.is_some()));
        let text_of = |section: &Section| (!section.is_empty()).then(|| section.text(now));

        let mut paragraphs = Vec::from_iter(self.cases.text_of_those_to_do(now));
        paragraphs.extend(text_of(&self.acts_to_check));
        paragraphs.extend(new.iter().filter_map(text_of));
        paragraphs.extend(self.warnings.iter().map(|warning| format!("{warning}\n")));
        paragraphs.extend(self.cases.text_of_older_ones(now));
        paragraphs.extend(older.iter().filter_map(text_of));
        if paragraphs.is_empty() {
            paragraphs.push(format!("{}\n", say("summary-nothing-open")));
        }
        paragraphs.extend(text_of(&self.closed_or_put_off));
        paragraphs.extend(self.week.as_ref().map(Week::text));
        paragraphs.extend(self.about_the_check.as_ref().map(|words| format!("{words}\n")));
        paragraphs.join("\n")
    }
}

/// The date of the newest order, if that is days ago and support has not been told.
async fn untold_quiet_since(
    context: Context<'_>,
    round: &Round,
    now: Time,
) -> Result<Option<Time>, Fault> {
    let mut orders = context.store.list(List::Orders, None, Some(now)).backwards();
    orders.next_key(context.deadline.renewed()).await?;
    let since = orders.position().or(round.first_started_at);
    Ok(since.filter(|since| {
        *since < now.minus(QUIET_AFTER) && Some(*since) != round.alerted_quiet_since
    }))
}

fn not_asked(progress: &CheckProgress) -> Option<Message> {
    let count = progress.planned.checked_sub(progress.asked).filter(|&count| count > 0)?;
    let reason = progress.stopped.clone().unwrap_or(say("stopped-short").into());
    let words = say("summary-not-asked").with("count", count).with("planned", progress.planned);
    Some(words.with("reason", reason))
}

fn about_the_check(round: &Round, is_weeks_summary: bool) -> Option<Message> {
    let Some(check) = &round.check else {
        return is_weeks_summary.then(|| say("summary-no-check"));
    };
    let words = say("summary-check").with("date", &round.date).with("asked", check.asked);
    Some(words.with("unconfirmed", check.unconfirmed).with("failed", check.failed))
}
