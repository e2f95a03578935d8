//! The scheduled sweep. It sends the messages that are owed, and then does what can wait.

use std::{mem, time::Duration};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::time::sleep;

use super::InvocationError;
use crate::{
    Receiver, alert,
    aws::{Fault, Limit},
    log::{Line, Metric},
    publish::BACKLOG_PACE,
    store::{Alert, Cursor, FeedMessage, Outgoing, Store, keys::Key},
    time::{Clock, Time},
};

/// Left for the last pause, the log line and the return.
const MARGIN: Duration = Duration::from_secs(1);
/// No alert is claimed with less time than this left to publish and mark it.
const TIME_PER_ALERT: Duration = Duration::from_secs(2);
/// The longest that one alert is given. It must stay under the time for which a claim holds.
const MAX_PER_ALERT: Duration = Duration::from_secs(8);

const TIME_TO_MATCH: Duration = Duration::from_secs(10);

#[derive(Default)]
struct Tally {
    claimed: u32,
    oldest: Duration,
}

impl Tally {
    fn count(&mut self, created_at: Time, clock: Clock) {
        self.claimed += 1;
        self.oldest = self.oldest.max(clock.now().distance(created_at));
    }
}

/// The messages of one list that a sweep may take.
struct Due<'a> {
    cursor: Cursor<'a>,
    limit: Limit,
    has_begun: bool,
    failed_claim: Option<Fault>,
}

impl<'a> Due<'a> {
    fn new(cursor: Cursor<'a>, limit: Limit) -> Self {
        Self { cursor, limit, has_begun: false, failed_claim: None }
    }

    /// The next message, with the time that it is given. A claim that fails stops no other, and
    /// is reported at the end.
    async fn claim_next<T: DeserializeOwned>(
        &mut self,
        store: &Store,
        clock: Clock,
    ) -> Result<Option<(Key, T, Limit)>, Fault> {
        while !(mem::replace(&mut self.has_begun, true)
            && self.limit.leaving(TIME_PER_ALERT).is_over())
            && let Some(key) = self.cursor.next_key(self.limit).await?
        {
            let share = self.limit.at_most(MAX_PER_ALERT);
            match store.claim(&key, clock.now(), share).await {
                Ok(Some(message)) => return Ok(Some((key, message, share))),
                Ok(None) => {}
                Err(fault) => self.failed_claim = Some(fault),
            }
        }
        self.failed_claim.take().map_or(Ok(None), Err)
    }
}

impl Receiver {
    pub(super) async fn sweep(
        &self,
        request_id: &str,
        clock: Clock,
        time_left: Duration,
    ) -> Result<Value, InvocationError> {
        let mut line = Line::new("sweep", request_id);
        let mut tally = Tally::default();
        let limit = Limit::until(clock.after(time_left)).leaving(MARGIN);
        let mut result = self.send_due(clock, limit, &mut tally, &mut line).await;
        if result.is_ok() && self.tidy(clock, limit.leaving(TIME_PER_ALERT), &mut line).await {
            result = self.send_due(clock, limit, &mut tally, &mut line).await;
        }

        line.set("claimed", tally.claimed);
        // A sweep that could not look reports no age, and the alarm takes silence for trouble.
        if result.is_ok() {
            line.count(Metric::OldestUnsentAlertSeconds, tally.oldest.as_secs());
        }
        self.log(line, clock);
        result.map_err(|fault| InvocationError(format!("The sweep failed at {fault}.")))?;
        Ok(json!({ "claimed": tally.claimed }))
    }

    /// The work that no alert waits for. A failure is logged, and the next sweep tries again.
    /// Returns whether there may be new alerts to send.
    async fn tidy(&self, clock: Clock, limit: Limit, line: &mut Line) -> bool {
        if limit.is_over() {
            return false;
        }
        if let Err(fault) =
            self.policy_noted.get_or_try_init(|| self.store.note_policy(limit)).await
        {
            line.error(format_args!("noting the settings: {fault}"));
        }
        let matched = self.match_late(clock, limit.at_most(TIME_TO_MATCH)).await;
        let matched = matched.inspect_err(|fault| line.error(format_args!("matching: {fault}")));
        let matched = matched.ok().filter(|&count| count > 0);
        line.set("matched", matched);
        let worked = match &self.rounds {
            Some(rounds) => rounds.carry_on(&self.store, clock, limit, line).await,
            None => false,
        };
        matched.is_some() || worked
    }

    /// The feed goes out beside the alerts, so that neither waits for the other.
    async fn send_due(
        &self,
        clock: Clock,
        limit: Limit,
        tally: &mut Tally,
        line: &mut Line,
    ) -> Result<(), Fault> {
        let (mut feed_tally, mut feed_line) = (Tally::default(), Line::default());
        let alerts = async {
            let mut due = Due::new(self.store.due_alerts(clock.now()), limit);
            while let Some((key, alert, share)) =
                due.claim_next::<Alert>(&self.store, clock).await?
            {
                tally.count(alert.created_at, clock);
                self.send_late(key, &alert, clock, share, line).await;
                sleep(BACKLOG_PACE).await;
            }
            Ok(())
        };
        let changes = async {
            let mut due = Due::new(self.store.due_changes(clock.now()), limit);
            while self.store.policy().publishes_changes
                && let Some((key, change, share)) =
                    due.claim_next::<FeedMessage>(&self.store, clock).await?
            {
                feed_tally.count(change.created_at, clock);
                self.publisher
                    .send(&self.store, key, Outgoing::Change(&change), clock, share, &mut feed_line)
                    .await;
            }
            Ok(())
        };
        let (alerts, changes): (Result<(), Fault>, _) = tokio::join!(biased; alerts, changes);
        line.absorb(feed_line);
        tally.claimed += feed_tally.claimed;
        tally.oldest = tally.oldest.max(feed_tally.oldest);
        alerts.and(changes)
    }

    /// Sends an alert that has waited, as it should read for its order today.
    async fn send_late(
        &self,
        key: Key,
        stored: &Alert,
        clock: Clock,
        limit: Limit,
        line: &mut Line,
    ) {
        let order = match key.order_id() {
            Some(order_id) => self.store.stored_order(order_id, limit).await,
            None => Ok(None),
        };
        let updated = match order {
            Ok(order) => order.map(|it| alert::updated(stored, &it.order)),
            Err(fault) => {
                line.error(format_args!("alert {}: {fault}", stored.alert_id));
                // The next sweep may read the order. If none can, old news is better than none.
                if fault.is_retryable() {
                    return;
                }
                None
            }
        };
        let outgoing = match &updated {
            Some(alert) if alert != stored => Outgoing::Rewritten(alert),
            _ => Outgoing::AsStored(stored),
        };
        self.publisher.send(&self.store, key, outgoing, clock, limit, line).await;
    }
}
