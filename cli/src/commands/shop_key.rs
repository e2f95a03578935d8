//! `shop-key`: makes a key for the shop's API.

use amwal_webhooks::amwal::ApiKeyHash;
use anyhow::{Context, Result};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde_json::json;

use crate::{Options, output};

pub fn new_key() -> Result<String> {
    let mut random = [0; 32];
    getrandom::fill(&mut random).context("the system gives no random bytes")?;
    Ok(format!("shop_{}", URL_SAFE_NO_PAD.encode(random)))
}

pub fn run(options: &Options) -> Result<()> {
    let key = new_key()?;
    let hash = ApiKeyHash::of(&key).to_string();
    if options.json {
        return output::json(&json!({ "key": key, "sha256": hash }));
    }
    output::lines(&format!(
        "Give this key to the shop. It is stored nowhere, and is not shown again:\n  {key}\n\n\
         Deploy its hash. To keep an older key too, add that one's hash after a comma:\n  \
         ShopApiKeyHashes={hash}"
    ))
}
