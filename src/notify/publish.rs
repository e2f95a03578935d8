//! Publishes a stored message to SNS, and then marks it sent.

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use aws_config::SdkConfig;
use aws_sdk_sns::{
    Client, operation::publish::builders::PublishFluentBuilder, types::MessageAttributeValue,
};

use super::{alert, bilingual, pacing};
use crate::{
    aws::{self, Fault},
    context::{Context, log::Metric, settings::Settings},
    link::{Link, Signer},
    order::Order,
    store::{Alert, AlertKind, Allowance, EMAILS_A_DAY, FeedMessage, Outgoing, keys::Key},
    values::{text, time::Time},
    words::{Language, Message, say},
};

/// Publishing stops this long before the deadline: a message that went out unmarked goes out again.
const TIME_TO_MARK: Duration = Duration::from_secs(1);

/// An email does not wait longer than this for the secret that signs its link.
const TIME_FOR_LINK: Duration = Duration::from_secs(1);

pub(crate) struct Publisher {
    config: SdkConfig,
    /// Built on first use, because most deliveries raise no alert.
    client: OnceLock<Client>,
    alert_topic: String,
    change_topic: Option<String>,
    operations_topic: Option<String>,
    language: Language,
    /// `None` if the desk is off.
    signer: Option<Arc<Signer>>,
}

impl Publisher {
    pub fn new(config: &SdkConfig, settings: &Settings, signer: Option<Arc<Signer>>) -> Self {
        Self {
            signer,
            language: settings.support_language,
            config: config.clone(),
            client: OnceLock::new(),
            alert_topic: settings.topic_arn.clone(),
            change_topic: settings.change_topic_arn.clone(),
            operations_topic: settings.operations_topic_arn.clone(),
        }
    }

    /// A failure is only logged, because the message stays in the table for the next sweep.
    /// `order` is what an alert is about, as it is now.
    pub async fn send(
        &self,
        context: Context<'_>,
        key: Key,
        message: Outgoing<'_>,
        order: Option<&Order>,
    ) {
        let Err(fault) = self.publish_and_mark(context, key, message, order).await else { return };
        match message {
            Outgoing::AsStored(alert)
            | Outgoing::Rewritten(alert)
            | Outgoing::Summary { alert, .. } => {
                context.log.error(format_args!("alert {}: {fault}", alert.alert_id));
            }
            Outgoing::Change(FeedMessage { version, order_id, .. }) => {
                context.log.error(format_args!("change {version} of order {order_id}: {fault}"));
            }
        }
    }

    async fn publish_and_mark(
        &self,
        context: Context<'_>,
        key: Key,
        message: Outgoing<'_>,
        order: Option<&Order>,
    ) -> Result<(), Fault> {
        match message {
            Outgoing::AsStored(alert)
            | Outgoing::Rewritten(alert)
            | Outgoing::Summary { alert, .. } => {
                let allowance = allowance_of(context, alert).await?;
                if allowance == Allowance::Over {
                    return context.store.withhold(key, context.now(), context.deadline).await;
                }
                let text = self.text(context, alert, order, allowance).await;
                publish_email(context, self.email(alert, text)?).await?;
                context.log.count(Metric::AlertsSent, 1);
                if allowance == Allowance::LastOfTheDay {
                    self.report_limit(context, alert).await;
                }
            }
            Outgoing::Change(change) => {
                let (request, deadline) =
                    (self.change(change)?, context.deadline.leaving(TIME_TO_MARK));
                aws::call("Publish", deadline, || request.clone().send()).await?;
            }
        }
        context.store.mark_sent(key, message, context.now(), context.deadline).await
    }

    /// Tells operations which item of the outbox cannot go out. CloudWatch's alarm has only a count.
    pub async fn report_unreadable(&self, context: Context<'_>, key: Key) -> Result<(), Fault> {
        let place = format!("pk: {}\nsk: {}", text::plain(&key.pk), text::plain(&key.sk));
        let news = format!("{}\n\n{place}", say("unsendable-news"));
        self.tell_operations(context, say("unsendable-subject"), &news, say("unsendable-advice"))
            .await?;
        context.store.mark_reported(key, context.now(), context.deadline).await
    }

    /// Tells operations that support gets no more such emails today. A failure is only logged, since
    /// a second try would email support again.
    async fn report_limit(&self, context: Context<'_>, alert: &Alert) {
        let news = say("limit-news").with("kind", alert.kind).with("limit", EMAILS_A_DAY);
        let subject = say("limit-subject").with("kind", alert.kind);
        if let Err(fault) =
            self.tell_operations(context, subject, &news.to_string(), say("limit-advice")).await
        {
            context.log.error(format_args!("telling operations: {fault}"));
        }
    }

    async fn tell_operations(
        &self,
        context: Context<'_>,
        subject: Message,
        news: &str,
        advice: Message,
    ) -> Result<(), Fault> {
        let Some(topic) = &self.operations_topic else { return Ok(()) };
        let message = format!("{news}\n\n{} {advice}\n", say("what-to-do"));
        publish_email(context, self.request().topic_arn(topic).subject(subject).message(message))
            .await
    }

