//! The pauses between the tries at one piece of work.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::Limit;

const FIRST_WINDOW: Duration = Duration::from_millis(50);
const WIDEST_WINDOW: Duration = Duration::from_millis(3200);

/// Each pause is a random part of a window that grows fast, so that receivers that collided
/// spread out.
pub(crate) struct Backoff {
    limit: Limit,
    tries_left: u32,
    window: Duration,
    try_began: Instant,
}

impl Backoff {
    /// To be made just before the first of at most `tries` tries.
    pub fn new(limit: Limit, tries: u32) -> Self {
        Self { limit, tries_left: tries, window: Duration::ZERO, try_began: Instant::now() }
    }

    /// Waits for at most half of the time that is left, or returns `false` if the tries are used
    /// up or there is no time for another.
    pub async fn pause(&mut self) -> bool {
        self.tries_left = self.tries_left.saturating_sub(1);
        let left = self.limit.time_left();
        if self.tries_left == 0 || left < FIRST_WINDOW {
            return false;
        }
        // A slow refusal means a crowd, which quick retries would keep in place. No reply at all
        // more likely means a dead connection, and is no reason to wait.
        let took = self.try_began.elapsed();
        let crowded = if took < self.limit.per_try { took * 8 } else { Duration::ZERO };
        self.window = (self.window * 4).max(crowded).clamp(FIRST_WINDOW, WIDEST_WINDOW);

        sleep(self.window.min(left / 2).mul_f64(fastrand::f64())).await;
        self.try_began = Instant::now();
        true
    }
}
