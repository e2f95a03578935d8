//! Drains the spool. A message that was not stored is reported, and SQS offers it again later.

use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::sleep;

use crate::{
    Receiver, log::Line, publish::BACKLOG_PACE, receiver::ANSWER_WITHIN, spool::Spooled,
    time::Clock,
};

/// One of each kind that is about an order.
const MAX_ALERTS_PER_DELIVERY: u32 = 5;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Record {
    message_id: String,
    #[serde(default)]
    body: String,
}

impl Receiver {
    pub(super) async fn drain(
        &self,
        records: Vec<Record>,
        request_id: &str,
        clock: Clock,
        time_left: Duration,
    ) -> Value {
        let mut batch: Vec<_> =
            records.iter().map(|record| (record, Spooled::parse(&record.body))).collect();
        // The order's state does not depend on this, but support reads its emails in sequence.
        batch.sort_by_key(|(_, spooled)| spooled.as_ref().map(|spooled| spooled.received_at));

        let longest = ANSWER_WITHIN + MAX_ALERTS_PER_DELIVERY * BACKLOG_PACE;
        let last_start = clock.started_at.plus(time_left.saturating_sub(longest));
        let mut failures = Vec::new();
        for (position, (record, spooled)) in batch.into_iter().enumerate() {
            let mut line = Line::new("spooled", request_id);
            line.set("message_id", &record.message_id);
            let result = match spooled {
                None => Err("the message is not in a spool format that this release reads".into()),
                Some(_) if position > 0 && clock.now() > last_start => Err("no time left".into()),
                Some(spooled) => self.drain_one(&spooled, clock, &mut line).await,
            };
            if let Err(error) = result {
                line.set("outcome", "not_stored");
                line.error(error);
                failures.push(json!({ "itemIdentifier": record.message_id }));
            }
            self.log(line, clock);
        }
        json!({ "batchItemFailures": failures })
    }

    async fn drain_one(
        &self,
        spooled: &Spooled,
        clock: Clock,
        line: &mut Line,
    ) -> Result<(), String> {
        let recorded = self.process(&spooled.delivery(), Clock::start(clock.now()), line).await;
        for _ in recorded.map_err(|fault| fault.to_string())?.alerts {
            sleep(BACKLOG_PACE).await;
        }
        Ok(())
    }
}
