//! How AWS is called: one connection pool, a deadline on every call, bounded retries.
//!
//! The SDK's own retries are off. They know nothing of the time left to answer Amwal, and do not
//! retry a cancelled transaction.

mod backoff;
mod deadline;
mod fault;
mod https;
mod secret;

use std::{
    collections::BTreeMap,
    error::Error,
    sync::{Mutex, PoisonError},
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
pub use deadline::Deadline;
pub(crate) use fault::root_cause;
pub use fault::{Fault, FaultKind};
pub(crate) use https::connector;
pub(crate) use secret::SecretReader;

#[doc(hidden)]
pub use crate::released_paths::in_aws::*;
use crate::values::variables::{SettingsError, Variables};

pub(crate) const TRIES_PER_CALL: u32 = 3;
/// How often to try work that nothing would repeat later. It is enough for a hundred receivers to
/// take turns on one order, and the deadline usually ends the tries first.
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
    let variables = Variables(|name: &str| std::env::var(name).ok());
    let region = variables.text("AWS_REGION").or_else(|| variables.text("AWS_DEFAULT_REGION"));
    let unset = || SettingsError::new("AWS_REGION", "is not set");
    let loader = loader()
        .region(Region::new(region.ok_or_else(unset)?))
        .credentials_provider(EnvironmentVariableCredentialsProvider::new());
    Ok(loader.load().await)
}

/// Sends the request that `send` makes, within `deadline`, and again after a retryable fault.
pub async fn call<T, E, F>(
    operation: &'static str,
    deadline: Deadline,
    send: impl Fn() -> F,
) -> Result<T, Fault>
where
    F: Future<Output = Result<T, SdkError<E>>>,
    E: ProvideErrorMetadata + Error + 'static,
{
    deadline.retry(TRIES_PER_CALL, || call_once(operation, deadline, send())).await
}

/// One try of a request, within `deadline`.
pub(crate) fn call_once<T, E>(
    operation: &'static str,
    deadline: Deadline,
    request: impl Future<Output = Result<T, SdkError<E>>>,
) -> impl Future<Output = Result<T, Fault>>
where
    E: ProvideErrorMetadata + Error + 'static,
{
    // The SDK's futures are many kilobytes, which would be copied into every caller's.
    let request = Box::pin(request);
    deadline.once(operation, async move {
        request.await.map_err(|error| Fault::of_sdk(operation, &error))
    })
}

/// Like [`call`], for a command that makes very many calls. It waits out throttling for up to a
/// minute.
pub async fn call_patiently<T, E, F>(
    operation: &'static str,
    send: impl Fn() -> F,
) -> Result<T, Fault>
where
    F: Future<Output = Result<T, SdkError<E>>>,
    E: ProvideErrorMetadata + Error + 'static,
{
    let deadline = Deadline::interactive();
    deadline.retry(MANY_TRIES, || call(operation, deadline, &send)).await
}
