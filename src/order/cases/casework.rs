//! What an order remembers that no delivery of its own has said. Most of it is the sum of people's
//! acts, and can be worked out from those again.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Act, Action, CaseKind, CaseState, Doubles, Marks, Turn};
use crate::{order::Order, values::time::Time};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Casework {
    /// By the kind of case.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    handling: BTreeMap<String, Handling>,
    pub(super) overruling: Option<Overruling>,
    pub last_act_at: Option<Time>,
    /// How many acts were made at the desk. `None` if none was.
    pub acts_by_link: Option<u32>,
    #[serde(skip_serializing_if = "Doubles::is_empty")]
    pub doubles: Doubles,
    pub turn: Option<Turn>,
    pub unmatched: Option<Unmatched>,
}

/// What people have done about one kind of case.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Handling {
    /// The case is closed, or put off if this has a time.
    set_aside: Option<Decision>,
    deadline: Option<Decision>,
    /// The note's text stays in its act alone, so that erasing has one place to clear.
    pub last_note_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Decision {
    seen: Marks,
    until: Option<Time>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Overruling {
    Hold {
        since: Time,
    },
    /// It lasts while the order has no bad news beyond this.
    Release {
        seen: Marks,
        /// An earlier release did not mark each webhook, so its act covers those that came before it.
        covers_arrivals_until: Option<Time>,
    },
}

/// Marks what a delivery says of an order that could not be found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unmatched {
    pub body_id: String,
    /// Its news in a few words, which outlive its payload.
    pub told: String,
    pub since: Time,
    pub has_found_order: bool,
}

impl Casework {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn handling(&self, kind: CaseKind) -> Option<&Handling> {
        self.handling.get(&kind.to_string())
    }

    pub fn held_by_person_since(&self) -> Option<Time> {
        match self.overruling {
            Some(Overruling::Hold { since }) => Some(since),
            _ => None,
        }
    }

    fn apply(&mut self, act: &Act) {
        self.last_act_at = Some(act.at);
        if act.link_for.is_some() {
            *self.acts_by_link.get_or_insert_default() += 1;
        }
        if let Some(kind) = act.kind {
            self.handling.entry(kind.to_string()).or_default().apply(act);
        }
        match act.action {
            Action::Hold => self.overruling = Some(Overruling::Hold { since: act.at }),
            Action::Release => {
                let covers_arrivals_until = act.seen_until.is_none().then_some(act.at);
                self.overruling =
                    Some(Overruling::Release { seen: act.seen.clone(), covers_arrivals_until })
            }
            Action::LiftHold => self.overruling = None,
            _ => {}
        }
    }
}

impl Handling {
    fn apply(&mut self, act: &Act) {
        let decision = Decision { seen: act.seen.clone(), until: act.until };
        match act.action {
            Action::Close => {
                self.set_aside = Some(decision);
                self.deadline = None;
            }
            Action::Snooze => self.set_aside = Some(decision),
            Action::Reopen => self.set_aside = None,
            Action::Note if act.until.is_some() => self.deadline = Some(decision),
            _ => {}
        }
        if act.note.is_some() || act.erased_at.is_some() {
            self.last_note_id = Some(act.act_id.clone());
        }
    }

    pub fn state(&self, present: &Marks, now: Time) -> CaseState {
        let Some(decision) =
            self.set_aside.as_ref().filter(|decision| decision.seen.cover(present))
        else {
            return CaseState::Open;
        };
        match decision.until {
            None => CaseState::Closed,
            Some(until) if until > now => CaseState::PutOff { until },
            Some(_) => CaseState::Open,
        }
    }

    /// A deadline lasts for as long as any of the trouble that it was set for.
    pub fn due(&self, present: &Marks) -> Option<Time> {
        self.deadline.as_ref().filter(|deadline| deadline.seen.share_any_with(present))?.until
    }

    /// What the person who closed the case had seen.
    pub fn closed_on(&self) -> Option<&Marks> {
        self.set_aside
            .as_ref()
            .filter(|decision| decision.until.is_none())
            .map(|decision| &decision.seen)
    }
}

impl Order {
    /// The order after one more act.
    pub(crate) fn with_act(mut self, act: &Act) -> Self {
        self.casework.apply(act);
        self.derive();
        self
    }

    /// The order after exactly these acts, which are oldest first. What no act gives is as in `rest`.
    pub(crate) fn with_casework_from(mut self, acts: &[Act], rest: Casework) -> Self {
        self.casework = Casework {
            doubles: rest.doubles,
            turn: rest.turn,
            unmatched: rest.unmatched,
            ..Casework::default()
        };
        for act in acts {
            self.casework.apply(act);
        }
        self.derive();
        self
    }
}
