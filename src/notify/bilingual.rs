//! An email with its Arabic text above the English one.
//!
//! It is plain text, which one mail program lays out from the left and another from the right. So
//! each line says which way it runs.

use crate::words::{LEFT_TO_RIGHT_MARK, Language, say};

const RIGHT_TO_LEFT_EMBEDDING: char = '\u{202b}';
const END_OF_EMBEDDING: char = '\u{202c}';
const RULE: &str = "----------------------------------------";

/// SNS's limit is 262,144 bytes. The rest is for two links, the subject and the attributes.
const MAX_BYTES: usize = 250_000;
/// The most bytes that the invisible direction marks add to one line.
const MARK_BYTES: usize = 6;
/// The first two paragraphs say what happened and what to do. The last two have the ids.
const PARAGRAPHS_KEPT_AT_EACH_END: usize = 2;

/// The Arabic text, cut so that it fits beside the whole English one. `None` if there is no room.
pub(crate) fn cut_to_fit(arabic: &str, english: &str) -> Option<String> {
    let size = |text: &str| text.len() + MARK_BYTES * text.lines().count();
    let room = MAX_BYTES.checked_sub(size(english))?;
    if size(arabic) <= room {
        return Some(arabic.to_owned());
    }
    let paragraphs: Vec<&str> = arabic.split_inclusive("\n\n").collect();
    let (start, end) =
        paragraphs.split_at(paragraphs.len().checked_sub(PARAGRAPHS_KEPT_AT_EACH_END)?);
    let notice = Language::Arabic.speak_now(|| say("email-rest-is-in-english").to_string());
    let end = format!("{notice}\n\n{}", end.concat());

    let (mut room, mut kept) = (room.checked_sub(size(&end))?, 0);
    while let Some(left) = start.get(kept).and_then(|paragraph| room.checked_sub(size(paragraph))) {
        (room, kept) = (left, kept + 1);
    }
    (kept >= PARAGRAPHS_KEPT_AT_EACH_END).then(|| start[..kept].concat() + &end)
}

pub(super) fn joined(arabic: &str, english: &str) -> String {
    let english_follows = Language::Arabic.speak_now(|| say("email-english-follows").to_string());
    let mut lines =
        Vec::from_iter(arabic.lines().chain(["", &english_follows]).map(from_the_right));
    lines.extend([RULE.into(), String::new()]);
    lines.extend(english.lines().map(from_the_left));
    lines.join("\n") + "\n"
}

/// A link stands alone on its line, without any mark that could be taken for a part of it.
fn from_the_right(line: &str) -> String {
    if line.is_empty() || line.starts_with("http") {
        return line.to_owned();
    }
    format!("{RIGHT_TO_LEFT_EMBEDDING}{line}{END_OF_EMBEDDING}")
}

/// A line that begins with a letter of English runs from the left by itself.
fn from_the_left(line: &str) -> String {
    match line.chars().next() {
        Some(first) if !first.is_ascii_alphabetic() => format!("{LEFT_TO_RIGHT_MARK}{line}"),
        _ => line.to_owned(),
    }
}
