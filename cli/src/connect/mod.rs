//! Reaching the stack, the table or the local stack that a command is to work on.

pub mod local_dir;
pub mod network;
pub mod scan;
pub mod sign_in;
pub mod stack_apis;
pub mod target;

/// How many orders a repair works on at a time. Nearly all of an order's time is spent waiting for
/// DynamoDB, and each one pauses by itself when it is throttled.
pub const ORDERS_AT_ONCE: usize = 64;
