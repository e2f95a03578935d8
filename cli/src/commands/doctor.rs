//! `doctor`: checks a stack. A check that cannot be made is a problem, and stops no other.

use amwal_webhooks::{
    amwal::PublicKey,
    aws::{self, Fault, Limit},
    samples,
    settings::SettingsError,
    store::{Entry, List},
    time::Time,
};
use anyhow::{Result, ensure};
use aws_sdk_cloudwatch::types::StateValue;
use aws_sdk_sqs::types::QueueAttributeName;
use serde::Serialize;

use crate::{
    Options, failure,
    output::{self, counted},
    target::{Deployed, Kind, Target},
};

#[derive(Serialize)]
struct Check {
    check: &'static str,
    status: &'static str,
    detail: String,
    remedy: Option<String>,
}

enum Finding {
    Fine(String),
    Problem(String, &'static str),
    Skipped,
}

const DEPLOY_KEYS: &str =
    "Run `amwalctl register` or `amwalctl keys`, and deploy with the parameters that it prints.";

pub async fn run(options: &Options) -> Result<()> {
    let target = Target::connect(options).await?;
    let mut checks =
        vec![check("keys", keys(&target).await), check("unsent alerts", unsent(&target).await)];
    checks.push(check("quarantine", quarantine(&target).await));
    let names =
        ["support's subscription", "operations' subscription", "spool", "dead letters", "alarms"];
    let findings = match &target.kind {
        Kind::Stack(stack) => [
            subscription(&target, stack, "AlertTopicArn").await,
            subscription(&target, stack, "OperationsTopicArn").await,
            queue(&target, stack, "SpoolQueueUrl", SPOOL_REMEDY).await,
            queue(&target, stack, "DeadLetterQueueUrl", DEAD_LETTER_REMEDY).await,
            alarms(&target, stack).await,
        ],
        _ => names.map(|_| Ok(Finding::Skipped)),
    };
    checks.extend(names.into_iter().zip(findings).map(|(name, finding)| check(name, finding)));

    // The exit status is the verdict, even if nobody reads the report to its end.
    let printed = print(&checks, options);
    let problems = checks.iter().filter(|check| check.remedy.is_some()).count();
    ensure!(problems == 0, "found {}", counted(problems, "problem", "problems"));
    printed
}

fn print(checks: &[Check], options: &Options) -> Result<()> {
    if options.json {
        return output::json(&checks);
    }
    for Check { check, status, detail, remedy } in checks {
        output::line(&format!("{status:9}{check}: {detail}"))?;
        remedy.iter().try_for_each(|remedy| output::line(&format!("{:9}{remedy}", "")))?;
    }
    Ok(())
}

fn check(check: &'static str, finding: Result<Finding>) -> Check {
    let (status, detail, remedy) = match finding {
        Ok(Finding::Fine(detail)) => ("ok", detail, None),
        Ok(Finding::Problem(detail, remedy)) => ("problem", detail, Some(remedy)),
        Ok(Finding::Skipped) => ("skipped", "needs --stack".into(), None),
        Err(error) => {
            let remedy =
                error.downcast_ref::<Fault>().map_or("Deploy the stack again.", failure::remedy);
            ("unknown", format!("{error:#}"), Some(remedy))
        }
    };
    Check { check, status, detail, remedy: remedy.map(str::to_owned) }
}

async fn keys(target: &Target) -> Result<Finding> {
    let settings = match target.settings().await {
        Ok(Some(settings)) => settings,
        Ok(None) => return Ok(Finding::Skipped),
        Err(error) if error.is::<SettingsError>() => {
            return Ok(Finding::Problem(
                format!("the function cannot start: {error}"),
                DEPLOY_KEYS,
            ));
        }
        Err(error) => return Err(error),
    };
    let sample = PublicKey::parse(samples::PUBLIC_KEY).map_err(anyhow::Error::msg)?;
    let trusts_sample = settings.public_keys.iter().any(|key| key.as_ref() == sample.as_ref());
    Ok(match settings.missing_key() {
        Some(variable) => Finding::Problem(
            format!("{variable} is not set, so every delivery gets 503"),
            DEPLOY_KEYS,
        ),
        None if trusts_sample && matches!(target.kind, Kind::Stack(_)) => Finding::Problem(
            "the samples' key is trusted, and their signatures are public".into(),
            DEPLOY_KEYS,
        ),
        None => Finding::Fine(counted(
            settings.public_keys.len(),
            "public key is set",
            "public keys are set",
        )),
    })
}

async fn unsent(target: &Target) -> Result<Finding> {
    // A younger alert may still be waiting for its first sweep.
    let overdue = Time::now().minus(std::time::Duration::from_secs(120));
    let store = target.store();
    let mut cursor = store.list(List::Unsent, None, None);
    let mut count = 0_u64;
    while let Some(Entry::Alert(alert)) = cursor.next().await? {
        count += u64::from(alert.sent_at.is_none() && alert.created_at < overdue);
    }
    Ok(none_of(
        count,
        "older than two minutes",
        "Pass on what `amwalctl list unsent` shows. The sweep's log lines say why SNS refuses them.",
    ))
}

async fn quarantine(target: &Target) -> Result<Finding> {
    let count = target.store().list(List::Quarantine, None, None).count().await?;
    Ok(none_of(
        count,
        "with a failed signature",
        "Deploy the right public key, then run `amwalctl replay --quarantine`.",
    ))
}

const SPOOL_REMEDY: &str = "It drains by itself once DynamoDB takes writes. The function's log lines of kind `spooled` say why it does not.";
const DEAD_LETTER_REMEDY: &str =
    "Mend the cause in the function's log, then redrive the queue as docs/runbook.md says.";

async fn queue(
    target: &Target,
    stack: &Deployed,
    output: &str,
    remedy: &'static str,
) -> Result<Finding> {
    let request = aws_sdk_sqs::Client::new(&target.config)
        .get_queue_attributes()
        .queue_url(stack.output(output)?)
        .attribute_names(QueueAttributeName::ApproximateNumberOfMessages)
        .attribute_names(QueueAttributeName::ApproximateNumberOfMessagesNotVisible);
    let reply =
        aws::call("GetQueueAttributes", Limit::interactive(), || request.clone().send()).await?;
    let counts =
        reply.attributes.into_iter().flatten().filter_map(|(_, count)| count.parse::<u64>().ok());
    Ok(none_of(counts.sum(), "waiting", remedy))
}

fn none_of(count: u64, what: &str, remedy: &'static str) -> Finding {
    match count {
        0 => Finding::Fine(format!("none {what}")),
        _ => Finding::Problem(format!("{count} {what}"), remedy),
    }
}

async fn subscription(target: &Target, stack: &Deployed, output: &str) -> Result<Finding> {
    let client = aws_sdk_sns::Client::new(&target.config);
    let mut request = client.list_subscriptions_by_topic().topic_arn(stack.output(output)?);
    let (mut confirmed, mut pending) = (0_u64, Vec::new());
    loop {
        let page =
            aws::call("ListSubscriptionsByTopic", Limit::interactive(), || request.clone().send())
                .await?;
        for subscription in page.subscriptions() {
            // In place of an ARN, SNS says `PendingConfirmation` or `Deleted`.
            match subscription.subscription_arn() {
                Some(arn) if arn.starts_with("arn:") => confirmed += 1,
                _ => pending.push(subscription.endpoint().unwrap_or_default().to_owned()),
            }
        }
        let Some(token) = page.next_token.filter(|token| !token.is_empty()) else { break };
        request = request.next_token(token);
    }
    let remedy = "Follow the link in AWS's confirmation email. If it has lapsed, subscribe the address again in the SNS console.";
    Ok(match (confirmed, pending.is_empty()) {
        (_, false) => Finding::Problem(format!("not confirmed by {}", pending.join(", ")), remedy),
        (0, true) => Finding::Problem("nobody is subscribed".into(), remedy),
        _ => Finding::Fine(format!("{confirmed} confirmed")),
    })
}

async fn alarms(target: &Target, stack: &Deployed) -> Result<Finding> {
    // The stack's alarms are far fewer than the 50 of one page.
    let request = aws_sdk_cloudwatch::Client::new(&target.config)
        .describe_alarms()
        .alarm_name_prefix(format!("{}/", stack.name));
    let reply =
        aws::call("DescribeAlarms", Limit::interactive(), || request.clone().send()).await?;
    let firing = reply
        .metric_alarms()
        .iter()
        .filter(|alarm| alarm.state_value() == Some(&StateValue::Alarm));
    let firing: Vec<&str> = firing.filter_map(|alarm| alarm.alarm_name()).collect();
    Ok(match (reply.metric_alarms().len(), firing.is_empty()) {
        (0, _) => Finding::Problem("the stack has none".into(), "Deploy the stack again."),
        (count, true) => Finding::Fine(format!("none of {count} is firing")),
        (_, false) => Finding::Problem(
            format!("firing: {}", firing.join(", ")),
            "Each has an entry in docs/runbook.md.",
        ),
    })
}
