//! The few calls that `amwalctl` makes about the stack itself, and not about its orders.

use std::collections::HashMap;

use amwal_webhooks::aws::{self, Deadline, Fault};
use aws_config::SdkConfig;
use aws_sdk_cloudformation::{primitives::DateTime, types::Stack};
use aws_sdk_cloudwatch::types::MetricAlarm;
use aws_sdk_lambda::primitives::Blob;

pub async fn describe_stack(config: &SdkConfig, name: &str) -> Result<Option<Stack>, Fault> {
    let request = aws_sdk_cloudformation::Client::new(config).describe_stacks().stack_name(name);
    let reply =
        aws::call("DescribeStacks", Deadline::interactive(), || request.clone().send()).await?;
    Ok(reply.stacks.unwrap_or_default().pop())
}

/// What a deployment failed on.
pub struct Failure {
    /// Such as "FunctionRole: Not authorized".
    pub cause: String,
    pub at: Option<DateTime>,
}

/// The earliest failure of the stack's latest deployment. The later ones only follow from it.
pub async fn first_failure(config: &SdkConfig, name: &str) -> Result<Option<Failure>, Fault> {
    let client = aws_sdk_cloudformation::Client::new(config);
    let mut request = client.describe_stack_events().stack_name(name);
    let mut earliest = None;
    loop {
        let page =
            aws::call("DescribeStackEvents", Deadline::interactive(), || request.clone().send())
                .await?;
        // The newest event comes first.
        for event in page.stack_events() {
            let resource = event.logical_resource_id().unwrap_or_default();
            let status = event.resource_status().map_or("", |status| status.as_str());
            let reason = event.resource_status_reason().unwrap_or_default();
            if resource == name && matches!(status, "CREATE_IN_PROGRESS" | "UPDATE_IN_PROGRESS") {
                return Ok(earliest);
            }
            if status.ends_with("_FAILED") && !reason.ends_with("cancelled") {
                let cause = format!("{resource}: {reason}");
                earliest = Some(Failure { cause, at: event.timestamp });
            }
        }
        match page.next_token {
            Some(token) => request = request.next_token(token),
            None => return Ok(earliest),
        }
    }
}

/// Afterwards CloudFormation refuses to delete the stack.
pub async fn protect_stack(config: &SdkConfig, name: &str) -> Result<(), Fault> {
    let client = aws_sdk_cloudformation::Client::new(config);
    let request =
        client.update_termination_protection().stack_name(name).enable_termination_protection(true);
    aws::call("UpdateTerminationProtection", Deadline::interactive(), || request.clone().send())
        .await?;
    Ok(())
}

/// Whether DynamoDB refuses to delete the table.
pub async fn is_table_protected(config: &SdkConfig, name: &str) -> Result<bool, Fault> {
    let request = aws_sdk_dynamodb::Client::new(config).describe_table().table_name(name);
    let reply =
        aws::call("DescribeTable", Deadline::interactive(), || request.clone().send()).await?;
    Ok(reply.table.and_then(|table| table.deletion_protection_enabled) == Some(true))
}

/// How many invocations can run at once, in all the account's functions that reserve none.
pub async fn shared_concurrency(config: &SdkConfig) -> Result<Option<i32>, Fault> {
    let request = aws_sdk_lambda::Client::new(config).get_account_settings();
    let reply =
        aws::call("GetAccountSettings", Deadline::interactive(), || request.clone().send()).await?;
    Ok(reply.account_limit.and_then(|limit| limit.unreserved_concurrent_executions))
}

/// Runs the function as its schedule does each minute. Returns whether that went without an error.
pub async fn run_sweep(config: &SdkConfig, function: &str) -> Result<bool, Fault> {
    let client = aws_sdk_lambda::Client::new(config);
    let event = Blob::new(r#"{"source": "aws.events"}"#);
    let request = client.invoke().function_name(function).payload(event);
    let reply = aws::call("Invoke", Deadline::interactive(), || request.clone().send()).await?;
    Ok(reply.function_error.is_none())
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
