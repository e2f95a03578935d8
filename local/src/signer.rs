//! Signs payloads as Amwal does, with a key that only a local stack trusts.

use amwal_webhooks::amwal::{self, samples};
use anyhow::{Context, Result};
use base64::{Engine, engine::general_purpose::STANDARD};
use getrandom::SysRng;
use rsa::{
    PrivateKey, PublicKey,
    pkcs8::{EncodePrivateKey, EncodePublicKey},
    pss::SigningKey,
    sha2::{Digest, Sha256},
    signature::{RandomizedSigner, SignatureEncoding},
};

/// The longest salt that a 2048-bit key allows, which is what Amwal uses.
const SALT_BYTES: usize = 222;

/// Which bytes are signed.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Form {
    /// Seven values from `data`, as live deliveries are said to be
    Fields,
    /// The whole body, which need not be JSON
    Body,
}

pub struct Signer(PrivateKey);

impl Signer {
    pub fn new(key: PrivateKey) -> Self {
        Self(key)
    }

    pub fn new_key() -> Result<PrivateKey> {
        PrivateKey::new(&mut SysRng, 2048).context("cannot make a key")
    }

    /// A secret for the desk that lasts as long as this key, and that only its holder can know.
    pub fn desk_secret(&self) -> Result<String> {
        Ok(STANDARD.encode(Sha256::digest(self.0.to_pkcs8_der()?.as_bytes())))
    }

    pub fn public_key(&self) -> Result<String> {
        bare_base64(self.0.as_public_key())
    }

    pub fn sign(&self, body: &[u8], form: Form) -> Result<String> {
        let message = match form {
            Form::Body => body.to_vec(),
            Form::Fields => {
                amwal::fields_text(body).context("it is not a JSON object")?.into_bytes()
            }
        };
        let key = SigningKey::<Sha256>::new_with_salt_len(self.0.clone(), SALT_BYTES);
        Ok(STANDARD.encode(key.try_sign_with_rng(&mut SysRng, &message)?.to_bytes()))
    }
}

/// The headers of a local delivery.
pub fn headers(signature: &str) -> [(&str, &str); 3] {
    [
        ("content-type", "application/json"),
        ("x-api-key", samples::API_KEY),
        ("x-signature", signature),
    ]
}

/// A key on one line, as a stack parameter takes it.
pub fn bare_base64(key: &PublicKey) -> Result<String> {
    Ok(STANDARD.encode(key.to_public_key_der()?))
}
