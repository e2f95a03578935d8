//! A key as people paste it: PEM, or the base64 inside, with its line breaks in any state.

/// Why a text holds no one key. No message quotes the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyTextError {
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

/// The DER bytes of the one key in `text`. Line breaks may be missing, or a literal `\n`.
pub fn key_bytes(text: &str) -> Result<Vec<u8>, KeyTextError> {
    let mut text = text.replace("\\n", "\n").replace("\\r", "");
    if !text.contains("-----") {
        text = format!("-----BEGIN KEY-----\n{}\n-----END KEY-----", text.trim());
    }
    let mut blocks = pem::parse_many(&text).map_err(|_| KeyTextError::NotBase64)?;
    match (blocks.pop(), blocks.is_empty()) {
        (Some(block), true) => Ok(block.into_contents()),
        (Some(_), false) => Err(KeyTextError::Several),
        (None, _) => Err(KeyTextError::Cut),
    }
}
