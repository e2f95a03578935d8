//! The path of one delivery: verify, classify, merge, store, notify.

use std::time::Duration;

use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use lambda_http::http::StatusCode;
use tokio::sync::OnceCell;

use crate::{
    amwal::{self, ApiKeyHash, Body, Envelope, MAX_BODY_BYTES, Refusal},
    answer::Answer,
    aws::{Fault, Limit},
    log::{Line, Metric},
    publish::Publisher,
    record::{Delivery, Recorded, Sender, record},
    round::Rounds,
    settings::Settings,
    spool::Spool,
    store::{Archived, Outcome, Outgoing, Store},
    text,
    time::Clock,
};

/// A delivery that DynamoDB has not taken by then goes to the spool.
pub(crate) const STORE_WITHIN: Duration = Duration::from_secs(10);
/// No call to AWS runs past this, so that Amwal has its answer within 12 s.
pub(crate) const ANSWER_WITHIN: Duration = Duration::from_millis(11_800);

/// The function: its settings and its clients.
pub struct Receiver {
    pub(crate) settings: Settings,
    pub(crate) store: Store,
    pub(crate) publisher: Publisher,
    /// Set once a sweep of this process has noted the policy in the table.
    pub(crate) policy_noted: OnceCell<()>,
    pub(crate) rounds: Option<Rounds>,
    spool: Option<Spool>,
    log: Box<dyn Fn(&str) + Send + Sync>,
}

/// A POST, free of the gateway's wrapping. It has no `Debug`, because it holds a secret.
pub(crate) struct Request<'a> {
    pub api_key: Option<&'a str>,
    pub signature: Option<&'a str>,
    pub body: &'a [u8],
}

impl Receiver {
    /// Makes no call to AWS. `log` is given each log line.
    pub fn new(
        settings: Settings,
        aws: &SdkConfig,
        log: impl Fn(&str) + Send + Sync + 'static,
    ) -> Self {
        Self {
            rounds: Rounds::of(&settings, aws),
            store: Store::new(aws, &settings.table, None).with_policy(settings.policy()),
            publisher: Publisher::new(aws, &settings),
            spool: settings.spool_url.as_deref().map(|url| Spool::new(aws, url)),
            settings,
            policy_noted: OnceCell::new(),
            log: Box::new(log),
        }
    }

    /// The same function, with its calls to Amwal made through this connector.
    pub fn with_amwal_connector(mut self, http: SharedHttpConnector) -> Self {
        if let Some(amwal) = self.rounds.as_mut().and_then(|rounds| rounds.amwal.as_mut()) {
            amwal.http = Some(http);
        }
        self
    }

    pub(crate) fn log(&self, line: Line, clock: Clock) {
        (self.log)(&line.finish(&self.settings.function_name, clock.now()));
    }

    pub(crate) async fn receive(
        &self,
        request: &Request<'_>,
        clock: Clock,
        line: &mut Line,
    ) -> Answer {
        if let Err(answer) = self.admit(request, line) {
            return answer;
        }
        let body = Body::parse(request.body);
        let signature = request.signature.unwrap_or_default();
        let Some(signed_form) = amwal::verify(&self.settings.public_keys, &body, signature) else {
            return self.quarantine(request, clock, line).await;
        };
        let envelope = Envelope::read(&body);
        let delivery =
            Delivery::webhook(request.body, envelope, signature, signed_form, clock.started_at);

        match self.process(&delivery, clock, line).await {
            Ok(recorded) => Answer::recorded(&delivery.envelope, &recorded),
            Err(fault) => {
                line.error(fault);
                self.spool(&delivery, clock, line).await
            }
        }
    }

