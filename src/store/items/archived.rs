//! An archived delivery: its payload, and what became of it.

use std::time::Duration;

use aws_sdk_dynamodb::{primitives::Blob, types::AttributeValue};
use serde::{Deserialize, Serialize};

use super::{
    attributes::{Item, decode, encode, unreadable},
    keys::{self, Key},
};
use crate::{
    amwal::{self, Body, Envelope, EventType, SignedForm},
    aws::Fault,
    order::Change,
    store::{
        List,
        lists::index::{self, ACCEPTED, IndexPartition},
    },
    values::{
        newer::{self, NewerWord},
        text,
        time::Time,
    },
};

/// The base64 of a signature by an 8192-bit key fits.
const SIGNATURE_BYTES: usize = 2048;

/// What became of a delivery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// Merged into its order.
    Applied,
    /// Understood, but it belongs to no known order.
    Unmatched,
    /// Of an unknown event type.
    Unsupported,
    /// Signed, but malformed or over a limit.
    Refused,
    /// Its signature failed.
    Quarantined,
    /// An outcome that only a newer release knows.
    #[serde(untagged)]
    #[strum(transparent)]
    Newer(NewerWord),
}

/// An archived delivery. It has no `Debug`, because the payload holds personal data.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Archived {
    /// The first 32 hex digits of the body's SHA-256.
    pub body_id: String,
    /// When it first arrived.
    pub received_at: Time,
    /// The time under which it was merged.
    pub event_time: Time,
    /// What became of it.
    pub outcome: Outcome,
    /// Why it changed no order.
    pub reason: Option<String>,
    /// Its event type.
    pub event_type: Option<EventType>,
    /// The order that it belongs to.
    pub order_id: Option<String>,
    /// The merchant's reference in it.
    pub ref_id: Option<String>,
    /// Its `X-Signature`.
    pub signature: Option<String>,
    /// The form that verified.
    #[serde(default, deserialize_with = "newer::or_default")]
    pub signed_form: Option<SignedForm>,
    /// What it changed.
    pub changes: Vec<Change>,
    /// The alerts that it raised.
    pub alert_ids: Vec<String>,
    /// The fields that were not understood.
    pub not_understood: Vec<String>,
    /// Whether it was refused because it came from the other environment.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub other_environment: bool,
    /// Whether it is a reply of Amwal's API, and no webhook.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fetched: bool,
    /// Who applied it from the quarantine, though its signature never verified.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepted_unverified_by: Option<String>,
    /// Their reason. Erasing removes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepted_note: Option<String>,
    /// When the customer's personal data was removed from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub erased_at: Option<Time>,
    /// The body: byte for byte, unless it has been erased.
    #[serde(skip)]
    pub payload: Vec<u8>,
}

impl Archived {
    pub(crate) fn new(
        body: &[u8],
        body_id: String,
        signature: Option<&str>,
        received_at: Time,
        outcome: Outcome,
    ) -> Self {
        Self {
            body_id,
            received_at,
            event_time: received_at,
            outcome,
            reason: None,
            event_type: None,
            order_id: None,
            ref_id: None,
            signature: signature.map(|signature| text::bounded(signature, SIGNATURE_BYTES)),
            signed_form: None,
            changes: Vec::new(),
            alert_ids: Vec::new(),
            not_understood: Vec::new(),
            other_environment: false,
            fetched: false,
            accepted_unverified_by: None,
            accepted_note: None,
            erased_at: None,
            payload: body.to_vec(),
        }
    }

    /// The payload's `type`: `PRODUCTION` or `SANDBOX`.
    pub fn environment(&self) -> Option<String> {
        self.envelope().environment.map(String::from)
    }

    /// The shop's own number for the order, if the payload has one.
    pub fn shop_order(&self) -> Option<String> {
        self.envelope().shop_order().map(str::to_owned)
    }

