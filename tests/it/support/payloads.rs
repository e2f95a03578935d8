//! Payloads for the tests.

use std::time::Duration;

use amwal_webhooks::time::Time;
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

/// An `order.updated` with these refunds: id, status and amount.
pub fn refunds(status: &str, records: &[(&str, &str, &str)]) -> Value {
    let records = records
        .iter()
        .map(|(id, status, amount)| json!({ "id": id, "status": status, "amount": amount }));
    event(
        "order.updated",
        json!({ "status": status, "refund_tracker": records.collect::<Vec<_>>() }),
    )
}

/// The payload, sent this many seconds before the test began.
pub fn sent_earlier(seconds: u64, mut payload: Value) -> Value {
    payload["timestamp"] =
        json!(START.parse::<Time>().unwrap().minus(Duration::from_secs(seconds)));
    payload
}

/// Short histories of one order, each with the right order and the right alerts.
pub fn cases() -> Vec<Value> {
    serde_json::from_str(include_str!("../../fixtures/decisions.json")).unwrap()
}

pub fn sample(name: &str) -> Value {
    let (_, event) =
        amwal_webhooks::samples::EVENTS.iter().find(|(sample, _)| *sample == name).unwrap();
    serde_json::from_str(event).unwrap()
}
