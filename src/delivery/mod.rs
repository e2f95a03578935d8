//! Receives one webhook: admit it, verify it, record it, send its messages, and answer Amwal.

mod answer;
mod receive;
mod spool;
mod unverified;

pub(crate) use answer::Answer;
pub(crate) use receive::{ANSWER_WITHIN, Intake, Webhook};
pub(crate) use spool::Spooled;
