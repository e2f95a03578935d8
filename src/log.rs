//! One JSON line for each delivery and each sweep, in CloudWatch's embedded metric format.
//!
//! A line holds ids, codes and the names of fields. It never holds a header, a body or free text
//! from a payload. No `tracing` subscriber is installed, so the SDK and the runtime, which can
//! trace whole requests, write nothing.

use std::{collections::BTreeMap, fmt::Display};

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::{text, time::Time};

const NAMESPACE: &str = "AmwalWebhooks";

/// The template's alarms and dashboard use these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Metric {
    Accepted,
    Queued,
    /// A request that has a signature, and so looks like Amwal's, but not the right API key.
    WrongApiKey,
    BadSignature,
    /// From Amwal, but it changed no order.
    Refused,
    /// Fields that were left out of a delivery, shortened, or hold an unknown code.
    NotUnderstood,
    Unmatched,
    AlertsSent,
    OldestUnsentAlertSeconds,
    /// The day's round is hours overdue, or ended without checking any order.
    RoundFailed,
}

/// A log line in the making.
#[derive(Default)]
pub(crate) struct Line {
    fields: Map<String, Value>,
    errors: Vec<String>,
    metrics: BTreeMap<Metric, u64>,
}

impl Line {
    pub fn new(kind: &str, request_id: &str) -> Self {
        let mut line = Self::default();
        line.set("kind", kind);
        line.set("request_id", request_id);
        line
    }

    /// Adds a field, unless its value is null.
    pub fn set(&mut self, name: &str, value: impl Serialize) {
        match serde_json::to_value(value).unwrap_or_default() {
            Value::Null => None,
            Value::String(value) => self.fields.insert(name.into(), text::plain(&value).into()),
            value => self.fields.insert(name.into(), value),
        };
    }

    pub fn error(&mut self, error: impl Display) {
        self.errors.push(text::plain(&error.to_string()));
    }

    pub fn count(&mut self, metric: Metric, value: u64) {
        *self.metrics.entry(metric).or_default() += value;
    }

    /// Takes over the errors and counts of work that ran beside this line's.
    pub fn absorb(&mut self, other: Self) {
        self.errors.extend(other.errors);
        other.metrics.into_iter().for_each(|(metric, value)| self.count(metric, value));
    }

    pub fn finish(mut self, function: &str, now: Time) -> String {
        self.set("level", if self.errors.is_empty() { "INFO" } else { "ERROR" });
        if !self.errors.is_empty() {
            self.fields.insert("errors".into(), self.errors.into());
        }
        let mut names = Vec::new();
        for (metric, value) in self.metrics {
            let unit = if metric == Metric::OldestUnsentAlertSeconds { "Seconds" } else { "Count" };
            names.push(json!({ "Name": format!("{metric:?}"), "Unit": unit }));
            self.fields.insert(format!("{metric:?}"), value.into());
        }
        if !names.is_empty() {
            let metrics =
                json!([{ "Namespace": NAMESPACE, "Dimensions": [["Function"]], "Metrics": names }]);
            let millis = now.timestamp().as_millisecond();
            self.fields.insert(
                "_aws".into(),
                json!({ "Timestamp": millis, "CloudWatchMetrics": metrics }),
            );
            self.fields.insert("Function".into(), function.into());
        }
        Value::Object(self.fields).to_string()
    }
}
