//! Publishes a stored alert to SNS, and then marks it sent.

use std::{sync::OnceLock, time::Duration};

use aws_config::SdkConfig;
use aws_sdk_sns::{Client, types::MessageAttributeValue};

use crate::{
    aws::{self, Fault, Limit},
    log::{Line, Metric},
    store::{Alert, Store, keys::Key},
    time::Clock,
};

/// Publishing stops this long before the limit: an alert that went out unmarked goes out again.
const TIME_TO_MARK: Duration = Duration::from_secs(1);

/// The pause after each alert of a backlog. SNS suspends an email subscription that is sent more
/// than ten messages a second, and a sweep and two drains may be at work together.
pub(crate) const BACKLOG_PACE: Duration = Duration::from_millis(350);

pub(crate) enum Outgoing<'a> {
    AsStored(&'a Alert),
    /// The table is given the new text, so that it shows what support read.
    Rewritten(&'a Alert),
}

pub(crate) struct Publisher {
    config: SdkConfig,
    /// Built on first use, because most deliveries raise no alert.
    client: OnceLock<Client>,
    topic_arn: String,
}

impl Publisher {
    pub fn new(config: &SdkConfig, topic_arn: &str) -> Self {
        Self { config: config.clone(), client: OnceLock::new(), topic_arn: topic_arn.to_owned() }
    }

    /// A failure is only logged, because the alert stays in the table for the next sweep.
    pub async fn send(
        &self,
        store: &Store,
        key: Key,
        alert: Outgoing<'_>,
        clock: Clock,
        limit: Limit,
        line: &mut Line,
    ) {
        let (alert, rewritten) = match alert {
            Outgoing::AsStored(alert) => (alert, None),
            Outgoing::Rewritten(alert) => (alert, Some(alert)),
        };
        let sent = async {
            self.publish(alert, limit.leaving(TIME_TO_MARK)).await?;
            line.count(Metric::AlertsSent, 1);
            store.mark_sent(key, rewritten, clock.now(), limit).await
        };
        if let Err(fault) = sent.await {
            line.error(format_args!("alert {}: {fault}", alert.alert_id));
        }
    }

    async fn publish(&self, alert: &Alert, limit: Limit) -> Result<(), Fault> {
        let kind = MessageAttributeValue::builder()
            .data_type("String")
            .string_value(alert.kind.to_string());
        let kind = kind.build().map_err(|error| Fault::invalid("Publish", error))?;
        let request = self
            .client
            .get_or_init(|| Client::new(&self.config))
            .publish()
            .topic_arn(&self.topic_arn)
            .subject(&alert.subject)
            .message(&alert.message)
            .message_attributes("kind", kind);
        aws::call("Publish", limit, || request.clone().send()).await.map(drop)
    }
}
