//! One function, with a table, a topic and a spool of its own.

mod backup;
mod desk;
mod history;
mod ledger;
pub mod life;
mod lives;
mod payloads;
mod people;
mod shop;
mod table;
pub mod wire;

use std::{
    collections::{BTreeMap, HashMap},
    sync::{
        Arc, LazyLock, Mutex, MutexGuard,
        atomic::{AtomicU64, Ordering},
        mpsc,
    },
    time::Duration,
};

use amwal_local::{
    Database, Email, Inbox, Stack,
    gateway::{
        Format, {self},
    },
    signer::{
        Form, Signer, {self},
    },
    {self as local},
};
use amwal_webhooks::{
    Receiver, amwal,
    aws::Deadline,
    jobs::reconcile::{
        CheckError, Checked, {self},
    },
    merchant_api::{Address, Client},
    store::Store,
    values::time::Time,
};
use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::{SharedHttpConnector, http_client_fn};
pub use backup::Backup;
pub use desk::*;
pub use history::History;
pub use ledger::*;
pub use lives::*;
pub use payloads::*;
use serde_json::{Value, json};
pub use table::plain;
use tokio::{sync::oneshot, time::Instant};
pub use wire::{Call, Fault};
use wire::{INVOCATION, Wire};

pub const START: &str = "2026-05-01T09:00:00Z";
pub const SPOOL_URL: &str = "http://127.0.0.1/000000000000/spool";
pub const HOUR: u64 = 3600;
pub const DAY: u64 = 24 * HOUR;
/// The round is due from 08:00 in Riyadh, and the tests begin at noon there.
pub const WITH_DAILY_SUMMARY: &[(&str, &str)] =
    &[("SUMMARY_HOUR", "8"), ("SUMMARY_REMINDERS", "daily")];
/// The same, with the check at Amwal.
pub const WITH_ROUND: &[(&str, &str)] =
    &[("SUMMARY_HOUR", "8"), ("SUMMARY_REMINDERS", "daily"), ("AMWAL_SECRET_ID", "secret")];
pub const WITH_FEED: &[(&str, &str)] = &[("CHANGE_TOPIC_ARN", local::CHANGE_TOPIC_ARN)];
pub static SIGNER: LazyLock<Signer> = LazyLock::new(|| Signer::new(Signer::new_key().unwrap()));

pub struct App {
    receiver: Receiver,
    config: SdkConfig,
    wire: Wire,
    database: Database,
    emails: Arc<Mutex<Vec<Email>>>,
    changes: Arc<Mutex<Vec<local::Change>>>,
    logs: Arc<Mutex<Vec<Value>>>,
    started: Instant,
    ticks: AtomicU64,
    signatures: Mutex<HashMap<String, String>>,
    _stop_servers: oneshot::Sender<()>,
}

impl App {
    pub async fn new() -> Self {
        Self::with(&[]).await
    }

