//! `X-Signature`: RSA-PSS with SHA-256, over the body or over seven of its fields.

use rsa::{
    pkcs1::DecodeRsaPublicKey,
    pkcs8::DecodePublicKey,
    pss::{Signature, VerifyingKey},
    sha2::Sha256,
    signature::Verifier,
    traits::PublicKeyParts,
};
use serde::{Deserialize, Serialize};

use super::{Body, signed_fields};
use crate::values::pem::{self, PemError};

/// Which bytes a signature covers. Amwal's sources disagree, so both are accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SignedForm {
    /// The whole body, as sent.
    Body,
    /// Seven values from `data`.
    Fields,
}

/// A key that Amwal signs with.
pub struct PublicKey(VerifyingKey<Sha256>);

impl PublicKey {
    /// Reads a PEM, or the base64 inside one. Line breaks may be missing, or a literal `\n`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const NOT_A_KEY: &str = "is not an RSA public key, as PEM or as the base64 inside one";

        if text.contains("PRIVATE KEY") {
            return Err("is a private key: `amwalctl keys` prints its public half");
        }
        let der = pem::key(text).map_err(|error| match error {
            PemError::Several => "holds several keys: put a comma between them",
            _ => NOT_A_KEY,
        })?;
        let key = rsa::PublicKey::from_public_key_der(&der)
            .or_else(|_| rsa::PublicKey::from_pkcs1_der(&der))
            .map_err(|_| NOT_A_KEY)?;
        if key.n().bit_width() < 2048 {
            return Err("is shorter than 2048 bits");
        }
        // Amwal signs with the longest salt, 222 bytes. A verifier's usual default is 32.
        Ok(Self(VerifyingKey::new_with_auto_salt_len(key)))
    }
}

impl AsRef<rsa::PublicKey> for PublicKey {
    fn as_ref(&self) -> &rsa::PublicKey {
        self.0.as_ref()
    }
}

/// Why a signature was refused. The quarantine shows the message, and Amwal is not told.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum SignatureError {
    #[error("X-Signature is missing.")]
    Missing,
    #[error("X-Signature is not base64.")]
    Malformed,
    #[error("X-Signature matches no public key of this stack.")]
    NoKeyMatches,
}

/// The form in which one of `keys` signed this body.
pub(crate) fn verify(
    keys: &[PublicKey],
    body: &Body,
    signature: &str,
) -> Result<SignedForm, SignatureError> {
    if signature.trim().is_empty() {
        return Err(SignatureError::Missing);
    }
    let bytes = pem::decode(signature).ok_or(SignatureError::Malformed)?;
    let signature = Signature::try_from(bytes.as_slice()).map_err(|_| SignatureError::Malformed)?;
    let covers = |message: &[u8]| keys.iter().any(|key| key.0.verify(message, &signature).is_ok());
    // Live deliveries are said to use the fields form, so it is tried first.
    if signed_fields::find_spelling(body, covers).is_some() {
        Ok(SignedForm::Fields)
    } else if covers(body.bytes) {
        Ok(SignedForm::Body)
    } else {
        Err(SignatureError::NoKeyMatches)
    }
}
