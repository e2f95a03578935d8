//! Reads keys as people paste them, and bundles of certificates.

use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD};
use rustls::pki_types::{CertificateDer, pem::PemObject};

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
///
/// A cold start reads about 145 roots, and rustls is quicker at that than the `pem` crate.
pub fn certificates(bundle: &str) -> impl Iterator<Item = Vec<u8>> {
    let blocks = bundle.split_inclusive("-----END CERTIFICATE-----");
    blocks.filter_map(|block| Some(CertificateDer::from_pem_slice(block.as_bytes()).ok()?.to_vec()))
}

/// The DER bytes of the one key in a PEM, or in the base64 inside one. Line breaks may be
/// missing, or a literal `\n`.
pub fn key(text: &str) -> Result<Vec<u8>, PemError> {
    let one_line = text.replace("\\n", "").replace("\\r", "").replace(['\n', '\r'], "");
    if !one_line.contains("-----") {
        return decode_base64(&one_line).ok_or(PemError::NotBase64);
    }
    match &pem::parse_many(one_line).map_err(|_| PemError::NotBase64)?[..] {
        [] => Err(PemError::Cut),
        [block] => Ok(block.contents().to_vec()),
        _ => Err(PemError::Several),
    }
}

/// White space in the text is ignored, and its padding may be missing.
pub(crate) fn decode_base64(text: &str) -> Option<Vec<u8>> {
    let compact: String = text.split_whitespace().collect();
    STANDARD_NO_PAD.decode(compact.trim_end_matches('=')).ok()
}
