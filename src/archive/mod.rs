//! What an operator does with the stored payloads: apply them again, or erase a customer from them.

pub mod erase;
pub mod replay;
