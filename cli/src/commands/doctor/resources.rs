//! The checks of the stack's queues, topics and alarms.

use amwal_webhooks::aws::{self, Limit};
use anyhow::Result;
use aws_sdk_cloudwatch::types::StateValue;
use aws_sdk_sqs::types::QueueAttributeName;

use super::{Finding, none_of};
use crate::target::{Deployed, Target};

pub const SPOOL_REMEDY: &str = "It drains by itself once DynamoDB takes writes. The function's log lines of kind `spooled` say why it does not.";
pub const DEAD_LETTER_REMEDY: &str =
    "Fix the cause in the function's log, then redrive the queue as docs/runbook.md says.";

pub async fn queue(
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

pub async fn subscription(target: &Target, stack: &Deployed, output: &str) -> Result<Finding> {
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

pub async fn alarms(target: &Target, stack: &Deployed) -> Result<Finding> {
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
