//! The day's round, as the table holds it between invocations.

use serde::{Deserialize, Serialize};

use crate::{
    aws::{Deadline, Fault},
    store::{
        Store,
        items::attributes::{Item, decode, encode},
        keys::Key,
    },
    values::{fingerprints::FactFingerprints, time::Time},
};

/// The latest round. One item holds it, and the next day's takes its place.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Round {
    /// The Riyadh date that it is for, as `2026-05-01`.
    pub date: String,
    /// When it began.
    pub started_at: Time,
    /// When it ended, with or without a summary.
    pub finished_at: Option<Time>,
    /// When the round before it ended.
    pub previous_finished_at: Option<Time>,
    /// What came of asking Amwal, if the function has the secret key.
    pub check: Option<CheckProgress>,
    /// Each write is conditional on the one before, so that only one sweep carries the round on.
    pub(crate) version: u64,
    /// No other sweep takes it up before this time.
    #[serde(rename = "held_until")]
    pub(crate) leased_until: Option<Time>,
    /// When the first round of all began. It stands in for the newest order while there is none.
    pub(crate) first_started_at: Option<Time>,
    /// When this round's summary was written, if it had one.
    pub(crate) summary_at: Option<Time>,
    /// When the last summary before this round was written.
    pub(crate) previous_summary_at: Option<Time>,
    /// When the time without orders began, if support has been told of it.
    #[serde(rename = "quiet_told")]
    pub(crate) alerted_quiet_since: Option<Time>,
    /// The open cases, advice and findings that an email has told of.
    #[serde(rename = "told_of")]
    pub(crate) told: FactFingerprints,
}

/// How far a round's check has come.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CheckProgress {
    /// How many orders there were to check.
    pub planned: u64,
    /// How many of them Amwal was asked about. It is also the place of the next one in the plan.
    pub asked: u64,
    /// Why the rest will not be asked about.
    pub stopped: Option<String>,
    pub(crate) failed: u64,
    pub(crate) unconfirmed: u64,
    /// How many orders need a person, because the check left them in doubt.
    pub(crate) doubtful: u64,
    /// The first few of those, each with what went wrong.
    pub(crate) doubts: Vec<(String, String)>,
    /// How often the next order has been put off, because Amwal asked for a pause.
    pub(crate) put_off: u32,
}

impl CheckProgress {
    /// Whether there were orders to check, and no reply came about any of them.
    pub(crate) fn has_checked_none(&self) -> bool {
        self.planned > 0 && self.asked == self.failed
    }
}

pub fn plan_item(order_ids: &[String]) -> Result<Item, Fault> {
    encode(Key::system("PLAN"), &OrdersToCheck { order_ids: order_ids.into() }, None)
}

#[derive(Serialize, Deserialize)]
struct OrdersToCheck {
    order_ids: Vec<String>,
}

impl Round {
    /// When a round last ended.
    pub fn last_finished_at(&self) -> Option<Time> {
        self.finished_at.or(self.previous_finished_at)
    }

    /// Moves on to the next version, and gives a copy to store.
    pub(crate) fn next_version(&mut self) -> Box<Self> {
        self.version = self.version.saturating_add(1);
        self.clone().into()
    }

    pub(in crate::store) fn encode(&self) -> Result<Item, Fault> {
        encode(Key::system("ROUND"), self, None)
    }
}

impl Store {
    /// The latest round, if one has ever begun.
    pub async fn round(&self, deadline: Deadline) -> Result<Option<Round>, Fault> {
        self.get_one(Key::system("ROUND"), deadline).await?.map(decode).transpose()
    }

    pub(crate) async fn plan(&self, deadline: Deadline) -> Result<Vec<String>, Fault> {
        let plan = self
            .get_one(Key::system("PLAN"), deadline)
            .await?
            .map(decode::<OrdersToCheck>)
            .transpose()?;
        Ok(plan.map(|plan| plan.order_ids).unwrap_or_default())
    }
}
