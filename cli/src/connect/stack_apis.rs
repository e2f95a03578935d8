//! The few calls that `amwalctl` makes to CloudFormation, Lambda and CloudWatch.

use std::collections::HashMap;

use amwal_webhooks::aws::{self, Deadline, Fault};
use aws_config::SdkConfig;
use aws_sdk_cloudformation::types::{Stack, StackEvent};
use aws_sdk_cloudwatch::types::MetricAlarm;

pub async fn describe_stack(config: &SdkConfig, name: &str) -> Result<Option<Stack>, Fault> {
    let request = aws_sdk_cloudformation::Client::new(config).describe_stacks().stack_name(name);
    let reply =
        aws::call("DescribeStacks", Deadline::interactive(), || request.clone().send()).await?;
    Ok(reply.stacks.unwrap_or_default().pop())
}

/// The earliest failure among the stack's latest events. The later ones only follow from it.
pub async fn first_failure(config: &SdkConfig, name: &str) -> Result<Option<String>, Fault> {
    let client = aws_sdk_cloudformation::Client::new(config);
    let request = client.describe_stack_events().stack_name(name);
    let reply =
        aws::call("DescribeStackEvents", Deadline::interactive(), || request.clone().send())
            .await?;

    let has_failed = |event: &&StackEvent| {
        event.resource_status().is_some_and(|status| status.as_str().ends_with("_FAILED"))
    };
    let newest_first = reply.stack_events();
    Ok(newest_first.iter().rfind(has_failed).map(|event| {
        let resource = event.logical_resource_id().unwrap_or_default();
        format!("{resource}: {}", event.resource_status_reason().unwrap_or_default())
    }))
}

/// Reads one page of 50 alarms. A stack has far fewer.
pub async fn describe_alarms(config: &SdkConfig, prefix: &str) -> Result<Vec<MetricAlarm>, Fault> {
    let client = aws_sdk_cloudwatch::Client::new(config);
    let request = client.describe_alarms().alarm_name_prefix(prefix);
    let reply =
        aws::call("DescribeAlarms", Deadline::interactive(), || request.clone().send()).await?;
    Ok(reply.metric_alarms.unwrap_or_default())
}

/// The function's environment variables.
pub async fn function_variables(
    config: &SdkConfig,
    name: &str,
) -> Result<HashMap<String, String>, Fault> {
    let client = aws_sdk_lambda::Client::new(config);
    let request = client.get_function_configuration().function_name(name);
    let reply =
        aws::call("GetFunctionConfiguration", Deadline::interactive(), || request.clone().send())
            .await?;
    Ok(reply.environment.and_then(|environment| environment.variables).unwrap_or_default())
}
