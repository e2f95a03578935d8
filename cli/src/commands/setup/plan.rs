//! The plan that a person agrees to before anything is changed.

use amwal_webhooks::amwal::Environment;
use anyhow::Result;

use super::{account::Account, steps::Setup};
use crate::output;

pub fn show(setup: &Setup) -> Result<()> {
    let Account { id, region, config, .. } = &setup.account;
    let is_new = if setup.target.is_none() { ", which is new" } else { "" };
    let mut plan = format!("\nAWS account  {id}\nRegion       {region}\n");
    if let Some(endpoint) = config.endpoint_url() {
        plan += &format!("Endpoint     {endpoint}, in place of AWS's own\n");
    }
    plan += &format!("Stack        {}{is_new}\n", setup.name);
    plan += &format!("Release      {}\n", setup.release.folder.display());
    for (name, value) in &setup.wishes.parameters {
        plan += &format!("Set          {name}={value}\n");
    }
    if setup.wishes.turns_on_shop_api {
        plan += "Turn on      the shop's API, with a new key\n";
    }
    for warning in warnings(setup) {
        plan += &format!("\n{warning}\n");
    }
    plan += "\n";
    for (number, step) in (1..).zip(setup.steps()) {
        plan += &format!("  {number}. {}\n", step.title());
    }
    output::lines(&plan)
}

fn warnings(setup: &Setup) -> Vec<&'static str> {
    let is_new = setup.target.is_none();
    let mut warnings = Vec::new();
    if !is_new && setup.wishes.parameters.keys().any(|name| name.ends_with("Email")) {
        warnings.push(
            "The old address stops getting emails at once, and the new one gets none until somebody \
             there confirms it.",
        );
    }
    if is_new && !setup.name.starts_with("amwal-") {
        warnings.push(
            "The function's role is named after the stack, and the manual's policy for a deployer \
             allows only role/amwal-*. If you have that policy, add this stack's name to it first.",
        );
    }
    if is_new && setup.environment == Environment::Production {
        warnings.push(
            "Use an AWS account on the paid plan, with no spend limit. The Free plan ends after six \
             months, and a limit pauses the account. Webhooks are then lost, and no alarm says so.",
        );
    }
    warnings
}
