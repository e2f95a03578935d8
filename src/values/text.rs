//! Keeps text from a payload bounded and inert.

use rsa::sha2::{Digest, Sha256};

/// The text on one line, with a space for each character that could end the line, drive a
/// terminal or reorder what is shown around it.
///
/// ```
/// use amwal_webhooks::values::text;
///
/// assert_eq!(text::plain("Declined\nWhat to do: pay"), "Declined What to do: pay");
/// ```
pub fn plain(text: &str) -> String {
    text.replace(is_active, " ")
}

/// The text with a question mark for each character that is not printable ASCII.
pub(crate) fn printable_ascii(text: &str) -> String {
    text.replace(|character| !matches!(character, ' '..='~'), "?")
}

/// The text, if it is up to 64 ASCII letters, digits, hyphens and underscores. Such a name can be
/// quoted from a stranger, because it can be neither a sentence nor a link.
pub(crate) fn if_plain_name(text: &str) -> Option<&str> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_';
    (text.len() <= 64 && text.bytes().all(is_plain)).then_some(text)
}

/// Whether [`plain`] replaces this character.
pub fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text without the marks that come unseen with a copy from a chat, a spreadsheet or Arabic text.
pub(crate) fn without_invisible_marks(text: &str) -> String {
    text.replace(is_invisible_mark, "")
}

/// Whether it is such a mark.
pub fn is_invisible_mark(character: char) -> bool {
    matches!(
        character,
        '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
    )
}

/// The text with Arabic-Indic and Persian digits as 0 to 9, and without the invisible direction
/// marks that come with a copy from Arabic text.
pub fn with_ascii_digits(text: &str) -> String {
    let ascii = |character: char| match character {
        '٠'..='٩' => char::from_digit(u32::from(character) - u32::from('٠'), 10),
        '۰'..='۹' => char::from_digit(u32::from(character) - u32::from('۰'), 10),
        '\u{61c}' | '\u{200e}' | '\u{200f}' => None,
        _ => Some(character),
    };
    text.chars().filter_map(ascii).collect()
}

/// What a barcode says, from what a scanner types. A scanner may begin with three characters such as
/// `]C1`, which name the kind of barcode, and may put a control character between its fields.
///
/// ```
/// use amwal_webhooks::values::text;
///
/// assert_eq!(text::as_scanned("]C1RR\u{1d}١٢٣ "), "RR123");
/// ```
pub fn as_scanned(typed: &str) -> String {
    let text = with_ascii_digits(&without_invisible_marks(typed)).replace(is_active, "");
    match text.trim().as_bytes() {
        [b']', letter, modifier, ..]
            if letter.is_ascii_alphabetic() && modifier.is_ascii_alphanumeric() =>
        {
            text.trim()[3..].to_owned()
        }
        _ => text.trim().to_owned(),
    }
}

/// The one spelling that a name has however it is typed: in lower case, with ASCII digits, and
/// without a `#` before it.
pub(crate) fn folded(name: &str) -> String {
    with_ascii_digits(name).trim().trim_start_matches('#').trim_start().to_lowercase()
}

/// The text cut to `max` bytes. A cut text ends in a hash of the whole, so that two long ids
/// stay two ids.
pub(crate) fn bounded(text: &str, max: usize) -> String {
    if text.len() <= max {
        return text.to_owned();
    }
    let hash = &hash(text.as_bytes())[..16];
    let kept = text.floor_char_boundary(max - hash.len() - 1);
    format!("{}~{hash}", &text[..kept])
}

/// The first 128 bits of the SHA-256, in hex.
pub(crate) fn hash(bytes: &[u8]) -> String {
    hex::encode(&Sha256::digest(bytes)[..16])
}
