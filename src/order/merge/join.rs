//! Joins two states of one order, each of which has seen only some of its deliveries.
//!
//! Every field is a maximum by rank, or an earliest or latest time. So the result is the order
//! that all those deliveries give, even when their payloads are gone.

use super::{evidence::earliest, rank::adopt};
use crate::order::Order;

impl Order {
    /// Joins what Amwal has said. What people have done stays as it is in `self`, since the caller
    /// works that out from their acts.
    pub(crate) fn joined(mut self, other: &Self) -> Self {
        self.join_ranked_fields(other);
        self.first_event_at = earliest(self.first_event_at, other.first_event_at);
        self.last_event_at = self.last_event_at.max(other.last_event_at);
        self.erased_at = self.erased_at.max(other.erased_at);
        self.join_dispute(other);
        self.join_unreadable(other);
        self.sale_memory.join(&other.sale_memory);
        self.evidence.join_times_and_sums(&other.evidence);
        self.evidence.reports.join(&other.evidence.reports);
        for (id, theirs) in &other.refunds {
            self.refunds.entry(id.clone()).or_insert_with(|| theirs.clone()).join(theirs.clone());
        }
        for (id, theirs) in &other.installments {
            self.installments
                .entry(id.clone())
                .or_insert_with(|| theirs.clone())
                .join(theirs.clone());
        }
        self.derive();
        self
    }

    fn join_dispute(&mut self, other: &Self) {
        let (ours, theirs) = (&mut self.evidence, &other.evidence);
        let (status, their_status) = (&mut self.disputed_status, &other.disputed_status);
        if let Some(stated) = other.ranks.dispute {
            if status != their_status {
                stated.note_contradiction(self.ranks.dispute, &mut ours.dispute_contradicted_at);
            }
            stated.offer(their_status, status, &mut self.ranks.dispute);
        }
        // A status that another event only mentions counts until an `order.disputed` has stated
        // one.
        if self.ranks.dispute.is_none() {
            adopt(their_status, theirs.dispute_mention, status, &mut ours.dispute_mention);
        }
        ours.dispute_mention = ours.dispute_mention.max(theirs.dispute_mention);
        ours.disputes_stated.join(&theirs.disputes_stated);
        ours.disputes_mentioned.join(&theirs.disputes_mentioned);
    }
}
