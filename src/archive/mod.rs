//! What an operator does with the stored payloads: apply them again, erase a customer from them, or
//! bring them back from a backup.

pub mod erase;
pub(crate) mod quarantine;
pub mod replay;
pub mod restore;
mod traces;
