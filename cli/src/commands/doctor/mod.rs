//! `doctor`: checks a stack. A check that cannot be made is a problem, and stops no other.

mod account;
mod deliveries;
mod desk;
mod feed;
mod resources;
mod shop_api;
mod subscriptions;
mod table;
mod webhook;

use amwal_webhooks::{aws::Fault, context::settings::SettingsError};
use anyhow::{Result, ensure};
use resources::{DEAD_LETTER_REMEDY, SPOOL_REMEDY, alarms, queue};
use serde::Serialize;
use subscriptions::CONFIRM_REMEDY;
pub use webhook::post_unsigned;

use crate::{
    Options,
    amwal::merchant_api::ApiArgs,
    connect::target::{Deployed, Target},
    output::{self, counted, failure},
};

/// Check a stack, and say how to fix each problem
///
/// With AMWAL_SECRET_KEY and AMWAL_MERCHANT_KEY set, it also asks Amwal about the webhook.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production doctor
  amwalctl --stack amwal-production doctor --send-test-alert")]
pub struct Args {
    /// Also send support one email that says it is a test
    #[arg(long)]
    send_test_alert: bool,
    #[command(flatten)]
    api: ApiArgs,
}

#[derive(Serialize)]
pub struct Check {
    check: &'static str,
    status: Status,
    detail: String,
    remedy: Option<&'static str>,
}

#[derive(Clone, Copy, Serialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
enum Status {
    Ok,
    Skipped,
    Problem,
    Unknown,
}

enum Finding {
    Fine(String),
    /// What is wrong, and its remedy.
    Problem(String, &'static str),
    /// Why it was not checked. That is no fault of the stack.
    Skipped(String),
}

impl Check {
    pub fn needs_a_remedy(&self) -> bool {
        self.remedy.is_some()
    }

    pub fn suggests(&self, text: &str) -> bool {
        self.remedy.is_some_and(|remedy| remedy.contains(text))
    }

    pub fn waits_for_a_confirmation(&self) -> bool {
        self.remedy == Some(CONFIRM_REMEDY)
    }
}

impl Finding {
    fn needs_stack() -> Self {
        Self::Skipped("needs --stack".into())
    }
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let target = &Target::connect(options).await?;
    let mut checks = examine(target, &args.api, options).await;
    if args.send_test_alert {
        checks.push(check("test alert", table::send_test_alert(&target.store()).await));
    }

