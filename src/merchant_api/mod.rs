//! The client for Amwal's merchant API: paced, with timeouts, and with a closed list of calls.
//!
//! The secret key can refund money. It goes only to one [`Address`], no redirect is followed, and
//! no error displays it or anything that Amwal's server wrote.

mod address;
mod call;

use std::time::Duration;

pub use address::Address;
use aws_smithy_runtime_api::client::{
    http::{HttpConnector, SharedHttpConnector},
    orchestrator::HttpRequest,
};
use aws_smithy_types::{body::SdkBody, byte_stream::ByteStream};
pub use call::{Call, MAX_STATEMENT_BYTES};
use jiff::{Timestamp, fmt::rfc2822::DateTimeParser};
use lambda_http::http::{Request, StatusCode};
use serde_json::Value;
use tokio::time::{Instant, sleep_until, timeout};

use crate::{aws::root_cause, values::time::DAY};

/// The pause before the second try. It doubles, unless `Retry-After` says otherwise.
const FIRST_PAUSE: Duration = Duration::from_millis(500);

/// It has no `Debug`, because it holds the secret key.
pub struct Client {
    http: SharedHttpConnector,
    address: Address,
    secret_key: String,
    merchant_key: Option<String>,
    pace: Duration,
    not_before: Instant,
}

/// The body of a 2xx reply.
#[non_exhaustive]
pub struct Reply {
    /// As it came.
    pub body: Vec<u8>,
    pub(crate) asked_at: Instant,
}

/// Why a call gave no reply. What it displays is safe for a log and an email.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ApiError {
    /// `said` is for a person at a terminal. `code` is Amwal's own, such as `WEBHOOK_NOT_FOUND`.
    #[error("Amwal answered {}", StatusCode::from_u16(*status).unwrap_or_default())]
    Refused { status: u16, said: String, code: Option<String> },
    /// `partial` is what came of a 2xx reply before it broke off.
    #[error("no whole reply from Amwal")]
    NoReply { detail: String, partial: Vec<u8> },
    #[error("Amwal's reply is over the limit of {limit} bytes")]
    TooLarge { limit: usize },
    /// No try was made.
    #[error("Amwal may not be asked again for {} s", .0.as_secs())]
    Wait(Duration),
}

impl ApiError {
    /// The HTTP status, if Amwal refused the call.
    pub fn status(&self) -> Option<u16> {
        if let Self::Refused { status, .. } = self { Some(*status) } else { None }
    }

    /// Whether Amwal is busy or out of reach, so that the fault is not of one order alone.
    pub fn is_retryable(&self) -> bool {
        matches!(self, Self::NoReply { .. }) || matches!(self.status(), Some(408 | 429 | 500..))
    }
}

/// Whether the text can be a key. Anything else could not be sent in a header.
pub fn is_key(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|character| matches!(character, ' '..='~'))
}

impl Client {
    /// `pace` is the least time from the start of one request to the start of the next.
    pub fn new(
        http: SharedHttpConnector,
        address: Address,
        secret_key: String,
        merchant_key: Option<String>,
        pace: Duration,
    ) -> Self {
        Self { http, address, secret_key, merchant_key, pace, not_before: Instant::now() }
    }

    /// How long it is until the next request may start.
    pub fn wait(&self) -> Duration {
        self.not_before.saturating_duration_since(Instant::now())
    }

