//! The ledger, for finance: one row for each movement of money.
//!
//! `rules/` works out an order's rows, and does no I/O. `statement/` reads one period of them.

pub mod rules;
pub mod statement;
