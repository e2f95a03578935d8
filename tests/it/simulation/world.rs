//! What the function lives in: a sender that retries as Amwal does, the schedule, and faults.

use std::{cell::RefCell, time::Duration};

use amwal_local::gateway;
use amwal_webhooks::values::time::Time;
use fastrand::Rng;
use futures_util::future::join_all;
use serde_json::Value;
use tokio::time::{Instant, sleep};

use crate::support::{App, Call, Fault};

/// The outage falls within this time from the start.
pub const SECONDS: u64 = 400;
/// More batches than any round puts into the spool.
const MAX_DRAINS: usize = 250;

/// A webhook that Amwal is going to send.
pub struct Planned {
    pub after_ms: u64,
    pub payload: Value,
}

/// One try by the sender.
pub struct Attempt {
    pub body: String,
    pub at: Time,
    /// `None` if the function crashed.
    pub status: Option<u16>,
    pub answer: Value,
}

impl Attempt {
    pub fn was_accepted(&self) -> bool {
        self.status == Some(200)
    }
}

/// Sends the webhooks, while the schedule runs for this many minutes.
pub async fn play(app: &App, plan: &[Planned], minutes: u64) -> Vec<Attempt> {
    let attempts = RefCell::new(Vec::new());
    let senders = join_all(plan.iter().map(|planned| send(app, planned, &attempts)));
    tokio::join!(biased; senders, schedule(app, minutes));
    attempts.into_inner()
}

/// Amwal tries again five times after a 5xx or no answer, waiting 2, 4, 8, 16 and 32 seconds.
async fn send(app: &App, planned: &Planned, attempts: &RefCell<Vec<Attempt>>) {
    sleep(Duration::from_millis(planned.after_ms)).await;
    for number in 1..=6 {
        let at = app.now();
        let response = app.invoke_at(&app.signed(&planned.payload), at).await;
        let (status, answer) =
            response.ok().map(|response| gateway::answer(&response).unwrap()).unzip();
        assert!(matches!(status, None | Some(200 | 503)), "{status:?} {answer:?}");
        let (body, answer) = (planned.payload.to_string(), answer.unwrap_or_default());
        attempts.borrow_mut().push(Attempt { body, at, status, answer });
        if status == Some(200) {
            return;
        }
        app.after(1 << number).await;
    }
}

/// Each minute, two sweeps and two drains overlap.
async fn schedule(app: &App, minutes: u64) {
    for _ in 0..minutes {
        app.after(60).await;
        let _ = tokio::join!(biased; app.sweep(), app.sweep(), app.drain(), app.drain());
    }
}

/// Ends the faults, and lets the spool and the outbox empty.
pub async fn settle(app: &App) {
    app.heal();
    app.after(60).await;
    for _ in 0..MAX_DRAINS {
        if !app.wire().spool.is_empty() {
            app.drain().await;
        }
    }
    while app.sweep().await.unwrap()["claimed"] != 0 {}
}

/// One call in eight fails. For a while DynamoDB is down, and for part of that while so is SQS.
pub fn faults(mut rng: Rng) -> impl FnMut(&Call) -> Option<Fault> {
    use Fault::*;
    let outage = Instant::now() + Duration::from_secs(rng.u64(..SECONDS - 60));
    move |call| {
        let seconds_down = Instant::now().checked_duration_since(outage).map(|span| span.as_secs());
        match (call.operation.as_str(), seconds_down) {
            (_, Some(..30)) if call.is_dynamodb() => rng.choice([Hang, Hang, Unreachable]),
            ("SendMessage", Some(20..28)) => Some(ServerError),
            _ if rng.u8(..8) != 0 => None,
            ("TransactWriteItems", _) if rng.bool() => {
                rng.choice([Cancel("TransactionConflict"), Cancel("ThrottlingError"), LateEffect])
            }
            ("BatchGetItem", _) if rng.u8(..4) == 0 => Some(Unprocessed),
            _ => rng.choice([
                ServerError,
                Throttle,
                Unreachable,
                Hang,
                LostReply,
                CrashBefore,
                CrashAfter,
            ]),
        }
    }
}
