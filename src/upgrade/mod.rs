//! Brings an order that an earlier release wrote under today's rules.

pub(crate) mod rebuild;
