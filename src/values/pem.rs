//! The one reader of PEM, for keys as people paste them and for bundles of certificates.
//!
//! It is no crate's, because a cold start reads 145 roots. The `pem` crate takes longer over
//! those than all the rest of the start, and rustls decodes them as slowly as a secret.

use base64::{
    Engine,
    engine::general_purpose::{STANDARD, STANDARD_NO_PAD},
};

const DASHES: &str = "-----";

/// Why a text holds no one key. No message quotes the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PemError {
    /// There is more than one PEM block.
    #[error("holds several keys")]
    Several,
    /// It has half of a PEM block's frame.
    #[error("lacks its BEGIN or END line")]
    Cut,
    /// It is not base64.
    #[error("is neither PEM nor the base64 inside one")]
    NotBase64,
}

/// The DER bytes of each certificate in a bundle. A damaged one is passed over.
pub fn certificates(bundle: &str) -> impl Iterator<Item = Vec<u8>> {
    let blocks = blocks(bundle).filter(|(label, _)| *label == "CERTIFICATE");
    blocks.filter_map(|(_, base64)| decode(base64))
}

/// The DER bytes of the one key in a PEM, or in the base64 inside one. Line breaks may be
/// missing, or a literal `\n`.
pub fn key(text: &str) -> Result<Vec<u8>, PemError> {
    let text = text.replace("\\n", "\n").replace("\\r", "");
    let base64 = match blocks(&text).collect::<Vec<_>>()[..] {
        [] if text.contains(DASHES) => return Err(PemError::Cut),
        [] => &text,
        [(_, base64)] => base64,
        _ => return Err(PemError::Several),
    };
    decode(base64).ok_or(PemError::NotBase64)
}

/// Base64 with any white space in it, and with or without its padding.
pub(crate) fn decode(base64: &str) -> Option<Vec<u8>> {
    // Nearly always there are only line breaks, and whole lines are much quicker to copy.
    let mut compact = base64.replace('\n', "").into_bytes();
    STANDARD.decode(&compact).ok().or_else(|| {
        compact.retain(|byte| byte.is_ascii_graphic() && *byte != b'=');
        STANDARD_NO_PAD.decode(compact).ok()
    })
}

/// The label and the base64 of each whole block.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    // Base64 has no dash, and one character is much quicker to search for than five.
    let mut parts = text.split('-').filter(|part| !part.is_empty());
    std::iter::from_fn(move || {
        loop {
            let label = parts.find_map(|part| part.strip_prefix("BEGIN "))?;
            let (base64, end) = (parts.next()?, parts.next()?);
            if end.starts_with("END ") {
                return Some((label, base64));
            }
        }
    })
}
