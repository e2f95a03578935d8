//! One thing that a person did to an order. It is kept for good.

use serde::{Deserialize, Serialize};

use super::CaseKind;
use crate::{
    sales::rules::Shipment,
    values::{fingerprints::FactFingerprints, newer::NewerWord, time::Time},
    words::{code_in_words, link_names, say},
};

/// One thing that a person did to an order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Act {
    /// A request that is made again with the same id acts only once.
    pub act_id: String,
    /// What was done.
    pub action: Action,
    /// The case that it was done to. A hold and a release are about the whole order.
    pub kind: Option<CaseKind>,
    /// When. An order's acts never share a time, so this gives their sequence.
    pub at: Time,
    /// Who did it.
    pub by: String,
    /// For whom the link was made, if it was done at the desk. Anybody can type a name there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link_for: Option<String>,
    /// Why.
    pub note: Option<String>,
    /// The time until which the case was put off, or the deadline that the note gave it.
    pub until: Option<Time>,
    /// When the note's text and the tracking number were erased.
    pub erased_at: Option<Time>,
    /// The shipment that it records or undoes.
    #[serde(flatten)]
    pub shipment: Option<Box<Shipment>>,
    /// Whether this `ship` only changes the carrier or the tracking number of an earlier one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_correction: bool,
    #[serde(default, skip_serializing_if = "FactFingerprints::is_empty")]
    pub(crate) seen: FactFingerprints,
    /// The time of Amwal's latest report among the facts in `seen`. An old act may lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) seen_until: Option<Time>,
}

/// What a person can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Action {
    /// Closes a case.
    Close,
    /// Puts a case off.
    Snooze,
    /// Adds a note to a case, or to the order.
    Note,
    /// Opens a case that was closed or put off.
    Reopen,
    /// Keeps the goods from going out.
    Hold,
    /// Ends a hold, and leaves the decision to the rules.
    LiftHold,
    /// Lets the goods go, against the rules.
    Release,
    /// Records that a chargeback's evidence was sent.
    Answered,
    /// Records that the sale's goods have left.
    Ship,
    /// Takes back the record of a shipment.
    UndoShipment,
    /// An action that only a newer release knows. It changes nothing here.
    #[serde(untagged)]
    #[strum(transparent)]
    Newer(NewerWord),
}

impl Act {
    /// An act that follows from another, such as a hold that spreads to the other payments of a
    /// sale. No person made it on this order.
    pub(crate) fn of_nobody(action: Action, at: Time, by: String) -> Self {
        Self {
            act_id: format!("{action}-{}", at.micros()),
            action,
            kind: None,
            at,
            by,
            link_for: None,
            note: None,
            until: None,
            erased_at: None,
            shipment: None,
            is_correction: false,
            seen: FactFingerprints::default(),
            seen_until: None,
        }
    }

    /// An act that one order of a sale passes on to another.
    pub(crate) fn passed_on(action: Action, at: Time, from_order_id: &str) -> Self {
        Self::of_nobody(action, at, format!("order {from_order_id} of the same sale"))
    }

    /// The order from which it was passed on. `None` for an act that was made on this order.
    pub(crate) fn passed_on_from(&self) -> Option<&str> {
        let order_id = self.by.strip_prefix("order ")?.strip_suffix(" of the same sale")?;
        self.follows_from_another().then_some(order_id)
    }

    /// Stands in for the act of a hold, if a backup has the held order but not that act.
    pub(crate) fn of_restored_hold(at: Time) -> Self {
        let note = Some(say("note-of-restored-hold").into());
        Self { note, ..Self::of_nobody(Action::Hold, at, "restore".into()) }
    }

    /// Stands in for the act of a shipment, if a backup has the shipped order but not that act.
    pub(crate) fn of_restored_shipment(shipment: Shipment) -> Self {
        let act = Self::of_nobody(Action::Ship, shipment.recorded_at, "restore".into());
        Self { shipment: Some(shipment.into()), ..act }
    }

    /// Whether the next summary must tell of it. A hold needs a decision. A link may have leaked, so
    /// what it has done to money or goods needs a second pair of eyes.
    pub(crate) fn is_to_be_checked(&self) -> bool {
        match self.action {
            Action::Hold => !self.follows_from_another(),
            Action::LiftHold | Action::Release => self.link_for.is_some(),
            Action::Close => self.link_for.is_some() && self.kind == Some(CaseKind::Chargeback),
            _ => false,
        }
    }

    /// Whether [`Self::of_nobody`] made it. Any other act has a random id or a hash.
    fn follows_from_another(&self) -> bool {
        self.act_id == format!("{}-{}", self.action, self.at.micros())
    }

    /// Whether it has anything that erasing removes.
    pub(crate) fn has_text(&self) -> bool {
        self.note.is_some() || self.has_tracking()
    }

    /// Whether it records that a parcel has come back.
    pub(crate) fn is_return(&self) -> bool {
        self.shipment.as_ref().is_some_and(|shipment| shipment.returned_at.is_some())
    }

    pub(crate) fn has_tracking(&self) -> bool {
        self.shipment.as_ref().is_some_and(|shipment| shipment.tracking.is_some())
    }

    /// Who did it, such as `Accounts, through the link for support`.
    pub fn who(&self) -> String {
        let Some(made_for) = &self.link_for else { return self.by.clone() };
        let words = if *made_for == self.by {
            say("who-link")
        } else {
            say("who-with-link").with("name", &self.by)
        };
        words.with("link", link_names::in_words(made_for)).into()
    }

    /// What was done in a few words, such as `closed refund_failed`.
    pub fn in_words(&self) -> String {
        let kind = self.kind.map(code_in_words).unwrap_or_default();
        let words = match self.action {
            Action::Close => say("did-close"),
            Action::Snooze => say("did-snooze"),
            Action::Note if self.kind.is_none() => say("did-note-on-order"),
            Action::Note => say("did-note"),
            Action::Reopen => say("did-reopen"),
            Action::Answered => say("did-answered"),
            Action::Hold => say("did-hold"),
            Action::LiftHold => say("did-lift-hold"),
            Action::Release => say("did-release"),
            Action::Ship if self.is_correction => say("did-correct-shipment"),
            Action::Ship => say("did-ship"),
            Action::UndoShipment if self.is_return() => say("did-take-goods-back"),
            Action::UndoShipment => say("did-undo-shipment"),
            Action::Newer(word) => return word.to_string(),
        };
        words.with("kind", kind).into()
    }
}
