//! The round's calls to Amwal. This is the only place where the function holds the secret key.

use std::time::Duration;

use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::{HttpConnectorSettings, SharedHttpConnector};

use crate::{
    aws::{self, Fault, FaultKind, Limit},
    merchant_api::{self, Address, ApiError, Client},
    reconcile::{CheckError, Checked, Job},
    store::Tally,
    summary::MAX_LINES,
    time::{HOUR, Time},
};

/// Amwal states no rate limit, so the round asks at most four times a second.
const PACE: Duration = Duration::from_millis(250);
const CHECK_FOR: Duration = HOUR;
/// Kept back from the call to Amwal, to store its reply.
const TIME_TO_STORE: Duration = Duration::from_secs(2);
/// How many sweeps an order is given while Amwal answers 429.
const MAX_PUT_OFF: u32 = 3;

pub(crate) struct Amwal {
    pub aws: SdkConfig,
    pub secret_id: String,
    pub address: Address,
    pub merchant_key: Option<String>,
    /// In place of the function's own connector.
    pub http: Option<SharedHttpConnector>,
}

impl Amwal {
    /// Checks orders until the time is up. Returns the pause after which a later sweep is to carry
    /// on, or `None` if the check is over. `plan` is read from the table unless it is at hand.
    pub(super) async fn check(
        &self,
        tally: &mut Tally,
        plan: Option<Vec<String>>,
        started_at: Time,
        job: &Job<'_>,
    ) -> Result<Option<Duration>, Fault> {
        let hour_left = || CHECK_FOR.saturating_sub(job.clock.now().distance(started_at));
        if tally.stopped.is_some() || tally.asked >= tally.planned {
            return Ok(None);
        }
        if hour_left().is_zero() {
            return tally.stop("the hour for checking ran out");
        }
        let plan = match plan {
            Some(plan) => plan,
            None => job.store.plan(job.limit).await?,
        };
        let mut client = match self.client(job.limit).await {
            Ok(client) => client,
            Err(fault) if fault.is_retryable() => return Err(fault),
            Err(fault) => return tally.stop(&format!("the secret key cannot be read ({fault})")),
        };

        let reply_by = job.limit.leaving(TIME_TO_STORE).deadline();
        while let Some(order_id) = plan.get(tally.asked as usize) {
            match job.check(&mut client, order_id, reply_by).await {
                Err(CheckError::Api(ApiError::Wait(pause))) => {
                    return Ok(Some(pause.min(hour_left())));
                }
                Err(CheckError::Api(error)) if error.status() == Some(401) => {
                    return tally.stop("Amwal refused the secret key in AmwalSecretArn");
                }
                Err(CheckError::Api(error))
                    if error.status() == Some(429) && tally.put_off < MAX_PUT_OFF =>
                {
                    tally.put_off += 1;
                    return Ok(Some(client.wait().min(hour_left())));
                }
                Err(CheckError::Store(fault))
                    if !matches!(fault.kind, FaultKind::Unreadable | FaultKind::Invalid) =>
                {
                    return Err(fault);
                }
                result => tally.count(order_id, result),
            }
        }
        Ok(None)
    }

    async fn client(&self, limit: Limit) -> Result<Client, Fault> {
        const OPERATION: &str = "GetSecretValue";

        let request = aws_sdk_secretsmanager::Client::new(&self.aws)
            .get_secret_value()
            .secret_id(&self.secret_id);
        let secret = aws::call(OPERATION, limit, || request.clone().send()).await?.secret_string;
        let secret = secret.as_deref().unwrap_or_default().trim();
        // The console offers to store a secret as a JSON object.
        if !merchant_api::is_key(secret) || secret.starts_with('{') {
            let cause = "the secret must be the bare key, as plain text";
            return Err(Fault::new(FaultKind::Invalid, OPERATION, cause, ""));
        }
        let http =
            self.http.clone().unwrap_or_else(|| aws::connector(&HttpConnectorSettings::default()));
        Ok(Client::new(http, self.address.clone(), secret.into(), self.merchant_key.clone(), PACE))
    }
}

impl Tally {
    fn stop(&mut self, reason: &str) -> Result<Option<Duration>, Fault> {
        self.stopped = Some(reason.into());
        Ok(None)
    }

    fn count(&mut self, order_id: &str, result: Result<Checked, CheckError>) {
        (self.asked, self.put_off) = (self.asked + 1, 0);
        let doubt = match result {
            Ok(checked) => {
                self.unconfirmed += u64::from(!checked.unconfirmed.is_empty());
                let parts: Vec<_> = checked.unconfirmed.iter().map(ToString::to_string).collect();
                checked
                    .leaves_open_work_in_doubt()
                    .then(|| format!("unconfirmed: {}", parts.join(", ")))
            }
            Err(error) => {
                self.failed += 1;
                Some(error.to_string())
            }
        };
        self.doubtful += u64::from(doubt.is_some());
        if self.doubts.len() < MAX_LINES {
            self.doubts.extend(doubt.map(|doubt| (order_id.to_owned(), doubt)));
        }
    }
}
