//! The SDK's HTTP layer in tests. It records each call, injects faults, and otherwise passes the
//! request to the local stack. It also plays SQS, by keeping what `SendMessage` sends.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use amwal_local::{
    Stack, {self as local},
};
use aws_smithy_runtime_api::client::{
    http::{HttpConnector, HttpConnectorFuture},
    orchestrator::{HttpRequest, HttpResponse},
    result::ConnectorError,
};
use aws_smithy_types::body::SdkBody;
use serde_json::{Value, json};
use tokio::{
    sync::Notify,
    time::{Instant, sleep, sleep_until},
};

tokio::task_local! {
    /// Ends the invocation that is making the call.
    pub static CRASH: Arc<Notify>;
    /// Numbers the invocation that is making the call.
    pub static INVOCATION: u64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    ServerError,
    Throttle,
    Denied,
    Unreachable,
    Hang,
    /// A transaction is cancelled for this reason.
    Cancel(&'static str),
    /// `BatchGetItem` returns every key unprocessed.
    Unprocessed,
    /// This status, with `Retry-After` if that is above zero.
    Status(u16, u64),
    /// A 200 with this body.
    Body(&'static str),
    /// The call takes effect, and its reply never comes.
    LostReply,
    /// The caller hears of a failure, and the call takes effect a little later.
    LateEffect,
    CrashBefore,
    CrashAfter,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub operation: String,
    pub body: Value,
    pub fault: Option<Fault>,
    pub at: Instant,
    pub invocation: Option<u64>,
}

impl Call {
    pub fn is_dynamodb(&self) -> bool {
        !["Publish", "SendMessage", "GetSecretValue", "Amwal"].contains(&self.operation.as_str())
    }
}

type Faults = Box<dyn FnMut(&Call) -> Option<Fault> + Send>;

pub struct State {
    /// Every call that was made.
    pub calls: Vec<Call>,
    /// The calls that a service carried out, in that order.
    pub effects: Vec<Call>,
    pub spool: Vec<String>,
    pub faults: Faults,
    /// Calls are served one at a time, and each takes this long.
    pub time_per_call: Duration,
    free_at: Instant,
    latency: fastrand::Rng,
}

#[derive(Clone)]
pub struct Wire {
    pub stack: Stack,
    agent: ureq::Agent,
    pub state: Arc<Mutex<State>>,
}

impl std::fmt::Debug for Wire {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Wire")
    }
}

impl HttpConnector for Wire {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        HttpConnectorFuture::new(self.clone().carry(request))
    }
}

impl Wire {
    pub fn new(stack: Stack) -> Self {
        let latency = fastrand::Rng::with_seed(1);
        let state = State {
            calls: vec![],
            effects: vec![],
            spool: vec![],
            faults: Box::new(|_| None),
            time_per_call: Duration::ZERO,
            free_at: Instant::now(),
            latency,
        };
        Self { stack, agent: local::agent(), state: Arc::new(Mutex::new(state)) }
    }

    /// Time on the paused clock, in which other invocations get their turn.
    async fn travel(&self) {
        let millis = self.state.lock().unwrap().latency.u64(1..8);
        sleep(Duration::from_millis(millis)).await;
    }

    async fn carry(self, request: HttpRequest) -> Result<HttpResponse, ConnectorError> {
        let mut call = describe(&request);
        let turn = {
            let mut state = self.state.lock().unwrap();
            call.fault = (state.faults)(&call);
            state.calls.push(call.clone());
            state.free_at = state.free_at.max(Instant::now()) + state.time_per_call;
            state.free_at
        };
        sleep_until(turn).await;
        self.travel().await;
        let broken = || Err(ConnectorError::io("injected".into()));
        let response = match call.fault {
            None => self.deliver(&call, &request),
            Some(Fault::ServerError) => error(&call, 500, "InternalServerError", json!({})),
            Some(Fault::Throttle) => error(&call, 400, "ThrottlingException", json!({})),
            Some(Fault::Denied) => error(&call, 400, "AccessDeniedException", json!({})),
            Some(Fault::Cancel(reason)) => {
                let reasons =
                    json!({ "CancellationReasons": [{ "Code": "None" }, { "Code": reason }] });
                error(&call, 400, "TransactionCanceledException", reasons)
            }
            Some(Fault::Unprocessed) => {
                reply(200, json!({ "UnprocessedKeys": call.body["RequestItems"] }).to_string())
            }
            Some(Fault::Body(body)) => reply(200, body.into()),
            Some(Fault::Status(status, retry_after)) => {
                // As a careless server might, it repeats the key.
                let mut response =
                    reply(status, json!({ "error": local::amwal::SECRET_KEY }).to_string());
                response.headers_mut().insert("location", "http://127.0.0.1:1/elsewhere");
                if retry_after > 0 {
                    response.headers_mut().insert("retry-after", retry_after.to_string());
                }
                response
            }
            Some(Fault::Unreachable) => return broken(),
            Some(Fault::LateEffect) => {
                tokio::spawn(async move {
                    sleep(Duration::from_millis(40)).await;
                    self.deliver(&call, &request);
                });
                return broken();
            }
            Some(
                fault @ (Fault::Hang | Fault::LostReply | Fault::CrashBefore | Fault::CrashAfter),
            ) => {
                if matches!(fault, Fault::LostReply | Fault::CrashAfter) {
                    self.deliver(&call, &request);
                }
                if matches!(fault, Fault::CrashBefore | Fault::CrashAfter) {
                    CRASH.with(|crash| crash.notify_one());
                }
                std::future::pending().await
            }
        };
        self.travel().await;
        Ok(response)
    }