    /// Makes the call. No try begins that could last past `deadline`.
    pub async fn call(&mut self, call: Call<'_>, deadline: Instant) -> Result<Reply, ApiError> {
        let mut last_error = ApiError::Wait(self.wait());
        for earlier_tries in 0..call.tries() {
            if Instant::now() + self.wait() + call.timeout() > deadline {
                break;
            }
            sleep_until(self.not_before).await;
            let asked_at = Instant::now();
            self.not_before = asked_at + self.pace;

            let mut received = Received::default();
            let exchanged = timeout(call.timeout(), self.exchange(call, &mut received)).await;
            let retry_after = received.retry_after;
            last_error = match self.judge(
                call,
                received,
                exchanged.unwrap_or(Err("no reply in time".into())),
            ) {
                Ok(body) => return Ok(Reply { body, asked_at }),
                Err(error) => error,
            };
            if !last_error.is_retryable() {
                break;
            }
            let is_last = earlier_tries + 1 == call.tries();
            let backoff = if is_last { Duration::ZERO } else { FIRST_PAUSE * (1 << earlier_tries) };
            let pause = retry_after.unwrap_or(backoff);
            self.not_before = self.not_before.max(Instant::now() + pause);
        }
        Err(last_error)
    }

    /// The body of a whole 2xx reply, or what was wrong. `exchanged` says why a reply broke off.
    fn judge(
        &self,
        call: Call,
        received: Received,
        exchanged: Result<(), String>,
    ) -> Result<Vec<u8>, ApiError> {
        if let Some(status) = received.status.filter(|status| !(200..300).contains(status)) {
            return Err(self.refusal(status, &received.body));
        }
        if received.body.len() > call.max_reply_bytes() {
            return Err(ApiError::TooLarge { limit: call.max_reply_bytes() });
        }
        match exchanged {
            Ok(()) => Ok(received.body),
            Err(detail) => Err(ApiError::NoReply { detail, partial: received.body }),
        }
    }

    /// Fills `received` as the reply comes, so that a timeout does not lose what had come.
    async fn exchange(&self, call: Call<'_>, received: &mut Received) -> Result<(), String> {
        let request = self.request(call).ok_or("a key or an id cannot be sent in a request")?;
        let response = self.http.call(request).await.map_err(|error| root_cause(&error))?;
        received.status = Some(response.status().as_u16());
        received.retry_after = response.headers().get("retry-after").and_then(retry_after);

        let mut body = ByteStream::new(response.into_body());
        while received.body.len() <= call.max_reply_bytes()
            && let Some(chunk) = body.next().await
        {
            received.body.extend(chunk.map_err(|error| root_cause(&error))?);
        }
        Ok(())
    }

    fn request(&self, call: Call) -> Option<HttpRequest> {
        let mut request = Request::builder()
            .uri(format!("{}{}", self.address, call.path()))
            .header("accept", "application/json")
            .header("user-agent", concat!("amwal-webhooks/", env!("CARGO_PKG_VERSION")))
            .header("authorization", &self.secret_key);
        if let Some(key) = &self.merchant_key {
            request = request.header("x-amwal-key", key);
        }
        let request = match call.body().map(|body| body.to_string()) {
            None => request.method("GET").body(SdkBody::empty()),
            Some(body) => request
                .method("POST")
                .header("content-type", "application/json")
                .header("content-length", body.len())
                .body(body.into()),
        };
        request.ok()?.try_into().ok()
    }

    fn refusal(&self, status: u16, body: &[u8]) -> ApiError {
        let reply: Value = serde_json::from_slice(body).unwrap_or_default();
        let said = ["error", "detail", "message"].iter().find_map(|name| reply.get(name));
        let said = match said.unwrap_or(&reply) {
            Value::Null => String::new(),
            Value::String(text) => text.trim_end_matches('.').to_owned(),
            other => other.to_string(),
        };
        let hidden =
            |text: &str| text.replace(&self.secret_key, "[secret]").chars().take(300).collect();
        ApiError::Refused { status, said: hidden(&said), code: reply["code"].as_str().map(hidden) }
    }
}

#[derive(Default)]
struct Received {
    status: Option<u16>,
    retry_after: Option<Duration>,
    body: Vec<u8>,
}

/// Seconds, or an HTTP date.
fn retry_after(text: &str) -> Option<Duration> {
    let span = match text.trim().parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => {
            let date = DateTimeParser::new().parse_timestamp(text.trim()).ok()?;
            date.duration_since(Timestamp::now()).try_into().unwrap_or_default()
        }
    };
    Some(span.min(DAY))
}
