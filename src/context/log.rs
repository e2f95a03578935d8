//! One JSON line for each delivery and each sweep, in CloudWatch's embedded metric format.
//!
//! A line holds ids, codes and the names of fields. It never holds a header, a body or free text
//! from a payload. No `tracing` subscriber is installed, so the SDK and the runtime, which can
//! trace whole requests, write nothing.

use std::{
    collections::BTreeMap,
    fmt::Display,
    sync::{Mutex, PoisonError},
};

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::values::{text, time::Time};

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
    /// Messages in the outbox that cannot be read.
    Unsendable,
    /// The day's round is hours overdue, or ended without checking any order.
    RoundFailed,
    /// Whole days since the last accepted delivery. There is none before the first delivery.
    DaysWithoutDelivery,
}

/// A log line in the making. Work that runs side by side adds to the same one.
pub(crate) struct LogRecord(Option<Mutex<Contents>>);

/// A record that drops all that it is given, for work that has no log.
pub(super) static UNREAD: LogRecord = LogRecord(None);

#[derive(Default)]
struct Contents {
    fields: Map<String, Value>,
    errors: Vec<String>,
    metrics: BTreeMap<Metric, u64>,
}

impl LogRecord {
    pub fn new(kind: &str, request_id: &str) -> Self {
        let record = Self(Some(Mutex::default()));
        record.set("kind", kind);
        record.set("request_id", request_id);
        record
    }

    /// Adds a field, unless its value is null.
    pub fn set(&self, name: &str, value: impl Serialize) {
        let value = match serde_json::to_value(value).unwrap_or_default() {
            Value::Null => return,
            Value::String(text) => text::plain(&text).into(),
            other => other,
        };
        self.add(|contents| {
            contents.fields.insert(name.into(), value);
        });
    }

    pub fn error(&self, error: impl Display) {
        self.add(|contents| contents.errors.push(text::plain(&error.to_string())));
    }

    pub fn count(&self, metric: Metric, value: u64) {
        self.add(|contents| *contents.metrics.entry(metric).or_default() += value);
    }

    fn add(&self, change: impl FnOnce(&mut Contents)) {
        if let Some(contents) = &self.0 {
            change(&mut contents.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    /// The line as it is printed.
    pub fn finish(self, function: &str, now: Time) -> String {
        let contents = self.0.unwrap_or_default().into_inner();
        let Contents { mut fields, errors, metrics } =
            contents.unwrap_or_else(PoisonError::into_inner);
        if errors.is_empty() {
            fields.insert("level".into(), "INFO".into());
        } else {
            fields.insert("level".into(), "ERROR".into());
            fields.insert("errors".into(), errors.into());
        }
        if !metrics.is_empty() {
            fields.insert("_aws".into(), directive(&metrics, now));
            fields.insert("Function".into(), function.into());
        }
        for (metric, value) in metrics {
            fields.insert(format!("{metric:?}"), value.into());
        }
        Value::Object(fields).to_string()
    }
}

/// Tells CloudWatch which of a line's fields are metrics.
fn directive(metrics: &BTreeMap<Metric, u64>, now: Time) -> Value {
    let definition = |metric: &Metric| {
        let unit = if *metric == Metric::OldestUnsentAlertSeconds { "Seconds" } else { "Count" };
        json!({ "Name": format!("{metric:?}"), "Unit": unit })
    };
    let definitions: Vec<Value> = metrics.keys().map(definition).collect();
    json!({
        "Timestamp": now.timestamp().as_millisecond(),
        "CloudWatchMetrics": [{ "Namespace": NAMESPACE, "Dimensions": [["Function"]], "Metrics": definitions }],
    })
}
