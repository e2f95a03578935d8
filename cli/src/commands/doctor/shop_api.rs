//! The check of the shop's API.

use amwal_webhooks::{amwal::samples, context::settings::Settings};
use anyhow::Result;
use aws_smithy_runtime_api::client::orchestrator::HttpRequest;

use super::{Finding, webhook::status_of};
use crate::{Options, connect::target::Deployed};

const DEPLOY_A_KEY: &str =
    "Make a key with `amwalctl shop-key`, and deploy its hash as ShopApiKeyHashes.";

/// Asks without a key, which tries the route and the function, and reads nothing.
pub async fn probe(
    stack: &Deployed,
    settings: Option<&Settings>,
    options: &Options,
) -> Result<Finding> {
    let Ok(url) = stack.output("ShopApiUrl") else {
        return Ok(Finding::Skipped("it is off. ShopApiKeyHashes turns it on".into()));
    };
    if settings.is_some_and(|settings| settings.accepts_shop_key(samples::SHOP_KEY)) {
        return Ok(Finding::Problem(
            "it takes the local stack's key, which is public".into(),
            DEPLOY_A_KEY,
        ));
    }
    if settings.is_some_and(|settings| !settings.has_shop_key()) {
        return Ok(Finding::Problem(
            "no key opens it, since its only hash is that of Amwal's key".into(),
            DEPLOY_A_KEY,
        ));
    }
    Ok(
        match status_of(HttpRequest::empty(), &format!("{url}/sales?state=to_ship"), options)
            .await?
        {
            401 => Finding::Fine("it turns a request without a key away with 401".into()),
            429 => Finding::Skipped("it is throttled just now".into()),
            status => Finding::Problem(
                format!("answers {status} to a request without a key, and should answer 401"),
                "Check that no proxy answered in its place, then deploy the stack again.",
            ),
        },
    )
}
