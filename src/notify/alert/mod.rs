//! Telling support: which changes call for an alert, and how it reads. Nothing here does I/O.

mod email;
mod news;
mod second_try;
mod subject;
mod triggers;
mod update;

pub(crate) use email::{Topic, compose, paid_twice};
pub(crate) use triggers::triggered;
pub(crate) use update::updated;

/// Said in the answer and in the email when the bank gave no reason.
pub(crate) const NO_REASON: &str = "No rejection message provided";
