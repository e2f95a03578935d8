//! The keys for Amwal's merchant API, and its errors in words.

use std::{
    io::{self, IsTerminal},
    time::Duration,
};

use amwal_webhooks::merchant_api::{self, Address, ApiError, Call, Client, Reply};
use anyhow::{Context, Result, anyhow, ensure};
use tokio::time::Instant;

use crate::{Options, connect::network::Network, variable};

/// The most that one call may take, with its tries and whatever Amwal asks it to wait.
pub const PATIENCE: Duration = Duration::from_secs(15 * 60);

#[derive(clap::Args)]
pub struct ApiArgs {
    /// Amwal's API
    #[arg(long, env = "AMWAL_BASE_URL", default_value = Address::DEFAULT, value_name = "URL")]
    base_url: String,
    /// It is set once a person has typed it, so that they are asked only once.
    #[arg(skip)]
    secret_key: Option<String>,
}

/// A secret from the environment, or else from a prompt that does not echo. It is never a flag,
/// which would leave it in the shell's history.
pub fn secret(name: &str, prompt: &str) -> Result<Option<String>> {
    let secret = match variable(name) {
        None if io::stdin().is_terminal() => rpassword::prompt_password(prompt)?,
        secret => secret.unwrap_or_default(),
    };
    Ok(Some(secret.trim().to_owned()).filter(|secret| !secret.is_empty()))
}

impl ApiArgs {
    pub fn has_secret_key(&self) -> bool {
        self.secret_key.is_some() || variable("AMWAL_SECRET_KEY").is_some()
    }

    pub fn ask_for_secret_key_now(&mut self) -> Result<()> {
        self.secret_key = Some(self.secret_key()?);
        Ok(())
    }

    fn secret_key(&self) -> Result<String> {
        if let Some(typed) = &self.secret_key {
            return Ok(typed.clone());
        }
        secret("AMWAL_SECRET_KEY", "Amwal merchant secret key (it is not shown as you type): ")?.context(
            "the merchant's secret key is needed. Set AMWAL_SECRET_KEY, or run this in a terminal",
        )
    }

    pub async fn client(
        &self,
        merchant_key: Option<String>,
        pace: Duration,
        options: &Options,
    ) -> Result<Client> {
        let address =
            Address::parse(&self.base_url).map_err(|problem| anyhow!("--base-url {problem}"))?;
        let secret = self.secret_key()?;
        for (name, key) in [("secret key", Some(&secret)), ("merchant key", merchant_key.as_ref())]
        {
            ensure!(
                key.is_none_or(|key| merchant_api::is_key(key)),
                "the {name} has a control character, or one outside ASCII. Copy it again"
            );
        }
        let http = Network::new(options).await?.connector(address.is_loopback());
        Ok(Client::new(http, address, secret, merchant_key, pace))
    }
}

pub fn deadline() -> Instant {
    Instant::now() + PATIENCE
}

pub async fn call(client: &mut Client, call: Call<'_>) -> Result<Reply> {
    client.call(call, deadline()).await.map_err(|error| anyhow!(explain(&error)))
}

/// The error, what Amwal said, and what to do.
pub fn explain(error: &ApiError) -> String {
    let (detail, remedy) = match error {
        ApiError::Refused { status, said, .. } => {
            let remedy = match status {
                401 | 403 => {
                    "Check that AMWAL_SECRET_KEY is the merchant's secret key, and that \
                     AMWAL_MERCHANT_KEY is of the same environment"
                }
                404 => "Check the order's id, if you gave one, and --base-url",
                429 | 500.. => "Try again later",
                300..=399 => "Check --base-url: redirects are not followed",
                _ => "Correct that and try again",
            };
            (said.as_str(), remedy)
        }
        ApiError::NoReply { detail, .. } => (
            detail.as_str(),
            "Check the network and --base-url. If you asked for a change, see in Amwal whether it \
             took effect before you repeat it",
        ),
        ApiError::TooLarge { .. } => ("", "Ask for less at a time"),
        _ => ("", "Try again later"),
    };
    format!("{error}{}{detail}. {remedy}", if detail.is_empty() { "" } else { ": " })
}
