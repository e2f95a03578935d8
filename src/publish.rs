//! Publishes a stored message to SNS, and then marks it sent.

use std::{sync::OnceLock, time::Duration};

use aws_config::SdkConfig;
use aws_sdk_sns::{Client, types::MessageAttributeValue};

use crate::{
    aws::{self, Fault, Limit},
    log::{Line, Metric},
    settings::Settings,
    store::{Outgoing, Store, keys::Key},
    time::Clock,
};

/// Publishing stops this long before the limit: a message that went out unmarked goes out again.
const TIME_TO_MARK: Duration = Duration::from_secs(1);

/// The pause after each alert of a backlog. SNS suspends an email subscription that is sent more
/// than ten messages a second, and a sweep and two drains may be at work together.
pub(crate) const BACKLOG_PACE: Duration = Duration::from_millis(350);

pub(crate) struct Publisher {
    config: SdkConfig,
    /// Built on first use, because most deliveries raise no alert.
    client: OnceLock<Client>,
    alert_topic: String,
    change_topic: Option<String>,
}

impl Publisher {
    pub fn new(config: &SdkConfig, settings: &Settings) -> Self {
        Self {
            config: config.clone(),
            client: OnceLock::new(),
            alert_topic: settings.topic_arn.clone(),
            change_topic: settings.change_topic_arn.clone(),
        }
    }

    /// A failure is only logged, because the message stays in the table for the next sweep.
    pub async fn send(
        &self,
        store: &Store,
        key: Key,
        message: Outgoing<'_>,
        clock: Clock,
        limit: Limit,
        line: &mut Line,
    ) {
        let sent = async {
            self.publish(message, limit.leaving(TIME_TO_MARK)).await?;
            if !matches!(message, Outgoing::Change(_)) {
                line.count(Metric::AlertsSent, 1);
            }
            store.mark_sent(key, message, clock.now(), limit).await
        };
        match (sent.await, message) {
            (Ok(()), _) => {}
            (Err(fault), Outgoing::Change(change)) => {
                line.error(format_args!(
                    "change {} of order {}: {fault}",
                    change.version, change.order_id
                ));
            }
            (Err(fault), Outgoing::AsStored(alert) | Outgoing::Rewritten(alert)) => {
                line.error(format_args!("alert {}: {fault}", alert.alert_id));
            }
        }
    }

    async fn publish(&self, message: Outgoing<'_>, limit: Limit) -> Result<(), Fault> {
        let request = self.client.get_or_init(|| Client::new(&self.config)).publish();
        let (mut request, attributes) = match message {
            Outgoing::AsStored(alert) | Outgoing::Rewritten(alert) => (
                request
                    .topic_arn(&self.alert_topic)
                    .subject(&alert.subject)
                    .message(&alert.message),
                vec![("kind", alert.kind.to_string())],
            ),
            Outgoing::Change(change) => {
                let mut attributes = vec![("fulfillment", change.fulfillment.to_string())];
                // SNS refuses some characters in an attribute, and the message would wait for ever.
                let printable = |text: &String| text.replace(|c| !matches!(c, ' '..='~'), "?");
                attributes
                    .extend(change.environment.as_ref().map(|it| ("environment", printable(it))));
                (
                    request.set_topic_arn(self.change_topic.clone()).message(&change.message),
                    attributes,
                )
            }
        };
        for (name, value) in attributes {
            let value =
                MessageAttributeValue::builder().data_type("String").string_value(value).build();
            request = request
                .message_attributes(name, value.map_err(|error| Fault::invalid("Publish", error))?);
        }
        aws::call("Publish", limit, || request.clone().send()).await.map(drop)
    }
}
