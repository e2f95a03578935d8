//! The checks of the stack's queues, addresses and alarms.

use crate::connect::stack_apis;
use amwal_webhooks::aws::{self, Deadline};
use anyhow::Result;
use aws_sdk_cloudwatch::types::StateValue;
use aws_sdk_sqs::types::QueueAttributeName;

use super::{Finding, none_of};
use crate::{
    connect::target::{Deployed, Target},
    input::placeholders,
};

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
