//! The facts that a case rests on, and how news of one is told from a repeat or a late copy.

use std::time::Duration;

use super::{CaseKind, Marks};
use crate::{values::time::Time, words::Message};

/// All the trouble of one kind. It has at least one piece.
pub(super) struct Trouble {
    pub kind: CaseKind,
    pub pieces: Vec<Piece>,
    /// When news last gave it a piece, where that was later than the piece's own date.
    pub heard_at: Option<Time>,
}

/// One fact that a case rests on, such as one failed refund.
pub(super) struct Piece {
    /// It tells the piece from any other of its kind, and from its own earlier episodes.
    mark: String,
    /// The mark that it has in its first episode.
    first_mark: String,
    /// The fact in a few words.
    pub words: Vec<Message>,
    pub since: Time,
    /// When it was last reported.
    reported_at: Time,
    /// When it last stopped being so, before it came back.
    interrupted_at: Option<Time>,
    /// Since when it has lasted under this or another name. A dispute can change its status and stay open.
    pub lasts_since: Option<Time>,
    /// Whether it took the place of a final status. A late copy of an old report does that too.
    pub is_reversal: bool,
    /// It is trouble only once it has lasted for this long.
    pub grace: Duration,
}

impl Piece {
    /// Acts in the table hold the hash of `mark`, so its text must never change.
    pub fn new(mark: String, words: Message, since: Time) -> Self {
        Self {
            words: vec![words],
            first_mark: mark.clone(),
            mark,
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

    /// The same piece is news again whenever `number` changes. The first episode has the number 0.
    pub fn in_episode(self, number: i64, interrupted_at: Option<Time>) -> Self {
        Self {
            mark: format!("{} {number}", self.mark),
            first_mark: format!("{} 0", self.first_mark),
            interrupted_at: interrupted_at.max(self.interrupted_at),
            ..self
        }
    }

    pub fn opens_at(&self) -> Time {
        self.since.plus(self.grace)
    }

    /// A late copy of an old report can change the episode's number. That is no news for somebody
    /// who had seen this piece in a later report than the copy.
    pub fn was_seen(&self, seen: &Marks, seen_until: Option<Time>) -> bool {
        let is_only_history = seen_until.is_some() && self.interrupted_at <= seen_until;
        seen.has(&self.mark) || (is_only_history && seen.has(&self.first_mark))
    }
}

/// A status that comes back after another is a new episode.
pub(super) fn episode(contradicted_at: Option<Time>) -> i64 {
    contradicted_at.map_or(0, Time::micros)
}

impl Trouble {
    pub fn marks(&self) -> Marks {
        Marks::of(self.pieces.iter().map(|piece| &piece.mark))
    }

    /// Its pieces, whatever their episodes.
    pub fn first_marks(&self) -> Marks {
        Marks::of(self.pieces.iter().map(|piece| &piece.first_mark))
    }

    /// What somebody who looks at it now has seen, and the time of the latest report behind that.
    pub fn as_seen(&self) -> (Marks, Option<Time>) {
        let marks = self.pieces.iter().flat_map(|piece| [&piece.mark, &piece.first_mark]);
        let times =
            self.pieces.iter().flat_map(|piece| [Some(piece.reported_at), piece.interrupted_at]);
        (Marks::of(marks), times.flatten().max())
    }

    pub fn since(&self) -> Time {
        self.pieces.iter().map(|piece| piece.since).min().unwrap_or_default()
    }

    pub fn news_at(&self) -> Time {
        self.pieces.iter().map(|piece| self.news_of(piece)).max().unwrap_or_default()
    }

    pub fn news_of(&self, piece: &Piece) -> Time {
        piece.opens_at().max(self.heard_at.unwrap_or_default())
    }

    pub fn detail(&self) -> String {
        let words = self.pieces.iter().flat_map(|piece| &piece.words);
        words.map(Message::to_string).collect::<Vec<_>>().join(", ")
    }
}