    /// The checks that come before any parsing and any call to AWS.
    fn admit(&self, request: &Request, line: &mut Line) -> Result<(), Answer> {
        if let Some(variable) = self.settings.missing_key() {
            line.set("outcome", "no_keys");
            line.error(format_args!("{variable} is not set"));
            return Err(Answer::unavailable());
        }
        if !request.api_key.is_some_and(|key| self.settings.accepts(key)) {
            line.set("outcome", "wrong_api_key");
            if request.signature.is_some() {
                line.count(Metric::WrongApiKey, 1);
            }
            let known = |hash: ApiKeyHash| self.settings.api_keys.contains(&hash);
            // Both are 64 hex digits, so this mistake cannot be seen at start-up.
            if request.api_key.is_some_and(|key| ApiKeyHash::parse(key).is_ok_and(known)) {
                line.error("AMWAL_API_KEY_SHA256 holds the fingerprint itself, not its SHA-256");
            }
            return Err(Answer::refused(StatusCode::UNAUTHORIZED, "Wrong or missing X-API-Key."));
        }
        if request.body.len() > MAX_BODY_BYTES {
            line.set("outcome", "too_large");
            line.count(Metric::Refused, 1);
            let reason = format!("The body is over the limit of 256 KiB ({MAX_BODY_BYTES} bytes).");
            return Err(Answer::refused(StatusCode::PAYLOAD_TOO_LARGE, &reason));
        }
        Ok(())
    }

    /// Stores a verified delivery and publishes its messages. The spool's drain enters here.
    pub(crate) async fn process(
        &self,
        delivery: &Delivery,
        clock: Clock,
        line: &mut Line,
    ) -> Result<Recorded, Fault> {
        let Delivery { arrived, envelope, .. } = delivery;
        line.set("body_id", &arrived.body_id);
        line.set("signed_form", arrived.signed_form);
        line.set("event_type", &envelope.event_type);
        line.set("order_id", &envelope.order_id);
        if !envelope.notes.is_empty() && !delivery.is_from_other_environment(&self.store) {
            line.set("not_understood", &envelope.notes);
            line.count(Metric::NotUnderstood, envelope.notes.values().map(|&n| u64::from(n)).sum());
        }

        let limit = Limit::until(clock.after(STORE_WITHIN));
        let recorded = record(&self.store, delivery, Sender::Caller, clock, limit).await?;
        line.set("outcome", recorded.outcome);
        line.set("duplicate", recorded.duplicate);
        line.set("reason", recorded.refusal.as_ref().map(ToString::to_string));
        match recorded.refusal {
            None => line.count(Metric::Accepted, 1),
            Some(Refusal::OtherEnvironment(_)) => {}
            Some(_) => line.count(Metric::Refused, 1),
        }
        if recorded.outcome == Outcome::Unmatched && !recorded.duplicate {
            line.count(Metric::Unmatched, 1);
        }

        let limit = Limit::until(clock.after(ANSWER_WITHIN));
        for alert in &recorded.alerts {
            let key = alert.key(&recorded.pk);
            self.publisher
                .send(&self.store, key, Outgoing::AsStored(alert), clock, limit, line)
                .await;
        }
        if let Some(change) = &recorded.change {
            self.publisher
                .send(&self.store, change.key(), Outgoing::Change(change), clock, limit, line)
                .await;
        }
        Ok(recorded)
    }

    /// The API key was right, so this is probably Amwal and a wrong public key. Amwal will not
    /// send it again, so it is kept until the key is corrected.
    async fn quarantine(&self, request: &Request<'_>, clock: Clock, line: &mut Line) -> Answer {
        let reason = "Bad or missing X-Signature.";
        let body_id = text::hash(request.body);
        line.set("body_id", &body_id);
        line.count(Metric::BadSignature, 1);

        let archived = Archived {
            reason: Some(reason.into()),
            ..Archived::new(
                request.body,
                body_id,
                request.signature,
                clock.started_at,
                Outcome::Quarantined,
            )
        };
        match self.store.quarantine(&archived, Limit::until(clock.after(STORE_WITHIN))).await {
            Ok(()) => {
                line.set("outcome", Outcome::Quarantined);
                Answer::refused(StatusCode::UNAUTHORIZED, reason)
            }
            Err(fault) => not_stored(fault, line),
        }
    }

    async fn spool(&self, delivery: &Delivery, clock: Clock, line: &mut Line) -> Answer {
        let Some(spool) = &self.spool else {
            return not_stored("SPOOL_QUEUE_URL is not set", line);
        };
        match spool.send(delivery, Limit::until(clock.after(ANSWER_WITHIN))).await {
            Ok(()) => {
                line.set("outcome", "queued");
                line.count(Metric::Queued, 1);
                Answer::queued()
            }
            Err(fault) => not_stored(fault, line),
        }
    }
}

fn not_stored(cause: impl std::fmt::Display, line: &mut Line) -> Answer {
    line.set("outcome", "not_stored");
    line.error(cause);
    Answer::unavailable()
}
