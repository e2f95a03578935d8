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
    let bytes = pem::decode_base64(signature).ok_or(SignatureError::Malformed)?;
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

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    fn vectors() -> Value {
        serde_json::from_str(include_str!("../../tests/fixtures/signatures.json")).unwrap()
    }

    #[test]
    fn another_implementations_signatures_get_the_right_verdicts() {
        let vectors = vectors();
        let other_key = include_str!("../../events/sample-public-key.pem");
        let keys = [other_key, vectors["public_key"].as_str().unwrap()]
            .map(|key| PublicKey::parse(key).unwrap());
        let vectors = vectors["vectors"].as_array().unwrap();
        for vector in vectors {
            let [body, signature] =
                ["body", "signature"].map(|name| vector[name].as_str().unwrap());
            let body = Body::parse(body.as_bytes());
            let verdict = serde_json::json!(verify(&keys, &body, signature).ok());
            assert_eq!(verdict, vector["verifies_as"], "{}", vector["name"]);
            assert!(verify(&keys[..1], &body, signature).is_err(), "{}", vector["name"]);
        }
        assert_eq!(vectors.len(), 12);
    }

    #[test]
    fn a_refusal_names_its_cause() {
        let keys = [PublicKey::parse(vectors()["public_key"].as_str().unwrap()).unwrap()];
        for (signature, cause) in
            [(" ", "is missing"), ("?!", "is not base64"), ("AAAA", "matches no public key")]
        {
            let refusal = verify(&keys, &Body::parse(b"{}"), signature).unwrap_err();
            assert!(refusal.to_string().contains(cause), "{signature}: {refusal}");
        }
    }

    #[test]
    fn a_key_that_cannot_be_trusted_is_refused_with_the_reason() {
        let key = vectors()["public_key"].as_str().unwrap().to_owned();
        for (text, reason) in [
            (key.replace("PUBLIC", "PRIVATE"), "is a private key"),
            (format!("{key}\n{key}"), "holds several keys"),
            ("AAAA".into(), "is not an RSA public key"),
            (SHORT_KEY.into(), "is shorter than 2048 bits"),
        ] {
            assert!(PublicKey::parse(&text).err().unwrap().starts_with(reason), "{reason}");
        }
    }

    /// The public half of a key of 1,024 bits.
    const SHORT_KEY: &str = "MIGfMA0GCSqGSIb3DQEBAQUAA4GNADCBiQKBgQDcUfLrtQxOU84MhcHeWRuMDR5pP0t5Mj7VqxeFoh+6dN7O3iytr78fWmTMUM77fi/6nupNzBBt/YlvKspJO4cgXnun5/dj8sPf2sHmmhg5uu9lYSR54Tsj8BIf8sW5rEkEf7EUAnoW8owvcs0hMlNJG6pzTZrLMzHS0hKfoEHjiwIDAQAB";
}
