//! The postings that an order still lacks: after an upgrade, a rollback or a restore.

use std::collections::BTreeMap;

use super::{Amounts, Balance, Movement, MovementKind, Posting, Source, SourceDelivery};
use crate::{
    order::{Order, Rank, Stage, Stamp},
    values::{money::SignedMoney, time::Time},
};

/// Starts from what is booked, and collects what must be added.
pub(crate) struct Backlog {
    balance: Balance,
    /// The latest arrival that the booked postings account for.
    booked_through: Option<Time>,
    booked_count: usize,
    booked_terms: Amounts,
    owed: Vec<Posting>,
    now: Time,
}

impl Backlog {
    pub fn after(booked: &[Posting], now: Time) -> Self {
        Self {
            balance: Balance::of_postings(booked),
            booked_through: booked.iter().map(|posting| posting.received_at).max(),
            booked_count: booked.len(),
            booked_terms: Amounts::of_payment(booked),
            owed: Vec::new(),
            now,
        }
    }

    /// Adds the rows that one delivery is owed. Call it for each delivery in the sequence of
    /// arrival, with the order as that delivery left it.
    pub fn add_step(&mut self, order: &Order, cause: SourceDelivery) {
        if Some(cause.stamp.received_at) <= self.booked_through {
            return;
        }
        for posting in Posting::between(&self.balance, order, cause, self.now) {
            posting.movements.iter().for_each(|movement| self.balance.book(movement));
            self.owed.push(posting);
        }
    }

    /// Adds a posting from a backup's ledger of the same order, without the rows that this ledger
    /// has already. `their_terms` are the payment's total, fee and VAT in that other ledger, after
    /// this posting.
    pub fn add_booked_elsewhere(
        &mut self,
        mut posting: Posting,
        their_terms: Amounts,
        order: &Order,
    ) {
        let terms = self.booked_terms + Amounts::of_payment(&self.owed);
        let needs_no_adjustment = terms == their_terms || terms == order.amounts_paid();
        posting.movements.retain(|movement| match movement.kind {
            MovementKind::Adjustment => !needs_no_adjustment,
            _ => !self.balance.has(movement),
        });
        posting.movements.iter().for_each(|movement| self.balance.book(movement));
        if !posting.movements.is_empty() {
            self.owed.push(posting);
        }
    }

    /// Every posting that the order lacks. A movement that no delivery explains takes its date from
    /// the order's own record of it.
    pub fn close_at(mut self, order: &Order, source: Source) -> Vec<Posting> {
        let mut by_date = BTreeMap::<Time, Vec<Movement>>::new();
        for movement in self.balance.movements_to(order) {
            by_date.entry(order.date_of(&movement)).or_default().push(movement);
        }
        for (time, movements) in by_date {
            let stamp = Stamp { time, received_at: self.now };
            let cause = SourceDelivery { body_id: "", stamp, source, is_payment_event: false };
            // Two writers that have read the same ledger give the same id, so only one succeeds.
            let posting_id = format!("state-{}", self.booked_count + self.owed.len());
            self.owed
                .push(Posting { posting_id, ..Posting::new(order, movements, cause, self.now) });
        }
        self.owed
    }
}

impl Order {
    fn date_of(&self, movement: &Movement) -> Time {
        let known = match (movement.kind, &movement.refund_id) {
            (MovementKind::Payment, _) => self.paid_at(),
            (MovementKind::Chargeback | MovementKind::ChargebackReversed, _) => {
                self.disputed_status_since
            }
            (_, Some(id)) => self.refunds.get(id).and_then(|refund| refund.status_since),
            (MovementKind::Refund | MovementKind::RefundReversed, None) => {
                Some(self.returned_without_record_since())
            }
            _ => None,
        };
        known.or(self.last_event_at).unwrap_or_default()
    }

    /// The order, with any total, fee or VAT that its item lacks taken from its ledger. Without
    /// them, the next posting would book the fee back.
    pub(crate) fn with_amounts_from(mut self, booked: &[Posting]) -> Self {
        let Some(last) = booked.iter().max_by_key(|posting| posting.date) else { return self };
        let stamp = Stamp { time: last.date, received_at: last.received_at };
        let rank = Rank { weight: Stage::Paid, stamp };

        let payment = Amounts::of_payment(booked);
        let if_any = |amount: SignedMoney| amount.unsigned().filter(|amount| !amount.is_zero());

        let (has_no_gross, evidence) = (self.account().gross.is_zero(), &mut self.evidence);
        if has_no_gross {
            rank.offer(&if_any(payment.gross), &mut self.amount, &mut evidence.amount_rank);
        }
        if self.amwal_fee.is_none() {
            rank.offer(&if_any(payment.fee), &mut self.amwal_fee, &mut evidence.fee_rank);
        }
        if self.amwal_tax_vat.is_none() {
            rank.offer(&if_any(payment.fee_vat), &mut self.amwal_tax_vat, &mut evidence.vat_rank);
        }
        self
    }
}
