//! Reaching the stack, the table or the local stack that a command is to work on.

pub mod local_dir;
pub mod network;
pub mod scan;
pub mod sign_in;
mod signed_call;
pub mod stack_apis;
pub mod target;
