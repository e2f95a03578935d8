//! The steps that one webhook takes.

use std::{fmt::Display, sync::Arc, time::Duration};

use aws_config::SdkConfig;
use lambda_http::http::StatusCode;

use super::{
    Answer,
    spool::Spool,
    unverified::{StoredWarning, Warning},
};
use crate::{
    amwal::{
        self, ApiKeyHash, Body, Envelope, MAX_BODY_BYTES, NotUnderstood, Refusal, SignatureError,
    },
    aws::Fault,
    context::{
        Context,
        log::{LogRecord, Metric},
        settings::Settings,
    },
    notify::publish::Publisher,
    store::{Archived, Outcome, Outgoing, keys},
    update::{self, Delivery, Mode, Recorded, Sender},
    values::text,
};

/// A delivery that DynamoDB has not taken by then goes to the spool.
const STORE_WITHIN: Duration = Duration::from_secs(10);
/// No call to AWS runs past this, so that Amwal has its answer within 12 s.
pub(crate) const ANSWER_WITHIN: Duration = Duration::from_millis(11_800);

/// What a webhook is checked against, and where its messages and its spare copy go.
pub(crate) struct Intake {
    settings: Settings,
    publisher: Arc<Publisher>,
    spool: Option<Spool>,
}

/// A POST, free of the gateway's wrapping. It has no `Debug`, because it holds a secret.
pub(crate) struct Webhook<'a> {
    pub api_key: Option<&'a str>,
    pub signature: Option<&'a str>,
    pub body: &'a [u8],
}

/// The result of the checks that come before any parsing and any call to AWS.
enum Admission {
    Admitted,
    TurnedAway(Answer),
}

impl Intake {
    pub fn new(settings: Settings, aws: &SdkConfig, publisher: Arc<Publisher>) -> Self {
        let spool = settings.spool_url.as_deref().map(|url| Spool::new(aws, url));
        Self { settings, publisher, spool }
    }

    pub async fn receive(&self, context: Context<'_>, webhook: &Webhook<'_>) -> Answer {
        if let Admission::TurnedAway(answer) = self.admit(webhook, context.log) {
            return answer;
        }
        let body = Body::parse(webhook.body);
        let signature = webhook.signature.unwrap_or_default();
        let signed_form = match amwal::verify(&self.settings.public_keys, &body, signature) {
            Ok(signed_form) => signed_form,
            Err(cause) => return Box::pin(self.quarantine(context, webhook, &body, cause)).await,
        };
        let received_at = context.clock.started_at;
        let delivery = Delivery::webhook(
            webhook.body,
            Envelope::read(&body),
            signature,
            Some(signed_form),
            received_at,
        );

        match self.record_and_send(context, &delivery).await {
            Ok(recorded) => Answer::recorded(&delivery.envelope, &recorded),
            Err(fault) => {
                context.log.error(fault);
                self.put_in_spool(context.until(ANSWER_WITHIN), &delivery).await
            }
        }
    }

    fn admit(&self, webhook: &Webhook, log: &LogRecord) -> Admission {
        if let Some(variable) = self.settings.missing_key() {
            log.set("outcome", "no_keys");
            log.error(format_args!("{variable} is not set"));
            return Admission::TurnedAway(Answer::unavailable());
        }
        if !webhook.api_key.is_some_and(|key| self.settings.accepts(key)) {
            self.log_wrong_api_key(webhook, log);
            return Admission::TurnedAway(Answer::refused(
                StatusCode::UNAUTHORIZED,
                "Wrong or missing X-API-Key.",
            ));
        }
        if webhook.body.len() > MAX_BODY_BYTES {
            log.set("outcome", "too_large");
            log.count(Metric::Refused, 1);
            let reason = format!("The body is over the limit of 256 KiB ({MAX_BODY_BYTES} bytes).");
            return Admission::TurnedAway(Answer::refused(StatusCode::PAYLOAD_TOO_LARGE, &reason));
        }
        Admission::Admitted
    }

    fn log_wrong_api_key(&self, webhook: &Webhook, log: &LogRecord) {
        log.set("outcome", "wrong_api_key");
        if webhook.signature.is_some() {
            log.count(Metric::WrongApiKey, 1);
        }
        // An engineer may have deployed the fingerprint itself in place of its hash. Both are 64
        // hex digits, so that mistake shows only now.
        let taken_as_a_hash = webhook.api_key.and_then(|key| ApiKeyHash::parse(key).ok());
        if taken_as_a_hash.is_some_and(|hash| self.settings.api_keys.contains(&hash)) {
            log.error("AMWAL_API_KEY_SHA256 holds the fingerprint itself, not its SHA-256");
        }
    }

    /// Stores a verified delivery and publishes its messages. The spool's drain enters here.
    pub async fn record_and_send(
        &self,
        context: Context<'_>,
        delivery: &Delivery,
    ) -> Result<Recorded, Fault> {
        log_arrival(context, delivery);
        let storing = context.until(STORE_WITHIN);
        let recorded = update::record(storing, delivery, Sender::Caller, Mode::Commit).await?;
        log_result(context.log, delivery, &recorded);
        self.send(context.until(ANSWER_WITHIN), delivery, &recorded).await;
        Ok(recorded)
    }

