//! Text as people type and paste it.

use amwal_webhooks::values::text::is_invisible_mark;

/// Without the spaces and the invisible direction marks that come with a copy from Arabic text.
pub fn clean(text: &str) -> String {
    text.trim_matches(|character: char| character.is_whitespace() || is_invisible_mark(character))
        .to_owned()
}

/// With Arabic-Indic and Persian digits as 0 to 9, and without direction marks anywhere.
pub fn with_ascii_digits(text: &str) -> String {
    amwal_webhooks::values::text::with_ascii_digits(&clean(text))
}

/// Without what a copy from a mail program brings along: `<a@b.sa>`, `a@b.sa;` or `mailto:a@b.sa`.
pub fn email_address(text: &str) -> String {
    let text = clean(text);
    let address = text.trim_matches(['<', '>', ';', ',']);
    address.strip_prefix("mailto:").unwrap_or(address).to_owned()
}

/// The text in lower case, if it is a UUID with its four hyphens.
pub fn uuid(text: &str) -> Option<String> {
    Some(text.parse::<uuid::fmt::Hyphenated>().ok()?.to_string())
}

/// An order's id as Amwal writes it.
pub fn order_id(text: &str) -> String {
    let text = clean(text);
    uuid(&text).unwrap_or(text)
}
