//! `keys`: the stack's two key parameters, from what the merchant already has.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    time::Duration,
};

use amwal_local::signer::bare_base64;
use amwal_webhooks::amwal::{ApiKeyHash, Environment};
use anyhow::{Context, Result, ensure};
use rsa::sha2::{Digest, Sha256};
use serde_json::json;

use crate::{
    Options,
    amwal::{
        merchant_api::{self, ApiArgs},
        merchant_key::MerchantKey,
        webhook::{self, is_fingerprint},
    },
    input::{key_file::KeyFile, typed},
    output, variable,
};

/// Print the parameters to deploy with, from a key or from Amwal's saved reply
///
/// It prints the public half of a key, which is secret too, and the hash of a fingerprint. A bare
/// key, as Amwal's portal shows it, has no fingerprint. That comes from AMWAL_FINGERPRINT, a
/// prompt, or one of the flags. Nothing is sent without --ask-amwal.
/// With --stack, it refuses a file that `register` saved for another stack.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl keys amwal-registration.json
  amwalctl keys old-registration.json new-registration.json    # during a rotation
  amwalctl keys --ask-amwal public.pem                         # a key from Amwal's portal
  sam deploy --config-env sandbox --parameter-overrides $(amwalctl --stack amwal-sandbox keys private.pem)")]
pub struct Args {
    /// A public or private key in PKCS#1 or PKCS#8, or Amwal's JSON reply; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Ask Amwal for a bare key's fingerprint. It needs AMWAL_SECRET_KEY and AMWAL_MERCHANT_KEY
    #[arg(long)]
    ask_amwal: bool,
    /// Take the SHA-256 of the key's PEM text for its fingerprint, as Amwal's plugin does
    #[arg(long, conflicts_with = "ask_amwal")]
    guess_fingerprint: bool,
    #[command(flatten)]
    api: ApiArgs,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let mut keys = args.files.iter().map(|path| KeyFile::read(path)).collect::<Result<Vec<_>>>()?;
    for (key, path) in keys.iter().zip(&args.files) {
        refuse_key_of_another_stack(key, options)
            .with_context(|| format!("cannot use {}", path.display()))?;
    }
    let mut bare = keys.iter_mut().filter(|key| key.fingerprints.is_empty()).peekable();
    if args.ask_amwal && bare.peek().is_some() {
        let merchant_key = MerchantKey::of(options).await?.for_asking()?;
        ensure!(merchant_key.is_some(), "--ask-amwal needs AMWAL_MERCHANT_KEY");
        let mut client = args.api.client(merchant_key, Duration::ZERO, options).await?;
        for key in bare {
            let webhook = webhook::of_key(&mut client, &key.public_key).await?;
            let webhook = webhook
                .context("Amwal knows no webhook with this key. Make one in its portal first")?;
            let fingerprint = webhook.api_key.or_empty().usable_fingerprint();
            key.fingerprints
                .push(fingerprint.context("Amwal gave no fingerprint. Try --guess-fingerprint")?);
        }
    } else if args.guess_fingerprint {
        output::note(
            "note: the fingerprint is a guess. Make a sandbox payment, and run `amwalctl doctor`.",
        );
        for key in bare {
            // Amwal's plugin writes CRLF and no last line break. Amwal itself may write it otherwise.
            let pem = webhook::as_pem(&key.public_key)?;
            let as_in_plugin = pem.trim_end().replace('\n', "\r\n");
            key.fingerprints.extend([&as_in_plugin, &pem, pem.trim_end()].map(sha256));
        }
    }
    print_parameters(&keys, options)
}

fn refuse_key_of_another_stack(key: &KeyFile, options: &Options) -> Result<()> {
    let Some(issued_for) = &key.issued_for else { return Ok(()) };
    if options.stack.is_none() {
        let stack = &issued_for.stack;
        output::note(&format!(
            "note: this key works only in the stack {stack}. Give --stack, to have that checked."
        ));
    }
    let environment =
        variable("AMWAL_MERCHANT_KEY").and_then(|key| Environment::of_merchant_key(&key));
    issued_for.refuse_another(options.stack.as_deref(), environment.as_ref())
}

fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The value of the parameter `AmwalApiKeyHashes`.
pub fn hashes_of(fingerprints: &[String]) -> String {
    Vec::from_iter(fingerprints.iter().map(|text| ApiKeyHash::of(text).to_string())).join(",")
}

pub fn print_parameters(keys: &[KeyFile], options: &Options) -> Result<()> {
    let public_keys =
        keys.iter().map(|key| bare_base64(key.public_key.as_ref())).collect::<Result<Vec<_>>>()?;
    let mut fingerprints: Vec<String> =
        keys.iter().flat_map(|key| key.fingerprints.clone()).collect();
    if keys.iter().any(|key| key.fingerprints.is_empty()) {
        let typed = merchant_api::secret("AMWAL_FINGERPRINT", "Fingerprint (Amwal's X-API-Key): ")?;
        match typed {
            Some(typed) => {
                let typed: Vec<String> = typed.split(',').map(typed::clean).collect();
                ensure!(
                    typed.iter().all(|text| is_fingerprint(text)),
                    "a fingerprint is 64 hex digits. Copy it again from Amwal"
                );
                fingerprints.extend(typed);
            }
            // Printing only the other files' hashes would lock out this key's deliveries.
            None => {
                output::note(
                    "note: AmwalApiKeyHashes is left out. Set AMWAL_FINGERPRINT, or pass --ask-amwal, to have it too.",
                );
                fingerprints.clear();
            }
        }
    }
    let public_keys = public_keys.join(",");
    let hashes = (!fingerprints.is_empty()).then(|| hashes_of(&fingerprints));

    if io::stdout().is_terminal() {
        output::note("note: keep this secret. The public key may give away the fingerprint.");
    }
    if options.json {
        return output::json(
            &json!({ "AmwalPublicKeys": public_keys, "AmwalApiKeyHashes": hashes }),
        );
    }
    let hashes = hashes.map(|hashes| format!(" AmwalApiKeyHashes={hashes}"));
    output::line(&format!("AmwalPublicKeys={public_keys}{}", hashes.unwrap_or_default()))
}
