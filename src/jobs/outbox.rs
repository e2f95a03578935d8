//! Sends the messages that their deliveries could not, and those that were left to the sweep.

use std::time::Duration;

use serde::de::DeserializeOwned;

use crate::{
    aws::{Deadline, Fault},
    context::{Context, log::Metric},
    notify::{alert, publish::Publisher, summary},
    store::{Alert, AlertKind, Claim, Cursor, FeedMessage, Outgoing, keys::Key},
    values::time::Time,
};

/// No further message is claimed with less time than this left to publish and mark it.
pub(super) const TIME_PER_MESSAGE: Duration = Duration::from_secs(2);
/// The longest that one message is given. It must stay under the time for which a claim holds.
const MAX_PER_MESSAGE: Duration = Duration::from_secs(8);

/// Whether a piece of work may have put messages into the outbox.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outbox {
    Unchanged,
    MayHaveMore,
}

/// The messages that a sweep has taken.
#[derive(Default)]
pub(super) struct Claimed {
    pub count: u32,
    pub longest_wait: Duration,
}

impl Claimed {
    fn add(&mut self, created_at: Time, now: Time) {
        self.count += 1;
        self.longest_wait = self.longest_wait.max(now.distance(created_at));
    }
}

/// The feed goes out beside the alerts, so that neither waits for the other. After `last_claim` no
/// further message is begun.
pub(super) async fn send_due(
    context: Context<'_>,
    last_claim: Deadline,
    publisher: &Publisher,
    claimed: &mut Claimed,
) -> Result<(), Fault> {
    let due = |cursor| Due { context, publisher, cursor, last_claim, tried: 0, failed_claim: None };
    let mut changes_claimed = Claimed::default();
    let (alerts, changes) = tokio::join!(
        biased;
        send_alerts(due(context.store.due_alerts(context.now())), claimed),
        send_changes(due(context.store.due_changes(context.now())), &mut changes_claimed),
    );
    claimed.count += changes_claimed.count;
    claimed.longest_wait = claimed.longest_wait.max(changes_claimed.longest_wait);
    alerts.and(changes)
}

async fn send_alerts(mut due: Due<'_>, claimed: &mut Claimed) -> Result<(), Fault> {
    while let Some(Taken { key, message, context }) = due.claim_next::<Alert>().await? {
        // The index lags, so it may still have a withheld alert among the unsent ones.
        if message.withheld_at.is_some() {
            continue;
        }
        claimed.add(message.created_at, context.now());
        send_late_alert(context, due.publisher, key, &message).await;
    }
    Ok(())
}

async fn send_changes(mut due: Due<'_>, claimed: &mut Claimed) -> Result<(), Fault> {
    if !due.context.store.policy().publishes_changes {
        return Ok(());
    }
    while let Some(Taken { key, message, context }) = due.claim_next::<FeedMessage>().await? {
        claimed.add(message.created_at, context.now());
        due.publisher.send(context, key, Outgoing::Change(&message), None).await;
    }
    Ok(())
}

/// Sends an alert that has waited, as it should read for its order today.
async fn send_late_alert(context: Context<'_>, publisher: &Publisher, key: Key, stored: &Alert) {
    if stored.kind == AlertKind::DailySummary {
        let kept = &summary::without_notes(&stored.message);
        return publisher.send(context, key, Outgoing::Summary { alert: stored, kept }, None).await;
    }
    let subject = match context.store.subject(&key.pk, context.deadline).await {
        Ok(subject) => subject,
        Err(fault) => {
            context.log.error(format_args!("alert {}: {fault}", stored.alert_id));
            if fault.is_retryable() {
                return;
            }
            // The order's item is damaged, and no later sweep could read it either. So the alert
            // goes out as it was stored.
            None
        }
    };
    let current = match &subject {
        Some(order) if key.order_id().is_some() => alert::updated(stored, order, context.now()),
        _ => stored.clone(),
    };
    let outgoing =
        if current == *stored { Outgoing::AsStored(stored) } else { Outgoing::Rewritten(&current) };
    publisher.send(context, key, outgoing, subject.as_ref()).await;
}

/// The messages of one list that a sweep may take.
struct Due<'a> {
    context: Context<'a>,
    publisher: &'a Publisher,
    cursor: Cursor<'a>,
    last_claim: Deadline,
    /// How many keys have been read.
    tried: u32,
    failed_claim: Option<Fault>,
}

/// A message that the sweep holds, with the time that it is given.
struct Taken<'a, Message> {
    key: Key,
    message: Message,
    context: Context<'a>,
}

impl<'a> Due<'a> {
    /// A claim that fails stops no other, and is reported at the end.
    async fn claim_next<Message: DeserializeOwned>(
        &mut self,
    ) -> Result<Option<Taken<'a, Message>>, Fault> {
        while let Some(key) = self.next_key().await? {
            let context = self.context.at_most(MAX_PER_MESSAGE);
            match context.store.claim(&key, context.now(), context.deadline).await {
                Ok(Claim::Taken(message)) => return Ok(Some(Taken { key, message, context })),
                Ok(Claim::Gone) => {}
                Ok(Claim::Unreadable { is_reported }) => {
                    context.log.error(format_args!(
                        "the outbox item {} {} cannot be read",
                        key.pk, key.sk
                    ));
                    context.log.count(Metric::Unsendable, 1);
                    if !is_reported {
                        self.report_unreadable(context, key).await;
                    }
                }
                Err(fault) => self.failed_claim = Some(fault),
            }
        }
        self.failed_claim.take().map_or(Ok(None), Err)
    }

    /// The list is always looked at once, so that a sweep with no time cannot pass for an idle one.
    async fn next_key(&mut self) -> Result<Option<Key>, Fault> {
        if self.tried > 0 && self.last_claim.is_over() {
            return Ok(None);
        }
        self.tried += 1;
        self.cursor.next_key(self.context.deadline).await
    }

    async fn report_unreadable(&self, context: Context<'_>, key: Key) {
        if let Err(fault) = self.publisher.report_unreadable(context, key).await {
            context.log.error(format_args!("telling operations: {fault}"));
        }
    }
}
