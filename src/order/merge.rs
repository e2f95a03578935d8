//! Merges a snapshot into an order. The result depends on the set of deliveries and their times,
//! and not on the sequence in which they are merged.

use serde::{Deserialize, Serialize};

use super::{
    Installment, MAX_INSTALLMENTS, MAX_REFUNDS, Order, Refund, Stamp,
    first_reports::FirstReports,
    rank::Rank,
    weight::{Latest, Progress, Stage},
};
use crate::{
    amwal::{DisputeReport, DisputeStatus, Envelope, RefundStatus, Refusal, Snapshot},
    money::Money,
    time::Time,
};

/// The rank behind each of the order's own fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Ranks {
    status: Option<Rank<Progress>>,
    total: Option<Rank<Stage>>,
    currency: Option<Rank<Stage>>,
    option: Option<Rank<Stage>>,
    #[serde(rename = "ref")]
    ref_id: Option<Rank<Latest>>,
    failure: Option<Rank<Latest>>,
    pub dispute: Option<Rank<Latest>>,
    #[serde(rename = "type")]
    environment: Option<Rank<Latest>>,
    created: Option<Rank<Latest>>,
}

/// What the decision needs to remember of past snapshots. It is apart from [`Ranks`], so that a
/// release that does not know it drops all of it, and never keeps a rank without its value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Evidence {
    pub largest_refunded: Option<Money>,
    pub latest_refunded: Option<Money>,
    pub latest_refunded_rank: Option<Rank<Latest>>,
    /// The first paid snapshot or tracker event that showed a sign of installments.
    pub first_sign_at: Option<Time>,
    /// The first paid `order.success` that named a `payment_option` and showed no sign.
    pub first_plain_payment_at: Option<Time>,
    pub amwal_installment_rank: Option<Rank<Latest>>,
    pub dispute_mention: Option<Rank<Latest>>,
    #[serde(skip_serializing_if = "FirstReports::is_empty")]
    pub disputes_stated: FirstReports<DisputeStatus>,
    #[serde(skip_serializing_if = "FirstReports::is_empty")]
    pub disputes_mentioned: FirstReports<DisputeStatus>,
}

impl Order {
    /// The order with this delivery merged in, or why the delivery cannot be.
    pub(crate) fn merged(&self, envelope: &Envelope, received_at: Time) -> Result<Self, Refusal> {
        let snapshot = envelope.snapshot.as_ref().map_err(Refusal::clone)?;
        self.with(snapshot, Stamp { time: envelope.time(received_at), received_at })
    }

    pub(crate) fn with(&self, seen: &Snapshot, stamp: Stamp) -> Result<Self, Refusal> {
        let new_refunds = seen.refunds.keys().filter(|id| !self.refunds.contains_key(*id));
        if self.refunds.len() + new_refunds.count() > MAX_REFUNDS {
            return Err(Refusal::TooMany { what: "refunds", limit: MAX_REFUNDS });
        }

        let mut order = self.clone();
        order.merge_fields(seen, stamp);
        order.merge_evidence(seen, stamp);
        order.merge_dispute(seen, stamp);
        for (id, record) in &seen.refunds {
            let refund = order.refunds.entry(id.clone()).or_insert_with(|| Refund::new(stamp.time));
            refund.merge(record, stamp);
        }
        if let Some(record) = &seen.installment {
            let tracker = order.installments.entry(record.key());
            tracker.or_insert_with(|| Installment::new(stamp)).merge(record, stamp);
        }
        if order.installments.len() > MAX_INSTALLMENTS {
            return Err(Refusal::TooMany { what: "installment trackers", limit: MAX_INSTALLMENTS });
        }
        order.derive();
        Ok(order)
    }

