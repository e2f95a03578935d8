//! Merges a snapshot into an order. The result depends on the set of deliveries and their times,
//! and not on the sequence in which they are merged.

mod dispute;
pub(super) mod evidence;
pub(super) mod facts;
mod fields;
pub(super) mod first_reports;
mod join;
#[cfg(test)]
mod properties;
pub(super) mod rank;
pub(super) mod reports;
pub(super) mod tracker;
pub(super) mod weight;

use evidence::{Evidence, earliest};
use reports::Report;
use weight::Stage;

use super::{Installment, MAX_INSTALLMENTS, MAX_REFUNDS, Order, Refund, Stamp};
use crate::{
    amwal::{
        DisputeReport, DisputeStatus, Envelope, EventType, InstallmentStatus, RefundStatus,
        Refusal, Snapshot, SnapshotSource,
    },
    values::time::Time,
};

impl Order {
    /// The order with this delivery merged in, or why the delivery cannot be.
    pub(crate) fn merged(&self, envelope: &Envelope, received_at: Time) -> Result<Self, Refusal> {
        let snapshot = envelope.snapshot.as_ref().map_err(Refusal::clone)?;
        self.with_snapshot(snapshot, Stamp::of(envelope, received_at))
    }

    pub(crate) fn with_snapshot(&self, seen: &Snapshot, stamp: Stamp) -> Result<Self, Refusal> {
        self.check_room_for(seen)?;
        let mut order = self.clone();
        order.merge_ranked_fields(seen, stamp);
        order.first_event_at = earliest(order.first_event_at, Some(stamp.time));
        order.last_event_at = order.last_event_at.max(Some(stamp.time));
        order.evidence.join_times_and_sums(&Evidence::of(seen, stamp));
        order.log_report(seen, stamp);
        order.merge_trackers(seen, stamp);
        order.note_unreadable(&seen.unreadable, stamp.time);
        if let Some(report) = &seen.dispute {
            order.merge_dispute(report, stamp);
        }
        order.derive();
        Ok(order)
    }

    /// An order must fit one item of the table.
    fn check_room_for(&self, seen: &Snapshot) -> Result<(), Refusal> {
        let new_refunds = seen.refunds.keys().filter(|id| !self.refunds.contains_key(*id));
        if self.refunds.len() + new_refunds.count() > MAX_REFUNDS {
            return Err(Refusal::TooMany { what: "refunds", limit: MAX_REFUNDS });
        }
        let new_trackers =
            seen.installment.iter().filter(|record| !self.installments.contains_key(&record.key()));
        if self.installments.len() + new_trackers.count() > MAX_INSTALLMENTS {
            return Err(Refusal::TooMany { what: "installment trackers", limit: MAX_INSTALLMENTS });
        }
        Ok(())
    }

    /// Adds the delivery to the log of reports. A reply of the API is never logged as bad news,
    /// because it repeats all that is known, however old.
    fn log_report(&mut self, seen: &Snapshot, stamp: Stamp) {
        let mut note = |report| self.evidence.reports.note(report, stamp);
        let event = match &seen.source {
            SnapshotSource::Webhook(event) => event,
            SnapshotSource::ApiReply => return note(Report::ApiReply),
            SnapshotSource::Remains => return,
        };
        let dispute = seen.dispute.as_ref().map(DisputeReport::status);
        if *event == EventType::OrderDisputed && dispute != Some(&DisputeStatus::Resolved) {
            note(Report::DisputeEvent);
        }
        let tracker = seen.installment.as_ref().and_then(|tracker| tracker.status.as_ref());
        if *event == EventType::InstallmentRejected && tracker != Some(&InstallmentStatus::Rejected)
        {
            note(Report::RejectionEvent);
        }
        if *event == EventType::OrderFailed || Stage::of(seen) == Stage::Failed {
            note(Report::FailureEvent);
        }
    }

    fn merge_trackers(&mut self, seen: &Snapshot, stamp: Stamp) {
        for (id, record) in &seen.refunds {
            let refund = Refund::of(record, stamp);
            match self.refunds.get_mut(id) {
                Some(known) => known.join(refund),
                None => _ = self.refunds.insert(id.clone(), refund),
            }
        }
        if let Some(record) = &seen.installment {
            let tracker = Installment::of(record, stamp);
            match self.installments.get_mut(&record.key()) {
                Some(known) => known.join(tracker),
                None => _ = self.installments.insert(record.key(), tracker),
            }
        }
    }

