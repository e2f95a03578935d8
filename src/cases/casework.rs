//! What an order remembers that no delivery of its own has said. Most of it is the sum of people's
//! acts, and can be worked out from those again.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use serde::{Deserialize, Serialize};

use super::{Act, Action, CaseKind, Unmatched, handling::Handling};
use crate::{
    order::{Order, Overruling},
    sales::rules::{DuplicatePayments, ReadinessChange, Shipment, keep_newest_parcels},
    values::{fingerprints::FactFingerprints, time::Time},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Casework {
    /// By the kind of case.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    handling: BTreeMap<String, Handling>,
    pub overruling: Option<Overruling>,
    /// The order that a person held, if this order's hold is only a copy of that one's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold_copied_from: Option<String>,
    /// The parcels that were recorded on this very order, oldest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shipments: Vec<Shipment>,
    /// Those of its parcels that have come back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub returned_shipments: Vec<Shipment>,
    /// The ids of other orders' parcels for which it has a `ship` act. 5e29f55 takes such a parcel for
    /// the order's own, so undoing it must reach this order too.
    #[serde(skip_serializing_if = "FactFingerprints::is_empty")]
    pub copied_shipments: FactFingerprints,
    /// The ids of shipments that were undone, so that a repeat of their request records nothing.
    #[serde(skip_serializing_if = "FactFingerprints::is_empty")]
    pub undone_shipments: FactFingerprints,
    pub last_act_at: Option<Time>,
    /// How many acts were made at the desk. `None` if none was.
    pub acts_by_link: Option<u32>,
    #[serde(skip_serializing_if = "DuplicatePayments::is_empty", rename = "doubles")]
    pub duplicate_payments: DuplicatePayments,
    /// By the kind of case: when a delivery last opened it, if that was later than the date of its
    /// facts.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    news: BTreeMap<String, Time>,
    #[serde(rename = "turn")]
    pub readiness_change: Option<ReadinessChange>,
    pub unmatched: Option<Unmatched>,
}

impl Casework {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn handling(&self, kind: CaseKind) -> &Handling {
        self.handling.get(&kind.to_string()).unwrap_or(Handling::NONE)
    }

    pub(super) fn heard_at(&self, kind: CaseKind) -> Option<Time> {
        self.news.get(&kind.to_string()).copied()
    }

    pub(super) fn note_news(&mut self, kind: CaseKind, news_at: Time) {
        self.news.insert(kind.to_string(), news_at);
    }

    /// Takes from another state of the same order the parts that cannot be worked out from acts.
    pub fn join(&mut self, other: &Self) {
        if self.duplicate_payments.is_empty() {
            self.duplicate_payments = other.duplicate_payments.clone();
        }
        for (kind, theirs) in &other.news {
            let ours = self.news.entry(kind.clone()).or_insert(*theirs);
            *ours = (*ours).max(*theirs);
        }
    }

    pub fn held_by_person_since(&self) -> Option<Time> {
        match self.overruling {
            Some(Overruling::Hold { since, .. }) => Some(since),
            _ => None,
        }
    }

    /// The time of each hold that stands.
    pub fn holds(&self) -> BTreeSet<Time> {
        match &self.overruling {
            Some(Overruling::Hold { since, earlier }) => {
                earlier.iter().chain([since]).copied().collect()
            }
            _ => BTreeSet::new(),
        }
    }

    /// The holds that stand, for an act that lifts them to record as seen.
    pub fn holds_as_seen(&self) -> FactFingerprints {
        FactFingerprints::of(self.holds().into_iter().map(fingerprint_of_hold))
    }

    pub fn owns_shipment(&self, shipment_id: &str) -> bool {
        self.shipments.iter().any(|own| own.shipment_id == shipment_id)
    }

    fn apply(&mut self, act: &Act) {
        self.last_act_at = Some(act.at);
        if act.link_for.is_some() {
            self.acts_by_link = Some(self.acts_by_link.unwrap_or_default().saturating_add(1));
        }
        if let Some(kind) = act.kind {
            self.handling.entry(kind.to_string()).or_default().apply(act);
        }
        // An act lifts only the holds that the person saw. A hold that a restore brought back later
        // stays.
        let mut holds = self.holds();
        match act.action {
            Action::Hold => {
                self.hold_copied_from =
                    act.passed_on_from().filter(|_| holds.is_empty()).map(str::to_owned);
                holds.insert(act.at);
            }
            // An old act does not say which hold it lifted.
            Action::LiftHold if act.seen.is_empty() => _ = holds.pop_last(),
            Action::LiftHold => holds.retain(|since| !act.seen.has(&fingerprint_of_hold(*since))),
            Action::Release if holds.is_empty() => {
                let covers_arrivals_until = act.seen_until.is_none().then_some(act.at);
                self.overruling =
                    Some(Overruling::Release { seen: act.seen.clone(), covers_arrivals_until });
                return;
            }
            Action::Release => return,
            Action::Ship | Action::UndoShipment => return self.apply_to_shipments(act),
            // These acts are about one case, and leave the holds as they are.
            Action::Close
            | Action::Snooze
            | Action::Note
            | Action::Reopen
            | Action::Answered
            | Action::Newer(_) => return,
        }
        if holds.is_empty() {
            self.hold_copied_from = None;
        }
        self.overruling = holds.pop_last().map(|since| Overruling::Hold { since, earlier: holds });
    }

    fn apply_to_shipments(&mut self, act: &Act) {
        let Some(shipment) = act.shipment.as_deref() else { return };
        let is_that_one = |own: &mut Shipment| own.shipment_id == shipment.shipment_id;
        let own = self.shipments.extract_if(.., is_that_one).last();
        let is_recorded_here = !act.is_correction && act.passed_on_from().is_none();
        match (act.action, own) {
            (Action::UndoShipment, own) => {
                self.undone_shipments.add(&shipment.shipment_id);
                let returned_at = shipment.returned_at;
                let returned = own.filter(|_| returned_at.is_some());
                self.returned_shipments.extend(returned.map(|own| Shipment { returned_at, ..own }));
            }
            (_, None) if !is_recorded_here => self.copied_shipments.add(&shipment.shipment_id),
            _ => self.shipments.push(shipment.clone()),
        }
        keep_newest_parcels(&mut self.shipments);
        keep_newest_parcels(&mut self.returned_shipments);
    }
}

fn fingerprint_of_hold(since: Time) -> String {
    format!("hold at {since}")
}

impl Order {
    /// `now`, or just after the last act if that is later. People's clocks differ, and a replay
    /// must find the acts in their true sequence.
    pub(crate) fn time_of_next_act(&self, now: Time) -> Time {
        let after_last_act =
            self.casework.last_act_at.map(|last| last.plus(Duration::from_micros(1)));
        after_last_act.unwrap_or(now).max(now)
    }

    /// The order after one more act.
    pub(crate) fn with_act(mut self, act: &Act) -> Self {
        self.casework.apply(act);
        self.derive();
        self
    }

    /// The order after exactly these acts, which are oldest first. The parts that cannot be worked
    /// out from acts are taken from `rest`.
    pub(crate) fn with_casework_from(mut self, acts: &[Act], rest: Casework) -> Self {
        self.casework = Casework {
            duplicate_payments: rest.duplicate_payments,
            news: rest.news,
            readiness_change: rest.readiness_change,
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
