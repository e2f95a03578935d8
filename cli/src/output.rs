//! Everything that reaches the terminal. Text from a payload is made inert on its way out.

use std::io::{self, Write};

use amwal_local::Email;
use amwal_webhooks::text;
use anyhow::{Context, Result};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

/// Standard output was closed by its reader.
#[derive(Debug)]
pub struct Closed;

impl std::fmt::Display for Closed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("standard output is closed")
    }
}

impl std::error::Error for Closed {}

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

/// Prints an array an element at a time, exactly as [`json`] would print the whole.
#[derive(Default)]
pub struct JsonArray {
    /// The array is the first value of an object, under this key.
    key: Option<&'static str>,
    is_open: bool,
}

impl JsonArray {
    pub fn inside(key: &'static str) -> Self {
        Self { key: Some(key), is_open: false }
    }

    pub fn push(&mut self, value: &impl Serialize) -> Result<()> {
        let before = if self.is_open { ",".into() } else { self.opening() };
        self.is_open = true;
        let element = format!("\n{}", escaped(&serde_json::to_string_pretty(value)?));
        bytes((before + &element.replace('\n', &format!("\n  {}", self.indent()))).as_bytes())
    }

    pub fn finish(self) -> Result<()> {
        bytes((self.closing() + "\n").as_bytes())
    }

    /// Ends the array, and the object around it with the fields of `rest`.
    pub fn finish_with(self, rest: &impl Serialize) -> Result<()> {
        let rest = escaped(&serde_json::to_string_pretty(rest)?).replacen('{', ",", 1);
        bytes((self.closing() + &rest + "\n").as_bytes())
    }

    fn indent(&self) -> &'static str {
        if self.key.is_some() { "  " } else { "" }
    }

    fn opening(&self) -> String {
        self.key.map_or("[".into(), |key| format!("{{\n  \"{key}\": ["))
    }

    fn closing(&self) -> String {
        if self.is_open { format!("\n{}]", self.indent()) } else { self.opening() + "]" }
    }
}

pub fn json_line(value: &impl Serialize) -> Result<String> {
    Ok(escaped(&serde_json::to_string(value)?) + "\n")
}

/// Writes each character that could drive a terminal as a JSON escape. Lines stay lines.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if text::is_active(c) && !matches!(c, '\n' | '\t') {
            escaped.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// Prints an email behind a margin, broken at spaces to fit `columns` if that is given.
pub fn email(email: &Email, columns: Option<usize>) -> Result<()> {
    let mut text = String::new();
    for line in format!("Subject: {}\n\n{}", email.subject, email.message).lines() {
        let mut row = "|".to_owned();
        for word in line.split(' ').filter(|_| !line.is_empty()) {
            if columns.is_some_and(|columns| row.width() + 1 + word.width() > columns) {
                text += &format!("\n{}", std::mem::replace(&mut row, "|  ".into()));
            }
            row += &format!(" {word}");
        }
        text += &format!("\n{row}");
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
