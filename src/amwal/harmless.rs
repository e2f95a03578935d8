//! A payload with only the fields that are known to be harmless and that record the money.
//! A field that the merge starts to read must be added here, or an erased order would replay wrong.

use super::json::{Body, Json, Object};

const ENVELOPE: &[&str] = &["event_type", "timestamp"];
const DATA: &[&str] = &[
    "id",
    "ref_id",
    "type",
    "created_at",
    "status",
    "failure_reason",
    // The merge does not read `amount`, but an `order.success` may have no other.
    "amount",
    "total_amount",
    "refunded_amount",
    "currency",
    "payment_option",
    "payment_method",
    "installment_duration",
    "installment_status",
    "disputed_status",
];
const INSTALLMENT: &[&str] = &["id", "status", "message"];
const REFUND: &[&str] =
    &["id", "status", "amount", "rrn", "gateway_key_type", "gateway_transaction_id"];

/// For a webhook's body. One that is not a JSON object has nothing that is known to be harmless.
pub(crate) fn harmless_webhook(body: &Body) -> String {
    let mut fields = body.top.as_ref().map(|top| scalars(top, ENVELOPE)).unwrap_or_default();
    fields.extend(body.data.as_ref().map(|_| format!("\"data\":{}", harmless_data(body))));
    object(&fields)
}

/// For a body's `data`, which is all that a reply of Amwal's API has.
pub(crate) fn harmless_data(body: &Body) -> String {
    let Some(data) = &body.data else { return object(&[]) };
    let record = |value: Json, names| {
        value.object().map_or("null".into(), |it| object(&scalars(&it, names)))
    };

    let mut fields = scalars(data, DATA);
    if let Some(tracker) = data.get("installment_tracker") {
        fields.push(format!("\"installment_tracker\":{}", record(tracker, INSTALLMENT)));
    }
    if let Some(refunds) = data.get("refund_tracker").and_then(Json::array) {
        // Every place is kept, since a refund without an id is known by its position.
        let refunds: Vec<String> = refunds.into_iter().map(|it| record(it, REFUND)).collect();
        fields.push(format!("\"refund_tracker\":[{}]", refunds.join(",")));
    }
    object(&fields)
}

/// The named fields, as they were written. An object or an array could hide anything.
fn scalars(object: &Object, names: &[&str]) -> Vec<String> {
    let field = |name: &&str| {
        let value = object.get(name).filter(|value| !value.raw().starts_with(['{', '[']))?;
        Some(format!("\"{name}\":{}", value.raw()))
    };
    names.iter().filter_map(field).collect()
}

fn object(fields: &[String]) -> String {
    format!("{{{}}}", fields.join(","))
}
