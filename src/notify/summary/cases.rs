//! The summary's first section: the open cases that are not put off, with each order once.

use std::cmp::Reverse;

use super::section::{Subject, age, count_in_words, more};
use crate::{
    aws::Fault,
    cases::{Act, Case, CaseState},
    context::Context,
    store::{CaseFile, Missed, keys},
    values::{text, time::Time},
    words::{code_in_words, say},
};

/// More orders than these are counted, and not shown.
const MAX_ORDERS: usize = 50;
/// This many of the newest orders are always shown, however many others have a deadline.
const NEWEST_NEVER_CUT: usize = 25;
/// With the other sections at their longest, the summary then still fits an SNS message.
const MAX_BYTES: usize = 120_000;

pub(super) struct OpenCases {
    /// How many orders have an open case.
    pub count: u64,
    /// Some could not be read.
    pub is_partial: bool,
    /// The text of each order that is shown, in sequence.
    entries: Vec<String>,
}

impl OpenCases {
    pub async fn read(context: Context<'_>, now: Time) -> Result<Self, Fault> {
        let (mut count, mut shown) = (0, Vec::new());
        let take = |mut file: CaseFile| {
            file.cases.retain(|case| case.state == CaseState::Open);
            if !file.cases.is_empty() {
                count += 1;
                shown.push(file);
                keep_the_most_pressing(&mut shown);
            }
        };
        let Missed { unreadable, ran_out_of_time } =
            context.store.walk_open_cases(now, context.deadline, take).await?;

        let cases: Vec<_> = shown
            .iter()
            .flat_map(|file| file.cases.iter().map(|case| (&file.order, case)))
            .collect();
        let mut notes = context.store.last_notes(&cases, context.deadline).await?.into_iter();
        let (mut entries, mut bytes) = (Vec::new(), 0);
        for file in &shown {
            let entry = entry(file, &mut notes, now);
            bytes += entry.len();
            if bytes > MAX_BYTES {
                break;
            }
            entries.push((file.place_in_sequence(), entry));
        }
        entries.sort();
        let entries = entries.into_iter().map(|(_, entry)| entry).collect();
        Ok(Self { count, is_partial: ran_out_of_time || !unreadable.is_empty(), entries })
    }

    pub fn needs_a_person(&self) -> bool {
        self.count > 0 || self.is_partial
    }

    pub fn text(&self) -> String {
        let heading =
            say("summary-cases").with("count", count_in_words(self.count, self.is_partial));
        let mut paragraphs = vec![format!("{heading}\n{}\n", say("summary-cases-sequence"))];
        paragraphs.extend(self.entries.iter().cloned());
        let rest = self.count - self.entries.len() as u64;
        paragraphs.extend(more(rest, self.is_partial, "list cases").map(|line| line + "\n"));
        paragraphs.join("\n")
    }
}

/// Keeps the orders that the summary has room for: the very newest, and then the others in the
/// sequence in which they are shown.
fn keep_the_most_pressing(files: &mut Vec<CaseFile>) {
    files.sort_by_key(|file| (Reverse(file.news_at()), keys::partition_of(&file.order)));
    if let Some(older) = files.get_mut(NEWEST_NEVER_CUT..) {
        older.sort_by_key(CaseFile::place_in_sequence);
    }
    files.truncate(MAX_ORDERS);
}

/// One order's text in the summary. It takes one entry of `notes` for each of the order's cases.
fn entry(file: &CaseFile, notes: &mut impl Iterator<Item = Option<Act>>, now: Time) -> String {
    let mut lines = vec![Subject::order(&file.order).line(&[])];
    for (case, note) in file.cases.iter().zip(notes) {
        lines.push(format!("  {}", headline(case, now)));
        lines.push(format!("  {} {}", say("what-to-do"), case.advice));
        lines.extend(note.as_ref().and_then(note_line));
    }
    lines.iter().map(|line| text::plain(line) + "\n").collect()
}

fn headline(case: &Case, now: Time) -> String {
    let mut cells = vec![code_in_words(case.kind), age(case.since, now)];
    if let Some(due) = case.due {
        let words = if due < now { say("summary-overdue") } else { say("summary-due") };
        cells.push(words.with("date", due.in_riyadh().date()).into());
    }
    cells.push(text::bounded(&case.detail, 300));
    if !case.rrns.is_empty() {
        cells
            .push(say("summary-rrn").with("rrn", text::bounded(&case.rrns.join(", "), 300)).into());
    }
    cells.join(" | ")
}

/// Starts each line that has a person's note. No other line can start so.
pub(super) fn note_mark() -> String {
    format!("  {} ", say("summary-note-by"))
}

pub(super) fn note_line(act: &Act) -> Option<String> {
    let words = say("summary-note").with("who", act.who()).with("date", act.at.in_riyadh().date());
    Some(format!("{}{}", note_mark(), words.with("note", act.note.as_ref()?)))
}
