//! What emails have told support already. The round keeps it from one day to the next.

use crate::values::fingerprints::FactFingerprints;

/// The round's item has room for this many. Any more count as news each day, so nothing is hidden.
const MAX_REMEMBERED: usize = 10_000;

/// A thing is remembered only for as long as each round finds it again. So a case that comes back
/// after a pause is news again.
pub(super) struct Told {
    by_last_round: FactFingerprints,
    /// What this round has found, and support knows already.
    known: Vec<String>,
    /// What support learns only if this summary is sent.
    in_this_summary: Vec<String>,
}

impl Told {
    pub fn after(by_last_round: FactFingerprints) -> Self {
        Self { by_last_round, known: Vec::new(), in_this_summary: Vec::new() }
    }

    /// Whether support knew this at the last round. If so, it is remembered for the next.
    pub fn knows(&mut self, thing: &str) -> bool {
        let is_known = self.by_last_round.has(thing);
        if is_known {
            self.note_as_known(thing);
        }
        is_known
    }

    /// For what an alert has told since the last round.
    pub fn note_as_known(&mut self, thing: &str) {
        self.known.push(thing.to_owned());
    }

    /// Notes that this summary says it, and returns whether it is news.
    pub fn tell(&mut self, thing: &str) -> bool {
        let is_news = !self.knows(thing);
        if is_news {
            self.in_this_summary.push(thing.to_owned());
        }
        is_news
    }

    pub fn for_next_round(&self, is_sent: bool) -> FactFingerprints {
        let learnt = self.in_this_summary.iter().filter(|_| is_sent);
        FactFingerprints::of(self.known.iter().chain(learnt).take(MAX_REMEMBERED))
    }
}