    /// Emails support, and tells the shop. What fails here stays in the outbox for the next sweep.
    async fn send(&self, context: Context<'_>, delivery: &Delivery, recorded: &Recorded) {
        for alert in &recorded.alerts {
            let pk = keys::home(recorded.order_id.as_deref(), &delivery.arrived.body_id);
            let order = recorded.alerted_order.as_deref();
            self.publisher.send(context, alert.key(&pk), Outgoing::AsStored(alert), order).await;
        }
        if let Some(message) = &recorded.feed_message {
            self.publisher.send(context, message.key(), Outgoing::Change(message), None).await;
        }
    }

    /// Keeps a delivery whose signature failed. Its API key was right, so it is probably from Amwal,
    /// which will not send it again. If it claims bad news, support is told.
    async fn quarantine(
        &self,
        context: Context<'_>,
        webhook: &Webhook<'_>,
        body: &Body<'_>,
        cause: SignatureError,
    ) -> Answer {
        let (body_id, received_at) = (&text::hash(webhook.body), context.clock.started_at);
        context.log.set("body_id", body_id);
        context.log.count(Metric::BadSignature, 1);

        let storing = context.until(STORE_WITHIN);
        let mut archived = Archived::new(
            webhook.body,
            body_id.clone(),
            webhook.signature,
            received_at,
            Outcome::Quarantined,
        );
        archived.reason = Some(cause.to_string());
        if let Err(fault) = context.store.quarantine(&archived, storing.deadline).await {
            return not_stored(fault, context.log);
        }
        context.log.set("outcome", Outcome::Quarantined);

        let envelope = &Envelope::read(body);
        if envelope.remains().is_some() && !context.store.policy().refuses(envelope) {
            let warning = Warning {
                envelope,
                body_id,
                received_at,
                language: self.settings.support_language,
            };
            let warnings = match update::run(storing, &warning, Mode::Commit).await {
                Ok(warnings) => warnings,
                // Amwal sends it again, so that support is still told.
                Err(fault) => return not_stored(fault, context.log),
            };
            for StoredWarning { pk, alert } in &warnings {
                let sending = context.until(ANSWER_WITHIN);
                self.publisher.send(sending, alert.key(pk), Outgoing::AsStored(alert), None).await;
            }
        }
        Answer::refused(StatusCode::UNAUTHORIZED, "Bad or missing X-Signature.")
    }

    async fn put_in_spool(&self, context: Context<'_>, delivery: &Delivery) -> Answer {
        let Some(spool) = &self.spool else {
            return not_stored("SPOOL_QUEUE_URL is not set", context.log);
        };
        if let Err(fault) = spool.send(delivery, context.deadline).await {
            return not_stored(fault, context.log);
        }
        context.log.set("outcome", "queued");
        context.log.count(Metric::Queued, 1);
        Answer::queued()
    }
}

fn not_stored(cause: impl Display, log: &LogRecord) -> Answer {
    log.set("outcome", "not_stored");
    log.error(cause);
    Answer::unavailable()
}

fn log_arrival(Context { store, log, .. }: Context<'_>, delivery: &Delivery) {
    let Delivery { arrived, envelope, .. } = delivery;
    log.set("body_id", &arrived.body_id);
    log.set("signed_form", arrived.signed_form);
    log.set("event_type", &envelope.event_type);
    log.set("order_id", &envelope.order_id);
    if !delivery.is_from_other_environment(store.policy()) {
        log_not_understood(log, &envelope.not_understood, &NotUnderstood::new());
    }
}

fn log_result(log: &LogRecord, delivery: &Delivery, recorded: &Recorded) {
    log.set("outcome", recorded.outcome());
    log.set("duplicate", recorded.is_duplicate);
    match &recorded.refusal {
        None => {
            log.count(Metric::Accepted, 1);
            log_not_understood(log, &recorded.not_understood, &delivery.envelope.not_understood);
        }
        Some(refusal) => {
            log.set("reason", refusal.to_string());
            // A test payment at a live stack is no reason for an alarm.
            if !matches!(refusal, Refusal::OtherEnvironment(_)) {
                log.count(Metric::Refused, 1);
            }
        }
    }
    if recorded.outcome() == Outcome::Unmatched && !recorded.is_duplicate {
        log.count(Metric::Unmatched, 1);
    }
}

/// Counts the `new` fields, and lists them together with those that were `counted` before.
fn log_not_understood(log: &LogRecord, new: &NotUnderstood, counted: &NotUnderstood) {
    if new.is_empty() {
        return;
    }
    let mut all = counted.clone();
    all.extend(new.clone());
    log.set("not_understood", all);
    log.count(Metric::NotUnderstood, new.values().copied().map(u64::from).sum());
}
