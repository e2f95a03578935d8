//! What waits in the table for a sweep: messages, chores and the day's round.

pub(super) mod chore;
pub(super) mod daily_limit;
pub(super) mod outbox;
mod pace;
pub(super) mod round;
