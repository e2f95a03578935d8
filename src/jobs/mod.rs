//! The work that no webhook starts: each minute's sweep, the day's round, and asking Amwal.

mod chores;
mod outbox;
pub mod reconcile;
mod round;
mod sweep;

pub(crate) use sweep::Sweeper;
