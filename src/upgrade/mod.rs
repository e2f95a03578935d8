//! The one door for data that another release wrote.
//!
//! `steps/` has what each earlier release's orders lack, and `rebuild.rs` works an order out again
//! from its archive. `table.rs` says whether the table as a whole still awaits its replay.

mod old_alerts;
pub(crate) mod rebuild;
pub(crate) mod steps;
mod table;
