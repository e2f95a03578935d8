//! Payloads for the tests.

use std::time::Duration;

use amwal_webhooks::values::time::Time;
use serde_json::{Value, json};

use super::START;

/// A payload for the paid order `o1`, with these fields of `data` changed.
pub fn event(event_type: &str, changed: Value) -> Value {
    let mut data = json!({
        "id": "o1", "ref_id": "r1", "status": "success", "type": "PRODUCTION",
        "total_amount": "250.00", "payment_option": "Pay In Full",
    });
    data.as_object_mut().unwrap().extend(changed.as_object().unwrap().clone());
    json!({ "event_type": event_type, "data": data })
}

pub fn dispute(status: &str) -> Value {
    event("order.disputed", json!({ "disputed_status": status }))
}

pub fn installment(id: &str, status: &str) -> Value {
    let tracker = json!({ "id": id, "status": status });
    event(
        "installment.tracker.approved",
        json!({ "payment_option": "Installment", "installment_tracker": tracker }),
    )
}

/// One record of `refund_tracker`, as in `refund("a").failed().of("250")`.
#[derive(Clone)]
pub struct RefundRecord(Value);

pub fn refund(id: &str) -> RefundRecord {
    RefundRecord(json!({ "id": id }))
}

impl RefundRecord {
    pub fn pending(self) -> Self {
        self.in_status("P")
    }

    pub fn refunded(self) -> Self {
        self.in_status("R")
    }

    pub fn cancelled(self) -> Self {
        self.in_status("C")
    }

    pub fn failed(self) -> Self {
        self.in_status("F")
    }

    pub fn in_status(mut self, code: &str) -> Self {
        self.0["status"] = code.into();
        self
    }

    pub fn of(mut self, amount: &str) -> Self {
        self.0["amount"] = amount.into();
        self
    }
}

/// An `order.updated` with this payment status and these refunds.
pub fn refunds(status: &str, records: impl IntoIterator<Item = RefundRecord>) -> Value {
    let records: Vec<Value> = records.into_iter().map(|record| record.0).collect();
    event("order.updated", json!({ "status": status, "refund_tracker": records }))
}

/// The payload, sent this many seconds before the test began.
pub fn sent_earlier(seconds: u64, mut payload: Value) -> Value {
    payload["timestamp"] =
        json!(START.parse::<Time>().unwrap().minus(Duration::from_secs(seconds)));
    payload
}

pub fn sample(name: &str) -> Value {
    let (_, event) =
        amwal_webhooks::amwal::samples::EVENTS.iter().find(|(sample, _)| *sample == name).unwrap();
    serde_json::from_str(event).unwrap()
}

/// An item in the outbox of order `o1` that has none of an alert's attributes.
pub fn unreadable_alert() -> Value {
    json!({
        "pk": { "S": "ORDER#o1" }, "sk": { "S": "ALERT#damaged" }, "format": { "N": "1" },
        "list_pk": { "S": "unsent" }, "list_sk": { "S": "2026-01-01T00:00:00.000000Z" },
    })
}

/// The payload for another order, with these fields of `data` changed.
pub fn of_order(id: &str, mut payload: Value, changed: Value) -> Value {
    payload["data"]["id"] = id.into();
    payload["data"].as_object_mut().unwrap().extend(changed.as_object().unwrap().clone());
    payload
}

/// A card payment of 250.00 under the reference `r1`, with these fields of `data` changed.
pub fn payment(id: &str, changed: Value) -> Value {
    of_order(id, event("order.success", json!({})), changed)
}
