//! What an order remembers of past deliveries, so that the next one can be merged in any sequence.

use serde::{Deserialize, Serialize};

use super::{
    first_reports::FirstReports,
    rank::{Rank, Stamp, adopt},
    reports::Reports,
    weight::{Latest, Progress, Stage},
};
use crate::{
    amwal::{CustomerHashes, DisputeStatus, FieldChoice, Snapshot, WayOfPaying},
    values::{money::Money, time::Time},
};

/// For each of the order's main fields, the rank of the delivery that set it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ranks {
    pub status: Option<Rank<Progress>>,
    pub total: Option<Rank<Stage>>,
    pub currency: Option<Rank<Stage>>,
    pub option: Option<Rank<Stage>>,
    #[serde(rename = "ref")]
    pub ref_id: Option<Rank<Latest>>,
    pub failure: Option<Rank<Latest>>,
    /// The rank of the last stated status. That of a mentioned status is in [`Evidence`].
    pub dispute: Option<Rank<Latest>>,
    #[serde(rename = "type")]
    pub environment: Option<Rank<Latest>>,
    pub created: Option<Rank<Latest>>,
}

/// The ranks of the other fields, and the times and sums that the rules need.
///
/// They are stored apart from [`Ranks`] for the sake of a rollback. A release that does not know a
/// field drops it, and drops all it does not know of this map too. A rank that outlived its value
/// would keep the field empty for good.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Evidence {
    /// The largest `refunded_amount` that Amwal has given.
    pub largest_refunded: Option<Money>,
    /// When it first gave that figure.
    pub largest_refunded_since: Option<Time>,
    pub latest_refunded: Option<Money>,
    pub latest_refunded_rank: Option<Rank<Latest>>,
    /// When the first delivery arrived, whatever its own time.
    pub first_received_at: Option<Time>,
    #[serde(skip_serializing_if = "CustomerHashes::is_empty")]
    pub customer: CustomerHashes,
    /// If deliveries name several hosts, it is the first in the alphabet, whatever their sequence.
    pub store_host: Option<String>,
    /// The first paid snapshot.
    pub first_paid_at: Option<Time>,
    /// The first paid snapshot or tracker event that showed a sign of installments.
    pub first_sign_at: Option<Time>,
    /// The first paid `order.success` that named a `payment_option` and showed no sign.
    pub first_plain_payment_at: Option<Time>,
    /// The earliest own `timestamp` of a paid snapshot.
    pub payment_sent_at: Option<Time>,
    /// The latest own `timestamp` of a failed snapshot.
    pub failure_sent_at: Option<Time>,
    /// The time of the first failed snapshot.
    pub first_failure_at: Option<Time>,
    /// The last time that a dispute was stated to have another status than it has now.
    pub dispute_contradicted_at: Option<Time>,
    pub payment_amount_rank: Option<Rank<Stage>>,
    pub amount_rank: Option<Rank<Stage>>,
    pub fee_rank: Option<Rank<Stage>>,
    pub vat_rank: Option<Rank<Stage>>,
    pub payout_rank: Option<Rank<Progress>>,
    pub taxes_rank: Option<Rank<Stage>>,
    pub installment_fee_rank: Option<Rank<Stage>>,
    pub installment_vat_rank: Option<Rank<Stage>>,
    pub bank_rank: Option<Rank<FieldChoice>>,
    pub link_rank: Option<Rank<Latest>>,
    pub shop_order_rank: Option<Rank<FieldChoice>>,
    pub merchant_rank: Option<Rank<Latest>>,
    pub store_rank: Option<Rank<FieldChoice>>,
    pub amwal_installment_rank: Option<Rank<Latest>>,
    pub dispute_mention: Option<Rank<Latest>>,
    #[serde(skip_serializing_if = "FirstReports::is_empty")]
    pub disputes_stated: FirstReports<DisputeStatus>,
    #[serde(skip_serializing_if = "FirstReports::is_empty")]
    pub disputes_mentioned: FirstReports<DisputeStatus>,
    #[serde(skip_serializing_if = "Reports::is_empty")]
    pub reports: Reports,
}

impl Evidence {
    /// The times and the sums that one snapshot gives.
    pub(super) fn of(seen: &Snapshot, stamp: Stamp) -> Self {
        let (stage, time) = (Stage::of(seen), Some(stamp.time));
        // A `refunded_amount` of zero may be only a default, unless the payload also lists the
        // refunds.
        let refunded =
            seen.refunded_amount.filter(|sum| !seen.refunds.is_empty() || !sum.is_zero());
        Self {
            largest_refunded: refunded,
            largest_refunded_since: refunded.and(time),
            latest_refunded: refunded,
            latest_refunded_rank: refunded.map(|_| Rank { weight: Latest, stamp }),
            first_received_at: Some(stamp.received_at),
            customer: seen.customer.clone(),
            store_host: seen.shop.store_host.clone(),
            first_paid_at: time.filter(|_| stage == Stage::Paid),
            payment_sent_at: seen.sent_at.filter(|_| stage == Stage::Paid),
            first_failure_at: time.filter(|_| stage == Stage::Failed),
            failure_sent_at: seen.sent_at.filter(|_| stage == Stage::Failed),
            first_sign_at: time.filter(|_| seen.way_of_paying == WayOfPaying::Installments),
            first_plain_payment_at: time.filter(|_| seen.way_of_paying == WayOfPaying::Plain),
            ..Self::default()
        }
    }

    pub(super) fn join_times_and_sums(&mut self, other: &Self) {
        if other.largest_refunded > self.largest_refunded {
            self.largest_refunded = other.largest_refunded;
            self.largest_refunded_since = other.largest_refunded_since;
        } else if other.largest_refunded == self.largest_refunded {
            self.largest_refunded_since =
                earliest(self.largest_refunded_since, other.largest_refunded_since);
        }
        let (sum, rank) = (&mut self.latest_refunded, &mut self.latest_refunded_rank);
        adopt(&other.latest_refunded, other.latest_refunded_rank, sum, rank);

        self.first_received_at = earliest(self.first_received_at, other.first_received_at);
        self.customer.join(&other.customer);
        self.store_host = self.store_host.take().into_iter().chain(other.store_host.clone()).min();
        self.first_paid_at = earliest(self.first_paid_at, other.first_paid_at);
        self.first_sign_at = earliest(self.first_sign_at, other.first_sign_at);
        self.first_plain_payment_at =
            earliest(self.first_plain_payment_at, other.first_plain_payment_at);
        self.payment_sent_at = earliest(self.payment_sent_at, other.payment_sent_at);
        self.first_failure_at = earliest(self.first_failure_at, other.first_failure_at);
        self.failure_sent_at = self.failure_sent_at.max(other.failure_sent_at);
        self.dispute_contradicted_at =
            self.dispute_contradicted_at.max(other.dispute_contradicted_at);
    }
}

pub(super) fn earliest(one: Option<Time>, other: Option<Time>) -> Option<Time> {
    one.into_iter().chain(other).min()
}
