//! Makes each email wait for its turn, so that a burst cannot make SNS suspend the subscription.

use std::time::Duration;

use tokio::time::sleep;

use crate::{aws::Fault, context::Context, values::time::Time};

const SECOND: Duration = Duration::from_secs(1);
/// This second and the next two.
const SECONDS_TO_TRY: u32 = 3;

/// Returns when one email may be published at once. After a fault, the email is left to the sweep.
pub(super) async fn wait_for_turn(context: Context<'_>) -> Result<(), Fault> {
    let mut second = start_of_second(context.now());
    for _ in 0..SECONDS_TO_TRY {
        let asked_at = context.now();
        let has_turn = context.store.take_turn_to_email(second, context.deadline).await?;
        let (now, next_second) = (context.now(), second.plus(SECOND));
        if has_turn && now < next_second {
            let wait = second.max(now).distance(now);
            if wait >= context.deadline.time_left() {
                break;
            }
            if !wait.is_zero() {
                sleep(wait).await;
            }
            return Ok(());
        }
        // A turn is of no use once its second is over. So if the table is slow, ask for the second
        // in which its next reply is likely to come.
        let next_reply_at = now.plus(now.distance(asked_at));
        second = next_second.max(start_of_second(next_reply_at));
    }
    Err(Fault::invalid("Publish", "the email had no turn, and waits for the sweep"))
}

fn start_of_second(time: Time) -> Time {
    Time::from_micros(time.timestamp().as_second().saturating_mul(1_000_000)).unwrap_or(time)
}
