//! The settings that every writer of a table must share, and the item through which they do.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{
    attributes::{decode, encode},
    keys::Key,
};
use crate::{
    amwal::{Envelope, Environment},
    aws::{Deadline, Fault},
    store::Store,
    values::time::DAY,
};

pub const SETTINGS: &str = "SETTINGS";

/// How deliveries are recorded in a table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Policy {
    /// How long payloads are kept; `None` is for ever.
    #[serde(rename = "retention_days", with = "days")]
    pub retention: Option<Duration>,
    /// The only environment that is accepted; `None` takes both.
    pub environment: Option<Environment>,
    /// Whether each change of an order also stores a message for the change feed.
    pub publishes_changes: bool,
}

impl Policy {
    /// Whether the delivery is from the other environment than the one that is accepted.
    pub(crate) fn refuses(&self, envelope: &Envelope) -> bool {
        let environments = envelope.environment.as_ref().zip(self.environment.as_ref());
        environments.is_some_and(|(sent, accepted)| sent.excludes(accepted))
    }

    /// The environment whose goods are shipped: the table's own, or production where it takes both.
    pub fn shipping_environment(&self) -> Environment {
        self.environment.clone().unwrap_or(Environment::Production)
    }
}

impl Store {
    /// The same table, written under this policy.
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// The policy under which this store writes.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// The function's policy, as its sweep has noted it in the table.
    pub async fn noted_policy(&self, deadline: Deadline) -> Result<Policy, Fault> {
        let item = self.get_one(Key::system(SETTINGS), deadline).await?;
        Ok(item.map(decode).transpose()?.unwrap_or_default())
    }

    /// Notes this store's policy, for those who may read the table and not the function.
    pub(crate) async fn note_policy(&self, deadline: Deadline) -> Result<(), Fault> {
        if self.noted_policy(deadline).await? == self.policy {
            return Ok(());
        }
        self.put_item(encode(Key::system(SETTINGS), &self.policy, None)?, deadline).await
    }
}

mod days {
    use serde::{Deserializer, Serializer};

    use super::*;

    pub fn serialize<S: Serializer>(span: &Option<Duration>, to: S) -> Result<S::Ok, S::Error> {
        span.map(|span| span.as_secs() / DAY.as_secs()).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Duration>, D::Error> {
        Ok(Option::<u16>::deserialize(from)?.map(|days| DAY * days.into()))
    }
}
