//! The summary's cases. One that needs attention has its advice, and any other takes one line.

use std::collections::BTreeSet;

use super::{
    open_case::{OpenCase, Urgency},
    section::{count_in_words, more, note_line},
    told::Told,
};
use crate::{
    aws::Fault,
    cases::{Act, CaseState},
    context::Context,
    order::Order,
    store::{CaseFile, Missed, keys},
    values::{text, time::Time},
    words::say,
};

const MAX_WITH_ADVICE: usize = 50;
/// With the other sections at their longest, the summary then still fits an SNS message.
const MAX_BYTES_WITH_ADVICE: usize = 70_000;
const MAX_BYTES_OF_LINES: usize = 50_000;

#[derive(Default)]
pub(super) struct OpenCases {
    /// The most urgent first.
    pub cases: Vec<OpenCase>,
    /// How many orders have a case that is not put off.
    pub order_count: u64,
    /// Some could not be read.
    pub is_partial: bool,
    /// No email has said that yet.
    pub is_newly_partial: bool,
    /// The order and the last note of each of the first cases, which are shown with their advice.
    details: Vec<(Option<Order>, Option<Act>)>,
    /// The cases after these are only counted.
    shown_count: usize,
}

impl OpenCases {
    /// `last_round` is `None` if no alert is to count as told.
    pub async fn read(
        context: Context<'_>,
        told: &mut Told,
        last_round: Option<Time>,
        now: Time,
    ) -> Result<Self, Fault> {
        let (mut open, mut woken) = (Self::default(), BTreeSet::new());
        let take = |CaseFile { order, cases, .. }: CaseFile| {
            open.order_count += u64::from(cases.iter().any(|case| case.state == CaseState::Open));
            if order.put_off_until().is_some_and(|until| last_round < Some(until) && until <= now) {
                woken.insert(keys::partition_of(&order));
            }
            open.cases
                .extend(cases.into_iter().filter_map(|case| OpenCase::of(&order, case, told, now)));
        };
        let Missed { unreadable, ran_out_of_time } =
            context.store.walk_open_cases(now, context.deadline, take).await?;
        open.is_partial = ran_out_of_time || !unreadable.is_empty();
        open.is_newly_partial =
            open.is_partial && told.tell(&format!("{} orders cannot be read", unreadable.len()));

        if let Some(last_round) = last_round {
            open.note_alerts_since(context, last_round, told, now).await?;
        }
        open.cases
            .iter_mut()
            .filter(|case| woken.contains(&case.pk))
            .for_each(OpenCase::treat_as_new);
        open.cases.sort_by_cached_key(|case| case.place_in_sequence(now));
        open.read_details(context, now).await?;
        open.cut_to_fit(now);
        for (place, case) in open.cases[..open.shown_count].iter().enumerate() {
            case.note_as_shown(place < open.details.len(), told, now);
        }
        Ok(open)
    }

    async fn note_alerts_since(
        &mut self,
        context: Context<'_>,
        last_round: Time,
        told: &mut Told,
        now: Time,
    ) -> Result<(), Fault> {
        let untold = self.cases.iter().filter(|case| case.urgency(now) != Urgency::Told);
        let partitions = BTreeSet::from_iter(untold.map(|case| case.pk.clone()));
        for (pk, alert) in
            context.store.alerts_sent_about(&partitions, last_round, context.deadline).await?
        {
            self.cases
                .iter_mut()
                .filter(|case| case.pk == pk)
                .for_each(|case| case.note_alert(&alert, told));
        }
        Ok(())
    }

    async fn read_details(&mut self, context: Context<'_>, now: Time) -> Result<(), Fault> {
        let cases = &self.cases[..self.count_to_do(now).min(MAX_WITH_ADVICE)];
        let partitions = Vec::from_iter(cases.iter().map(|case| case.pk.as_str()));
        let orders = context.store.readable_subjects(&partitions, context.deadline).await?;
        let note_ids =
            cases.iter().map(|open| (open.pk.clone(), open.case.last_note_id.as_deref()));
        let notes = context.store.acts_of_ids(note_ids, context.deadline).await?;
        self.details = orders.into_iter().zip(notes).collect();
        Ok(())
    }

    fn cut_to_fit(&mut self, now: Time) {
        let with_advice = (0..self.details.len()).map(|place| self.entry(place, now));
        self.details.truncate(as_many_as_fit(with_advice, MAX_BYTES_WITH_ADVICE));
        let lines = self.cases[self.details.len()..].iter().map(|case| case.line(now));
        self.shown_count = self.details.len() + as_many_as_fit(lines, MAX_BYTES_OF_LINES);
    }

    fn count_to_do(&self, now: Time) -> usize {
        self.cases.partition_point(|case| case.urgency(now) != Urgency::Told)
    }

    /// The cases that are new, near their deadline, or have new advice.
    pub fn text_of_those_to_do(&self, now: Time) -> Option<String> {
        let count = self.count_to_do(now);
        let entries =
            Vec::from_iter((0..count.min(self.shown_count)).map(|place| self.entry(place, now)));
        let heading = say("summary-to-do").with("count", count);
        (count > 0).then(|| format!("{heading}\n{}", entries.join("\n")))
    }

    /// A line for each other case, and then the count of all that are not shown.
    pub fn text_of_older_ones(&self, now: Time) -> Option<String> {
        let (first, mut text) = (self.count_to_do(now), String::new());
        let count = (self.cases.len() - first) as u64;
        if count > 0 || self.is_partial {
            text = format!(
                "{}\n",
                say("summary-older-cases").with("count", count_in_words(count, self.is_partial))
            );
        }
        text.extend((first..self.shown_count).map(|place| self.entry(place, now)));
        text.extend(more(
            (self.cases.len() - self.shown_count) as u64,
            self.is_partial,
            "list cases",
        ));
        (!text.is_empty()).then_some(text)
    }

    fn entry(&self, place: usize, now: Time) -> String {
        let (open, mut lines) = (&self.cases[place], Vec::new());
        let Some((Some(order), note)) = self.details.get(place) else { return open.line(now) };
        // The case is worked out again, so that its words are in the current language.
        if let Some(case) = order.cases(now).into_iter().find(|case| case.kind == open.case.kind) {
            lines.push(format!("{} {}", say("what-to-do"), case.advice));
            lines.push(text::bounded(&case.detail, 300));
            if !case.rrns.is_empty() {
                lines.push(
                    say("summary-rrn")
                        .with("rrn", text::bounded(&case.rrns.join(", "), 300))
                        .into(),
                );
            }
        }
        let mut entry = open.line(now);
        entry.extend(lines.iter().map(|line| format!("  {}\n", text::plain(line))));
        entry.extend(note.as_ref().and_then(note_line));
        entry
    }
}

fn as_many_as_fit(texts: impl Iterator<Item = String>, max_bytes: usize) -> usize {
    let mut bytes = 0;
    let fits = |text: &String| {
        bytes += text.len();
        bytes <= max_bytes
    };
    texts.take_while(fits).count()
}
