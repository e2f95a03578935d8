//! The indexes, the lists that they serve, and how those are read.

pub(super) mod cases;
pub(super) mod cursor;
pub(super) mod index;
pub(super) mod list;
pub(super) mod list_page;
pub(super) mod listing;
