//! One refund, and how reports of it are merged.

use serde::{Deserialize, Serialize};

use super::merge::{
    first_reports::FirstReports,
    rank::{Rank, Stamp, adopt},
    tracker::TrackedStatus,
    weight::Finality,
};
use crate::{
    amwal::{RefundRecord, RefundStatus},
    values::{money::Money, time::Time},
};

/// One refund, whole or partial.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Refund {
    /// Where it stands.
    pub status: Option<RefundStatus>,
    /// When that status was first reported.
    pub status_since: Option<Time>,
    /// How much.
    pub amount: Option<Money>,
    /// The bank's refund reference number.
    pub rrn: Option<String>,
    /// The kind of the gateway's key.
    pub gateway_key_type: Option<String>,
    /// The gateway's id for the refund.
    pub gateway_transaction_id: Option<String>,
    /// The time of the earliest delivery that carried it.
    pub first_seen_at: Time,
    /// The last time that it was reported in another final status than it has now.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) contradicted_at: Option<Time>,
    #[serde(default, skip_serializing_if = "FirstReports::is_empty")]
    finals: FirstReports<RefundStatus>,
    ranks: Ranks,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Ranks {
    status: Option<Rank<Finality>>,
    amount: Option<Rank<Finality>>,
    rrn: Option<Rank<Finality>>,
    key: Option<Rank<Finality>>,
    txn: Option<Rank<Finality>>,
}

impl Refund {
    /// The refund as one record has it.
    pub(super) fn of(seen: &RefundRecord, stamp: Stamp) -> Self {
        let rank = Rank { weight: Finality::of(seen.is_final()), stamp };
        let mut refund = Self { first_seen_at: stamp.time, ..Self::default() };
        let ranks = &mut refund.ranks;
        rank.offer(&seen.status, &mut refund.status, &mut ranks.status);
        rank.offer(&seen.amount, &mut refund.amount, &mut ranks.amount);
        rank.offer(&seen.rrn, &mut refund.rrn, &mut ranks.rrn);
        rank.offer(&seen.gateway_key_type, &mut refund.gateway_key_type, &mut ranks.key);
        rank.offer(
            &seen.gateway_transaction_id,
            &mut refund.gateway_transaction_id,
            &mut ranks.txn,
        );
        refund.date_status();
        refund
    }

    /// Takes in another state of the same refund.
    pub(super) fn join(&mut self, mut other: Self) {
        let (ours, theirs) = (&mut self.ranks, &other.ranks);
        adopt(&other.amount, theirs.amount, &mut self.amount, &mut ours.amount);
        adopt(&other.rrn, theirs.rrn, &mut self.rrn, &mut ours.rrn);
        adopt(&other.gateway_key_type, theirs.key, &mut self.gateway_key_type, &mut ours.key);
        adopt(
            &other.gateway_transaction_id,
            theirs.txn,
            &mut self.gateway_transaction_id,
            &mut ours.txn,
        );
        self.first_seen_at = self.first_seen_at.min(other.first_seen_at);
        self.tracked_status().join(other.tracked_status());
    }

    /// Works out `status_since`.
    pub(crate) fn date_status(&mut self) {
        self.tracked_status().date();
    }

    fn tracked_status(&mut self) -> TrackedStatus<'_, RefundStatus> {
        TrackedStatus {
            status: &mut self.status,
            rank: &mut self.ranks.status,
            since: &mut self.status_since,
            contradicted_at: &mut self.contradicted_at,
            finals: &mut self.finals,
            first_seen_at: self.first_seen_at,
        }
    }

    /// When its present status was last reported.
    pub fn reported_at(&self) -> Option<Time> {
        self.ranks.status.map(|rank| rank.stamp.time)
    }

    /// When it was first reported in any final status.
    pub(crate) fn decided_at(&self) -> Option<Time> {
        self.finals.earliest()
    }

    pub(crate) fn first_refunded_at(&self) -> Option<Time> {
        self.finals.of(&RefundStatus::Refunded)
    }

    /// When it was first reported as failed, or else as cancelled.
    pub(super) fn first_failed_at(&self) -> Option<Time> {
        self.finals.of(&RefundStatus::Failed).or(self.finals.of(&RefundStatus::Cancelled))
    }

    /// Whether any delivery has given it this final status.
    pub(crate) fn was_ever(&self, status: &RefundStatus) -> bool {
        self.finals.of(status).is_some()
    }

    /// Whether it is in F, or is in C and was once in R.
    pub(crate) fn has_failed_or_was_taken_back(&self) -> bool {
        match self.status {
            Some(RefundStatus::Failed) => true,
            Some(RefundStatus::Cancelled) => self.was_ever(&RefundStatus::Refunded),
            _ => false,
        }
    }

    /// Whether `id` is Amwal's own. Otherwise it was made from the refund's RRN or position, and a
    /// later report of the same refund may come under another id.
    pub(crate) fn has_own_id(&self, id: &str) -> bool {
        let stand_ins = [self.gateway_transaction_id.as_deref(), self.rrn.as_deref()];
        !id.starts_with('#') && !stand_ins.contains(&Some(id))
    }

    /// Whether it is in P or R, so that its money has gone or is on its way.
    pub(crate) fn is_live(&self) -> bool {
        matches!(self.status, Some(RefundStatus::Pending | RefundStatus::Refunded))
    }
}
