//! How long a piece of work may take.

use std::time::Duration;

use tokio::time::{Instant, timeout_at};

use super::Fault;

/// When a piece of work must be over.
#[derive(Clone, Copy)]
pub struct Deadline {
    at: Instant,
    pub(super) per_try: Duration,
    waiter: Waiter,
}

/// Who is waiting for the work.
#[derive(Clone, Copy)]
enum Waiter {
    /// Lambda ends the function at its timeout, so the deadline never moves.
    Lambda,
    /// A person at a terminal. Their deadline starts again after each step that ends in time.
    Person,
}

impl Deadline {
    /// For the function. A try is short, so that one dead connection does not use up the time.
    pub(crate) fn until(at: Instant) -> Self {
        Self { at, per_try: Duration::from_secs(3), waiter: Waiter::Lambda }
    }

    /// For an operator, whose line may be slow and whose pages are large.
    pub fn interactive() -> Self {
        Self {
            at: Instant::now() + Duration::from_secs(60),
            per_try: Duration::from_secs(30),
            waiter: Waiter::Person,
        }
    }

    /// The deadline for the next step of long work.
    pub(crate) fn renewed(self) -> Self {
        match self.waiter {
            Waiter::Lambda => self,
            Waiter::Person => Self::interactive(),
        }
    }

    /// The same deadline, sooner by `margin`.
    pub(crate) fn leaving(self, margin: Duration) -> Self {
        Self { at: self.at.checked_sub(margin).unwrap_or(self.at), ..self }
    }

    /// The same deadline, but no later than `span` from now. It is never renewed.
    pub(crate) fn at_most(self, span: Duration) -> Self {
        Self { at: self.at.min(Instant::now() + span), waiter: Waiter::Lambda, ..self }
    }

    /// The end of the first of `parts` equal parts of the time that is left.
    pub(crate) fn share(self, parts: u32) -> Self {
        Self { at: Instant::now() + self.time_left() / parts, ..self }
    }

    pub(crate) fn instant(self) -> Instant {
        self.at
    }

    pub(crate) fn time_left(self) -> Duration {
        self.at.saturating_duration_since(Instant::now())
    }

    pub(crate) fn is_over(self) -> bool {
        Instant::now() >= self.at
    }

    /// One try, which is given up when its time is over.
    pub(crate) async fn once<T>(
        self,
        operation: &'static str,
        request: impl Future<Output = Result<T, Fault>>,
    ) -> Result<T, Fault> {
        if self.is_over() {
            return Err(Fault::retryable(operation, "no time left"));
        }
        let reply = timeout_at(self.at_most(self.per_try).at, request).await;
        reply.unwrap_or_else(|_| Err(Fault::retryable(operation, "no reply in time")))
    }
}
