//! Tells support and the shop: the words of each email, and publishing what the outbox holds.

pub(crate) mod alert;
mod bilingual;
mod pacing;
pub(crate) mod publish;
pub mod summary;
