//! Erases a payload: keeps only the fields that say nothing of the customer.
//!
//! Every field about money stays, because finance needs it for longer than the customer's data may
//! be kept. Every field that the merge reads stays too, or an erased order would replay wrongly.
//! The exceptions are the customer's email and phone.

use super::json::{Body, Json, Object};

/// The fields of one object that are kept.
struct Kept {
    /// Where the object lies in a webhook's body.
    path: &'static str,
    /// Fields that are kept if they hold text, a number or a boolean. An object or a list in their
    /// place could hide a customer's data.
    values: &'static [&'static str],
    /// Fields that hold one object, each with the fields to keep of that object.
    objects: &'static [(&'static str, &'static Kept)],
    /// Fields that hold a list of objects, each with the fields to keep of those objects.
    lists: &'static [(&'static str, &'static Kept)],
}

impl Kept {
    const fn values(path: &'static str, values: &'static [&'static str]) -> Self {
        Self { path, values, objects: &[], lists: &[] }
    }
}

const ENVELOPE: Kept = Kept {
    path: "",
    values: &["event_type", "timestamp"],
    objects: &[("data", &DATA)],
    lists: &[],
};

const DATA: Kept = Kept {
    path: "data.",
    values: &[
        // Whose order it is.
        "id",
        "ref_id",
        "merchant_order_id",
        "payment_link_id",
        "merchant_id",
        "merchant_business_name",
        "merchant_country_code",
        "store_domain",
        "type",
        "created_at",
        // Where it stands.
        "status",
        "failure_reason",
        "installment_status",
        "disputed_status",
        "is_refundable",
        // The money.
        "currency",
        "amount",
        "discount",
        "shipping",
        "taxes",
        "total_amount",
        "payment_amount",
        "refunded_amount",
        "fees",
        "amwal_fee",
        "amwal_tax_vat",
        "convenience_fee",
        "installment_fee",
        "installment_fee_vat",
        "merchant_payout",
        // The way of paying, on which Amwal's fee depends.
        "payment_option",
        "payment_method",
        "paymentBrand",
        "card_payment_brand",
        "card_type",
        "issuer",
        "card_bank_issuer",
        "funding_method",
        "installment_duration",
    ],
    objects: &[
        ("installment_tracker", &INSTALLMENT),
        ("order_details", &ORDER_DETAILS),
        ("shipping_details", &SHIPPING_DETAILS),
    ],
    lists: &[("refund_tracker", &REFUND)],
};

const INSTALLMENT: Kept = Kept::values("data.installment_tracker.", &["id", "status", "message"]);
const ORDER_DETAILS: Kept = Kept::values("data.order_details.", &["order_id"]);
const SHIPPING_DETAILS: Kept = Kept::values("data.shipping_details.", &["price", "tax"]);
const REFUND: Kept = Kept::values(
    "data.refund_tracker[].",
    &["id", "status", "amount", "rrn", "gateway_key_type", "gateway_transaction_id"],
);

/// A webhook's body with only the kept fields. Nothing is kept of a body that is not a JSON object.
pub(crate) fn redacted_webhook(body: &Body) -> String {
    match &body.top {
        // A body without `data` may have the order's fields at its top.
        Ok(top) if body.data.is_none() => {
            object_of([ENVELOPE.fields_of(top), DATA.fields_of(top)].concat())
        }
        Ok(envelope) => ENVELOPE.of(envelope),
        Err(_) => "{}".to_owned(),
    }
}

/// A body's `data` with only the kept fields. A reply of Amwal's API is such a `data`.
pub(crate) fn redacted_data(body: &Body) -> String {
    match &body.data {
        Some(data) => DATA.of(data),
        None => "{}".to_owned(),
    }
}

/// Whether an erased payload still has the field `name` of the object at `path`.
pub(super) fn keeps(path: &str, name: &str) -> bool {
    ENVELOPE.has(path, name)
}

fn object_of(fields: Vec<String>) -> String {
    format!("{{{}}}", fields.join(","))
}

impl Kept {
    /// The object as JSON, with the kept values exactly as they were written.
    fn of(&self, object: &Object) -> String {
        object_of(self.fields_of(object))
    }

    fn fields_of(&self, object: &Object) -> Vec<String> {
        let mut fields = Vec::new();
        for name in self.values {
            if let Some(value) = object.get(name).filter(|value| value.is_scalar()) {
                fields.push(format!("\"{name}\":{}", value.raw()));
            }
        }
        for (name, kept) in self.objects {
            if let Some(value) = object.get(name) {
                fields.push(format!("\"{name}\":{}", kept.of_value(value)));
            }
        }
        for (name, kept) in self.lists {
            if let Some(values) = object.get(name).and_then(Json::array) {
                // A refund without an id is known by its position in the list, so no entry may be
                // left out.
                let records: Vec<String> =
                    values.into_iter().map(|value| kept.of_value(value)).collect();
                fields.push(format!("\"{name}\":[{}]", records.join(",")));
            }
        }
        fields
    }

    fn of_value(&self, value: Json) -> String {
        match value.object() {
            Some(object) => self.of(&object),
            None => "null".to_owned(),
        }
    }

    fn has(&self, path: &str, name: &str) -> bool {
        let mut inner = self.objects.iter().chain(self.lists);
        if path == self.path {
            self.values.contains(&name) || inner.any(|(inner_name, _)| *inner_name == name)
        } else {
            inner.any(|(_, kept)| kept.has(path, name))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{
        Body,
        fields::{Fields, NotUnderstood},
    };

    /// So every test that delivers a payload fails, once the merge reads such a field.
    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "the merge reads data.client_email")]
    fn the_merge_cannot_read_a_field_that_erasing_drops() {
        let body = Body::parse_bare(b"{}");
        let mut not_understood = NotUnderstood::default();
        Fields::new(body.data.as_ref().unwrap(), "data.", &mut not_understood).get("client_email");
    }
}
