//! A call that failed, and whether to try it again.

use std::{error::Error, iter};

use aws_credential_types::provider::error::CredentialsError;
use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};

/// A call that failed. It displays without the service's message, which can quote an item.
#[derive(Debug, thiserror::Error)]
#[error("{operation}: {cause}")]
pub struct Fault {
    pub(crate) operation: &'static str,
    /// The service's error code, or what went wrong on the way there.
    pub cause: String,
    /// The full message, for a person at a terminal and never for a log.
    pub detail: String,
    pub(crate) kind: FaultKind,
}

/// What a caller can do about a [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// Trying again may help.
    Retryable,
    /// Another transaction came first. Reading again and retrying may help.
    Conflict,
    /// The caller lacks a permission.
    AccessDenied,
    /// The credentials are missing, wrong or expired.
    Credentials,
    /// The table, stack, topic or queue does not exist.
    NotFound,
    /// A conditional write found the item changed.
    ConditionFailed,
    /// An item is damaged, or in a newer format.
    Unreadable,
    /// The request itself was refused.
    Invalid,
}

impl Fault {
    /// Which kind of fault it is.
    pub fn kind(&self) -> FaultKind {
        self.kind
    }

    /// The fault of having no credentials, for the reason at the bottom of `error`.
    pub fn no_credentials(operation: &'static str, error: &(dyn Error + 'static)) -> Self {
        Self::new(FaultKind::Credentials, operation, "no usable credentials", root_cause(error))
    }

    pub(crate) fn new(
        kind: FaultKind,
        operation: &'static str,
        cause: &str,
        detail: impl ToString,
    ) -> Self {
        Self { operation, cause: cause.into(), detail: detail.to_string(), kind }
    }

    pub(crate) fn retryable(operation: &'static str, cause: &str) -> Self {
        Self::new(FaultKind::Retryable, operation, cause, "")
    }

    /// The fault of two reads that disagree, because a write came between them.
    pub(crate) fn changed_meanwhile() -> Self {
        Self::new(FaultKind::Conflict, "Query", "the order changed meanwhile", "")
    }

    /// A request that could not be built.
    pub(crate) fn invalid(operation: &'static str, detail: impl ToString) -> Self {
        Self::new(FaultKind::Invalid, operation, "invalid request", detail)
    }

    /// Whether the fault lies with one item or request, so that work on others can go on.
    pub fn is_of_one_item(&self) -> bool {
        matches!(self.kind, FaultKind::Unreadable | FaultKind::Invalid)
    }

    pub(crate) fn is_retryable(&self) -> bool {
        matches!(self.kind, FaultKind::Retryable | FaultKind::Conflict)
    }

    pub(crate) fn of_sdk<E>(operation: &'static str, error: &SdkError<E>) -> Self
    where
        E: ProvideErrorMetadata + Error + 'static,
    {
        let causes = || iter::successors(Some::<&dyn Error>(error), |&cause| cause.source());
        // The SDK says what is wrong with a profile only the first time that it is asked.
        if causes().any(|cause| cause.is::<CredentialsError>()) {
            return Self::no_credentials(operation, error);
        }
        let status = error.raw_response().map(|response| response.status().as_u16());
        let cause = match (error.code(), status) {
            (Some(code), _) => code.to_owned(),
            (None, Some(status)) => format!("unreadable reply with HTTP status {status}"),
            (None, None) => "the service was not reached".to_owned(),
        };
        let detail = error.message().map_or_else(|| root_cause(error), str::to_owned);
        let kind = match status {
            Some(408 | 429) => FaultKind::Retryable,
            Some(400..=499) => kind_of_refusal(&cause, &detail),
            _ => FaultKind::Retryable,
        };
        Self { operation, cause, detail, kind }
    }
}

/// The message of the error at the bottom of the chain.
pub(crate) fn root_cause(error: &(dyn Error + 'static)) -> String {
    let causes = iter::successors(Some(error), |&cause| cause.source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}

/// AWS's error codes are read here, and nowhere else.
fn kind_of_refusal(code: &str, message: &str) -> FaultKind {
    match code.trim_end_matches("Exception") {
        "KMSThrottling"
        | "KmsThrottled"
        | "ProvisionedThroughputExceeded"
        | "RequestLimitExceeded"
        | "RequestThrottled"
        | "Throttled"
        | "Throttling"
        | "TransactionConflict"
        | "TransactionInProgress" => FaultKind::Retryable,
        "AccessDenied" | "AuthorizationError" => FaultKind::AccessDenied,
        "ExpiredToken"
        | "IncompleteSignature"
        | "InvalidClientTokenId"
        | "InvalidSignature"
        | "MissingAuthenticationToken"
        | "SignatureDoesNotMatch"
        | "UnrecognizedClient" => FaultKind::Credentials,
        "AWS.SimpleQueueService.NonExistentQueue"
        | "NotFound"
        | "QueueDoesNotExist"
        | "ResourceNotFound" => FaultKind::NotFound,
        // CloudFormation has no code of its own for a missing stack.
        "ValidationError" if message.contains("does not exist") => FaultKind::NotFound,
        "ConditionalCheckFailed" => FaultKind::ConditionFailed,
        _ => FaultKind::Invalid,
    }
}