    fn merge_fields(&mut self, seen: &Snapshot, stamp: Stamp) {
        let held = &mut self.ranks;
        let progress = Rank { weight: Progress::of(seen), stamp };
        progress.offer(&seen.status, &mut self.status, &mut held.status);

        let stage = Rank { weight: Stage::of(seen), stamp };
        stage.offer(&seen.total_amount, &mut self.total_amount, &mut held.total);
        stage.offer(&seen.currency, &mut self.currency, &mut held.currency);
        stage.offer(&seen.payment_option, &mut self.payment_option, &mut held.option);

        let latest = Rank { weight: Latest, stamp };
        latest.offer(&seen.ref_id, &mut self.ref_id, &mut held.ref_id);
        latest.offer(&seen.failure_reason, &mut self.failure_reason, &mut held.failure);
        latest.offer(&seen.environment, &mut self.environment, &mut held.environment);
        latest.offer(&seen.created_at, &mut self.created_at, &mut held.created);

        keep_earliest(&mut self.first_event_at, stamp.time);
        self.last_event_at = self.last_event_at.max(Some(stamp.time));
    }

    fn merge_evidence(&mut self, seen: &Snapshot, stamp: Stamp) {
        let (known, latest) = (&mut self.evidence, Rank { weight: Latest, stamp });
        // Without a list of refunds, a zero may be only a default.
        let refunded =
            seen.refunded_amount.filter(|amount| !amount.is_zero() || !seen.refunds.is_empty());
        known.largest_refunded = known.largest_refunded.max(refunded);
        latest.offer(&refunded, &mut known.latest_refunded, &mut known.latest_refunded_rank);
        latest.offer(
            &seen.amwal_installment_status,
            &mut self.amwal_installment_status,
            &mut known.amwal_installment_rank,
        );
        if seen.is_on_installments {
            keep_earliest(&mut known.first_sign_at, stamp.time);
        }
        if seen.is_plain_payment {
            keep_earliest(&mut known.first_plain_payment_at, stamp.time);
        }
    }

    fn merge_dispute(&mut self, seen: &Snapshot, stamp: Stamp) {
        let (known, latest) = (&mut self.evidence, Rank { weight: Latest, stamp });
        match &seen.dispute {
            Some(DisputeReport::Stated(status)) => {
                known.disputes_stated.note(status, stamp.time);
                let status = Some(status.clone());
                latest.offer(&status, &mut self.disputed_status, &mut self.ranks.dispute);
            }
            Some(DisputeReport::Mentioned(status)) => {
                known.disputes_mentioned.note(status, stamp.time);
                // A mention counts only while no status has been stated.
                let mut overruled = None;
                let field = match self.ranks.dispute {
                    None => &mut self.disputed_status,
                    Some(_) => &mut overruled,
                };
                latest.offer(&Some(status.clone()), field, &mut known.dispute_mention);
            }
            None => {}
        }
    }

    /// Works out the fields that follow from the merged ones.
    pub(super) fn derive(&mut self) {
        self.refunded_total = self.sum_of(RefundStatus::Refunded);
        self.refund_pending_total = self.sum_of(RefundStatus::Pending);
        self.disputed_status_since = self.dispute_since();

        let tracker = self.installment().map(|(_, tracker)| tracker);
        (self.installment_status, self.installment_message) = (
            tracker.and_then(|tracker| tracker.status.clone()),
            tracker.and_then(Installment::current_message).cloned(),
        );
        let reason = self.decide();
        (self.fulfillment, self.fulfillment_reason) = (reason.fulfillment(), Some(reason));
    }

    fn dispute_since(&self) -> Option<Time> {
        let (status, known) = (self.disputed_status.as_ref()?, &self.evidence);
        let first = match self.ranks.dispute {
            None => known.disputes_mentioned.unbroken_since(status),
            Some(_) => known.disputes_stated.unbroken_since(status).map(|stated| {
                known.disputes_mentioned.of(status).map_or(stated, |it| it.min(stated))
            }),
        };
        first.or(self.dispute_reported_at())
    }
}

fn keep_earliest(field: &mut Option<Time>, time: Time) {
    *field = Some(field.map_or(time, |held| held.min(time)));
}
