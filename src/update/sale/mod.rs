//! An order never changes alone: its sale is loaded, planned and committed with it.

mod change;
mod refresh;
mod relatives;

pub(crate) use change::{SaleChange, Support};
pub(crate) use refresh::refresh;
pub(crate) use relatives::{Relative, Relatives};
