//! How AWS is called: one connection pool, a time limit on every call, bounded retries.
//!
//! The SDK's own retries are off. They know nothing of the time left to answer Amwal, and do not
//! retry a cancelled transaction.

mod backoff;
mod fault;
mod https;

use std::{
    collections::BTreeMap,
    error::Error,
    sync::{Mutex, PoisonError},
    time::Duration,
};

use aws_config::{
    BehaviorVersion, ConfigLoader, Region, SdkConfig,
    environment::EnvironmentVariableCredentialsProvider, retry::RetryConfig,
    stalled_stream_protection::StalledStreamProtectionConfig, timeout::TimeoutConfig,
};
use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};
use aws_smithy_runtime_api::client::http::{
    HttpConnectorSettings, SharedHttpClient, SharedHttpConnector, http_client_fn,
};
pub(crate) use backoff::Backoff;
pub(crate) use fault::root_cause;
pub use fault::{Fault, FaultKind};
pub(crate) use https::connector;
use tokio::time::{Instant, timeout_at};

use crate::settings::SettingsError;

const TRIES_PER_CALL: u32 = 3;
/// For work that has no later chance. It is enough for a hundred receivers to take turns on one
/// order, and the time limit usually ends it first.
pub(crate) const MANY_TRIES: u32 = 40;

/// An HTTP client that has `connect` make one connection pool for each pair of timeouts.
pub fn http_client(
    connect: impl Fn(&HttpConnectorSettings) -> SharedHttpConnector + Send + Sync + 'static,
) -> SharedHttpClient {
    let pools = Mutex::new(BTreeMap::new());
    http_client_fn(move |settings, _| {
        let mut pools = pools.lock().unwrap_or_else(PoisonError::into_inner);
        let timeouts = (settings.connect_timeout(), settings.read_timeout());
        pools.entry(timeouts).or_insert_with(|| connect(settings)).clone()
    })
}

/// The SDK's loader, set up for [`call`], with the function's own light HTTP client.
pub fn loader() -> ConfigLoader {
    aws_config::defaults(BehaviorVersion::latest())
        .http_client(http_client(connector))
        .retry_config(RetryConfig::disabled())
        .timeout_config(TimeoutConfig::disabled())
        .stalled_stream_protection(StalledStreamProtectionConfig::disabled())
}

/// The SDK's settings inside Lambda, where region and credentials are always in the environment.
pub async fn lambda_config() -> Result<SdkConfig, SettingsError> {
    let region = variable("AWS_REGION").or_else(|| variable("AWS_DEFAULT_REGION"));
    let unset = || SettingsError { variable: "AWS_REGION", problem: "is not set".into() };
    let loader = loader()
        .region(Region::new(region.ok_or_else(unset)?))
        .credentials_provider(EnvironmentVariableCredentialsProvider::new());
    Ok(loader.load().await)
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}

/// How long a call may take.
#[derive(Clone, Copy)]
pub struct Limit {
    deadline: Instant,
    per_try: Duration,
    /// Whether a person is waiting, and not a Lambda with its timeout.
    is_interactive: bool,
}

impl Limit {
    /// For the function. A try is short, so that one dead connection does not use up the time.
    pub(crate) fn until(deadline: Instant) -> Self {
        Self { deadline, per_try: Duration::from_secs(3), is_interactive: false }
    }

    /// For an operator, whose line may be slow and whose pages are large.
    pub fn interactive() -> Self {
        Self {
            deadline: Instant::now() + Duration::from_secs(60),
            per_try: Duration::from_secs(30),
            is_interactive: true,
        }
    }

    /// The same as [`Limit::interactive`].
    #[deprecated(note = "use `Limit::interactive`")]
    pub fn patient() -> Self {
        Self::interactive()
    }

    /// The limit for the next step of long work: a person waits on, and a deadline stands.
    pub(crate) fn renewed(self) -> Self {
        if self.is_interactive { Self::interactive() } else { self }
    }

    /// The same limit, ending sooner by `margin`.
    pub(crate) fn leaving(self, margin: Duration) -> Self {
        Self { deadline: self.deadline.checked_sub(margin).unwrap_or(self.deadline), ..self }
    }

    /// The same limit, ending within `span` from now.
    pub(crate) fn at_most(self, span: Duration) -> Self {
        Self { deadline: self.deadline.min(Instant::now() + span), is_interactive: false, ..self }
    }

    /// One of `parts` equal parts of the time that is left.
    pub(crate) fn share(self, parts: u32) -> Self {
        Self { deadline: Instant::now() + self.time_left() / parts, ..self }
    }

    pub(crate) fn deadline(self) -> Instant {
        self.deadline
    }

    pub(crate) fn time_left(self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub(crate) fn is_over(self) -> bool {
        Instant::now() >= self.deadline
    }

    /// Runs `attempt` again after each retryable fault, at most `tries` times in all.
    pub(crate) async fn retry<T, F>(
        self,
        tries: u32,
        mut attempt: impl FnMut() -> F,
    ) -> Result<T, Fault>
    where
        F: Future<Output = Result<T, Fault>>,
    {
        let mut backoff = Backoff::new(self, tries);
        loop {
            match attempt().await {
                Err(fault) if fault.is_retryable() && backoff.pause().await => {}
                result => return result,
            }
        }
    }

    /// One try, given up when its time is over.
    pub(crate) async fn once<T>(
        self,
        operation: &'static str,
        request: impl Future<Output = Result<T, Fault>>,
    ) -> Result<T, Fault> {
        if self.is_over() {
            return Err(Fault::retryable(operation, "no time left"));
        }
        let reply = timeout_at(self.at_most(self.per_try).deadline, request).await;
        reply.unwrap_or_else(|_| Err(Fault::retryable(operation, "no reply in time")))
    }
}

/// Sends the request that `send` makes, within `limit`, and again after a retryable fault.
pub async fn call<T, E, F>(
    operation: &'static str,
    limit: Limit,
    send: impl Fn() -> F,
) -> Result<T, Fault>
where
    F: Future<Output = Result<T, SdkError<E>>>,
    E: ProvideErrorMetadata + Error + 'static,
{
    let attempt = || {
        // The SDK's futures are many kilobytes, which would be copied into every caller's.
        let request = Box::pin(send());
        limit.once(operation, async move {
            request.await.map_err(|error| Fault::of_sdk(operation, &error))
        })
    };
    limit.retry(TRIES_PER_CALL, attempt).await
}
