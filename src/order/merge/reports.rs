//! A short log of the reports that an order must remember one by one: each piece of bad news, each
//! word on its dispute, and each reply of Amwal's API.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{
    order::{Order, Stamp},
    values::time::Time,
};

/// Keeps the order's item small. Only the latest are kept.
const MAX_OF_ONE_KIND: usize = 40;

/// The table holds the short name of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumString)]
pub(crate) enum Report {
    /// An `order.disputed` with any status but `RESOLVED`.
    #[strum(serialize = "disputed")]
    DisputeEvent,
    /// An `installment.tracker.rejected` that has no rejected tracker.
    #[strum(serialize = "rejected")]
    RejectionEvent,
    /// An `order.failed`, or another webhook with a failed status.
    #[strum(serialize = "failed")]
    FailureEvent,
    #[strum(serialize = "reply")]
    ApiReply,
    #[strum(serialize = "open")]
    DisputeStatedOpen,
    #[strum(serialize = "decided")]
    DisputeStatedDecided,
    #[strum(serialize = "open?")]
    DisputeMentionedOpen,
    #[strum(serialize = "decided?")]
    DisputeMentionedDecided,
}

/// The same in any sequence of deliveries. Stored as `kind/time/arrival`, in microseconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", from = "String")]
pub(crate) struct Reports(BTreeMap<Report, BTreeSet<Stamp>>);

impl Reports {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn note(&mut self, report: Report, stamp: Stamp) {
        let stamps = self.0.entry(report).or_default();
        stamps.insert(stamp);
        if stamps.len() > MAX_OF_ONE_KIND {
            stamps.pop_first();
        }
    }

    pub fn join(&mut self, other: &Self) {
        other.all().for_each(|(report, stamp)| self.note(report, stamp));
    }

    /// Oldest first.
    pub fn of(&self, report: Report) -> impl Iterator<Item = Stamp> {
        self.0.get(&report).into_iter().flatten().copied()
    }

    fn all(&self) -> impl Iterator<Item = (Report, Stamp)> {
        self.0.iter().flat_map(|(report, stamps)| stamps.iter().map(|stamp| (*report, *stamp)))
    }
}

impl Order {
    /// Whether the reply of Amwal's API that was asked for at that time is merged into it.
    pub(crate) fn has_reply_of(&self, asked_at: Time) -> bool {
        self.evidence.reports.of(Report::ApiReply).any(|stamp| stamp.time == asked_at)
    }
}

impl From<Reports> for String {
    fn from(reports: Reports) -> Self {
        let entries = reports.all().map(|(report, Stamp { time, received_at })| {
            format!("{report}/{}/{}", time.micros(), received_at.micros())
        });
        entries.collect::<Vec<_>>().join(" ")
    }
}

/// It passes over an entry that only a newer release knows.
impl From<String> for Reports {
    fn from(stored: String) -> Self {
        let time = |micros: &str| Time::from_micros(micros.parse().ok()?);
        let parse = |entry: &str| {
            let (report, times) = entry.split_once('/')?;
            let (sent, received) = times.split_once('/')?;
            Some((report.parse().ok()?, Stamp { time: time(sent)?, received_at: time(received)? }))
        };
        let mut reports = Self::default();
        for (report, stamp) in stored.split_whitespace().filter_map(parse) {
            reports.note(report, stamp);
        }
        reports
    }
}
