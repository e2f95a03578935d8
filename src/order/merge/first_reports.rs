//! Dates a status by the first delivery that reported it, so that a repeat does not make it new.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{amwal::Code, values::time::Time};

/// When each status was first reported. All unknown codes share one entry, which bounds the size.
/// Stored as `F:<microseconds> R:<microseconds>`, because an order may hold hundreds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String", bound = "S: Code")]
pub(crate) struct FirstReports<S>(BTreeMap<S, Time>);

impl<S> Default for FirstReports<S> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<S: Code> FirstReports<S> {
    fn key(status: &S) -> S {
        if status.is_known() { status.clone() } else { S::from("?".into()) }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn note(&mut self, status: &S, time: Time) {
        let first = self.0.entry(Self::key(status)).or_insert(time);
        *first = time.min(*first);
    }

    pub fn join(&mut self, other: &Self) {
        other.0.iter().for_each(|(status, time)| self.note(status, *time));
    }

    pub fn statuses(&self) -> impl Iterator<Item = &S> {
        self.0.keys()
    }

    pub fn of(&self, status: &S) -> Option<Time> {
        self.0.get(&Self::key(status)).copied()
    }

    /// The first report of any status.
    pub fn earliest(&self) -> Option<Time> {
        self.0.values().copied().min()
    }

    /// The first report of the present status. `None` if another status has come in between, as
    /// for a reopened dispute: the first report would make new trouble look old.
    pub fn unbroken_since(&self, status: &S) -> Option<Time> {
        self.of(status).filter(|first| self.0.values().all(|other| other <= first))
    }
}

impl<S: Code> From<FirstReports<S>> for String {
    fn from(reports: FirstReports<S>) -> Self {
        let entries = reports.0.iter().map(|(status, time)| format!("{status}:{}", time.micros()));
        entries.collect::<Vec<_>>().join(" ")
    }
}

impl<S: Code> TryFrom<String> for FirstReports<S> {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let parse = |entry: &str| {
            let (status, micros) = entry.split_once(':')?;
            Some((S::from(status.into()), Time::from_micros(micros.parse().ok()?)?))
        };
        let entries = text.split_whitespace().map(parse).collect::<Option<_>>();
        entries.map(Self).ok_or("a first report is not status:time")
    }
}
