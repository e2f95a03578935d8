//! Reads fields generously: a strange one is noted and left out, and the rest are kept.

use std::collections::BTreeMap;

use jiff::{Timestamp, civil::DateTime, tz::Offset};

use super::{
    Code,
    json::{Json, Object},
    redact,
};
use crate::values::{money::Money, text, time::Time};

// With the most refunds and installments, these bounds keep an order under DynamoDB's 400 KB.
pub(super) const ORDER_ID_BYTES: usize = 256;
pub(super) const CODE_BYTES: usize = 64;
pub(super) const TRACKER_ID_BYTES: usize = 64;
pub(super) const NAME_BYTES: usize = 128;
pub(super) const MESSAGE_BYTES: usize = 512;

/// The fields that were not understood, and how often. It holds names and never values.
pub(crate) type NotUnderstood = BTreeMap<String, u32>;

pub(super) fn note(not_understood: &mut NotUnderstood, field: String) {
    *not_understood.entry(field).or_default() += 1;
}

/// Reads an object's fields. Missing, null and blank are all absent.
pub(super) struct Fields<'a, 'body> {
    object: &'a Object<'body>,
    path: &'static str,
    not_understood: &'a mut NotUnderstood,
}

impl<'a, 'body> Fields<'a, 'body> {
    pub fn new(
        object: &'a Object<'body>,
        path: &'static str,
        not_understood: &'a mut NotUnderstood,
    ) -> Self {
        Self { object, path, not_understood }
    }

    fn note(&mut self, name: &str) {
        note(self.not_understood, format!("{}{name}", self.path));
    }

    pub fn get(&self, name: &str) -> Option<Json<'body>> {
        debug_assert!(
            redact::keeps(self.path, name),
            "the merge reads {}{name}, so an erased payload must keep it",
            self.path
        );
        self.object.get(name).filter(|value| !value.is_blank())
    }

    /// Adds the field to those not understood, if it is absent.
    pub fn expect(&mut self, name: &str) {
        if self.get(name).is_none() {
            self.note(name);
        }
    }

    /// Adds the field to those not understood, if it is there and `understand` cannot read it.
    pub fn read<T>(
        &mut self,
        name: &str,
        understand: impl FnOnce(Json<'body>) -> Option<T>,
    ) -> Option<T> {
        let understood = understand(self.get(name)?);
        if understood.is_none() {
            self.note(name);
        }
        understood
    }

    pub fn text(&mut self, name: &str, max_bytes: usize) -> Option<String> {
        let text = self.read(name, scalar)?;
        if text.len() > max_bytes {
            self.note(name);
        }
        Some(text::bounded(&text, max_bytes))
    }

    pub fn code<T: Code>(&mut self, name: &str) -> Option<T> {
        let code = T::from(text::bounded(&self.read(name, scalar)?, CODE_BYTES));
        if !code.is_known() {
            self.note(name);
        }
        Some(code)
    }

    pub fn money(&mut self, name: &str) -> Option<Money> {
        self.read(name, |value| Money::read(&scalar(value)?))
    }

    pub fn time(&mut self, name: &str) -> Option<Time> {
        self.read(name, |value| read_time(&scalar(value)?))
    }
}

/// A string without the spaces around it, or a number's digits.
pub(super) fn scalar(value: Json) -> Option<String> {
    let trimmed = value.string().map(|text| text.trim().to_owned());
    trimmed.or_else(|| value.number().map(str::to_owned))
}

/// ISO 8601, or seconds or milliseconds since 1970.
fn read_time(text: &str) -> Option<Time> {
    /// The years 2000 to 2199. Anything else is a placeholder, such as 0.
    const PLAUSIBLE_SECONDS: std::ops::Range<i64> = 946_684_800..7_258_118_400;

    let time = match text.parse::<f64>() {
        Ok(number) => since_1970(number)?,
        Err(_) => iso_8601(text)?,
    };
    PLAUSIBLE_SECONDS.contains(&time.as_second()).then(|| time.into())
}

fn since_1970(number: f64) -> Option<Timestamp> {
    // As seconds, any greater number would lie thousands of years ahead.
    let micros_per_unit = if number < 1e11 { 1e6 } else { 1e3 };
    Timestamp::from_microsecond((number * micros_per_unit).round() as i64).ok()
}

/// A time without a zone is read as UTC. If Amwal meant Riyadh's time, the result lies three hours
/// after the arrival, and the arrival is used in its place.
fn iso_8601(text: &str) -> Option<Timestamp> {
    // A date without a time would be read as midnight, and so look older than that day's earlier
    // deliveries.
    if !text.contains(':') {
        return None;
    }
    text.parse().or_else(|_| Offset::UTC.to_timestamp(text.parse::<DateTime>()?)).ok()
}
