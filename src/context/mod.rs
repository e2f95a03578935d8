//! What every piece of work is given: the table, the time, a deadline and somewhere to log.

pub(crate) mod log;
pub mod settings;

use std::time::Duration;

use log::LogRecord;

use crate::{
    aws::Deadline,
    store::Store,
    values::time::{Clock, Time},
};

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub store: &'a Store,
    pub clock: Clock,
    pub deadline: Deadline,
    pub log: &'a LogRecord,
}

impl<'a> Context<'a> {
    /// For an invocation of the function, which must end within `time_left`.
    pub fn of_invocation(
        store: &'a Store,
        clock: Clock,
        time_left: Duration,
        log: &'a LogRecord,
    ) -> Self {
        Self { store, clock, deadline: Deadline::until(clock.after(time_left)), log }
    }

    /// For a person at a terminal, who reads results and errors and no log.
    pub fn interactive(store: &'a Store, now: Time) -> Self {
        Self {
            store,
            clock: Clock::start(now),
            deadline: Deadline::interactive(),
            log: &log::UNREAD,
        }
    }

    pub fn now(self) -> Time {
        self.clock.now()
    }

    /// For work that must end this long after the invocation began.
    pub fn until(self, since_start: Duration) -> Self {
        Self { deadline: Deadline::until(self.clock.after(since_start)), ..self }
    }

    /// For work that must leave this much time for what follows it.
    pub fn leaving(self, margin: Duration) -> Self {
        Self { deadline: self.deadline.leaving(margin), ..self }
    }

    /// For work that may take no longer than this.
    pub fn at_most(self, span: Duration) -> Self {
        Self { deadline: self.deadline.at_most(span), ..self }
    }

    /// For the next step of long work. Only a person's deadline moves on.
    pub fn renewed(self) -> Self {
        Self { deadline: self.deadline.renewed(), ..self }
    }
}
