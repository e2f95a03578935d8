//! Sales. A sale is one order of the shop, with every attempt to pay for it, and it ships once.
//!
//! `rules/` says which orders are one sale and what state it has, and does no I/O. `relatives.rs`
//! reads the orders that those rules need, and `change.rs` says what a change of one order means for
//! the others. `find.rs` finds the sale that somebody names.

mod change;
mod find;
mod relatives;
pub(crate) mod rules;

pub(crate) use change::{ChangedOrder, SaleChange};
pub use find::{FindError, Sale, SaleQuery, find_sale, sale_of};
pub(crate) use find::{SalesOfName, find_sale_within, sale_within, sales_of};
pub(crate) use relatives::Relatives;
