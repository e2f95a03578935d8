//! Drains the spool. A message that was not stored is reported, and SQS offers it again later.

use std::time::Duration;

use aws_lambda_events::sqs::{SqsBatchResponse, SqsMessage};
use serde_json::{Value, json};

use super::{Invocation, Receiver};
use crate::{
    aws::Fault,
    context::log::LogRecord,
    delivery::{ANSWER_WITHIN, Spooled},
    values::time::Clock,
};

const TIME_TO_RETURN: Duration = Duration::from_secs(1);

/// Why a message stays in the spool.
#[derive(Debug, thiserror::Error)]
enum NotStored {
    #[error("the message is not in a spool format that this release reads")]
    Unreadable,
    #[error("no time left")]
    NoTime,
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl Receiver {
    pub(super) async fn drain(
        &self,
        messages: Vec<SqsMessage>,
        invocation: Invocation<'_>,
    ) -> Value {
        let mut batch = Vec::new();
        for message in messages {
            let spooled = message.body.as_deref().and_then(Spooled::parse);
            batch.push((message.message_id.unwrap_or_default(), spooled));
        }
        // Oldest first. The order's state does not depend on the sequence, but support reads its
        // emails in sequence.
        batch.sort_by_key(|(_, spooled)| spooled.as_ref().map(|spooled| spooled.received_at));

        let Invocation { clock, time_left, .. } = invocation;
        let last_start =
            clock.started_at.plus(time_left.saturating_sub(ANSWER_WITHIN + TIME_TO_RETURN));

        let mut response = SqsBatchResponse::default();
        for (position, (message_id, spooled)) in batch.into_iter().enumerate() {
            let log = LogRecord::new("spooled", invocation.request_id);
            log.set("message_id", &message_id);
            let result = match spooled {
                None => Err(NotStored::Unreadable),
                // The first is always tried, so that the spool drains whatever the timeout.
                Some(_) if position > 0 && clock.now() > last_start => Err(NotStored::NoTime),
                Some(spooled) => self.store_spooled(&spooled, invocation, &log).await,
            };
            if let Err(why) = result {
                log.set("outcome", "not_stored");
                log.error(why);
                response.add_failure(message_id);
            }
            self.print(log, invocation);
        }
        json!(response)
    }

    async fn store_spooled(
        &self,
        spooled: &Spooled,
        invocation: Invocation<'_>,
        log: &LogRecord,
    ) -> Result<(), NotStored> {
        // Each message has as much time as a webhook, counted from now.
        let from_now = Invocation { clock: Clock::start(invocation.clock.now()), ..invocation };
        self.intake.record_and_send(self.context(from_now, log), &spooled.delivery()).await?;
        Ok(())
    }
}