    /// Blocks on purpose: the paused clock must not move on while a real server works.
    fn deliver(&self, call: &Call, request: &HttpRequest) -> HttpResponse {
        let response = if call.operation == "SendMessage" {
            let message = call.body["MessageBody"].as_str().unwrap();
            assert!(message.len() <= 1 << 20 && message.is_ascii(), "SQS would refuse this");
            self.state.lock().unwrap().spool.push(message.to_owned());
            reply(200, r#"{"MessageId":"1"}"#.into())
        } else {
            let url = if call.is_dynamodb() { &self.stack.dynamodb_url } else { &self.stack.url };
            let url = format!("{url}{}", call.body["path"].as_str().unwrap_or("/"));
            let sent = ureq::http::Request::builder().method(request.method()).uri(url);
            let sent =
                request.headers().iter().fold(sent, |sent, (name, value)| sent.header(name, value));
            let mut answer =
                self.agent.run(sent.body(request.body().bytes().unwrap()).unwrap()).unwrap();
            let body = answer.body_mut().with_config().limit(u64::MAX).read_to_string().unwrap();
            reply(answer.status().as_u16(), body)
        };
        if response.status().is_success() {
            self.state.lock().unwrap().effects.push(call.clone());
        }
        response
    }
}

fn describe(request: &HttpRequest) -> Call {
    let bytes = request.body().bytes().unwrap();
    let (operation, body) = match request.headers().get("x-amz-target") {
        Some(target) => {
            (target.rsplit('.').next().unwrap().to_owned(), serde_json::from_slice(bytes).unwrap())
        }
        None if request.headers().contains_key("accept") => (
            "Amwal".into(),
            json!({ "path": request.uri().strip_prefix("http://127.0.0.1:1").unwrap() }),
        ),
        None => {
            let form: Value =
                form_urlencoded::parse(bytes).map(|(name, value)| (name, json!(value))).collect();
            (form["Action"].as_str().unwrap().to_owned(), form)
        }
    };
    Call {
        operation,
        body,
        fault: None,
        at: Instant::now(),
        invocation: INVOCATION.try_with(|number| *number).ok(),
    }
}

fn reply(status: u16, body: String) -> HttpResponse {
    HttpResponse::new(status.try_into().unwrap(), SdkBody::from(body))
}

fn error(call: &Call, status: u16, code: &str, mut body: Value) -> HttpResponse {
    if call.operation == "Publish" {
        return reply(
            status,
            format!("<ErrorResponse><Error><Code>{code}</Code></Error></ErrorResponse>"),
        );
    }
    body["__type"] = format!("com.amazonaws#{code}").into();
    reply(status, body.to_string())
}

/// Runs `work` as a process of its own. `None` if a fault has crashed it.
pub async fn unless_it_crashes<T>(work: impl Future<Output = T>) -> Option<T> {
    let crash = Arc::new(Notify::new());
    tokio::select! {
        biased;
        () = crash.notified() => None,
        result = CRASH.scope(crash.clone(), work) => Some(result),
    }
}

impl State {
    /// When each call of this operation was made.
    pub fn times_of(&self, operation: &str) -> Vec<Instant> {
        self.calls.iter().filter(|call| call.operation == operation).map(|call| call.at).collect()
    }
}
