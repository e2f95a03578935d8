//! The day's round, as the table holds it between invocations.

use serde::{Deserialize, Serialize};

use super::{
    Alert, Store,
    attributes::{decode, encode},
    keys::{self, Key},
    outbox,
    write::Expect,
};
use crate::{
    aws::{Fault, Limit},
    time::Time,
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
    pub check: Option<Tally>,
    /// Each write is conditional on the one before, so that only one sweep carries the round on.
    pub(crate) version: u64,
    /// No other sweep takes it up before this time.
    pub(crate) held_until: Option<Time>,
    /// When the first round of all began. It stands in for the newest order while there is none.
    pub(crate) first_started_at: Option<Time>,
    /// The start of the quiet spell that support has been told of.
    pub(crate) quiet_told: Option<Time>,
}

/// How far a round's check has come.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Tally {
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

/// What is written together with the round.
pub(crate) enum Along<'a> {
    Nothing,
    /// The ids of the orders to check.
    Plan(&'a [String]),
    Summary(&'a Alert),
}

#[derive(Serialize, Deserialize)]
struct Plan {
    order_ids: Vec<String>,
}

impl Round {
    /// When a round last ended.
    pub fn last_finished_at(&self) -> Option<Time> {
        self.finished_at.or(self.previous_finished_at)
    }
}

impl Store {
    /// The latest round, if one has ever begun.
    pub async fn round(&self, limit: Limit) -> Result<Option<Round>, Fault> {
        self.get_one(Key::system("ROUND"), limit).await?.map(decode).transpose()
    }

    pub(crate) async fn plan(&self, limit: Limit) -> Result<Vec<String>, Fault> {
        let plan =
            self.get_one(Key::system("PLAN"), limit).await?.map(decode::<Plan>).transpose()?;
        Ok(plan.map(|plan| plan.order_ids).unwrap_or_default())
    }

    /// One try, which succeeds only if the round is as it was read.
    pub(crate) async fn save_round(
        &self,
        round: &mut Round,
        along: Along<'_>,
        limit: Limit,
    ) -> Result<(), Fault> {
        let read = Expect::Version(round.version);
        round.version += 1;
        let mut puts = vec![(encode(Key::system("ROUND"), round, None)?, read)];
        let other = match along {
            Along::Nothing => None,
            Along::Plan(ids) => {
                Some(encode(Key::system("PLAN"), &Plan { order_ids: ids.into() }, None)?)
            }
            Along::Summary(alert) => {
                Some(outbox::unsent_item(keys::SYSTEM, alert, alert.created_at)?)
            }
        };
        puts.extend(other.map(|item| (item, Expect::Anything)));
        self.transact(puts, limit).await
    }
}
