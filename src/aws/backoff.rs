//! Trying one piece of work again, and the pauses between the tries.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::{Deadline, Fault};

const FIRST_WINDOW: Duration = Duration::from_millis(50);
const WIDEST_WINDOW: Duration = Duration::from_millis(3200);

/// Each pause is a random part of a window that grows fast, so that receivers that collided
/// spread out.
pub(crate) struct Backoff {
    deadline: Deadline,
    tries_left: u32,
    window: Duration,
    try_began: Instant,
}

impl Backoff {
    /// Make it just before the first of at most `tries` tries.
    pub fn new(deadline: Deadline, tries: u32) -> Self {
        Self { deadline, tries_left: tries, window: Duration::ZERO, try_began: Instant::now() }
    }

    /// Waits before the next try, for at most half of the time that is left. It gives the fault
    /// back if trying again cannot help, the tries are used up, or there is no time for another.
    pub async fn pause_after(&mut self, fault: Fault) -> Result<(), Fault> {
        self.tries_left = self.tries_left.saturating_sub(1);
        let time_left = self.deadline.time_left();
        if !fault.is_retryable() || self.tries_left == 0 || time_left < FIRST_WINDOW {
            return Err(fault);
        }
        self.widen_window();
        sleep(self.window.min(time_left / 2).mul_f64(fastrand::f64())).await;
        self.try_began = Instant::now();
        Ok(())
    }

    /// If DynamoDB was slow to refuse, many writers are waiting, and quick retries would keep them
    /// waiting. So the pause grows. No reply at all more likely means a dead connection, which is
    /// no reason to wait longer.
    fn widen_window(&mut self) {
        let took = self.try_began.elapsed();
        let was_answered = took < self.deadline.per_try;
        let contention_delay = if was_answered { took * 8 } else { Duration::ZERO };
        self.window = (self.window * 4).max(contention_delay).clamp(FIRST_WINDOW, WIDEST_WINDOW);
    }
}

impl Deadline {
    /// Runs `attempt` again after each retryable fault, at most `tries` times in all.
    pub(crate) async fn retry<T, F>(
        self,
        tries: u32,
        mut attempt: impl FnMut() -> F,
    ) -> Result<T, Fault>
    where
        F: Future<Output = Result<T, Fault>>,
    {
        let mut backoff = Backoff::new(self, tries);
        loop {
            match attempt().await {
                Ok(value) => return Ok(value),
                Err(fault) => backoff.pause_after(fault).await?,
            }
        }
    }
}
