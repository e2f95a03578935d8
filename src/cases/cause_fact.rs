//! The facts that a case rests on, and how news of one is told from a repeat or a late copy.

use std::time::Duration;

use super::CaseKind;
use crate::{
    order::episode,
    values::{fingerprints::FactFingerprints, time::Time},
    words::Message,
};

/// Why an order has a case of one kind. It has at least one fact.
#[derive(Clone)]
pub(super) struct CaseCause {
    pub kind: CaseKind,
    pub facts: Vec<CauseFact>,
    /// When news last gave it a fact, where that was later than the fact's own date.
    pub heard_at: Option<Time>,
}

/// One fact that a case rests on, such as one failed refund.
#[derive(Clone)]
pub(super) struct CauseFact {
    /// It tells the fact from any other of its kind, and from its own earlier episodes.
    fingerprint: String,
    /// The fingerprint that it has in its first episode.
    first_fingerprint: String,
    /// The fact in a few words.
    pub words: Vec<Message>,
    /// The number by which the customer's bank can trace it, if it is a refund.
    pub rrn: Option<String>,
    pub since: Time,
    /// When it was last reported.
    reported_at: Time,
    /// When it last stopped being so, before it came back.
    interrupted_at: Option<Time>,
    /// Since when it has lasted under any name. A dispute can change its status and stay open.
    pub lasts_since: Option<Time>,
    /// Whether it took the place of a final status. A late copy of an old report does that too.
    pub is_reversal: bool,
    /// It is trouble only once it has lasted for this long.
    pub grace: Duration,
}

impl CauseFact {
    /// Acts in the table hold the hash of `fingerprint`, so its text must never change.
    pub fn new(fingerprint: String, words: Message, since: Time) -> Self {
        Self {
            words: vec![words],
            rrn: None,
            first_fingerprint: fingerprint.clone(),
            fingerprint,
            since,
            reported_at: since,
            interrupted_at: None,
            lasts_since: None,
            is_reversal: false,
            grace: Duration::ZERO,
        }
    }

    pub fn after(self, grace: Duration) -> Self {
        Self { grace, ..self }
    }

    /// For a status that was last reported at that time. It is news again whenever it comes back
    /// after another status.
    pub fn of_status(self, reported_at: Option<Time>, contradicted_at: Option<Time>) -> Self {
        let reported_at = reported_at.unwrap_or(self.since);
        Self {
            reported_at,
            is_reversal: contradicted_at.is_some(),
            ..self.in_episode(episode(contradicted_at), contradicted_at)
        }
    }

    /// The same fact is news again whenever `number` changes. The first episode has the number 0.
    pub fn in_episode(self, number: i64, interrupted_at: Option<Time>) -> Self {
        Self {
            fingerprint: format!("{} {number}", self.fingerprint),
            first_fingerprint: format!("{} 0", self.first_fingerprint),
            interrupted_at: interrupted_at.max(self.interrupted_at),
            ..self
        }
    }

    pub fn opens_at(&self) -> Time {
        self.since.plus(self.grace)
    }

    /// A late copy of an old report can change the episode's number. That is no news for somebody
    /// who had seen this fact in a later report than the copy.
    pub fn was_seen(&self, seen: &FactFingerprints, seen_until: Option<Time>) -> bool {
        let is_only_history = seen_until.is_some() && self.interrupted_at <= seen_until;
        seen.has(&self.fingerprint) || (is_only_history && seen.has(&self.first_fingerprint))
    }
}

impl CaseCause {
    pub fn fingerprints(&self) -> FactFingerprints {
        FactFingerprints::of(self.facts.iter().map(|fact| &fact.fingerprint))
    }

    /// Its facts, whatever their episodes.
    pub fn first_fingerprints(&self) -> FactFingerprints {
        FactFingerprints::of(self.facts.iter().map(|fact| &fact.first_fingerprint))
    }

    /// What somebody who looks at it now has seen, and the time of the latest report behind that.
    pub fn as_seen(&self) -> (FactFingerprints, Option<Time>) {
        let fingerprints =
            self.facts.iter().flat_map(|fact| [&fact.fingerprint, &fact.first_fingerprint]);
        let times =
            self.facts.iter().flat_map(|fact| [Some(fact.reported_at), fact.interrupted_at]);
        (FactFingerprints::of(fingerprints), times.flatten().max())
    }

    pub fn since(&self) -> Time {
        self.facts.iter().map(|fact| fact.since).min().unwrap_or_default()
    }

    pub fn news_at(&self) -> Time {
        self.facts.iter().map(|fact| self.news_of(fact)).max().unwrap_or_default()
    }

    pub fn news_of(&self, fact: &CauseFact) -> Time {
        fact.opens_at().max(self.heard_at.unwrap_or_default())
    }

    pub fn detail(&self) -> String {
        let words = self.facts.iter().flat_map(|fact| &fact.words);
        words.map(Message::to_string).collect::<Vec<_>>().join(", ")
    }
}
