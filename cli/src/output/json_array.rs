//! A JSON array that is printed as its elements come, so that memory does not grow with it.

use std::mem;

use anyhow::Result;
use serde::Serialize;
use serde_json::{
    Serializer, Value,
    ser::{Formatter, PrettyFormatter},
};

use super::{bytes, escaped};

/// Prints an array an element at a time, exactly as [`super::json`] would print the whole.
#[derive(Default)]
pub struct JsonArray {
    /// With a key, the array is the first field of an object.
    key: Option<&'static str>,
    has_elements: bool,
    /// It keeps track of the indentation.
    formatter: PrettyFormatter<'static>,
    unprinted: Vec<u8>,
}

impl JsonArray {
    pub fn inside(key: &'static str) -> Self {
        Self { key: Some(key), ..Self::default() }
    }

    pub fn push(&mut self, element: &impl Serialize) -> Result<()> {
        self.begin_if_empty()?;
        self.formatter.begin_array_value(&mut self.unprinted, !self.has_elements)?;
        self.write(element)?;
        self.formatter.end_array_value(&mut self.unprinted)?;
        self.has_elements = true;
        self.print("")
    }

    pub fn finish(mut self) -> Result<()> {
        self.begin_if_empty()?;
        self.formatter.end_array(&mut self.unprinted)?;
        self.print("\n")
    }

    /// Ends the array, and the object around it with the fields of `rest`.
    pub fn finish_with(mut self, rest: &impl Serialize) -> Result<()> {
        self.begin_if_empty()?;
        self.formatter.end_array(&mut self.unprinted)?;
        let rest: Value = serde_json::to_value(rest)?;
        for (key, value) in rest.as_object().into_iter().flatten() {
            self.write_key(key, false)?;
            self.write(value)?;
        }
        self.formatter.end_object_value(&mut self.unprinted)?;
        self.formatter.end_object(&mut self.unprinted)?;
        self.print("\n")
    }

    fn begin_if_empty(&mut self) -> Result<()> {
        if self.has_elements {
            return Ok(());
        }
        if let Some(key) = self.key {
            self.formatter.begin_object(&mut self.unprinted)?;
            self.write_key(key, true)?;
        }
        Ok(self.formatter.begin_array(&mut self.unprinted)?)
    }

    fn write_key(&mut self, key: &str, is_first: bool) -> Result<()> {
        self.formatter.begin_object_key(&mut self.unprinted, is_first)?;
        self.write(&key)?;
        Ok(self.formatter.begin_object_value(&mut self.unprinted)?)
    }

    fn write(&mut self, value: &impl Serialize) -> Result<()> {
        let formatter = self.formatter.clone();
        Ok(value.serialize(&mut Serializer::with_formatter(&mut self.unprinted, formatter))?)
    }

    fn print(&mut self, ending: &str) -> Result<()> {
        let json = String::from_utf8(mem::take(&mut self.unprinted))?;
        bytes((escaped(&json) + ending).as_bytes())
    }
}
