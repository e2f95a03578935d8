//! The check of the change feed's subscribers. SNS drops a change that it may not deliver.

use amwal_webhooks::aws::{self, Deadline, Fault};
use anyhow::Result;
use aws_sdk_sqs::types::QueueAttributeName;
use serde_json::Value;

use super::{Finding, subscriptions};
use crate::{
    connect::target::{Deployed, Target},
    output::counted,
};

const SUBSCRIBE: &str =
    "Subscribe the shop's queue, with its policy, as docs/guides/programmer/change-feed.md says.";

pub async fn subscribers(target: &Target, stack: &Deployed) -> Result<Finding> {
    let Ok(topic) = stack.output("ChangeTopicArn") else {
        return Ok(Finding::Fine("it is off".into()));
    };
    let subscriptions = subscriptions::of_topic(target, topic).await?;
    if subscriptions.is_empty() {
        return Ok(Finding::Problem(
            "nobody is subscribed, so every change is lost".into(),
            SUBSCRIBE,
        ));
    }
    let mut unchecked = None;
    for subscription in &subscriptions {
        let endpoint = subscription.endpoint().unwrap_or_default();
        if !subscriptions::is_confirmed(subscription) {
            return Ok(Finding::Problem(format!("not confirmed by {endpoint}"), SUBSCRIBE));
        }
        if subscription.protocol() != Some("sqs") {
            continue;
        }
        match queue_policy(target, endpoint).await {
            Ok(policy) if lets_topic_send(&policy, topic) => {}
            Ok(_) => {
                let detail = format!("the policy of {endpoint} does not let the topic send to it");
                return Ok(Finding::Problem(detail, SUBSCRIBE));
            }
            // The shop's queue may be in another account.
            Err(fault) => {
                unchecked = Some(format!("could not read the policy of {endpoint}: {fault}"))
            }
        }
    }
    Ok(match unchecked {
        Some(why) => Finding::Skipped(why),
        None => Finding::Fine(counted(subscriptions.len(), "subscriber", "subscribers")),
    })
}

/// Null if the queue has none.
async fn queue_policy(target: &Target, queue_arn: &str) -> Result<Value, Fault> {
    let mut parts = queue_arn.rsplit(':').map(str::to_owned);
    let (name, account) = (parts.next(), parts.next());
    let client = aws_sdk_sqs::Client::new(&target.config);

    let request =
        client.get_queue_url().set_queue_name(name).set_queue_owner_aws_account_id(account);
    let queue =
        aws::call("GetQueueUrl", Deadline::interactive(), || request.clone().send()).await?;
    let request = client
        .get_queue_attributes()
        .set_queue_url(queue.queue_url)
        .attribute_names(QueueAttributeName::Policy);
    let reply =
        aws::call("GetQueueAttributes", Deadline::interactive(), || request.clone().send()).await?;
    let policy = reply.attributes.unwrap_or_default().remove(&QueueAttributeName::Policy);
    Ok(serde_json::from_str(&policy.unwrap_or_default()).unwrap_or_default())
}

/// It finds the usual mistakes: no statement for SNS, and one for another topic. It does not
/// judge a policy as IAM does, so the `feed-failed` alarm has the last word.
fn lets_topic_send(policy: &Value, topic: &str) -> bool {
    one_or_many(&policy["Statement"]).any(|statement| {
        let principal = statement["Principal"].to_string();
        let mut actions = one_or_many(&statement["Action"]).filter_map(Value::as_str);
        let sources = source_arns(&statement["Condition"]);
        statement["Effect"] == "Allow"
            && (principal.contains("sns.amazonaws.com") || principal.contains("\"*\""))
            && actions.any(|action| fits(action, "sqs:SendMessage"))
            && (sources.is_empty() || sources.iter().any(|source| fits(source, topic)))
    })
}

fn source_arns(condition: &Value) -> Vec<&str> {
    let tests = condition.as_object().into_iter().flat_map(|operators| operators.values());
    let tests = tests.filter_map(Value::as_object).flatten();
    let sources = tests.filter(|(key, _)| key.eq_ignore_ascii_case("aws:SourceArn"));
    sources.flat_map(|(_, arns)| one_or_many(arns)).filter_map(Value::as_str).collect()
}

/// Whatever follows a `*` is taken to fit.
fn fits(pattern: &str, name: &str) -> bool {
    match pattern.split_once('*') {
        Some((start, _)) => name.to_lowercase().starts_with(&start.to_lowercase()),
        None => name.eq_ignore_ascii_case(pattern),
    }
}

/// A policy may have a bare value in place of a list of one.
fn one_or_many(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter()
}
