//! The checks of what AWS allows around the stack: deleting it, and running its function.
//!
//! A policy that was written for an earlier release lacks the two permissions that these need. So a
//! refusal skips the check, and does not fail `doctor`.

use amwal_webhooks::aws::FaultKind;
use anyhow::Result;

use super::Finding;
use crate::connect::{stack_apis, target::Deployed};

/// The bursts that `template.yaml` allows the shop (10), the desk (5), the spool (2) and the sweep
/// (1), and two deliveries beside them.
const CONCURRENCY_WITH_THE_SHOP: i32 = 20;

/// A stack without protection works, and a first deployment by hand has none. So it is no problem.
pub async fn protection(stack: &Deployed) -> Result<Finding> {
    if !stack.takes_real_payments() {
        return Ok(Finding::Skipped("a sandbox stack needs none".into()));
    }
    let of_stack = if stack.has_termination_protection { "on" } else { "OFF" };
    let table = stack.output("TableName")?;
    let of_table = match stack_apis::is_table_protected(&stack.config, table).await {
        Ok(true) => "on",
        Ok(false) => "OFF",
        Err(fault) if fault.kind() == FaultKind::AccessDenied => {
            "not known without dynamodb:DescribeTable"
        }
        Err(fault) => return Err(fault.into()),
    };
    let mut detail = format!(
        "the stack's termination protection is {of_stack}, and the table's deletion protection is {of_table}"
    );
    if [of_stack, of_table].contains(&"OFF") {
        detail += ". `setup --environment production` turns both on";
    }
    Ok(Finding::Fine(detail))
}

/// The template reserves no concurrency for deliveries, because a new account cannot reserve any.
pub async fn concurrency(stack: &Deployed) -> Result<Finding> {
    match stack_apis::shared_concurrency(&stack.config).await {
        Ok(Some(limit)) => {
            let has_a_live_shop = stack.takes_real_payments() && stack.output("ShopApiUrl").is_ok();
            Ok(judge_concurrency(limit, has_a_live_shop))
        }
        Ok(None) => Ok(Finding::Skipped("Lambda does not say".into())),
        Err(fault) if fault.kind() == FaultKind::AccessDenied => {
            Ok(Finding::Skipped("needs lambda:GetAccountSettings".into()))
        }
        Err(fault) => Err(fault.into()),
    }
}

fn judge_concurrency(limit: i32, has_a_live_shop: bool) -> Finding {
    let detail = format!("this account's functions can run {limit} at once");
    if limit >= CONCURRENCY_WITH_THE_SHOP {
        Finding::Fine(detail)
    } else if has_a_live_shop {
        Finding::Problem(
            format!("{detail}, so the shop's calls can leave none for Amwal's webhooks"),
            "In Service Quotas, ask for Lambda's Concurrent executions to be raised to 1,000.",
        )
    } else {
        Finding::Fine(format!("{detail}. Have that raised before a live shop uses the shop's API"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_accounts_limit_is_a_problem_once_a_live_shop_shares_it() {
        for (limit, has_a_live_shop, is_a_problem) in
            [(10, true, true), (19, true, true), (20, true, false), (10, false, false)]
        {
            let finding = judge_concurrency(limit, has_a_live_shop);
            assert_eq!(matches!(finding, Finding::Problem(..)), is_a_problem, "{limit}");
        }
    }
}
