//! The sums of a period's rows.

use std::collections::BTreeMap;

use crate::{
    ledger::rules::{Amounts, Movement, MovementKind},
    order::Order,
    values::money::Money,
};

/// The sums of each kind of row, for each currency apart.
#[derive(Default)]
pub struct Totals(BTreeMap<String, BTreeMap<MovementKind, Total>>);

/// The sum of some rows.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Total {
    /// How many rows.
    pub rows: u64,
    /// Their sums.
    pub amounts: Amounts,
    /// The `taxes` of the orders whose payments are among them.
    pub taxes: Money,
}

impl Totals {
    pub(super) fn add(&mut self, movement: &Movement, order: Option<&Order>) {
        let every_kind = || MovementKind::ALL.map(|kind| (kind, Total::default())).into();
        let kinds = self.0.entry(movement.book.currency.clone()).or_insert_with(every_kind);
        let total = kinds.entry(movement.kind).or_default();
        let paid_for = order.filter(|_| movement.kind == MovementKind::Payment);
        let taxes = paid_for.and_then(|order| order.taxes).unwrap_or_default();
        *total = total.plus(Total { rows: 1, amounts: movement.amounts, taxes });
    }

    /// The currencies that have any row.
    pub fn currencies(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Every kind with its sum, also where it has no rows.
    pub fn by_kind(&self, currency: &str) -> impl Iterator<Item = (MovementKind, Total)> {
        self.0.get(currency).into_iter().flatten().map(|(kind, total)| (*kind, *total))
    }

    /// The sum of all its rows.
    pub fn of(&self, currency: &str) -> Total {
        self.by_kind(currency).fold(Total::default(), |sum, (_, total)| sum.plus(total))
    }
}

impl Total {
    fn plus(self, other: Self) -> Self {
        Self {
            rows: self.rows + other.rows,
            amounts: self.amounts + other.amounts,
            taxes: self.taxes + other.taxes,
        }
    }
}
