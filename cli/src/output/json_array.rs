//! A JSON array that is printed as its elements come, so that memory does not grow with it.

use anyhow::Result;
use serde::Serialize;

use super::{bytes, escaped};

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
