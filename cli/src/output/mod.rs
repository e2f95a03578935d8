//! Everything that reaches the terminal. Text from a payload is made inert on its way out.

pub mod case_rows;
pub mod failure;
mod json_array;
pub mod progress;
pub mod rows;
pub mod sale_rows;
pub mod table;

use std::io::{self, Write};

use amwal_local::Email;
use amwal_webhooks::values::text;
use anyhow::{Context, Result};
pub use json_array::JsonArray;
use serde::Serialize;
use textwrap::{Options, WordSplitter};

/// Standard output was closed by its reader.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
pub struct Closed;

/// Writes to standard output as it is.
pub fn bytes(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Closed.into()),
        result => result.context("cannot write to standard output"),
    }
}

/// Prints one line.
pub fn line(line: &str) -> Result<()> {
    bytes((text::plain(line) + "\n").as_bytes())
}

/// Prints text whose line breaks are meant.
pub fn lines(text: &str) -> Result<()> {
    bytes(text.lines().map(|line| text::plain(line) + "\n").collect::<String>().as_bytes())
}

/// Prints one line to standard error. If that is closed, there is nobody left to tell.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", text::plain(line));
}

pub fn json(value: &impl Serialize) -> Result<()> {
    bytes((escaped(&serde_json::to_string_pretty(value)?) + "\n").as_bytes())
}

pub fn json_line(value: &impl Serialize) -> Result<String> {
    Ok(escaped(&serde_json::to_string(value)?) + "\n")
}

/// Writes each character that could drive a terminal as a JSON escape. Lines stay lines.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if text::is_active(character) && !matches!(character, '\n' | '\t') {
            escaped.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// Prints an email behind a margin. Its sentences are broken at spaces to fit `columns`, if that
/// is given.
pub fn email(email: &Email, columns: Option<usize>) -> Result<()> {
    let wrapping = Options::new(columns.unwrap_or(usize::MAX))
        .initial_indent("| ")
        .subsequent_indent("|   ")
        .break_words(false)
        .word_splitter(WordSplitter::NoHyphenation);
    let mut text = String::new();
    for line in format!("Subject: {}\n\n{}", email.subject, email.message).lines() {
        text += "\n";
        text += textwrap::fill(line, &wrapping).trim_end();
    }
    lines(&text)
}

/// "1 order", "2 orders".
pub fn counted(count: impl TryInto<u64>, one: &str, many: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {one}"),
        count => format!("{count} {many}"),
    }
}
