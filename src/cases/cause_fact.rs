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
    /// When a delivery last added a fact to this cause, if that was later than the fact's own date.
    pub heard_at: Option<Time>,
}

/// One fact that a case rests on, such as one failed refund.
#[derive(Clone)]
pub(super) struct CauseFact {
    /// Tells this fact from any other of its kind, and from its own earlier episodes. A refund that
    /// fails, is pending and fails again has two episodes.
    fingerprint: String,
    /// The fingerprint of this fact's first episode.
    first_fingerprint: String,
    /// The fact in a few words.
    pub words: Vec<Message>,
    /// The number by which the customer's bank can trace it, if it is a refund.
    pub rrn: Option<String>,
    pub since: Time,
    /// When it was last reported.
    reported_at: Time,
    /// When the fact last stopped being true, before it came back.
    interrupted_at: Option<Time>,
    /// When the trouble began, under any status. A dispute can change its status and stay open.
    pub lasts_since: Option<Time>,
    /// Whether the fact took the place of a final status, as a failed refund that was reported as
    /// completed before. A late copy of an old report looks the same.
    pub is_reversal: bool,
    /// The fact opens a case only once it has lasted for this long.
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

    /// Makes this a fact about a status that was last reported at `reported_at`. Each time that the
    /// status comes back after another one, a new episode begins.
    pub fn of_status(self, reported_at: Option<Time>, contradicted_at: Option<Time>) -> Self {
        let reported_at = reported_at.unwrap_or(self.since);
        Self {
            reported_at,
            is_reversal: contradicted_at.is_some(),
            ..self.in_episode(episode(contradicted_at), contradicted_at)
        }
    }

    /// Gives the fact the fingerprint of episode `number`, so that it is news again. The first
    /// episode has the number 0.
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

    /// Whether the person who acted had seen this fact.
    ///
    /// Example: a refund fails on Monday, and support closes the case on Tuesday. On Wednesday a
    /// late copy of Sunday's "pending" arrives. The failure now counts as a new episode, with a new
    /// fingerprint. But support had seen a report later than that copy, so the case stays closed.
    pub fn was_seen(&self, seen: &FactFingerprints, seen_until: Option<Time>) -> bool {
        let is_only_history = seen_until.is_some() && self.interrupted_at <= seen_until;
        seen.has(&self.fingerprint) || (is_only_history && seen.has(&self.first_fingerprint))
    }
}

impl CaseCause {
    pub fn fingerprints(&self) -> FactFingerprints {
        FactFingerprints::of(self.facts.iter().map(|fact| &fact.fingerprint))
    }

    /// The fingerprints of this cause's facts, without regard to their episodes.
    pub fn first_fingerprints(&self) -> FactFingerprints {
        FactFingerprints::of(self.facts.iter().map(|fact| &fact.first_fingerprint))
    }

    /// What an act on this case records as seen: its facts, and the time of Amwal's latest report
    /// of them.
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
