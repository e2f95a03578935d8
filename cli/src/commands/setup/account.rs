//! The AWS account and region, and where the stack stands in them.

use std::time::{Duration, SystemTime};

use amwal_webhooks::aws::{Fault, FaultKind};
use anyhow::{Context, Result, bail};
use aws_config::SdkConfig;
use tokio::time::sleep;

use crate::{
    Options,
    connect::{
        stack_apis,
        target::{self, Deployed, Target},
    },
    output, variable,
};

pub const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(5);

pub struct Account {
    pub id: String,
    pub region: String,
    /// The flags that aim a pasted command at this account and region, for `sam` and `amwalctl`.
    pub flags: String,
    pub config: SdkConfig,
}

impl Account {
    pub async fn sign_in(options: &Options) -> Result<Self> {
        let config = target::aws_config(options).await?;
        let caller = target::caller(&config).await;
        let caller = match config.endpoint_url() {
            Some(endpoint) => caller.with_context(|| {
                format!(
                    "every call goes to {endpoint} and not to AWS, because AWS_ENDPOINT_URL or the \
                     profile's endpoint_url says so. If you did not mean that, open a new shell"
                )
            })?,
            None => caller?,
        };
        let region = config.region().map(ToString::to_string).unwrap_or_default();
        let mut flags = vec!["--region", &region];
        // Keys in the environment outrank AWS_PROFILE, so that variable counts only without them.
        let of_the_shell =
            variable("AWS_PROFILE").filter(|_| variable("AWS_ACCESS_KEY_ID").is_none());
        if let Some(profile) = options.profile.as_ref().or(of_the_shell.as_ref()) {
            flags.extend(["--profile", profile]);
        }
        let flags = shlex::try_join(flags)?;
        Ok(Self { id: caller.account.unwrap_or_default(), region, flags, config })
    }

    /// The start of a command for this stack, such as `amwalctl --stack NAME --region REGION`.
    pub fn amwalctl(&self, stack: &str) -> String {
        format!("amwalctl --stack {stack} {}", self.flags)
    }

    /// `None` if it has yet to be made. A run that was stopped may have left AWS at work on it.
    pub async fn settled_stack(&self, name: &str) -> Result<Option<Target>> {
        let mut has_said_so = false;
        loop {
            let stack = match Deployed::describe(&self.config, name).await {
                Err(error) if is_not_found(&error) => return Ok(None),
                described => described?,
            };
            match stack.status.as_str() {
                // `REVIEW_IN_PROGRESS` is a stack whose change set was never carried out.
                "REVIEW_IN_PROGRESS" | "DELETE_COMPLETE" => return Ok(None),
                status if status.ends_with("_IN_PROGRESS") && has_said_so => {}
                status if status.ends_with("_IN_PROGRESS") => {
                    output::note(&format!("Waiting for AWS to finish with {name} ({status})."));
                    has_said_so = true;
                }
                "ROLLBACK_COMPLETE" | "ROLLBACK_FAILED" | "CREATE_FAILED" => bail!(
                    "the first deployment of {name} failed ({}). AWS cannot update such a stack, and \
                     it holds no data. Remove it with `sam delete --stack-name {name} {}`, \
                     fix that cause, and run setup again",
                    self.cause_of_failure(name).await,
                    self.flags
                ),
                status if status.ends_with("_FAILED") => bail!(
                    "the stack {name} is in {status} ({}). Repair it in CloudFormation's console, and \
                     run setup again",
                    self.cause_of_failure(name).await
                ),
                _ => return Target::of_stack(stack).map(Some),
            }
            sleep(LOOK_AGAIN_AFTER).await;
        }
    }

    /// After a deployment.
    pub async fn deployed_stack(&self, name: &str) -> Result<Target> {
        self.settled_stack(name).await?.with_context(|| format!("SAM has made no stack {name}"))
    }

    /// SAM's last lines are about the rollback. This is what made a deployment since `began` fail.
    pub async fn cause_of_failure_since(&self, name: &str, began: SystemTime) -> Option<String> {
        let failure = stack_apis::first_failure(&self.config, name).await.ok()??;
        (failure.at? >= began.into()).then_some(failure.cause)
    }

    async fn cause_of_failure(&self, name: &str) -> String {
        let failure = stack_apis::first_failure(&self.config, name).await.ok().flatten();
        failure
            .map(|failure| failure.cause)
            .unwrap_or("its events in CloudFormation's console say why".into())
    }
}

fn is_not_found(error: &anyhow::Error) -> bool {
    error.downcast_ref::<Fault>().is_some_and(|fault| fault.kind() == FaultKind::NotFound)
}
