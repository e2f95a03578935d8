//! What people have done about one kind of case, and which state that gives it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{
    Act, Action, CaseState, Marks,
    piece::{Piece, Trouble},
};
use crate::values::time::{DAY, Time};

/// A case that is put off comes back this long before its deadline, at the latest.
const WAKES_BEFORE_DEADLINE: Duration = DAY.saturating_mul(2);

/// The last moment until which a case with this deadline can be put off.
pub(crate) fn wakes_at(due: Time) -> Time {
    due.minus(WAKES_BEFORE_DEADLINE)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Handling {
    /// The case is closed, or put off if this has a time.
    set_aside: Option<Decision>,
    deadline: Option<Decision>,
    /// The evidence was sent, which has met the deadline.
    answer: Option<Decision>,
    /// The last act that was none of those.
    other_act: Option<Decision>,
    /// The note's text stays in its act alone, so that erasing has one place to clear.
    pub last_note_id: Option<String>,
}

/// What is kept of one act: what its maker had seen, and the day that they chose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Decision {
    seen: Marks,
    seen_until: Option<Time>,
    until: Option<Time>,
}

impl Decision {
    fn has_seen(&self, piece: &Piece) -> bool {
        piece.was_seen(&self.seen, self.seen_until)
    }

    fn has_seen_all_of(&self, trouble: &Trouble) -> bool {
        trouble.pieces.iter().all(|piece| self.has_seen(piece))
    }
}

impl Handling {
    /// For a case on which nobody has acted.
    pub const NONE: &Self = &Self {
        set_aside: None,
        deadline: None,
        answer: None,
        other_act: None,
        last_note_id: None,
    };

    pub fn apply(&mut self, act: &Act) {
        // An earlier release did not keep that time, which was no later than the act.
        let seen_until = act.seen_until.or(Some(act.at));
        let decision = Decision { seen: act.seen.clone(), seen_until, until: act.until };
        match act.action {
            Action::Close => {
                self.set_aside = Some(decision);
                self.deadline = None;
            }
            Action::Snooze => self.set_aside = Some(decision),
            Action::Reopen => {
                self.set_aside = None;
                self.other_act = Some(decision);
            }
            Action::Note if act.until.is_some() => {
                self.deadline = Some(decision);
                // The bank has asked for more.
                self.answer = None;
            }
            Action::Answered => {
                self.answer = Some(decision);
                self.deadline = None;
            }
            Action::Note | Action::Newer(_) => self.other_act = Some(decision),
            // These are about the goods, and not about any case.
            Action::Hold | Action::LiftHold | Action::Release => {}
        }
        if act.note.is_some() || act.erased_at.is_some() {
            self.last_note_id = Some(act.act_id.clone());
        }
    }

    pub fn state(&self, trouble: &Trouble, now: Time) -> CaseState {
        let Some(decision) =
            self.set_aside.as_ref().filter(|decision| decision.has_seen_all_of(trouble))
        else {
            return CaseState::Open;
        };
        let Some(chosen) = decision.until else { return CaseState::Closed };
        let until = self.due(trouble).map_or(chosen, |due| chosen.min(wakes_at(due)));
        if until > now { CaseState::PutOff { until } } else { CaseState::Open }
    }

    /// A dispute that has changed since is not answered.
    pub fn is_answered(&self, trouble: &Trouble) -> bool {
        self.answer.as_ref().is_some_and(|answer| answer.has_seen_all_of(trouble))
    }

    /// A deadline lasts for as long as any of the trouble that it was set for.
    pub fn due(&self, trouble: &Trouble) -> Option<Time> {
        let deadline = self.deadline.as_ref()?;
        let was_set_for = |piece: &Piece| {
            let had_begun = piece.lasts_since.is_some() && piece.lasts_since <= deadline.seen_until;
            had_begun || deadline.has_seen(piece)
        };
        deadline.until.filter(|_| trouble.pieces.iter().any(was_set_for))
    }

    /// Whether Amwal has reversed a report, and nobody has acted on the case since.
    pub fn has_unconfirmed_reversal(&self, trouble: &Trouble) -> bool {
        let acts = [&self.set_aside, &self.deadline, &self.answer, &self.other_act];
        let was_acted_on = |piece| acts.into_iter().flatten().any(|act| act.has_seen(piece));
        trouble.pieces.iter().any(|piece| piece.is_reversal && !was_acted_on(piece))
    }

    pub fn is_closed(&self, trouble: &Trouble) -> bool {
        trouble.pieces.iter().all(|piece| self.was_closed_on(piece))
    }

    /// Whether somebody who had seen this piece closed the case.
    pub fn was_closed_on(&self, piece: &Piece) -> bool {
        self.set_aside
            .as_ref()
            .is_some_and(|decision| decision.until.is_none() && decision.has_seen(piece))
    }
}