    /// The email as it is sent. The link and the Arabic are added only here, so that the table
    /// keeps neither.
    async fn text(
        &self,
        context: Context<'_>,
        alert: &Alert,
        order: Option<&Order>,
        allowance: Allowance,
    ) -> String {
        let link = self.link(context, alert, order).await;
        let completed = |text: &str| {
            let text = match &link {
                Some((link, url)) => with_link(text, link, url),
                None => text.to_owned(),
            };
            match (allowance, text.rsplit_once("\n\n")) {
                (Allowance::LastOfTheDay, Some((before, last_paragraph))) => {
                    format!("{before}\n\n{}\n\n{last_paragraph}", say("email-last-of-the-day"))
                }
                _ => text,
            }
        };
        let english = completed(&alert.message);
        match self.in_arabic(alert, order, context.now()) {
            Some(arabic) => {
                bilingual::joined(&Language::Arabic.speak_now(|| completed(&arabic)), &english)
            }
            None => english,
        }
    }

    /// The alert in Arabic. If that cannot be written, the email goes out in English alone.
    fn in_arabic(&self, alert: &Alert, order: Option<&Order>, now: Time) -> Option<String> {
        let arabic = match (self.language, alert.kind) {
            (Language::English, _) => return None,
            (_, AlertKind::DailySummary | AlertKind::Unverified) => {
                return alert.translation.clone();
            }
            (language, AlertKind::Test) => language.speak_now(|| alert.text_of_test()),
            (language, _) => alert::translated(alert, order?, language, now)?,
        };
        bilingual::cut_to_fit(&arabic, &alert.message)
    }

    /// The email's link to the desk. If the secret cannot be read, the email goes out without a
    /// link.
    async fn link(
        &self,
        context: Context<'_>,
        alert: &Alert,
        order: Option<&Order>,
    ) -> Option<(Link, String)> {
        let (signer, link) = (self.signer.as_ref()?, Link::in_email(alert, order, context.now())?);
        let deadline = context.deadline.leaving(TIME_TO_MARK).share(2).at_most(TIME_FOR_LINK);
        match signer.url_of(&link, context.now(), deadline).await {
            Ok(url) => Some((link, url)),
            Err(fault) => {
                context.log.error(format_args!("alert {} has no link: {fault}", alert.alert_id));
                None
            }
        }
    }

    fn email(&self, alert: &Alert, text: String) -> Result<PublishFluentBuilder, Fault> {
        let request = self.request().topic_arn(&self.alert_topic).subject(&alert.subject);
        Ok(request.message(text).message_attributes("kind", attribute(&alert.kind.to_string())?))
    }

    fn change(&self, change: &FeedMessage) -> Result<PublishFluentBuilder, Fault> {
        let mut request = self
            .request()
            .set_topic_arn(self.change_topic.clone())
            .message(&change.message)
            .message_attributes("fulfillment", attribute(&change.fulfillment)?);
        if let Some(environment) = &change.environment {
            request = request.message_attributes("environment", attribute(environment)?);
        }
        Ok(request)
    }

    fn request(&self) -> PublishFluentBuilder {
        self.client.get_or_init(|| Client::new(&self.config)).publish()
    }
}

async fn allowance_of(context: Context<'_>, alert: &Alert) -> Result<Allowance, Fault> {
    let Some(part) = alert.limited_part() else { return Ok(Allowance::Within) };
    let deadline = context.deadline.leaving(TIME_TO_MARK);
    context.store.count_towards_limit(alert, part, context.now(), deadline).await
}

/// The link comes before the ids, and after all that must be read. The email is plain text, so the
/// address stands alone on its line.
fn with_link(message: &str, link: &Link, url: &str) -> String {
    let what = if link.opens_every_page() {
        say("email-link-to-desk")
    } else {
        say("email-link-to-order")
    };
    let (before, after) = message.rsplit_once("\n\n").unwrap_or((message, ""));
    let invitation = what.with("date", link.expires_at().in_riyadh().date());
    format!("{before}\n\n{invitation}\n{url}\n\n{after}")
}

/// Each try takes a turn of its own, since a try that seemed to fail may still have reached SNS.
async fn publish_email(context: Context<'_>, request: PublishFluentBuilder) -> Result<(), Fault> {
    let context = context.leaving(TIME_TO_MARK);
    let attempt = || async {
        pacing::wait_for_turn(context).await?;
        aws::call_once("Publish", context.deadline, request.clone().send()).await
    };
    context.deadline.retry(aws::TRIES_PER_CALL, attempt).await.map(drop)
}

/// SNS refuses some characters in an attribute, and the message would then wait for ever.
fn attribute(value: &str) -> Result<MessageAttributeValue, Fault> {
    let attribute = MessageAttributeValue::builder()
        .data_type("String")
        .string_value(text::printable_ascii(value));
    attribute.build().map_err(|error| Fault::invalid("Publish", error))
}
