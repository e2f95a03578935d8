//! Joins two states of one order, each of which has seen only some of its deliveries.
//!
//! Every field is a maximum by rank, or an earliest or latest time. So the result is the order
//! that all those deliveries give, even when their payloads are gone.

use super::{Order, evidence::Evidence, merge::keep_earliest, rank::adopt};

impl Order {
    /// What people have done stays as it is in `self`. It follows from their acts.
    pub(crate) fn joined(mut self, other: &Self) -> Self {
        self.join_payment(other);
        self.join_description(other);
        self.join_dispute(other);
        self.evidence.join_times_and_sums(&other.evidence);
        self.evidence.reports.join(&other.evidence.reports);
        for (id, theirs) in &other.refunds {
            self.refunds.entry(id.clone()).or_insert_with(|| theirs.clone()).join(theirs);
        }
        for (id, theirs) in &other.installments {
            self.installments.entry(id.clone()).or_insert_with(|| theirs.clone()).join(theirs);
        }
        self.derive();
        self
    }

    fn join_payment(&mut self, other: &Self) {
        let (ours, theirs) = (&mut self.ranks, &other.ranks);
        adopt(&other.status, theirs.status, &mut self.status, &mut ours.status);
        adopt(&other.total_amount, theirs.total, &mut self.total_amount, &mut ours.total);
        adopt(&other.currency, theirs.currency, &mut self.currency, &mut ours.currency);
        adopt(&other.payment_option, theirs.option, &mut self.payment_option, &mut ours.option);

        let (ours, theirs) = (&mut self.evidence, &other.evidence);
        adopt(
            &other.payment_amount,
            theirs.payment_amount_rank,
            &mut self.payment_amount,
            &mut ours.payment_amount_rank,
        );
        adopt(&other.amount, theirs.amount_rank, &mut self.amount, &mut ours.amount_rank);
        adopt(&other.amwal_fee, theirs.fee_rank, &mut self.amwal_fee, &mut ours.fee_rank);
        adopt(&other.amwal_tax_vat, theirs.vat_rank, &mut self.amwal_tax_vat, &mut ours.vat_rank);
        adopt(&other.taxes, theirs.taxes_rank, &mut self.taxes, &mut ours.taxes_rank);
        adopt(
            &other.installment_fee,
            theirs.installment_fee_rank,
            &mut self.installment_fee,
            &mut ours.installment_fee_rank,
        );
        adopt(
            &other.installment_fee_vat,
            theirs.installment_vat_rank,
            &mut self.installment_fee_vat,
            &mut ours.installment_vat_rank,
        );
        adopt(&other.bank, theirs.bank_rank, &mut self.bank, &mut ours.bank_rank);
        adopt(
            &other.merchant_payout,
            theirs.payout_rank,
            &mut self.merchant_payout,
            &mut ours.payout_rank,
        );
    }

    fn join_description(&mut self, other: &Self) {
        let (ours, theirs) = (&mut self.ranks, &other.ranks);
        adopt(&other.environment, theirs.environment, &mut self.environment, &mut ours.environment);
        adopt(&other.ref_id, theirs.ref_id, &mut self.ref_id, &mut ours.ref_id);
        adopt(&other.failure_reason, theirs.failure, &mut self.failure_reason, &mut ours.failure);
        adopt(&other.created_at, theirs.created, &mut self.created_at, &mut ours.created);

        let (ours, theirs) = (&mut self.evidence, &other.evidence);
        adopt(
            &other.shop_order,
            theirs.shop_order_rank,
            &mut self.shop_order,
            &mut ours.shop_order_rank,
        );
        adopt(&other.store, theirs.store_rank, &mut self.store, &mut ours.store_rank);
        adopt(
            &other.payment_link_id,
            theirs.link_rank,
            &mut self.payment_link_id,
            &mut ours.link_rank,
        );
        adopt(
            &other.merchant_id,
            theirs.merchant_rank,
            &mut self.merchant_id,
            &mut ours.merchant_rank,
        );
        adopt(
            &other.amwal_installment_status,
            theirs.amwal_installment_rank,
            &mut self.amwal_installment_status,
            &mut ours.amwal_installment_rank,
        );

        if let Some(time) = other.first_event_at {
            keep_earliest(&mut self.first_event_at, time);
        }
        self.last_event_at = self.last_event_at.max(other.last_event_at);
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
        // A mention sets the status only while none has been stated.
        if self.ranks.dispute.is_none() {
            adopt(their_status, theirs.dispute_mention, status, &mut ours.dispute_mention);
        }
        ours.dispute_mention = ours.dispute_mention.max(theirs.dispute_mention);
        ours.disputes_stated.join(&theirs.disputes_stated);
        ours.disputes_mentioned.join(&theirs.disputes_mentioned);
    }
}

impl Evidence {
    fn join_times_and_sums(&mut self, other: &Self) {
        self.note_refunded_sum(other.largest_refunded, other.largest_refunded_since);
        adopt(
            &other.latest_refunded,
            other.latest_refunded_rank,
            &mut self.latest_refunded,
            &mut self.latest_refunded_rank,
        );

        for (earliest, theirs) in [
            (&mut self.first_paid_at, other.first_paid_at),
            (&mut self.first_sign_at, other.first_sign_at),
            (&mut self.first_plain_payment_at, other.first_plain_payment_at),
            (&mut self.payment_sent_at, other.payment_sent_at),
            (&mut self.first_failure_at, other.first_failure_at),
        ] {
            if let Some(time) = theirs {
                keep_earliest(earliest, time);
            }
        }
        for (latest, theirs) in [
            (&mut self.failure_sent_at, other.failure_sent_at),
            (&mut self.dispute_contradicted_at, other.dispute_contradicted_at),
        ] {
            *latest = theirs.max(*latest);
        }
    }
}
