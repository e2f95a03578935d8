//! Text as people type and paste it.

/// Without the spaces and the invisible direction marks that come with a copy from Arabic text.
pub fn clean(text: &str) -> String {
    let is_mark = |c| matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}');
    text.trim_matches(|c: char| c.is_whitespace() || is_mark(c)).to_owned()
}

/// With Arabic-Indic and Persian digits as 0 to 9, and without direction marks anywhere.
pub fn with_ascii_digits(text: &str) -> String {
    let ascii = |c: char| match c {
        '٠'..='٩' => char::from_digit(u32::from(c) - u32::from('٠'), 10),
        '۰'..='۹' => char::from_digit(u32::from(c) - u32::from('۰'), 10),
        '\u{61c}' | '\u{200e}' | '\u{200f}' => None,
        _ => Some(c),
    };
    clean(text).chars().filter_map(ascii).collect()
}

/// The text in lower case, if it is a UUID with its four hyphens.
pub fn uuid(text: &str) -> Option<String> {
    let fits = |(place, byte): (usize, u8)| match place {
        8 | 13 | 18 | 23 => byte == b'-',
        _ => byte.is_ascii_hexdigit(),
    };
    (text.len() == 36 && text.bytes().enumerate().all(fits)).then(|| text.to_ascii_lowercase())
}

/// An order's id as Amwal writes it.
pub fn order_id(text: &str) -> String {
    let text = clean(text);
    uuid(&text).unwrap_or(text)
}
