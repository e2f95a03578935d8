//! What Amwal knows of the webhook that belongs to a public key.

use amwal_webhooks::{
    amwal::{Environment, EventType, PublicKey},
    merchant_api::{ApiError, Call, Client},
};
use anyhow::{Context, Result, bail};
use rsa::pkcs8::{EncodePublicKey, LineEnding};
use serde::{Deserialize, Deserializer};

use crate::amwal::merchant_api;

/// Amwal's reply. The call is undocumented, so any part may be missing.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Webhook {
    pub api_key: Part<ApiKey>,
    pub webhook_endpoint: Part<Endpoint>,
    pub webhook_events: Option<Vec<EventType>>,
}

#[derive(Default)]
pub enum Part<T> {
    /// The reply does not speak of it.
    #[default]
    LeftOut,
    /// The reply says that there is none.
    Null,
    Given(T),
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Part<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.map_or(Self::Null, Self::Given))
    }
}

impl<T: Default> Part<T> {
    /// The part, or one in which nothing is known.
    pub fn or_empty(self) -> T {
        match self {
            Self::Given(part) => part,
            Self::LeftOut | Self::Null => T::default(),
        }
    }
}

#[derive(Default, Deserialize)]
pub struct ApiKey {
    pub key_fingerprint: Option<String>,
    #[serde(rename = "type")]
    pub environment: Option<Environment>,
    pub is_active: Option<bool>,
}

impl ApiKey {
    /// `None` if Amwal has left it out, or has given something else in its place.
    pub fn usable_fingerprint(self) -> Option<String> {
        self.key_fingerprint.filter(|given| is_fingerprint(given))
    }
}

pub fn is_fingerprint(text: &str) -> bool {
    text.len() == 64 && text.chars().all(|character| character.is_ascii_hexdigit())
}

#[derive(Default, Deserialize)]
pub struct Endpoint {
    pub url: Option<String>,
    pub is_active: Option<bool>,
}

pub fn as_pem(key: &PublicKey) -> Result<String> {
    Ok(key.as_ref().to_public_key_pem(LineEnding::LF)?)
}

/// `None` means that Amwal knows of no webhook with this key. No error quotes Amwal's reply,
/// which may repeat the key.
pub async fn of_key(client: &mut Client, key: &PublicKey) -> Result<Option<Webhook>> {
    let public_key = &as_pem(key)?;
    match client.call(Call::Webhook { public_key }, merchant_api::deadline()).await {
        Ok(reply) => {
            let webhook = serde_json::from_slice(&reply.body).ok();
            webhook.map(Some).context("Amwal's reply is not in the expected form")
        }
        Err(ApiError::Refused { code: Some(code), .. }) if code == "WEBHOOK_NOT_FOUND" => Ok(None),
        Err(ApiError::NoReply { detail, .. }) => bail!("no reply from Amwal: {detail}"),
        Err(error) => bail!("{error}"),
    }
}
