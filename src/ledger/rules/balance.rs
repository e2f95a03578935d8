//! Where an order's money stands, and which rows lead from one such standing to another.

use std::collections::{BTreeMap, BTreeSet};

use super::{Amounts, Book, Movement, MovementKind, Posting};
use crate::{amwal::RefundStatus, order::Order, values::money::SignedMoney};

/// An order's money, as worked out from the order's state or from its ledger rows.
#[derive(Clone, Default)]
pub(crate) struct Balance {
    pub(super) is_paid: bool,
    is_charged_back: bool,
    /// By the id of the refund.
    returned: BTreeMap<String, SignedMoney>,
    /// The money returned that no record explains.
    unexplained: SignedMoney,
    pub(super) sums: BTreeMap<Book, Amounts>,
}

impl Balance {
    /// What the order's rows must add up to.
    pub fn of(order: &Order) -> Self {
        let refunded = order.refunds_in(RefundStatus::Refunded);
        let returned =
            refunded.filter_map(|(id, refund)| Some((id.clone(), refund.amount?.into())));
        let account = order.account();

        let mut sum = if account.is_paid { order.amounts_paid() } else { Amounts::default() };
        sum.gross = sum.gross - account.returned.into();
        if account.is_charged_back() {
            sum.gross = sum.gross - account.gross.into();
        }
        Self {
            is_paid: account.is_paid,
            is_charged_back: account.is_charged_back(),
            returned: returned.collect(),
            unexplained: account.returned_without_record.into(),
            sums: BTreeMap::from([(order.book(), sum)]),
        }
    }

    /// What these postings add up to. They may be in any sequence.
    pub fn of_postings<'a>(postings: impl IntoIterator<Item = &'a Posting>) -> Self {
        let mut balance = Self::default();
        let movements = postings.into_iter().flat_map(|posting| &posting.movements);
        movements.for_each(|movement| balance.book(movement));
        balance
    }

    pub fn book(&mut self, movement: &Movement) {
        let sum = self.sums.entry(movement.book.clone()).or_default();
        *sum = *sum + movement.amounts;
        match movement.kind {
            MovementKind::Payment => self.is_paid = true,
            // A chargeback and its reversal always alternate, so their count says which came last.
            MovementKind::Chargeback | MovementKind::ChargebackReversed => {
                self.is_charged_back = !self.is_charged_back;
            }
            MovementKind::Refund | MovementKind::RefundReversed => {
                let returned = match &movement.refund_id {
                    Some(id) => self.returned.entry(id.clone()).or_default(),
                    None => &mut self.unexplained,
                };
                *returned = *returned - movement.amounts.gross;
            }
            MovementKind::Adjustment | MovementKind::Newer(_) => {}
        }
    }

    /// Whether this row, which another ledger of the same order has booked, is in here already.
    pub(super) fn has(&self, movement: &Movement) -> bool {
        let returned = match &movement.refund_id {
            Some(id) => self.returned.get(id).copied().unwrap_or_default(),
            None => self.unexplained,
        };
        match movement.kind {
            MovementKind::Payment => self.is_paid,
            MovementKind::Refund => returned > SignedMoney::ZERO,
            MovementKind::RefundReversed => returned <= SignedMoney::ZERO,
            MovementKind::Chargeback => self.is_charged_back,
            MovementKind::ChargebackReversed => !self.is_charged_back,
            MovementKind::Adjustment | MovementKind::Newer(_) => false,
        }
    }

    /// The rows that take this balance to the order's.
    pub fn movements_to(&self, order: &Order) -> Vec<Movement> {
        let goal = Self::of(order);
        let mut movements = Vec::new();
        if goal.is_paid && !self.is_paid {
            movements.push(Movement::new(
                MovementKind::Payment,
                order.book(),
                order.amounts_paid(),
            ));
        }
        movements.extend(self.refunds_to(&goal, order));

        let disputed = SignedMoney::from(order.account().gross);
        let chargeback = match (self.is_charged_back, goal.is_charged_back) {
            (false, true) => Some((MovementKind::Chargeback, -disputed)),
            (true, false) => Some((MovementKind::ChargebackReversed, disputed)),
            _ => None,
        };
        if let Some((kind, gross)) = chargeback {
            movements.push(Movement::new(kind, order.book(), Amounts::only_gross(gross)));
        }

        let mut reached = self.clone();
        movements.iter().for_each(|movement| reached.book(movement));
        movements.extend(reached.adjustments_to(&goal));
        movements
    }

    /// The rows for refunds. If Amwal first reports only a sum and later the refund behind it, that
    /// refund gets no second row.
    fn refunds_to(&self, goal: &Self, order: &Order) -> Vec<Movement> {
        let returned = |balance: &Self, id| balance.returned.get(id).copied().unwrap_or_default();
        let ids = BTreeSet::from_iter(self.returned.keys().chain(goal.returned.keys()));
        let mut ids = Vec::from_iter(ids);
        ids.sort_by_key(|id| order.refunds.get(*id).map(|refund| refund.first_seen_at));

        let mut unexplained_rise = goal.unexplained - self.unexplained;
        let mut movements = Vec::new();
        for id in ids {
            let rise = returned(goal, id) - returned(self, id);
            let booked_already = rise.min(-unexplained_rise).max(SignedMoney::ZERO);
            unexplained_rise = unexplained_rise + booked_already;
            movements.extend(Movement::of_refund(order, Some(id), rise - booked_already));
        }
        movements.extend(Movement::of_refund(order, None, unexplained_rise));
        movements
    }

    /// A row for whatever difference is left. An order that changes its currency gets one in each
    /// currency.
    fn adjustments_to(&self, goal: &Self) -> Vec<Movement> {
        let sum = |balance: &Self, book| balance.sums.get(book).copied().unwrap_or_default();
        let mut adjustments = Vec::new();
        for book in BTreeSet::from_iter(self.sums.keys().chain(goal.sums.keys())) {
            let difference = sum(goal, book) - sum(self, book);
            if difference != Amounts::default() {
                adjustments.push(Movement::new(MovementKind::Adjustment, book.clone(), difference));
            }
        }
        adjustments
    }
}

impl Movement {
    fn new(kind: MovementKind, book: Book, amounts: Amounts) -> Self {
        Self { kind, book, amounts, refund_id: None, rrn: None }
    }

    /// The row by which the money returned rises by `rise`. `None` if that is zero.
    fn of_refund(order: &Order, id: Option<&String>, rise: SignedMoney) -> Option<Self> {
        let kind = match rise.cmp(&SignedMoney::ZERO) {
            std::cmp::Ordering::Greater => MovementKind::Refund,
            std::cmp::Ordering::Less => MovementKind::RefundReversed,
            std::cmp::Ordering::Equal => return None,
        };
        Some(Self {
            refund_id: id.cloned(),
            rrn: id.and_then(|id| order.refunds.get(id)?.rrn.clone()),
            ..Self::new(kind, order.book(), Amounts::only_gross(-rise))
        })
    }
}

impl Order {
    pub(super) fn amounts_paid(&self) -> Amounts {
        Amounts {
            gross: self.account().gross.into(),
            fee: self.amwal_fee.unwrap_or_default().into(),
            fee_vat: self.amwal_tax_vat.unwrap_or_default().into(),
        }
    }

    pub(super) fn book(&self) -> Book {
        Book { currency: self.currency.clone().unwrap_or_default(), is_sandbox: self.is_sandbox() }
    }
}
