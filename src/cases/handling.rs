//! What people have done about one kind of case, and which state that gives it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{
    Act, Action, CaseState,
    cause_fact::{CaseCause, CauseFact},
};
use crate::values::{
    fingerprints::FactFingerprints,
    time::{DAY, Time},
};

/// A case that is put off comes back this long before its deadline, at the latest.
const WAKES_BEFORE_DEADLINE: Duration = DAY.saturating_mul(2);

/// The last moment until which a case with this deadline can be put off.
pub(crate) fn wakes_at(due: Time) -> Time {
    due.minus(WAKES_BEFORE_DEADLINE)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Handling {
    /// The act that closed the case. If it has a time, it only put the case off.
    set_aside: Option<Decision>,
    /// When the case was last closed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub closed_at: Option<Time>,
    deadline: Option<Decision>,
    /// The act that recorded the sending of the evidence, which meets the deadline.
    answer: Option<Decision>,
    /// The last act on the case that is in none of the fields above.
    other_act: Option<Decision>,
    /// The note's text stays in its act alone, so that erasing has one place to clear.
    pub last_note_id: Option<String>,
}

/// What is kept of one act: what the person had seen, and the day that they chose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Decision {
    seen: FactFingerprints,
    seen_until: Option<Time>,
    until: Option<Time>,
}

impl Decision {
    fn has_seen(&self, fact: &CauseFact) -> bool {
        fact.was_seen(&self.seen, self.seen_until)
    }

    fn has_seen_all_of(&self, cause: &CaseCause) -> bool {
        cause.facts.iter().all(|fact| self.has_seen(fact))
    }
}

impl Handling {
    /// For a case on which nobody has acted.
    pub const NONE: &Self = &Self {
        set_aside: None,
        closed_at: None,
        deadline: None,
        answer: None,
        other_act: None,
        last_note_id: None,
    };

    pub fn apply(&mut self, act: &Act) {
        // An old act lacks `seen_until`. The reports that the person saw were no later than the
        // act.
        let seen_until = act.seen_until.or(Some(act.at));
        let decision = Decision { seen: act.seen.clone(), seen_until, until: act.until };
        match act.action {
            Action::Close => {
                self.set_aside = Some(decision);
                self.closed_at = Some(act.at);
                self.deadline = None;
            }
            Action::Snooze => self.set_aside = Some(decision),
            Action::Reopen => {
                self.set_aside = None;
                self.other_act = Some(decision);
            }
            Action::Note if act.until.is_some() => {
                self.deadline = Some(decision);
                // A new deadline means that the bank has asked for more, so the earlier answer no
                // longer counts.
                self.answer = None;
            }
            Action::Answered => {
                self.answer = Some(decision);
                self.deadline = None;
            }
            Action::Note | Action::Newer(_) => self.other_act = Some(decision),
            // These are about the goods, and not about any case.
            Action::Hold
            | Action::LiftHold
            | Action::Release
            | Action::Ship
            | Action::UndoShipment => {}
        }
        if act.note.is_some() || act.erased_at.is_some() {
            self.last_note_id = Some(act.act_id.clone());
        }
    }

    pub fn state(&self, cause: &CaseCause, now: Time) -> CaseState {
        let Some(decision) =
            self.set_aside.as_ref().filter(|decision| decision.has_seen_all_of(cause))
        else {
            return CaseState::Open;
        };
        let Some(chosen) = decision.until else { return CaseState::Closed };
        let until = self.due(cause).map_or(chosen, |due| chosen.min(wakes_at(due)));
        if until > now { CaseState::PutOff { until } } else { CaseState::Open }
    }

    /// Whether the evidence was sent, and the dispute has not changed since.
    pub fn is_answered(&self, cause: &CaseCause) -> bool {
        self.answer.as_ref().is_some_and(|answer| answer.has_seen_all_of(cause))
    }