    /// Works out the fields that follow from the merged ones.
    pub(crate) fn derive(&mut self) {
        if self.refunds.len() > super::MAX_REFUNDS_IN_FULL {
            for refund in self.refunds.values_mut() {
                (refund.gateway_key_type, refund.gateway_transaction_id) = (None, None);
            }
        }
        self.refunded_total = self.sum_of(RefundStatus::Refunded);
        self.refund_pending_total = self.sum_of(RefundStatus::Pending);
        self.disputed_status_since = self.dispute_since();

        let tracker = self.installment().map(|(_, tracker)| tracker);
        let message = tracker.and_then(Installment::current_message).cloned();
        self.installment_status = tracker.and_then(|tracker| tracker.status.clone());
        self.installment_message = message;

        let account = self.account();
        self.returned_total = account.returned;
        let reason = self.decide(account);
        self.fulfillment_reason = Some(reason);
        self.overrule(reason);
    }

    /// Whether this snapshot shows that Amwal sent a failure after the payment. Amwal's pages
    /// describe no such step. The snapshot may be the failure or the payment, whichever arrived
    /// last.
    pub(crate) fn shows_failure_after_payment(&self, seen: &Snapshot) -> bool {
        let (paid_at, failed_at) = match Stage::of(seen) {
            Stage::Failed => (self.evidence.payment_sent_at, seen.sent_at),
            Stage::Paid => (seen.sent_at, self.evidence.failure_sent_at),
            Stage::Pending => return false,
        };
        paid_at.zip(failed_at).is_some_and(|(paid_at, failed_at)| failed_at > paid_at)
    }
}

#[cfg(test)]
mod tests {
    use crate::story::Story;

    #[test]
    #[rustfmt::skip]
    fn the_status_never_goes_back_and_the_snapshot_that_knows_more_wins() {
        let mut story = Story::told("created");
        for (step, status, fulfillment) in [
            ("updated status=pending",                              "pending",            "waiting"),
            ("failed failure_reason=Declined",                      "fail",               "blocked"),
            ("updated status=processing",                           "fail",               "blocked"),
            ("updated status=success",                              "success",            "ready"),
            ("updated status=expired",                              "success",            "ready"),
            ("updated status=brand_new",                            "success",            "ready"),
            ("refund a P 250 status=refunded",                      "refunded",           "waiting"),
            ("paid",                                                "refunded",           "waiting"),
            ("refund a F 250",                                      "success",            "waiting"),
            ("refund b R 249.9, c P 0.1 status=partially_refunded", "partially_refunded", "waiting"),
            ("refund b R 249.9, c R 0.1 status=refunded",           "refunded",           "blocked"),
        ] {
            let order = &story.then(step).order;
            assert_eq!(order.status.as_ref().unwrap().as_str(), status, "{step}");
            assert_eq!(order.fulfillment.to_string(), fulfillment, "{step}");
        }
        let order = story.order;
        assert_eq!([order.refunded_total, order.refund_pending_total].map(String::from), ["250.00", "0.00"]);
        assert_eq!(order.failure_reason.unwrap(), "Declined");
    }

    #[test]
    fn a_dispute_follows_the_latest_order_disputed() {
        let mut story = Story::told("dispute LOST sent=5h");
        for (step, expected) in [
            ("dispute PENDING sent=10h", "LOST"),
            ("updated disputed_status=RESOLVED", "LOST"),
            ("dispute RESOLVED sent=5h", "RESOLVED"),
            ("dispute Review", "Review"),
        ] {
            assert_eq!(story.then(step).order.disputed_status.as_ref().unwrap().as_str(), expected);
        }
        assert_eq!(story.alerts.len(), 3);
    }

    #[test]
    fn the_installment_is_that_of_the_tracker_that_appeared_last() {
        let order = Story::told("bank first P; bank second A; bank first R").order;
        assert_eq!(order.installment_status.unwrap().as_str(), "A");
        assert_eq!(order.fulfillment.to_string(), "ready");
    }

    #[test]
    fn a_rejections_reason_outlasts_a_repeat_but_not_an_approval() {
        let mut story = Story::told("bank t1 R Limit; bank R");
        assert_eq!(story.order.installment_message.as_deref(), Some("Limit"));
        assert_eq!(story.then("bank A").order.installment_message, None);
    }
}
