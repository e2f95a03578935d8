//! The one parse of a body, from which both the signature check and the merge take their values.
//! A repeated key therefore cannot show one value to the first and another to the second.
//!
//! Values stay raw text until they are asked for. Numbers keep their digits, and a field that is
//! never read costs the delivery nothing, however deep or odd it is.

use std::{collections::BTreeMap, fmt};

use serde::{Deserialize, Deserializer, de::Visitor};
use serde_json::value::RawValue;

/// A request body.
pub(crate) struct Body<'a> {
    pub bytes: &'a [u8],
    /// The outermost object, or why there is none.
    pub(super) top: Result<Object<'a>, String>,
    /// Its `data`, if that is an object.
    pub(super) data: Option<Object<'a>>,
}

impl<'a> Body<'a> {
    pub fn parse(bytes: &'a [u8]) -> Self {
        let top = parse_top(bytes);
        let data = top.as_ref().ok().and_then(|top| top.get("data")?.object());
        Self { bytes, top, data }
    }

    /// A reply of Amwal's API, which is `data` without an envelope.
    pub fn parse_bare(bytes: &'a [u8]) -> Self {
        let top = parse_top(bytes);
        Self { bytes, data: top.clone().ok(), top }
    }
}

fn parse_top(bytes: &[u8]) -> Result<Object<'_>, String> {
    let text = str::from_utf8(bytes).map_err(|error| format!("The body is not UTF-8: {error}."))?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    // The error of this parse could quote the body, so a second parse says what is wrong.
    serde_json::from_str(text).map_err(|_| match serde_json::from_str::<Json>(text) {
        Ok(_) => "The body is not a JSON object.".to_owned(),
        Err(error) => format!("The body is not JSON: {error}."),
    })
}

/// Valid JSON that has not been read further.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Json<'a>(#[serde(borrow)] &'a RawValue);

impl<'a> Json<'a> {
    pub fn raw(self) -> &'a str {
        self.0.get()
    }

    /// Whether it is neither an object nor an array.
    pub fn is_scalar(self) -> bool {
        !self.raw().starts_with(['{', '['])
    }

    /// Whether it is a string with nothing but white space in it.
    pub fn is_blank(self) -> bool {
        let starts_with_a_letter =
            self.raw().as_bytes().get(1).is_some_and(u8::is_ascii_alphanumeric);
        !starts_with_a_letter && self.string().is_some_and(|text| text.trim().is_empty())
    }

    /// Whether it is null, `""`, `[]`, or an object that has only such values.
    pub fn is_placeholder(self) -> bool {
        let is_empty = |value: Self| {
            value.raw() == "null"
                || value.is_blank()
                || (value.raw().starts_with('[')
                    && value.array().is_some_and(|list| list.is_empty()))
        };
        let has_only_empty_values = |object: Object<'a>| object.0.into_values().all(is_empty);
        is_empty(self)
            || (self.raw().starts_with('{') && self.object().is_some_and(has_only_empty_values))
    }

    pub fn object(self) -> Option<Object<'a>> {
        serde_json::from_str(self.raw()).ok()
    }

    pub fn array(self) -> Option<Vec<Self>> {
        serde_json::from_str(self.raw()).ok()
    }

    pub fn string(self) -> Option<String> {
        if !self.raw().starts_with('"') {
            return None;
        }
        let Text(text) = serde_json::from_str(self.raw()).ok()?;
        Some(text)
    }

    pub fn number(self) -> Option<&'a str> {
        let is_number =
            self.raw().starts_with(|first: char| first == '-' || first.is_ascii_digit());
        is_number.then(|| self.raw())
    }
}

#[derive(Clone, Deserialize)]
pub(super) struct Object<'a>(#[serde(borrow)] BTreeMap<Text, Json<'a>>);

impl<'a> Object<'a> {
    /// Whether it has the field, even as null.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// The field's value, unless it is missing or null.
    pub fn get(&self, name: &str) -> Option<Json<'a>> {
        self.0.get(name).copied().filter(|value| value.raw() != "null")
    }
}

/// A string in which half a surrogate pair, as a cut emoji leaves, is no error.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Text(String);

impl std::borrow::Borrow<str> for Text {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Lossy;

        impl Visitor<'_> for Lossy {
            type Value = Text;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Text, E> {
                Ok(Text(String::from_utf8_lossy(bytes).into_owned()))
            }
        }

        deserializer.deserialize_bytes(Lossy)
    }
}