    /// A deadline lasts for as long as any of the facts that it was set for.
    pub fn due(&self, cause: &CaseCause) -> Option<Time> {
        let deadline = self.deadline.as_ref()?;
        let was_set_for = |fact: &CauseFact| {
            let had_begun = fact.lasts_since.is_some() && fact.lasts_since <= deadline.seen_until;
            had_begun || deadline.has_seen(fact)
        };
        deadline.until.filter(|_| cause.facts.iter().any(was_set_for))
    }

    /// Whether Amwal has reversed a report, and nobody has acted on the case since.
    pub fn has_unconfirmed_reversal(&self, cause: &CaseCause) -> bool {
        let acts = [&self.set_aside, &self.deadline, &self.answer, &self.other_act];
        let was_acted_on = |fact| acts.into_iter().flatten().any(|act| act.has_seen(fact));
        cause.facts.iter().any(|fact| fact.is_reversal && !was_acted_on(fact))
    }

    pub fn is_closed(&self, cause: &CaseCause) -> bool {
        cause.facts.iter().all(|fact| self.was_closed_on(fact))
    }

    /// Whether somebody who had seen this fact closed the case.
    pub fn was_closed_on(&self, fact: &CauseFact) -> bool {
        self.set_aside
            .as_ref()
            .is_some_and(|decision| decision.until.is_none() && decision.has_seen(fact))
    }
}

#[cfg(test)]
mod tests {
    use crate::story::Story;

    #[test]
    #[rustfmt::skip]
    fn what_people_have_done_holds_until_there_is_news() {
        for (steps, state) in [
            ("refund a F 80",                                                        "open"),
            ("refund a F 80; note refund_failed",                                    "open"),
            ("refund a F 80; close refund_failed",                                   "closed"),
            ("refund a F 80; close refund_failed; reopen refund_failed",             "open"),
            ("refund a F 80; snooze refund_failed 3d; wait 71h",                     "put_off"),
            ("refund a F 80; snooze refund_failed 3d; wait 73h",                     "open"),
            // A repeat, or a late copy of an earlier status, is no news.
            ("refund a F 80; close refund_failed; refund a F 80; refund a P 80 sent=1d", "closed"),
            ("bank R; close installment_rejected; bank R; bank P sent=1d",           "closed"),
            ("dispute PENDING; close chargeback; dispute RESOLVED sent=1d",          "closed"),
            // Anything new is.
            ("refund a F 80; close refund_failed; refund b F 30",                    "open"),
            ("refund a F 80; snooze refund_failed 3d; refund b F 30",                "open"),
            ("bank R; close installment_rejected; bank t2 R",                        "open"),
            ("dispute PENDING; close chargeback; dispute RESOLVED; dispute PENDING", "open"),
            // A case wakes two days before its deadline.
            ("dispute PENDING; snooze chargeback 20d; deadline chargeback 6d; wait 95h", "put_off"),
            ("dispute PENDING; snooze chargeback 20d; deadline chargeback 6d; wait 97h", "open"),
        ] {
            assert_eq!(Story::told(steps).cases()[0].state.to_string(), state, "{steps}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn a_deadline_lasts_until_its_dispute_is_decided_or_answered() {
        for (after_the_deadline_is_set, due) in [
            ("updated",                                                "2026-05-07"),
            ("dispute UNDER_REVIEW",                                   "2026-05-07"),
            ("dispute RESOLVED sent=1d",                               "2026-05-07"),
            ("dispute UNDER_REVIEW; dispute RESOLVED; dispute APPEAL", "none"),
            ("answered",                                               "none"),
            ("answered; deadline chargeback 9d",                       "2026-05-10"),
        ] {
            let case = Story::told("dispute PENDING; deadline chargeback 6d").then(after_the_deadline_is_set).cases().remove(0);
            assert_eq!(case.due.map_or("none".into(), |due| due.in_riyadh().date().to_string()), due, "{after_the_deadline_is_set}");
        }
    }
}
