//! The three ways in: an HTTP request, the schedule, and a batch from the spool.

mod drain;
mod event;
mod http;

use std::{sync::Arc, time::Duration};

use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use event::Event;
use lambda_runtime::Diagnostic;
use serde_json::{Value, json};

use crate::{
    context::{Context, log::LogRecord, settings::Settings},
    delivery::Intake,
    desk::{self, Desk},
    jobs::Sweeper,
    link::Signer,
    notify::publish::Publisher,
    shop::{self, ShopApi},
    store::Store,
    values::time::{Clock, Time},
};

/// The function: its settings and its clients.
///
/// A request without Amwal's key is turned away before any call to AWS:
///
/// ```
/// use std::time::Duration;
///
/// use amwal_webhooks::{Receiver, context::settings::Settings, values::time::Time};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let variables = amwal_local::variables("");
/// # let stack = amwal_local::Stack::start(amwal_local::Database::memory()?, amwal_local::Inbox::new(drop));
/// # let aws_config = stack.await?.config().await;
/// let settings = Settings::read(|name| variables.get(name).cloned())?;
/// let receiver = Receiver::new(settings, &aws_config, |line| println!("{line}"));
///
/// let event = r#"{"version": "2.0", "requestContext": {"http": {"method": "POST"}}, "body": "{}"}"#;
/// let response = receiver.invoke(event, "request-1", Time::now(), Duration::from_secs(30)).await?;
/// assert_eq!(response["statusCode"], 401);
/// # Ok(())
/// # }
/// ```
pub struct Receiver {
    store: Store,
    intake: Intake,
    sweeper: Sweeper,
    /// `None` if it is off.
    desk: Option<Desk>,
    shop_api: ShopApi,
    function_name: String,
    print_log_line: Box<dyn Fn(&str) + Send + Sync>,
}

/// Why an invocation failed as a whole. No delivery from API Gateway causes one.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvocationError(String);

impl From<InvocationError> for Diagnostic {
    fn from(error: InvocationError) -> Self {
        Self { error_type: "InvocationError".into(), error_message: error.0 }
    }
}

/// What Lambda tells the function beside the event.
#[derive(Clone, Copy)]
struct Invocation<'a> {
    request_id: &'a str,
    clock: Clock,
    time_left: Duration,
}

impl Receiver {
    /// Makes no call to AWS. `log` is given each log line.
    pub fn new(
        settings: Settings,
        aws: &SdkConfig,
        log: impl Fn(&str) + Send + Sync + 'static,
    ) -> Self {
        let signer = settings.desk.clone().map(|desk| Arc::new(Signer::new(aws, desk)));
        let publisher = Arc::new(Publisher::new(aws, &settings, signer.clone()));
        Self {
            desk: signer.map(Desk::new),
            shop_api: ShopApi { keys: settings.shop_keys.clone() },
            store: Store::new(aws, &settings.table, None).with_policy(settings.policy()),
            sweeper: Sweeper::new(&settings, aws, Arc::clone(&publisher)),
            function_name: settings.function_name.clone(),
            intake: Intake::new(settings, aws, publisher),
            print_log_line: Box::new(log),
        }
    }

    /// The same function, with its calls to Amwal made through this connector.
    pub fn with_amwal_connector(mut self, http: SharedHttpConnector) -> Self {
        self.sweeper.call_amwal_through(http);
        self
    }

    /// Handles one Lambda event, which arrived at `now`, and returns the function's response.
    pub async fn invoke(
        &self,
        event: &str,
        request_id: &str,
        now: Time,
        time_left: Duration,
    ) -> Result<Value, InvocationError> {
        let invocation = Invocation { request_id, clock: Clock::start(now), time_left };
        let result = self.handle(event, invocation).await;
        if let Err(error) = &result {
            let log = LogRecord::new("failure", request_id);
            log.error(error);
            self.print(log, invocation);
        }
        result
    }

    async fn handle(
        &self,
        event: &str,
        invocation: Invocation<'_>,
    ) -> Result<Value, InvocationError> {
        match Event::parse(event)? {
            Event::Http(request) if desk::has_path(&request.path) => {
                // Boxed, so that a delivery's future is no larger for it.
                Ok(Box::pin(self.serve_page(request, invocation)).await)
            }
            Event::Http(request) if shop::has_path(&request.path) => {
                Ok(Box::pin(self.serve_shop(request, invocation)).await)
            }
            Event::Http(request) => Ok(self.serve_webhook(request, invocation).await),
            Event::Schedule => self.sweep(invocation).await,
            Event::Spool(messages) => Ok(self.drain(messages, invocation).await),
        }
    }

    async fn sweep(&self, invocation: Invocation<'_>) -> Result<Value, InvocationError> {
        let log = LogRecord::new("sweep", invocation.request_id);
        let result = self.sweeper.sweep(self.context(invocation, &log)).await;
        self.print(log, invocation);
        let claimed =
            result.map_err(|fault| InvocationError(format!("The sweep failed at {fault}.")))?;
        Ok(json!({ "claimed": claimed }))
    }

    fn context<'a>(&'a self, invocation: Invocation, log: &'a LogRecord) -> Context<'a> {
        Context::of_invocation(&self.store, invocation.clock, invocation.time_left, log)
    }

    fn print(&self, log: LogRecord, invocation: Invocation) {
        (self.print_log_line)(&log.finish(&self.function_name, invocation.clock.now()));
    }
}
