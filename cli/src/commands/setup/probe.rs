//! Checks a deployment at once. Amwal gives up on a webhook after about a minute, so whatever it
//! sends to a function that cannot start is lost.

use std::time::Duration;

use amwal_webhooks::values::time::Time;
use anyhow::{Context, Result, bail, ensure};
use tokio::time::sleep;

use crate::{
    Options,
    commands::doctor,
    connect::{stack_apis, target::Deployed},
    output,
};

/// A new route or a new version of the function can take a moment to answer.
const TRIES: u32 = 3;
const PAUSE: Duration = Duration::from_secs(2);

/// For a stack that has no key yet. Its address would answer 503 and raise an alarm, so the function
/// is started by a sweep.
pub async fn function_starts(stack: &Deployed) -> Result<()> {
    ensure!(
        stack_apis::run_sweep(&stack.config, stack.output("FunctionName")?).await?,
        "the function does not run. Its log group, {}, says why",
        stack.output("FunctionLogGroup")?
    );
    output::line("It runs.")
}

/// For a stack that has Amwal's key. A function that runs refuses an unsigned request with 401.
pub async fn address_answers(stack: &Deployed, options: &Options) -> Result<()> {
    let mut status = doctor::post_unsigned(stack, options).await;
    for _ in 1..TRIES {
        if matches!(status, Ok(401)) {
            break;
        }
        sleep(PAUSE).await;
        status = doctor::post_unsigned(stack, options).await;
    }
    match status.context("it is not known whether the stack takes webhooks, so they may be lost")? {
        401 => output::line("It answers as it should."),
        status => bail!(
            "the address answers {status} and not 401, so AMWAL'S WEBHOOKS ARE BEING LOST. The \
             function's log group is {}",
            stack.output("FunctionLogGroup")?
        ),
    }
}

/// What to do after [`address_answers`] has failed.
pub struct WayBack {
    /// Such as `sam deploy --config-env production --region REGION`. `None` if no earlier
    /// deployment had Amwal's key, so that there is nothing to go back to.
    pub deploy: Option<String>,
    /// Such as `amwalctl --stack NAME --region REGION`.
    pub amwalctl: String,
    pub began: Time,
}

impl WayBack {
    pub fn show(&self) {
        if let Some(command) = &self.deploy {
            output::note("To go back now, run this in the archive of the release that worked.");
            output::note("In a clone, check that release out and run `sam build` first.");
            output::note(&format!("  {command}"));
        }
        output::note("When the address works again, find the orders that never arrived:");
        output::note(&format!(
            "  {} reconcile --statement --since {} --until 0m",
            self.amwalctl,
            self.began.timestamp().strftime("%Y-%m-%dT%H:%MZ")
        ));
        output::note(&format!("  {} reconcile --since 90d", self.amwalctl));
    }
}