    /// The order id and the reference that the payload itself gives. In the quarantine, nobody
    /// has verified them.
    pub fn names_in_payload(&self) -> (Option<String>, Option<String>) {
        let Envelope { order_id, ref_id, .. } = self.envelope();
        (order_id, ref_id)
    }

    /// The partition that it is archived in.
    pub(crate) fn home(&self) -> String {
        match self.outcome {
            Outcome::Quarantined => keys::quarantine(&self.body_id),
            _ => keys::home(self.order_id.as_deref(), &self.body_id),
        }
    }

    /// The list that has this payload. A pointer, a reply that only gave details, and a payload
    /// with a newer release's outcome are in none.
    fn partition(&self) -> Option<IndexPartition> {
        let list = match self.outcome {
            Outcome::Applied if self.event_type.is_some() => return Some(ACCEPTED),
            Outcome::Applied if self.fetched && !self.changes.is_empty() => List::Recovered,
            Outcome::Applied | Outcome::Newer(_) => return None,
            Outcome::Unmatched | Outcome::Refused | Outcome::Unsupported => {
                self.set_aside_in().unwrap_or(List::Refused)
            }
            Outcome::Quarantined => List::Quarantine,
        };
        Some(list.home())
    }

    /// The list in which a verified payload waits for its order, or for the right environment.
    pub(crate) fn set_aside_in(&self) -> Option<List> {
        match self.outcome {
            Outcome::Unmatched => Some(List::Unmatched),
            Outcome::Refused if self.other_environment => Some(List::OtherEnvironment),
            _ => None,
        }
    }

    /// The item that stays in the old partition when this payload moves to its order.
    pub(crate) fn pointer(&self) -> Self {
        let pointer =
            Self::new(&[], self.body_id.clone(), None, self.received_at, Outcome::Applied);
        Self { order_id: self.order_id.clone(), ..pointer }
    }

    pub(crate) fn body(&self) -> Body<'_> {
        if self.fetched { Body::parse_bare(&self.payload) } else { Body::parse(&self.payload) }
    }

    pub(crate) fn envelope(&self) -> Envelope {
        if self.fetched { Envelope::of_reply(&self.body()) } else { Envelope::read(&self.body()) }
    }

    /// The payload without the customer's data.
    pub(crate) fn redacted(&self) -> String {
        if self.fetched {
            amwal::redacted_data(&self.body())
        } else {
            amwal::redacted_webhook(&self.body())
        }
    }

    pub(crate) fn key(&self, pk: &str) -> Key {
        let prefix = if self.fetched { keys::FETCHED } else { keys::EVENT };
        Key::timed(pk, prefix, self.received_at, &self.body_id)
    }

    pub(in crate::store) fn encode(
        &self,
        pk: &str,
        keep_for: Option<Duration>,
    ) -> Result<Item, Fault> {
        let expires = keep_for.map(|span| self.received_at.plus(span));
        let mut item = encode(self.key(pk), self, expires)?;
        let payload = match String::from_utf8(self.payload.clone()) {
            Ok(text) => AttributeValue::S(text),
            Err(not_text) => AttributeValue::B(Blob::new(not_text.into_bytes())),
        };
        item.insert("payload".into(), payload);
        if let Some(partition) = self.partition() {
            partition.enter(&mut item, self.received_at);
            if let (None, Some(ref_id)) = (&self.order_id, &self.ref_id) {
                index::enter_by_reference(&mut item, ref_id, keys::EVENT);
            }
        }
        Ok(item)
    }

    pub(in crate::store) fn decode(mut item: Item) -> Result<Self, Fault> {
        let payload = match item.remove("payload") {
            Some(AttributeValue::S(text)) => text.into_bytes(),
            Some(AttributeValue::B(bytes)) => bytes.into_inner(),
            _ => return Err(unreadable(&Key::of(&item), "it has no payload")),
        };
        Ok(Self { payload, ..decode(item)? })
    }
}
