//! The kinds of item that a delivery writes.

use std::time::Duration;

use aws_sdk_dynamodb::{primitives::Blob, types::AttributeValue};
use serde::{Deserialize, Serialize};

use super::{
    Alert,
    attributes::{Item, decode, encode, unreadable},
    keys::{self, Key},
};
use crate::{
    amwal::{Body, Envelope, EventType, SignedForm},
    aws::Fault,
    order::{Change, Order},
    text,
    time::{HOUR, Time},
};

/// The same bytes within this time of their first arrival are a duplicate.
const DUPLICATE_WINDOW: Duration = HOUR;
/// The base64 of a signature by an 8192-bit key fits.
const SIGNATURE_BYTES: usize = 2048;

/// The order's item.
#[derive(Clone, Serialize)]
pub(crate) struct StoredOrder {
    #[serde(flatten)]
    pub order: Order,
    /// Counts the writes, each of which is conditional on the one before. It is 0 before the first.
    pub version: u64,
    /// Counts the merged deliveries, by which a replay knows whether the archive is whole.
    pub deliveries: u64,
    /// The item was lost and made again, so nobody can tell whether the archive is whole.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub rebuilt: bool,
    /// The version that the table must hold for this one to replace it, or 0 for no item.
    #[serde(skip)]
    pub replaces: u64,
}

impl StoredOrder {
    /// An order of which nothing is known. Without an id it is never stored.
    pub fn empty(order_id: Option<&str>) -> Self {
        let order = Order::new(order_id.unwrap_or_default());
        Self { order, version: 0, deliveries: 0, rebuilt: false, replaces: 0 }
    }

    /// The item that replaces this one.
    pub fn next(&self, order: Order, deliveries: u64) -> Self {
        let (order, replaces) = (order.for_storing(), self.version);
        Self { order, version: replaces + 1, deliveries, rebuilt: self.rebuilt, replaces }
    }

    pub(super) fn decode(item: Item) -> Result<Self, Fault> {
        // Read apart from the order, since `flatten` would copy every attribute first.
        let count = |name| {
            let count = item.get(name).and_then(|it| it.as_n().ok()?.parse().ok());
            count.ok_or_else(|| unreadable(&Key::of(&item), format_args!("it has no {name}")))
        };
        let (version, deliveries) = (count("version"), count("deliveries"));
        let rebuilt = item.contains_key("rebuilt");
        let order = decode::<Order>(item)?.brought_up_to_date();
        Ok(Self { order, version: version?, deliveries: deliveries?, rebuilt, replaces: 0 })
    }
}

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
            erased_at: None,
            payload: body.to_vec(),
        }
    }

    /// The payload's `type`: `PRODUCTION` or `SANDBOX`.
    pub fn environment(&self) -> Option<String> {
        self.envelope().environment
    }

    /// The partition that it is archived in.
    pub(crate) fn home(&self) -> String {
        match self.outcome {
            Outcome::Quarantined => keys::quarantine(&self.body_id),
            _ => keys::home(self.order_id.as_deref(), &self.body_id),
        }
    }

    /// What stays behind when it moves to its order.
    pub(super) fn pointer(&self) -> Self {
        let pointer =
            Self::new(&[], self.body_id.clone(), None, self.received_at, Outcome::Applied);
        Self { order_id: self.order_id.clone(), ..pointer }
    }

    pub(crate) fn envelope(&self) -> Envelope {
        match self.fetched {
            true => Envelope::of_reply(&Body::parse_bare(&self.payload)),
            false => Envelope::read(&Body::parse(&self.payload)),
        }
    }

    pub(crate) fn key(&self, pk: &str) -> Key {
        Key::timed(
            pk,
            if self.fetched { keys::FETCHED } else { keys::EVENT },
            self.received_at,
            &self.body_id,
        )
    }

    pub(super) fn encode(&self, pk: &str, keep_for: Option<Duration>) -> Result<Item, Fault> {
        let expires = keep_for.map(|span| self.received_at.plus(span));
        let mut item = encode(self.key(pk), self, expires)?;
        let payload = match String::from_utf8(self.payload.clone()) {
            Ok(text) => AttributeValue::S(text),
            Err(error) => AttributeValue::B(Blob::new(error.into_bytes())),
        };
        item.insert("payload".into(), payload);
        Ok(item)
    }

    pub(super) fn decode(mut item: Item) -> Result<Self, Fault> {
        let payload = match item.remove("payload") {
            Some(AttributeValue::S(text)) => text.into_bytes(),
            Some(AttributeValue::B(bytes)) => bytes.into_inner(),
            _ => return Err(unreadable(&Key::of(&item), "it has no payload")),
        };
        Ok(Self { payload, ..decode(item)? })
    }
}

/// The recent arrivals of one body. There can be several, because a spooled copy may be stored
/// after one that arrived hours later.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Seen {
    pub(super) arrivals: Vec<Arrival>,
    pub(super) version: u64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub received_at: Time,
    /// Names the transaction that stored it.
    pub write_id: String,
}

impl Seen {
    /// The stored arrival of which one at `time` is a duplicate.
    pub fn copy_near(&self, time: Time) -> Option<&Arrival> {
        self.arrivals.iter().find(|arrival| arrival.received_at.distance(time) < DUPLICATE_WINDOW)
    }
}

/// An item from a list or from an order's history.
#[non_exhaustive]
pub enum Entry {
    /// An order.
    Order(Box<Order>),
    /// An archived delivery.
    Archived(Box<Archived>),
    /// An alert.
    Alert(Alert),
}

impl Entry {
    /// `None` for an item that the function did not write, such as a merchant's own.
    pub(super) fn decode(item: Item) -> Result<Option<Self>, Fault> {
        let Key { sk, .. } = Key::of(&item);
        Ok(Some(match sk {
            _ if sk == keys::STATE => Self::Order(StoredOrder::decode(item)?.order.into()),
            _ if sk.starts_with(keys::EVENT) || sk.starts_with(keys::FETCHED) => {
                Self::Archived(Archived::decode(item)?.into())
            }
            _ if sk.starts_with(keys::ALERT) || sk.starts_with(keys::NOTICE) => {
                Self::Alert(decode(item)?)
            }
            _ => return Ok(None),
        }))
    }
}
