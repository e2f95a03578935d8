//! The least that checking a delivery takes: one parse of its body, and one RSA-PSS verification.

use std::env;

use amwal_webhooks::{amwal::fields_text, values::pem};
use base64::{Engine, engine::general_purpose::STANDARD};
use lambda_runtime::Error;
use rsa::{
    PublicKey,
    pkcs8::DecodePublicKey,
    pss::{Signature, VerifyingKey},
    sha2::Sha256,
    signature::Verifier,
};
use serde::Deserialize;

#[derive(Deserialize)]
struct Event {
    headers: Headers,
    body: String,
}

#[derive(Deserialize)]
struct Headers {
    #[serde(rename = "x-signature")]
    signature: String,
}

pub fn public_key() -> Result<VerifyingKey<Sha256>, Error> {
    let key = PublicKey::from_public_key_der(&pem::key(&env::var("AMWAL_PUBLIC_KEY")?)?)?;
    Ok(VerifyingKey::new_with_auto_salt_len(key))
}

pub fn check(key: &VerifyingKey<Sha256>, event: &str) -> Result<(), Error> {
    let event: Event = serde_json::from_str(event)?;
    let signed = fields_text(event.body.as_bytes()).ok_or("the body is no JSON object")?;
    let signature = Signature::try_from(STANDARD.decode(event.headers.signature)?.as_slice())?;
    Ok(key.verify(signed.as_bytes(), &signature)?)
}
