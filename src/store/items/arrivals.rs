//! When one body has arrived lately, by which a duplicate is known.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{
    attributes::{Item, encode},
    keys::Key,
};
use crate::{
    aws::Fault,
    values::time::{DAY, HOUR, Time},
};

/// The same bytes within this time of their first arrival are a duplicate.
const DUPLICATE_WINDOW: Duration = HOUR;
/// Longer than a copy can wait in the quarantine or the spool.
const REMEMBER_FOR: Duration = DAY.saturating_mul(35);

/// The times at which one body was recorded. There can be several, because a spooled copy may be
/// stored after one that arrived hours later.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Arrivals {
    arrivals: Vec<Arrival>,
    /// Counts the writes, each of which is conditional on the one before.
    pub(in crate::store) version: u64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub received_at: Time,
    pub write_id: WriteId,
}

/// Names one try at a transaction.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct WriteId(String);

impl WriteId {
    pub fn random() -> Self {
        Self(format!("{:032x}", fastrand::u128(..)))
    }
}

impl Arrivals {
    /// The stored arrival that is within an hour of `time`. If there is one, the body that came at
    /// `time` is a duplicate.
    pub fn near(&self, time: Time) -> Option<&Arrival> {
        self.arrivals.iter().find(|arrival| arrival.received_at.distance(time) < DUPLICATE_WINDOW)
    }

    /// The next version: with this arrival, and without those that are too old to matter.
    pub fn with(mut self, arrival: Arrival, now: Time) -> Self {
        self.arrivals.retain(|earlier| earlier.received_at > now.minus(REMEMBER_FOR));
        self.arrivals.push(arrival);
        self.version = self.version.saturating_add(1);
        self
    }

    pub(in crate::store) fn encode(&self, body_id: &str, now: Time) -> Result<Item, Fault> {
        encode(Key::arrivals(body_id), self, Some(now.plus(REMEMBER_FOR)))
    }
}
