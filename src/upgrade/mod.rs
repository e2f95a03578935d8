//! The one door for data that another release wrote.
//!
//! An update asks for a [`LoadedOrder`], and gets an order under today's rules. Behind that,
//! `rebuild.rs` works an old order out again from its archive, and `steps/` has one numbered step for
//! what each earlier release's orders lack. `table.rs` says whether the table still awaits its replay.

mod loaded_order;
mod old_alerts;
pub(crate) mod rebuild;
pub(crate) mod steps;
mod table;

pub(crate) use loaded_order::LoadedOrder;