    // The exit status is the verdict, even if nobody reads the report to its end.
    let printed = print(&checks, options);
    let problems = checks.iter().filter(|check| check.needs_a_remedy()).count();
    ensure!(problems == 0, "found {}", counted(problems, "problem", "problems"));
    printed
}

/// Whether an email to support would arrive.
pub async fn has_support_confirmed(target: &Target, stack: &Deployed) -> bool {
    matches!(subscriptions::of_support(target, stack).await, Ok(Finding::Fine(_)))
}

/// Whether support has had AWS's confirmation email, and has not followed its link.
pub async fn is_support_yet_to_confirm(target: &Target, stack: &Deployed) -> bool {
    matches!(
        subscriptions::of_support(target, stack).await,
        Ok(Finding::Problem(_, CONFIRM_REMEDY))
    )
}

pub async fn examine(target: &Target, api: &ApiArgs, options: &Options) -> Vec<Check> {
    let stack = target.stack();
    let (store, read) = (&target.store(), target.settings().await);
    let settings = read.as_ref().ok().and_then(Option::as_ref);

    let keys = match &read {
        Err(error) if error.is::<SettingsError>() => {
            check("keys", Ok(webhook::cannot_start(error)))
        }
        Err(error) => unknown("keys", error),
        Ok(_) => check("keys", webhook::keys(settings, stack.is_some())),
    };
    let zone = &options.timezone;
    vec![
        keys,
        check("unsent alerts", table::unsent(store).await),
        check("quarantine", deliveries::quarantine(store).await),
        of_stack("support's subscription", stack, async |stack| {
            subscriptions::of_support(target, stack).await
        })
        .await,
        of_stack("operations' subscription", stack, async |stack| {
            subscriptions::of_operations(target, stack).await
        })
        .await,
        of_stack("spool", stack, async |stack| {
            queue(target, stack, "SpoolQueueUrl", SPOOL_REMEDY).await
        })
        .await,
        of_stack("dead letters", stack, async |stack| {
            queue(target, stack, "DeadLetterQueueUrl", DEAD_LETTER_REMEDY).await
        })
        .await,
        of_stack("alarms", stack, async |stack| alarms(stack).await).await,
        of_stack("endpoint", stack, async |stack| webhook::probe(stack, settings, options).await)
            .await,
        of_stack("webhook at Amwal", stack, async |stack| {
            Ok(webhook::at_amwal(stack, settings, api, options).await)
        })
        .await,
        check("last delivery", deliveries::last_delivery(target, zone).await),
        check("deliveries", deliveries::what_they_showed(store).await),
        check("environment", table::environment(target).await),
        check("daily round", table::round(store, settings.filter(|_| stack.is_some()), zone).await),
        check("merchant key", Ok(webhook::merchant_key(settings))),
        of_stack("email addresses", stack, async |stack| Ok(resources::addresses(stack))).await,
        of_stack("operations' address", stack, async |stack| {
            Ok(resources::operations_address(stack))
        })
        .await,
        of_stack("change feed", stack, async |stack| feed::subscribers(target, stack).await).await,
        of_stack("desk", stack, async |stack| desk::probe(stack, options).await).await,
        of_stack("shop's API", stack, async |stack| {
            shop_api::probe(stack, settings, options).await
        })
        .await,
        of_stack("protection", stack, async |stack| account::protection(stack).await).await,
        of_stack("concurrency", stack, async |stack| account::concurrency(stack).await).await,
    ]
}

pub fn print(checks: &[Check], options: &Options) -> Result<()> {
    if options.json {
        return output::json(&checks);
    }
    for Check { check, status, detail, remedy } in checks {
        output::line(&format!("{status:9}{check}: {detail}"))?;
        remedy.iter().try_for_each(|remedy| output::line(&format!("{:9}{remedy}", "")))?;
    }
    Ok(())
}

/// A check that only a deployed stack has.
async fn of_stack(
    name: &'static str,
    stack: Option<&Deployed>,
    find: impl AsyncFnOnce(&Deployed) -> Result<Finding>,
) -> Check {
    match stack {
        Some(stack) => check(name, find(stack).await),
        None => check(name, Ok(Finding::needs_stack())),
    }
}

fn check(check: &'static str, finding: Result<Finding>) -> Check {
    let (status, detail, remedy) = match finding {
        Ok(Finding::Fine(detail)) => (Status::Ok, detail, None),
        Ok(Finding::Problem(detail, remedy)) => (Status::Problem, detail, Some(remedy)),
        Ok(Finding::Skipped(why)) => (Status::Skipped, why, None),
        Err(error) => return unknown(check, &error),
    };
    Check { check, status, detail, remedy }
}

fn unknown(check: &'static str, error: &anyhow::Error) -> Check {
    let remedy = match error.downcast_ref::<Fault>() {
        Some(fault) => failure::remedy(fault),
        None if error.is::<webhook::Unreachable>() => {
            "Check this machine's network, proxy and CA bundle."
        }
        None => "Deploy the stack again.",
    };
    Check { check, status: Status::Unknown, detail: format!("{error:#}"), remedy: Some(remedy) }
}

fn none_of(count: u64, what: &str, remedy: &'static str) -> Finding {
    match count {
        0 => Finding::Fine(format!("none {what}")),
        _ => Finding::Problem(format!("{count} {what}"), remedy),
    }
}
