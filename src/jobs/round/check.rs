//! The round's calls to Amwal. This is the only place where the function holds the secret key.

use std::time::Duration;

use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::{HttpConnectorSettings, SharedHttpConnector};

use crate::{
    aws::{self, Deadline, Fault, SecretReader},
    context::{Context, settings::Settings},
    jobs::reconcile::{self, CheckError, Checked},
    merchant_api::{self, Address, ApiError, Client},
    notify::summary::MAX_LINES,
    store::CheckProgress,
    update::Mode,
    values::time::{HOUR, Time},
    words::{Message, say},
};

/// Amwal states no rate limit, so the round asks at most four times a second.
const PACE: Duration = Duration::from_millis(250);
const CHECK_FOR: Duration = HOUR;
/// Kept back from the call to Amwal, to store its reply.
const TIME_TO_STORE: Duration = Duration::from_secs(2);
/// How many sweeps an order is given while Amwal answers 429.
const MAX_PUT_OFF: u32 = 3;

pub(super) struct Checker {
    aws: SdkConfig,
    secret_id: String,
    address: Address,
    merchant_key: Option<String>,
    /// The merchant key is of the other environment, and so the secret key probably is too.
    is_of_other_environment: bool,
    /// A connector to use in place of the function's own.
    pub http: Option<SharedHttpConnector>,
}

#[derive(Clone, Copy)]
pub(super) enum CheckState {
    /// Every order has been asked about, or the rest will not be.
    Over,
    /// A later sweep is to carry on, but no sooner than this.
    PausedFor(Duration),
}

impl Checker {
    /// `None` if the function has no secret key.
    pub fn of(settings: &Settings, aws: &SdkConfig) -> Option<Self> {
        Some(Self {
            secret_id: settings.secret_id.clone()?,
            aws: aws.clone(),
            address: settings.amwal_address.clone(),
            merchant_key: settings.merchant_key().map(str::to_owned),
            is_of_other_environment: settings.has_key_of_other_environment(),
            http: None,
        })
    }

    /// Checks orders until the time is up. `plan` is read from the table unless it is at hand.
    pub async fn check(
        &self,
        context: Context<'_>,
        progress: &mut CheckProgress,
        plan: Option<Vec<String>>,
        started_at: Time,
    ) -> Result<CheckState, Fault> {
        let time_left = || CHECK_FOR.saturating_sub(context.now().distance(started_at));
        if progress.stopped.is_some() || progress.asked >= progress.planned {
            return Ok(CheckState::Over);
        }
        if self.is_of_other_environment {
            return Ok(stop(progress, say("stopped-other-environment")));
        }
        if time_left().is_zero() {
            return Ok(stop(progress, say("stopped-out-of-time")));
        }
        let plan = match plan {
            Some(plan) => plan,
            None => context.store.plan(context.deadline).await?,
        };
        let client = match self.client(context.deadline).await {
            Ok(client) => client,
            Err(fault) if fault.is_retryable() => return Err(fault),
            Err(fault) => {
                return Ok(stop(progress, say("stopped-key-unreadable").with("cause", fault)));
            }
        };
        Ok(match ask_about_each(context, client, &plan, progress).await? {
            CheckState::PausedFor(pause) => CheckState::PausedFor(pause.min(time_left())),
            CheckState::Over => CheckState::Over,
        })
    }

    async fn client(&self, deadline: Deadline) -> Result<Client, Fault> {
        let secret = SecretReader::new(&self.aws).read(&self.secret_id, deadline).await?;
        // The console offers to store a secret as a JSON object.
        if !merchant_api::is_key(&secret) || secret.starts_with('{') {
            return Err(SecretReader::unfit("the secret must be the bare key, as plain text"));
        }
        let http =
            self.http.clone().unwrap_or_else(|| aws::connector(&HttpConnectorSettings::default()));
        Ok(Client::new(http, self.address.clone(), secret, self.merchant_key.clone(), PACE))
    }
}

async fn ask_about_each(
    context: Context<'_>,
    mut client: Client,
    plan: &[String],
    progress: &mut CheckProgress,
) -> Result<CheckState, Fault> {
    let reply_by = context.deadline.leaving(TIME_TO_STORE).instant();
    while let Some(order_id) = plan.get(progress.asked as usize) {
        match reconcile::check_order(context, &mut client, order_id, reply_by, Mode::Commit).await {
            Err(CheckError::Api(ApiError::Wait(pause))) => return Ok(CheckState::PausedFor(pause)),
            Err(CheckError::Api(error)) if error.status() == Some(401) => {
                return Ok(stop(progress, say("stopped-key-refused")));
            }
            Err(CheckError::Api(error))
                if error.status() == Some(429) && progress.put_off < MAX_PUT_OFF =>
            {
                progress.put_off += 1;
                return Ok(CheckState::PausedFor(client.wait()));
            }
            Err(CheckError::Store(fault)) if !fault.is_of_one_item() => return Err(fault),
            result => count(progress, order_id, result),
        }
    }
    Ok(CheckState::Over)
}

fn stop(progress: &mut CheckProgress, reason: Message) -> CheckState {
    progress.stopped = Some(reason.into());
    CheckState::Over
}

fn count(progress: &mut CheckProgress, order_id: &str, result: Result<Checked, CheckError>) {
    progress.asked += 1;
    progress.put_off = 0;
    let doubt = match result {
        Ok(checked) if checked.unconfirmed.is_empty() => return,
        Ok(checked) => {
            progress.unconfirmed += 1;
            if !checked.leaves_open_work_in_doubt() {
                return;
            }
            let parts: Vec<String> = checked.unconfirmed.iter().map(ToString::to_string).collect();
            say("summary-unconfirmed").with("parts", parts.join(", ")).into()
        }
        Err(error) => {
            progress.failed += 1;
            error.to_string()
        }
    };
    progress.doubtful += 1;
    if progress.doubts.len() < MAX_LINES {
        progress.doubts.push((order_id.to_owned(), doubt));
    }
}
