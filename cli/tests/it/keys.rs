//! `keys`.

use std::sync::LazyLock;

use amwal_local::signer::Signer;
use rsa::{
    PrivateKey,
    pkcs1::{EncodeRsaPrivateKey, EncodeRsaPublicKey},
    pkcs8::{EncodePrivateKey, EncodePublicKey, LineEnding},
};
use serde_json::json;

use crate::support::*;

pub static KEY: LazyLock<PrivateKey> = LazyLock::new(|| Signer::new_key().unwrap());
pub const FINGERPRINT: &str = amwal_webhooks::amwal::samples::API_KEY;
/// From `printf %s "$FINGERPRINT" | sha256sum`.
const HASH: &str = "60e05bd1b195af2f94112fa7197a5c88289058840ce7c6df9693756bc6250f55";

pub fn private_pem() -> String {
    KEY.to_pkcs8_pem(LineEnding::LF).unwrap().to_string()
}

pub fn public_pem() -> String {
    KEY.as_public_key().to_public_key_pem(LineEnding::LF).unwrap()
}

fn inside(pem: &str) -> String {
    pem.lines().filter(|line| !line.starts_with('-')).collect()
}

pub fn parameters() -> String {
    format!("AmwalPublicKeys={} AmwalApiKeyHashes={HASH}\n", inside(&public_pem()))
}

#[test]
fn every_form_of_one_key_gives_the_same_parameters() {
    let shell = Shell::new();
    let pkcs1 = [
        KEY.to_pkcs1_pem(LineEnding::LF).unwrap().to_string(),
        KEY.as_public_key().to_pkcs1_pem(LineEnding::LF).unwrap(),
    ];
    for pem in [private_pem(), public_pem()].into_iter().chain(pkcs1) {
        let reply =
            json!({ "api_key": { "fingerprint": FINGERPRINT, "private_key": pem } }).to_string();
        let texts = [
            pem.replace('\n', "\r\n"),
            pem.replace('\n', "\\n"),
            json!(pem).to_string(),
            inside(&pem),
            reply,
        ];
        for content in texts.map(String::into_bytes).into_iter().chain(as_saved_on_windows(&pem)) {
            shell.write("key", content);
            assert_eq!(
                ok(shell.command("keys key").env("AMWAL_FINGERPRINT", FINGERPRINT)),
                parameters()
            );
        }
    }
}

#[test]
fn a_rotation_gets_both_keys_and_never_half_of_the_hashes() {
    let shell = Shell::new();
    shell.write("old.json", json!({ "api_key": { "fingerprint": FINGERPRINT, "public_key": amwal_webhooks::amwal::samples::PUBLIC_KEY } }).to_string());
    shell.write("new.pem", private_pem());
    let keys =
        format!("{},{}", inside(amwal_webhooks::amwal::samples::PUBLIC_KEY), inside(&public_pem()));
    assert_eq!(
        shell.json("keys old.json new.pem"),
        json!({ "AmwalPublicKeys": keys, "AmwalApiKeyHashes": null })
    );
    let printed = ok(shell.command("keys old.json new.pem").env("AMWAL_FINGERPRINT", FINGERPRINT));
    assert!(printed.ends_with(&format!("={HASH},{HASH}\n")));
    fails(shell.command("keys new.pem").env("AMWAL_FINGERPRINT", "abc"), "64 hex digits");
}

#[test]
fn a_file_that_is_no_key_is_refused_without_being_quoted() {
    let shell = Shell::new();
    let pem = private_pem();
    for (content, saying) in [
        (pem[..900].to_owned(), "END line is missing"),
        (pem.replacen("MII", "AAA", 1), "not an RSA private key"),
        (pem.replace("PRIVATE", "ENCRYPTED PRIVATE"), "passphrase"),
        (pem.repeat(2), "several keys"),
        ("hello".into(), "not an RSA public key"),
        (format!("// saved\n{}", json!({ "private_key": pem })), "not valid JSON"),
        (r#"{"error": "no"}"#.into(), "neither api_key.public_key"),
    ] {
        shell.write("key", content);
        assert!(!fails(&mut shell.command("keys key"), saying).contains(&pem[100..130]));
    }
}

#[test]
fn a_saved_key_is_refused_for_another_stack_or_environment() {
    let shell = Shell::new();
    let issued_for = serde_json::json!({ "stack": "amwal-sandbox", "environment": "SANDBOX", "url": "https://a" });
    let key = serde_json::json!({ "fingerprint": FINGERPRINT, "public_key": public_pem() });
    let saved = serde_json::json!({ "api_key": key, "issued_for": issued_for });
    std::fs::write(shell.path("key.json"), saved.to_string()).unwrap();

    assert_eq!(shell.ok("--stack amwal-sandbox keys key.json"), parameters());
    shell.fails("--stack amwal-production keys key.json", "is for the stack amwal-sandbox");
    let mut with_live_key = shell.command("keys key.json");
    fails(with_live_key.env("AMWAL_MERCHANT_KEY", "prod-amwal-1"), "is for SANDBOX");
}
