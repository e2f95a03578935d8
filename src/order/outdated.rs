//! Orders stored without a `fulfillment_reason`: before an upgrade, or during a rollback.
//!
//! Such an item lacks the evidence that the decision needs. Its archive has that evidence, and a
//! replay uses it. Without the archive, each guess here is the one that holds the goods.

use super::{Fulfillment, Order, Stamp, rank::Rank, weight::Latest};
use crate::amwal::{self, OrderStatus};

impl Order {
    /// Whether the table's item has no `fulfillment_reason`. The decision here was then worked
    /// out while reading, and the table may hold another until the order is replayed.
    pub fn is_outdated(&self) -> bool {
        self.outdated_fulfillment.is_some()
    }

    /// The `fulfillment` that the table holds, and that the shop's systems see.
    pub fn stored_fulfillment(&self) -> Fulfillment {
        self.outdated_fulfillment.unwrap_or(self.fulfillment)
    }

    /// The order under today's rules, as far as the item alone allows.
    pub(crate) fn brought_up_to_date(mut self) -> Self {
        if self.fulfillment_reason.is_some() {
            return self;
        }
        for refund in self.refunds.values_mut() {
            refund.date(refund.status.clone(), refund.reported_at().unwrap_or_default());
        }
        for tracker in self.installments.values_mut() {
            tracker.date(tracker.status.clone(), tracker.reported_at().unwrap_or_default());
        }
        self.guess_dispute();
        if self.status.as_ref().is_some_and(OrderStatus::is_paid) {
            self.guess_payment();
        }
        self.outdated_fulfillment = Some(self.fulfillment);
        self.derive();
        self
    }

    /// The same order, about to be stored with its reason.
    pub(crate) fn for_storing(self) -> Self {
        Self { outdated_fulfillment: None, ..self }
    }

    fn guess_dispute(&mut self) {
        match (&self.disputed_status, self.ranks.dispute, self.last_event_at) {
            (Some(status), Some(rank), _) => {
                self.evidence.disputes_stated.note(status, rank.stamp.time);
            }
            (Some(status), None, Some(time)) => {
                let stamp = Stamp { time, received_at: time };
                self.evidence.dispute_mention = Some(Rank { weight: Latest, stamp });
                self.evidence.disputes_mentioned.note(status, time);
            }
            _ => {}
        }
    }

    fn guess_payment(&mut self) {
        if self.payment_option.as_deref().is_some_and(amwal::names_installments) {
            self.evidence.first_sign_at = self.first_event_at;
        }
        // Any delivery before the rejection may have been a plain payment. A repeat of that one
        // must not pass for a new payment.
        let rejected_at = self.installment().and_then(|(_, tracker)| tracker.first_rejected_at());
        self.evidence.first_plain_payment_at =
            self.first_event_at.filter(|first| Some(*first) != rejected_at);
    }
}
