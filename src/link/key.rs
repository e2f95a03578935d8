//! A link as text: its fields in base64, a dot, and their HMAC-SHA-256 in hex.
//!
//! The hex comes last, because a mail program may leave a last `-` or `_` out of a link.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use rsa::sha2::Sha256;

use super::Link;

/// Half of the hash, which is the least that RFC 2104 advises.
const TAG_BYTES: usize = 16;
/// Far more than the longest real one.
const MAX_KEY_BYTES: usize = 4096;

/// The desk's secret, bound to the desk's address. Two stacks that share a secret share no link.
#[derive(Clone)]
pub(super) struct Secret(Hmac<Sha256>);

/// Text in the form of a key. Nobody has checked its signature.
pub(super) struct Unverified<'a> {
    pub link: Link,
    fields: &'a str,
    tag: [u8; TAG_BYTES],
}

impl Secret {
    pub fn new(secret: &str, desk_url: &str) -> Option<Self> {
        let mac = Hmac::new_from_slice(secret.as_bytes()).ok()?;
        Some(Self(mac.chain_update(desk_url).chain_update("\n")))
    }

    pub fn key_of(&self, link: &Link) -> String {
        let fields = URL_SAFE_NO_PAD.encode(serde_json::json!(link).to_string());
        let tag = self.0.clone().chain_update(&fields).finalize().into_bytes();
        format!("{fields}.{}", hex::encode(&tag[..TAG_BYTES]))
    }

    /// The comparison takes the same time wherever the tags differ.
    pub fn has_signed(&self, key: &Unverified) -> bool {
        self.0.clone().chain_update(key.fields).verify_truncated_left(&key.tag).is_ok()
    }
}

impl<'a> Unverified<'a> {
    pub fn parse(key: &'a str) -> Option<Self> {
        if key.len() > MAX_KEY_BYTES {
            return None;
        }
        let (fields, tag_in_hex) = key.split_once('.')?;
        let mut tag = [0; TAG_BYTES];
        hex::decode_to_slice(tag_in_hex, &mut tag).ok()?;
        // The hex decoder also takes capitals, but a key must have only one valid spelling.
        if hex::encode(tag) != tag_in_hex {
            return None;
        }
        let link = serde_json::from_slice(&URL_SAFE_NO_PAD.decode(fields).ok()?).ok()?;
        Some(Self { link, fields, tag })
    }
}
