//! The checks of the stack's queues, topics and alarms.

use crate::connect::stack_apis;
use amwal_webhooks::aws::{self, Deadline};
use anyhow::Result;
use aws_sdk_cloudwatch::types::StateValue;
use aws_sdk_sns::types::Subscription;
use aws_sdk_sqs::types::QueueAttributeName;

use super::{Finding, none_of};
use crate::{
    connect::target::{Deployed, Target},
    input::placeholders,
};

pub const CONFIRM_REMEDY: &str = "Follow the link in AWS's confirmation email. If it has lapsed, subscribe the address again in the SNS console.";
pub const SPOOL_REMEDY: &str = "It drains by itself once DynamoDB takes writes. The function's log lines of kind `spooled` say why it does not.";
pub const DEAD_LETTER_REMEDY: &str = "Fix the cause in the function's log, then redrive the queue as docs/guides/engineer/runbook.md says.";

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
        aws::call("GetQueueAttributes", Deadline::interactive(), || request.clone().send()).await?;
    let counts =
        reply.attributes.into_iter().flatten().filter_map(|(_, count)| count.parse::<u64>().ok());
    Ok(none_of(counts.sum(), "waiting", remedy))
}

/// Every subscription of a topic.
pub async fn subscriptions(target: &Target, topic: &str) -> Result<Vec<Subscription>> {
    let client = aws_sdk_sns::Client::new(&target.config);
    let mut request = client.list_subscriptions_by_topic().topic_arn(topic);
    let mut subscriptions = Vec::new();
    loop {
        let page = aws::call("ListSubscriptionsByTopic", Deadline::interactive(), || {
            request.clone().send()
        })
        .await?;
        subscriptions.extend(page.subscriptions.unwrap_or_default());
        match page.next_token.filter(|token| !token.is_empty()) {
            Some(token) => request = request.next_token(token),
            None => return Ok(subscriptions),
        }
    }
}

/// In place of an ARN, SNS says `PendingConfirmation` or `Deleted`.
pub fn is_confirmed(subscription: &Subscription) -> bool {
    subscription.subscription_arn().is_some_and(|arn| arn.starts_with("arn:"))
}

pub fn addresses(stack: &Deployed) -> Finding {
    let addresses = ["SupportEmail", "OperationsEmail"].map(|name| stack.parameter(name));
    match addresses.into_iter().flatten().find(|address| placeholders::is_example_address(address))
    {
        Some(address) => Finding::Problem(
            format!("{address} is only an example, so nobody gets its emails"),
            "Deploy SupportEmail and OperationsEmail with mailboxes that people read.",
        ),
        None => Finding::Fine(format!("alerts go to {}", addresses[0].unwrap_or_default())),
    }
}

/// Without an address of their own, operations' alarms go to support. That is no problem, because a
/// first deployment needs only one address.
pub fn operations_address(stack: &Deployed) -> Finding {
    let support = stack.parameter("SupportEmail").unwrap_or_default();
    Finding::Fine(match stack.parameter("OperationsEmail") {
        Some(address) if !address.eq_ignore_ascii_case(support) => {
            format!("alarms go to {address}")
        }
        _ => "alarms go to support. If that address bounces, so does the alarm about it. Set \
              OperationsEmail to another mailbox"
            .into(),
    })
}

pub async fn subscription(target: &Target, stack: &Deployed, output: &str) -> Result<Finding> {
    let all = subscriptions(target, stack.output(output)?).await?;
    let unconfirmed = all.iter().filter(|subscription| !is_confirmed(subscription));
    let pending: Vec<&str> =
        unconfirmed.map(|subscription| subscription.endpoint().unwrap_or_default()).collect();
    let confirmed = all.len() - pending.len();
    let remedy = CONFIRM_REMEDY;
    Ok(match (confirmed, pending.is_empty()) {
        (_, false) => Finding::Problem(format!("not confirmed by {}", pending.join(", ")), remedy),
        (0, true) => Finding::Problem("nobody is subscribed".into(), remedy),
        _ => Finding::Fine(format!("{confirmed} confirmed")),
    })
}

pub async fn alarms(stack: &Deployed) -> Result<Finding> {
    let alarms = stack_apis::describe_alarms(&stack.config, &format!("{}/", stack.name)).await?;
    let firing = alarms.iter().filter(|alarm| alarm.state_value == Some(StateValue::Alarm));
    let firing: Vec<&str> = firing.filter_map(|alarm| alarm.alarm_name()).collect();
    Ok(match (alarms.len(), firing.is_empty()) {
        (0, _) => Finding::Problem("the stack has none".into(), "Deploy the stack again."),
        (count, true) => Finding::Fine(format!("none of {count} is firing")),
        (_, false) => Finding::Problem(
            format!("firing: {}", firing.join(", ")),
            "Each has an entry in docs/guides/engineer/runbook.md.",
        ),
    })
}