    /// With these environment variables changed.
    pub async fn with(changed: &[(&'static str, &str)]) -> Self {
        Self::on(Database::memory().unwrap(), changed).await
    }

    pub async fn on(database: Database, changed: &[(&'static str, &str)]) -> Self {
        fastrand::seed(7);
        let (emails, changes, logs) = Default::default();
        let (stack, stop) = serve(database.clone(), Arc::clone(&emails), Arc::clone(&changes));
        stack.set_desk_secret(DESK_SECRET);
        let wire = Wire::new(stack.clone());
        let connector = SharedHttpConnector::new(wire.clone());
        let config =
            stack.loader().http_client(http_client_fn(move |_, _| connector.clone())).load().await;
        Self {
            receiver: receiver(changed, &config, Arc::clone(&logs))
                .with_amwal_connector(SharedHttpConnector::new(wire.clone())),
            config,
            wire,
            database,
            emails,
            changes,
            logs,
            started: Instant::now(),
            ticks: AtomicU64::new(0),
            signatures: Mutex::default(),
            _stop_servers: stop,
        }
    }

    /// Deploys the function again on the same table, with these variables changed.
    pub fn redeploy(&mut self, changed: &[(&'static str, &str)]) {
        self.receiver = receiver(changed, &self.config, Arc::clone(&self.logs))
            .with_amwal_connector(SharedHttpConnector::new(self.wire.clone()));
    }

    /// No two readings are the same, as on a real clock.
    pub fn now(&self) -> Time {
        let tick = Duration::from_micros(self.ticks.fetch_add(1, Ordering::Relaxed));
        START.parse::<Time>().unwrap().plus(self.started.elapsed() + tick)
    }

    /// Moves the paused clock on.
    pub async fn after(&self, seconds: u64) {
        tokio::time::sleep(Duration::from_secs(seconds)).await;
    }

    /// The function's response, or why there was none.
    pub async fn invoke_at(&self, event: &Value, now: Time) -> Result<Value, String> {
        let event = event.to_string();
        // In a debug build it is too large for the stack of a test that has many.
        let invocation = Box::pin(self.receiver.invoke(&event, "request", now, local::TIMEOUT));
        match wire::unless_it_crashes(INVOCATION.scope(fastrand::u64(..), invocation)).await {
            Some(result) => result.map_err(|error| error.to_string()),
            None => Err("crashed".into()),
        }
    }

    pub async fn invoke(&self, event: &Value) -> Result<Value, String> {
        self.invoke_at(event, self.now()).await
    }

    pub async fn answer(&self, event: &Value) -> (u16, Value) {
        gateway::answer(&self.invoke(event).await.unwrap()).unwrap()
    }

    /// The payload as Amwal would post it, signed in the fields form.
    pub fn signed(&self, payload: &Value) -> Value {
        let body = payload.to_string().into_bytes();
        let mut signatures = self.signatures.lock().unwrap();
        let sign = || SIGNER.sign(&body, Form::Fields).unwrap();
        request(&body, signatures.entry(amwal::fields_text(&body).unwrap()).or_insert_with(sign))
    }

    pub async fn post(&self, payload: &Value) -> (u16, Value) {
        self.answer(&self.signed(payload)).await
    }

    /// Posts any bytes, signed in the body form.
    pub async fn post_bytes(&self, body: &[u8]) -> (u16, Value) {
        self.answer(&request(body, &SIGNER.sign(body, Form::Body).unwrap())).await
    }

    /// Posts a payload that must be accepted, and returns the state of order `o1`.
    pub async fn apply(&self, payload: Value) -> Value {
        let (status, answer) = self.post(&payload).await;
        assert_eq!((status, &answer["accepted"]), (200, &json!(true)), "{answer}");
        self.order("o1")
    }

    pub async fn sweep(&self) -> Result<Value, String> {
        self.invoke(&json!({ "version": "0", "source": "aws.events", "detail": {} })).await
    }

    /// Offers ten spooled messages, as Lambda does, and keeps those that were not stored.
    pub async fn drain(&self) {
        let batch: Vec<String> = {
            let spool = &mut self.wire().spool;
            spool.drain(..spool.len().min(10)).collect()
        };
        let records = batch
            .iter()
            .enumerate()
            .map(|(n, body)| json!({ "messageId": n.to_string(), "body": body }));
        let result = self.invoke(&json!({ "Records": records.collect::<Vec<_>>() })).await;
        for (n, message) in batch.into_iter().enumerate() {
            let failure = json!({ "itemIdentifier": n.to_string() });
            let failed = |response: &Value| {
                response["batchItemFailures"].as_array().unwrap().contains(&failure)
            };
            if result.as_ref().map_or(true, failed) {
                self.wire().spool.push(message);
            }
        }
    }

    pub fn wire(&self) -> MutexGuard<'_, wire::State> {
        self.wire.state.lock().unwrap()
    }

    pub fn inject(&self, faults: impl FnMut(&Call) -> Option<Fault> + Send + 'static) {
        self.wire().faults = Box::new(faults);
    }

    /// The next calls of this operation meet these faults, one each.
    pub fn fail(&self, operation: &'static str, faults: &[Fault]) {
        let mut faults = Vec::from(faults).into_iter();
        self.inject(move |call| (call.operation == operation).then(|| faults.next()).flatten());
    }

    pub fn fail_always(&self, operation: &'static str, fault: Fault) {
        self.inject(move |call| (call.operation == operation).then_some(fault));
    }

    pub fn fail_dynamodb(&self, fault: Fault) {
        self.inject(move |call| call.is_dynamodb().then_some(fault));
    }

    pub fn heal(&self) {
        self.inject(|_| None);
    }

    /// The operations called since this was last asked.
    pub fn operations(&self) -> Vec<String> {
        self.wire().calls.drain(..).map(|call| call.operation).collect()
    }

    /// The stand-in for Amwal's API.
    pub fn amwal(&self) -> &local::amwal::Amwal {
        &self.wire.stack.amwal
    }

    /// A client of the stand-in, as `amwalctl` has one.
    pub fn client(&self) -> Client {
        let (http, address) =
            (SharedHttpConnector::new(self.wire.clone()), Address::parse("http://127.0.0.1:1"));
        let (secret, merchant) = (local::amwal::SECRET_KEY.into(), Some("prod-amwal-test".into()));
        Client::new(http, address.unwrap(), secret, merchant, Duration::from_millis(100))
    }

    pub async fn check(&self, id: &str) -> Result<Checked, CheckError> {
        reconcile::check(
            &self.store(),
            &mut self.client(),
            id,
            self.now(),
            Duration::from_secs(900),
            false,
        )
        .await
    }

    pub fn store(&self) -> Store {
        Store::new(&self.config, local::TABLE, None)
    }

    pub fn emails(&self) -> Vec<Email> {
        self.emails.lock().unwrap().clone()
    }

    /// What the change feed's topic has been sent.
    pub fn changes(&self) -> Vec<local::Change> {
        self.changes.lock().unwrap().clone()
    }

    /// The store as `amwalctl` has it, under the policy that a sweep has noted.
    pub async fn writer(&self) -> Store {
        self.sweep().await.unwrap();
        let policy = self.store().noted_policy(Deadline::interactive()).await.unwrap();
        self.store().with_policy(policy)
    }

    pub fn kinds(&self) -> Vec<String> {
        self.emails().into_iter().map(|email| email.kind).collect()
    }

    pub fn last_email(&self) -> Email {
        self.emails().pop().unwrap()
    }

    /// The stored alerts of every kind.
    pub fn alerts(&self) -> Vec<Value> {
        [self.items("ALERT#"), self.items("NOTICE#"), self.items("EMAIL#")].concat()
    }

    pub fn logs(&self) -> Vec<Value> {
        self.logs.lock().unwrap().clone()
    }

    pub fn last_log(&self) -> Value {
        self.logs.lock().unwrap().last().unwrap().clone()
    }
}

/// The servers get a thread and a real clock of their own.
fn serve(
    database: Database,
    emails: Arc<Mutex<Vec<Email>>>,
    changes: Arc<Mutex<Vec<local::Change>>>,
) -> (Stack, oneshot::Sender<()>) {
    let ((ready, stack), (stop, stopped)) = (mpsc::channel(), oneshot::channel());
    std::thread::spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async {
            let inbox = Inbox::new(move |email| emails.lock().unwrap().push(email))
                .with_changes(move |change| changes.lock().unwrap().push(change));
            ready.send(Stack::start(database, inbox).await.unwrap()).unwrap();
            let _ = stopped.await;
        });
    });
    (stack.recv().unwrap(), stop)
}

fn receiver(
    changed: &[(&'static str, &str)],
    config: &SdkConfig,
    logs: Arc<Mutex<Vec<Value>>>,
) -> Receiver {
    let mut variables = variables();
    variables.extend(changed.iter().map(|&(name, value)| (name, value.to_owned())));
    let log = move |line: &str| logs.lock().unwrap().push(serde_json::from_str(line).unwrap());
    Receiver::new(local::settings(&variables).unwrap(), config, log)
}

pub fn variables() -> BTreeMap<&'static str, String> {
    let mut variables = local::variables(&SIGNER.public_key().unwrap());
    variables.insert("SPOOL_QUEUE_URL", SPOOL_URL.into());
    variables
}

pub fn request(body: &[u8], signature: &str) -> Value {
    gateway::event(Format::V2, "POST", &signer::headers(signature), body)
}

pub fn as_text(emails: &[Email]) -> String {
    let text = |email: &Email| {
        format!("kind: {}\nSubject: {}\n\n{}", email.kind, email.subject, email.message)
    };
    emails.iter().map(text).collect::<Vec<_>>().join("\n========\n")
}

/// Asserts that `actual` has these fields. A null stands for an absent one.
#[track_caller]
pub fn assert_has(actual: &Value, expected: Value) {
    let fields = expected.as_object().unwrap().keys();
    let found: Value = fields.map(|name| (name, actual[name].clone())).collect();
    assert_eq!(found, expected, "in {actual:#}");
}
