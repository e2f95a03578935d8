//! The checks that an email to support, or to operations, would arrive.

use amwal_webhooks::aws::{self, Deadline};
use anyhow::Result;
use aws_sdk_sns::types::Subscription;

use super::Finding;
use crate::connect::target::{Deployed, Target};

pub const CONFIRM_REMEDY: &str =
    "Follow the link in AWS's confirmation email, which lasts for two days.";
const SUBSCRIBE_REMEDY: &str = "Its confirmation has lapsed, or somebody has unsubscribed it. Subscribe the address to this stack's topic again in the SNS console.";

pub async fn of_support(target: &Target, stack: &Deployed) -> Result<Finding> {
    let all = of_topic(target, stack.output("AlertTopicArn")?).await?;
    Ok(judge(stack.parameter("SupportEmail").unwrap_or_default(), &all))
}

pub async fn of_operations(target: &Target, stack: &Deployed) -> Result<Finding> {
    let all = of_topic(target, stack.output("OperationsTopicArn")?).await?;
    let address = stack.parameter("OperationsEmail").or(stack.parameter("SupportEmail"));
    Ok(judge(address.unwrap_or_default(), &all))
}

/// Only the stack's own address decides. SNS cannot delete a subscription that was never confirmed,
/// so a mistyped address stays on the topic for two days after it has been corrected.
fn judge(address: &str, all: &[Subscription]) -> Finding {
    let (own, others): (Vec<_>, Vec<_>) = all.iter().partition(|subscription| {
        subscription.endpoint().is_some_and(|endpoint| endpoint.eq_ignore_ascii_case(address))
    });
    let mut about_others = String::new();
    for other in others {
        let state = if is_confirmed(other) { "is subscribed too" } else { "has not confirmed" };
        about_others += &format!("; {} {state}", name_of(other));
    }
    let is_pending = |subscription: &&Subscription| {
        subscription.subscription_arn() == Some("PendingConfirmation")
    };
    if own.iter().any(|subscription| is_confirmed(subscription)) {
        Finding::Fine(format!("confirmed by {address}{about_others}"))
    } else if own.iter().any(is_pending) {
        Finding::Problem(format!("not confirmed by {address}{about_others}"), CONFIRM_REMEDY)
    } else {
        Finding::Problem(format!("{address} is not subscribed{about_others}"), SUBSCRIBE_REMEDY)
    }
}

/// A subscriber's URL can hold a secret, so only an email address is shown.
fn name_of(subscription: &Subscription) -> String {
    match subscription.protocol().unwrap_or_default() {
        "email" | "email-json" => subscription.endpoint().unwrap_or_default().to_owned(),
        protocol => format!("an endpoint of type {protocol}"),
    }
}

/// Every subscription of a topic.
pub async fn of_topic(target: &Target, topic: &str) -> Result<Vec<Subscription>> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stacks_own_address_decides_and_any_other_is_named() {
        let (confirmed, pending) = ("arn:aws:sns:1", "PendingConfirmation");
        let table = [
            (vec![("email", "Help@shop.sa", confirmed)], None, "confirmed by help@shop.sa"),
            (
                vec![("email", "hlep@shop.sa", pending), ("email", "help@shop.sa", confirmed)],
                None,
                "confirmed by help@shop.sa; hlep@shop.sa has not confirmed",
            ),
            (
                vec![("email", "help@shop.sa", pending), ("email", "old@shop.sa", confirmed)],
                Some(CONFIRM_REMEDY),
                "not confirmed by help@shop.sa; old@shop.sa is subscribed too",
            ),
            (vec![], Some(SUBSCRIBE_REMEDY), "help@shop.sa is not subscribed"),
            (
                vec![("email", "help@shop.sa", "Deleted")],
                Some(SUBSCRIBE_REMEDY),
                "help@shop.sa is not subscribed",
            ),
            (
                vec![("https", "https://shop.sa/?token=secret", confirmed)],
                Some(SUBSCRIBE_REMEDY),
                "help@shop.sa is not subscribed; an endpoint of type https is subscribed too",
            ),
        ];
        for (subscriptions, remedy, detail) in table {
            let all = Vec::from_iter(subscriptions.iter().map(|(protocol, endpoint, arn)| {
                let subscription = Subscription::builder().protocol(*protocol).endpoint(*endpoint);
                subscription.subscription_arn(*arn).build()
            }));
            let found = super::super::check("", Ok(judge("help@shop.sa", &all)));
            assert_eq!((found.remedy, found.detail.as_str()), (remedy, detail));
        }
    }
}
