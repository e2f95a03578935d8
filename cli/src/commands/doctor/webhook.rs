//! The checks of the way in: the function's keys, the URL, and what Amwal has on record.

use std::time::Duration;

use amwal_webhooks::{
    amwal::{Environment, EventType, PublicKey, samples},
    context::settings::Settings,
    merchant_api::Address,
};
use anyhow::{Context, Result, ensure};
use aws_smithy_runtime_api::client::{http::HttpConnector, orchestrator::HttpRequest};
use tokio::time::timeout;

use super::Finding;
use crate::{
    Options,
    amwal::{
        merchant_api::ApiArgs,
        webhook::{self, Part, Webhook},
    },
    connect::{network::Network, target::Deployed},
    input::placeholders,
    output::counted,
    variable,
};

const DEPLOY_KEYS: &str = "Run `amwalctl setup`, or deploy the parameters that `amwalctl register` or `amwalctl keys` prints.";
const DOES_NOT_START: &str = "Read the function's log. If it has no line of its own, the binary is \
    missing or was built for the other processor: build it again, and run `amwalctl setup`.";
const EDIT_WEBHOOK: &str = "Correct the webhook in Amwal's portal, or register it again.";
/// A little longer than the gateway waits for the function.
const PROBE_TIMEOUT: Duration = Duration::from_secs(35);

#[derive(Debug, thiserror::Error)]
#[error("the stack's URL was not reached")]
pub struct Unreachable;

pub fn cannot_start(error: &anyhow::Error) -> Finding {
    Finding::Problem(format!("the function cannot start: {error}"), DEPLOY_KEYS)
}

pub fn keys(settings: Option<&Settings>, is_deployed: bool) -> Result<Finding> {
    let Some(settings) = settings else { return Ok(Finding::needs_stack()) };
    let sample = PublicKey::parse(samples::PUBLIC_KEY).map_err(anyhow::Error::msg)?;
    let trusts_sample = settings.public_keys.iter().any(|key| key.as_ref() == sample.as_ref());
    Ok(match settings.missing_key() {
        Some(variable) => Finding::Problem(
            format!("{variable} is not set, so every delivery gets 503"),
            DEPLOY_KEYS,
        ),
        None if trusts_sample && is_deployed => Finding::Problem(
            "the samples' key is trusted, and their signatures are public".into(),
            DEPLOY_KEYS,
        ),
        None => Finding::Fine(counted(
            settings.public_keys.len(),
            "public key is set",
            "public keys are set",
        )),
    })
}

/// Checks that the merchant key is of the stack's environment. The secret key belongs with it, so a
/// sandbox stack with a production key may hold a secret that moves real money.
pub fn merchant_key(settings: Option<&Settings>) -> Finding {
    let Some(settings) = settings else { return Finding::needs_stack() };
    if settings.merchant_key().is_some_and(placeholders::is_example_key) {
        return Finding::Problem(
            "AmwalMerchantKey is the manual's example".into(),
            "Deploy the merchant key that Amwal's portal shows.",
        );
    }
    if settings.has_key_of_other_environment() {
        return Finding::Problem(
            "AmwalMerchantKey is of the other environment, so the round does not ask Amwal".into(),
            "Deploy this stack with its own AmwalMerchantKey and AmwalSecretArn. If a sandbox stack \
             had the live secret key, replace that key in Amwal.",
        );
    }
    Finding::Fine(match settings.merchant_key().map(Environment::of_merchant_key) {
        None => "none is set".into(),
        Some(None) => "it is set, and does not show its environment".into(),
        Some(Some(environment)) => format!("it is for {environment}"),
    })
}

/// Sends the request to one of the stack's own addresses.
pub(super) async fn status_of(
    mut request: HttpRequest,
    url: &str,
    options: &Options,
) -> Result<u16> {
    request.set_uri(url)?;
    let is_loopback = Address::parse(url).is_ok_and(|address| address.is_loopback());
    let reply = Network::new(options).await?.connector(is_loopback).call(request);
    let reply = timeout(PROBE_TIMEOUT, reply).await.context(Unreachable)?.context(Unreachable)?;
    Ok(reply.status().as_u16())
}

/// Posts as a stranger would. Without a signature, the function stores and counts nothing.
pub async fn post_unsigned(stack: &Deployed, options: &Options) -> Result<u16> {
    let mut request = HttpRequest::new("{}".into());
    request.set_method("POST")?;
    request.headers_mut().insert("content-type", "application/json");
    status_of(request, stack.output("WebhookUrl")?, options).await
}

