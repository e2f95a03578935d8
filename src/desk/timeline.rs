//! An order's life: what Amwal said, what support was told, and what people did.

use std::cmp::Reverse;

use super::words::{self, WrittenNote};
use crate::{
    cases::Act,
    order::Change,
    store::{Alert, Archived, History, Outcome},
    values::time::Time,
    words::{Message, code_in_words, say},
};

/// One delivery can change hundreds of refunds.
const MAX_CHANGES_SHOWN: usize = 5;
/// Once the steps of a page have this much text, no more are added. A page then stays under 50 KB.
const ENOUGH_BYTES: usize = 8_000;

#[derive(Clone, Copy)]
pub(super) enum Moment<'a> {
    Delivery(&'a Archived),
    Email(&'a Alert),
    Act(&'a Act),
}

/// A moment in words.
pub(super) struct Step {
    /// The style sheet draws a shape for each source.
    pub source: &'static str,
    pub time: String,
    pub title: String,
    pub lines: Vec<String>,
    pub note: Option<WrittenNote>,
}

/// Newest first.
pub(super) fn moments(history: &History) -> Vec<Moment<'_>> {
    let mut moments = Vec::new();
    moments.extend(history.acts.iter().map(Moment::Act));
    moments.extend(history.alerts.iter().map(Moment::Email));
    moments.extend(history.deliveries.iter().map(Moment::Delivery));
    moments.sort_by_key(|moment| Reverse(moment.time()));
    moments
}

/// The first of these in words. A few long notes take the room of many deliveries.
pub(super) fn as_many_as_fit(moments: &[Moment]) -> Vec<Step> {
    let (mut steps, mut bytes) = (Vec::new(), 0);
    for moment in moments {
        let step = moment.in_words();
        let of_note = step.note.iter().flat_map(|note| [&note.who, &note.text]);
        bytes +=
            step.lines.iter().chain(of_note).map(|text| words::isolated(text).len()).sum::<usize>();
        steps.push(step);
        if bytes > ENOUGH_BYTES {
            break;
        }
    }
    steps
}

impl Moment<'_> {
    pub fn time(self) -> Time {
        match self {
            Self::Delivery(archived) => archived.received_at,
            Self::Email(alert) => alert.created_at,
            Self::Act(act) => act.at,
        }
    }

    fn in_words(self) -> Step {
        let (source, title, lines, note) = match self {
            Self::Delivery(archived) => {
                let title =
                    if archived.fetched { say("timeline-reply") } else { say("timeline-webhook") };
                ("amwal", title.into(), what_it_changed(archived), None)
            }
            Self::Email(alert) => {
                let title = match alert.sent_at {
                    Some(_) => say("timeline-email"),
                    None => say("timeline-email-not-sent"),
                };
                ("email", title.into(), vec![alert.subject.clone()], None)
            }
            Self::Act(act) => {
                let parcel =
                    act.shipment.as_deref().map(words::parcel).filter(|words| !words.is_empty());
                ("person", words::act(act), Vec::from_iter(parcel), Some(WrittenNote::of(act)))
            }
        };
        Step { source, time: words::time(self.time()), title, lines, note }
    }
}

/// The reason for a refusal is left out, because it can quote the payload.
fn what_it_changed(archived: &Archived) -> Vec<String> {
    match archived.outcome {
        Outcome::Applied => {}
        Outcome::Unmatched => return vec![say("timeline-unmatched").into()],
        // A refused delivery that may be bad news has changed its order.
        _ if !archived.changes.is_empty() => {}
        _ => return vec![say("timeline-refused").into()],
    }
    let (decisions, others): (Vec<&Change>, Vec<&Change>) =
        archived.changes.iter().partition(|change| matches!(change, Change::Fulfillment { .. }));
    let mut lines: Vec<Message> =
        others.iter().take(MAX_CHANGES_SHOWN).copied().map(change).collect();
    if others.len() > MAX_CHANGES_SHOWN {
        lines
            .push(say("timeline-more-changes").counting((others.len() - MAX_CHANGES_SHOWN) as u64));
    }
    lines.extend(decisions.into_iter().map(change));
    if lines.is_empty() {
        lines.push(say("timeline-no-change"));
    }
    lines.into_iter().map(String::from).collect()
}

fn change(change: &Change) -> Message {
    match change {
        Change::Status { to, .. } => {
            say("timeline-payment").with("status", code_in_words(to.as_str().replace('_', " ")))
        }
        Change::Installment { to, .. } => say("timeline-installment").with("status", to.in_words()),
        Change::Refund { id, to, .. } => {
            say("timeline-refund").with("id", id).with("status", to.in_words())
        }
        Change::Dispute { to, .. } => {
            say("timeline-chargeback").with("status", code_in_words(to.as_str().to_lowercase()))
        }
        Change::Fulfillment { to, .. } => {
            say("timeline-decision").with("decision", words::decision(*to))
        }
        Change::Unreadable { to } => say("news-unreadable").with("part", to.in_words()),
        Change::Newer(_) => say("timeline-newer-change"),
    }
}
