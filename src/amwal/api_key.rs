//! Amwal sends the fingerprint of the merchant's key as `X-API-Key`. That value can also edit and
//! delete the merchant's webhooks, so only its hash is ever held.

use std::fmt;

use rsa::sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};

/// The SHA-256 of a fingerprint's text, or of a shop's key.
#[derive(Clone, PartialEq, Eq)]
pub struct ApiKeyHash([u8; 32]);

impl ApiKeyHash {
    /// Hashes a fingerprint.
    pub fn of(fingerprint: &str) -> Self {
        Self(Sha256::digest(fingerprint.trim()).into())
    }

    /// Compares in constant time, so that the time of an answer tells a caller nothing about a
    /// hash.
    pub(crate) fn is_among(&self, accepted: &[Self]) -> bool {
        accepted.iter().fold(Choice::from(0), |found, hash| found | hash.0.ct_eq(&self.0)).into()
    }

    pub(crate) fn parse(text: &str) -> Result<Self, &'static str> {
        let mut hash = [0; 32];
        hex::decode_to_slice(text, &mut hash).map_err(|_| "is not a SHA-256 in 64 hex digits")?;
        Ok(Self(hash))
    }
}

impl fmt::Display for ApiKeyHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}
