//! Finds the public key, and perhaps the fingerprint, in whatever form a merchant kept them.

use std::path::Path;

use amwal_local::signer::bare_base64;
use amwal_webhooks::{
    amwal::{Environment, PublicKey},
    values::pem::{self, PemError},
};
use anyhow::{Context, Result, bail, ensure};
use rsa::{PrivateKey, pkcs1::DecodeRsaPrivateKey, pkcs8::DecodePrivateKey};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::input::files;

pub struct KeyFile {
    pub public_key: PublicKey,
    pub fingerprints: Vec<String>,
    /// `None` if the file does not say, as with a key from Amwal's portal.
    pub issued_for: Option<IssuedFor>,
}

/// Amwal issues a key for one address. Any other stack that had it would refuse every delivery.
#[derive(Serialize, Deserialize)]
pub struct IssuedFor {
    pub stack: String,
    pub environment: Option<Environment>,
    pub url: String,
}

const LABEL: &str = "issued_for";

impl IssuedFor {
    /// `None` if the reply is no JSON object, and must be kept as it came.
    pub fn added_to(&self, reply: &[u8]) -> Option<Vec<u8>> {
        let mut reply: Map<String, Value> = serde_json::from_slice(reply).ok()?;
        reply.insert(LABEL.into(), serde_json::to_value(self).ok()?);
        serde_json::to_vec(&reply).ok()
    }

    /// Fails if the key was issued for another address or environment. Each is compared only if it
    /// is known.
    pub fn refuse_another(
        &self,
        stack: Option<&str>,
        environment: Option<&Environment>,
    ) -> Result<()> {
        if let (Some(own), Some(other)) = (&self.environment, environment) {
            ensure!(!own.excludes(other), "its key is for {own}, and not for {other}");
        }
        if let Some(other) = stack.filter(|other| *other != self.stack) {
            bail!("its key is for the stack {}, and not for {other}", self.stack);
        }
        Ok(())
    }
}

impl KeyFile {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path)?)
            .with_context(|| format!("cannot use {}", path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        if !text.contains('{') {
            return Ok(Self {
                public_key: public_key(text)?,
                fingerprints: Vec::new(),
                issued_for: None,
            });
        }
        let reply: Value = serde_json::from_str(text).context("it is not valid JSON")?;
        let api_key = reply.get("api_key").unwrap_or(&reply);
        let field = |name: &str| {
            let value = api_key.get(name).filter(|value| !value.is_null()).or(reply.get(name));
            value?.as_str().map(str::trim).filter(|value| !value.is_empty())
        };
        let key = field("public_key").or_else(|| field("private_key"));
        let key = key.context("it has neither api_key.public_key nor api_key.private_key")?;
        Ok(Self {
            public_key: public_key(key)?,
            fingerprints: field("fingerprint")
                .or_else(|| field("key_fingerprint"))
                .into_iter()
                .map(str::to_owned)
                .collect(),
            issued_for: Option::deserialize(&reply[LABEL])
                .ok()
                .with_context(|| format!("its {LABEL} is damaged"))?,
        })
    }
}

/// The key in this text, or its public half. No error quotes the text.
fn public_key(text: &str) -> Result<PublicKey> {
    if text.contains("ENCRYPTED") {
        bail!(
            "the key has a passphrase. Take its public half with `openssl pkey -pubout -in FILE`"
        );
    }
    let text = text.trim().trim_matches(['"', '\'']);
    let der = match pem::key(text) {
        Err(PemError::Several) => bail!("it holds several keys. Put each in a file of its own"),
        Err(PemError::Cut) => bail!("its BEGIN or END line is missing. Copy the whole key"),
        der => der.unwrap_or_default(),
    };
    let public =
        match PrivateKey::from_pkcs8_der(&der).or_else(|_| PrivateKey::from_pkcs1_der(&der)) {
            Ok(private) => bare_base64(private.as_public_key())?,
            Err(_) if text.contains("PRIVATE KEY") => {
                bail!("it is not an RSA private key in PKCS#1 or PKCS#8")
            }
            Err(_) => text.to_owned(),
        };
    PublicKey::parse(&public).or_else(|problem| bail!("it {problem}"))
}