pub async fn probe(
    stack: &Deployed,
    settings: Option<&Settings>,
    options: &Options,
) -> Result<Finding> {
    if settings.is_some_and(|settings| settings.missing_key().is_some()) {
        let why = "with no keys it answers 503, and a probe would set off the server-errors alarm";
        return Ok(Finding::Skipped(why.into()));
    }
    let status = post_unsigned(stack, options).await?;
    let problem = |meaning, remedy| Finding::Problem(format!("answers {status}{meaning}"), remedy);
    Ok(match status {
        401 => Finding::Fine("the function runs, and refuses an unsigned request with 401".into()),
        503 => problem(": the function has no keys", DEPLOY_KEYS),
        500.. => problem(": the function does not start", DOES_NOT_START),
        _ => problem(
            " to an unsigned request, and should answer 401",
            "Check that no proxy answered in its place, then deploy the stack again.",
        ),
    })
}

/// Asks Amwal about the webhook. The call is known only from Amwal's plugin, so its failure says
/// nothing about the webhook.
pub async fn at_amwal(
    stack: &Deployed,
    settings: Option<&Settings>,
    api: &ApiArgs,
    options: &Options,
) -> Finding {
    let of_stack = settings.and_then(Settings::merchant_key).map(str::to_owned);
    let merchant_key = variable("AMWAL_MERCHANT_KEY").or(of_stack);
    if merchant_key.is_none() || !api.has_secret_key() {
        return Finding::Skipped("needs AMWAL_SECRET_KEY and AMWAL_MERCHANT_KEY".into());
    }
    let ask = async {
        let settings = settings
            .filter(|settings| settings.missing_key().is_none())
            .context("the function's keys are not known")?;
        let mut client = api.client(merchant_key, Duration::ZERO, options).await?;
        let mut findings = Vec::new();
        for key in &settings.public_keys {
            let webhook = webhook::of_key(&mut client, key).await;
            let url = stack.output("WebhookUrl")?;
            findings.push(
                webhook
                    .and_then(|webhook| judge(webhook, url, settings))
                    .unwrap_or_else(could_not_check),
            );
        }
        // During a rotation, one good webhook is enough.
        let best = findings.into_iter().min_by_key(|finding| match finding {
            Finding::Fine(_) => 0,
            Finding::Skipped(_) => 1,
            Finding::Problem(..) => 2,
        });
        best.context("the function has no key")
    };
    ask.await.unwrap_or_else(could_not_check)
}

fn could_not_check(error: anyhow::Error) -> Finding {
    Finding::Skipped(format!("could not check: {error:#}. Look at the webhook in Amwal's portal"))
}

fn judge(webhook: Option<Webhook>, url: &str, settings: &Settings) -> Result<Finding> {
    let Some(Webhook { api_key, webhook_endpoint: endpoint, webhook_events }) = webhook else {
        return Ok(Finding::Problem(
            "Amwal has no webhook with the stack's key".into(),
            DEPLOY_KEYS,
        ));
    };
    if matches!(api_key, Part::Null) {
        return Ok(Finding::Problem("Amwal's reply has no api_key for it".into(), DEPLOY_KEYS));
    }
    if matches!(endpoint, Part::Null) {
        let detail = "Amwal's reply has no webhook_endpoint for the key, so nothing is delivered";
        return Ok(Finding::Problem(detail.into(), EDIT_WEBHOOK));
    }
    let (api_key, endpoint) = (api_key.or_empty(), endpoint.or_empty());
    if let (Some(of_key), Some(of_stack)) = (api_key.environment, settings.policy().environment)
        && of_key.excludes(&of_stack)
    {
        let detail = format!("the key is for {of_key}, and the stack takes only {of_stack}");
        let remedy =
            "Delete that webhook in Amwal, and register this stack with its own merchant key.";
        return Ok(Finding::Problem(detail, remedy));
    }
    if api_key.key_fingerprint.is_some_and(|fingerprint| !settings.accepts(&fingerprint)) {
        let detail = "the stack does not accept the key's fingerprint, so every delivery is lost";
        return Ok(Finding::Problem(
            detail.into(),
            "Deploy what `amwalctl keys --ask-amwal` prints.",
        ));
    }
    let mut faults = Vec::new();
    if [endpoint.is_active, api_key.is_active].contains(&Some(false)) {
        faults.push("is not active".to_owned());
    }
    if let Some(other) = endpoint.url.as_ref().filter(|registered| *registered != url) {
        faults.push(format!("points at {other}"));
    }
    if let Some(events) = &webhook_events {
        let missing = EventType::KNOWN.iter().filter(|event| !events.contains(event));
        let missing: Vec<&str> = missing.map(EventType::as_str).collect();
        if !missing.is_empty() {
            faults.push(format!("lacks {}", missing.join(", ")));
        }
    }
    if !faults.is_empty() {
        return Ok(Finding::Problem(format!("it {}", faults.join(", and ")), EDIT_WEBHOOK));
    }
    ensure!(
        endpoint.is_active.is_some() && endpoint.url.is_some(),
        "Amwal's reply leaves out webhook_endpoint, or a part of it"
    );
    ensure!(webhook_events.is_some(), "Amwal's reply leaves out webhook_events");
    Ok(Finding::Fine("it is active, points at this stack, and has all seven events".into()))
}
