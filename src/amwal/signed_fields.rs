//! The text of the fields form: seven values from `data`, as Python's `json.dumps` writes them.

use super::json::{Body, Json};

/// Each key of the signed object, in order, with the field of `data` that fills it.
const FIELDS: [(&str, &str); 7] = [
    ("amount", "amount"),
    ("client_first_name", "client_first_name"),
    ("client_last_name", "client_last_name"),
    ("payment_link_id", "payment_link_id"),
    ("payment_option", "payment_option"),
    ("status", "status"),
    ("transaction_id", "id"),
];

/// Tries each way in which Amwal may have written the text, the likeliest first, until one fits.
///
/// Text outside ASCII may be as it is or escaped, and `250.50` as it is or as the float `250.5`.
/// An order without a payment link may be signed with null where its body has `""`, or the reverse.
pub(super) fn find_spelling(body: &Body, fits: impl Fn(&[u8]) -> bool) -> Option<String> {
    if body.top.is_err() {
        return None;
    }
    let mut tried = Vec::new();
    for empty_link in [EmptyLink::AsSent, EmptyLink::TheOtherWay] {
        for write_value in [as_sent, as_float] {
            let text = signed_text(body, write_value, empty_link);
            let escaped = escape_non_ascii(&text);
            for spelling in [text, escaped] {
                if !tried.contains(&spelling) && fits(spelling.as_bytes()) {
                    return Some(spelling);
                }
                tried.push(spelling);
            }
        }
    }
    None
}

/// How a `payment_link_id` that is null or `""` is written.
#[derive(Clone, Copy)]
enum EmptyLink {
    AsSent,
    TheOtherWay,
}

fn signed_text(body: &Body, write_value: fn(Json) -> String, empty_link: EmptyLink) -> String {
    let pairs = FIELDS.map(|(key, field)| {
        let value = body.data.as_ref().and_then(|data| data.get(field));
        let written = value.map_or_else(|| "null".to_owned(), write_value);
        let written = match (key, empty_link, written.as_str()) {
            ("payment_link_id", EmptyLink::TheOtherWay, "null") => "\"\"",
            ("payment_link_id", EmptyLink::TheOtherWay, "\"\"") => "null",
            (_, _, unchanged) => unchanged,
        };
        format!("\"{key}\": {written}")
    });
    format!("{{{}}}", pairs.join(", "))
}

fn as_sent(value: Json) -> String {
    match value.string() {
        Some(text) => serde_json::Value::String(text).to_string(),
        None => value.raw().to_owned(),
    }
}

fn as_float(value: Json) -> String {
    let fraction = value.number().filter(|number| number.contains(['.', 'e', 'E']));
    match fraction.and_then(|number| number.parse::<f64>().ok()) {
        Some(float) => format!("{float:?}"),
        None => as_sent(value),
    }
}

fn escape_non_ascii(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..=b'~') => escaped.push(byte.into()),
            _ => escaped.push_str(&format!("\\u{unit:04x}")),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_a_spelling(data: &str, signed: &str) -> bool {
        let body = format!(r#"{{"event_type":"order.success","data":{data}}}"#);
        find_spelling(&Body::parse(body.as_bytes()), |text| text == signed.as_bytes()).is_some()
    }

    #[test]
    fn the_fields_form_is_spelt_as_python_spells_it() {
        let data =
            r#"{"id":7,"amount":250.50,"client_first_name":"a\/\"\n\u007f😀","status":true}"#;
        for (amount, name, fits) in [
            ("250.5", r"\u007f\ud83d\ude00", true),
            ("250.5", "\u{7f}😀", true),
            ("250.50", "\u{7f}😀", true),
            ("250.51", "\u{7f}😀", false),
        ] {
            let signed = format!(
                r#"{{"amount": {amount}, "client_first_name": "a/\"\n{name}", "client_last_name": null, "payment_link_id": null, "payment_option": null, "status": true, "transaction_id": 7}}"#
            );
            assert_eq!(is_a_spelling(data, &signed), fits, "{signed}");
        }
    }

    #[test]
    fn only_an_empty_payment_link_may_be_signed_as_null_or_the_reverse() {
        for (sent, signed, fits) in [
            ("null", r#""""#, true),
            (r#""""#, "null", true),
            (r#""a-link""#, r#""a-link""#, true),
            (r#""a-link""#, "null", false),
            ("null", r#""a-link""#, false),
        ] {
            let text = format!(
                r#"{{"amount": null, "client_first_name": null, "client_last_name": null, "payment_link_id": {signed}, "payment_option": null, "status": null, "transaction_id": null}}"#
            );
            assert_eq!(
                is_a_spelling(&format!(r#"{{"payment_link_id":{sent}}}"#), &text),
                fits,
                "{text}"
            );
        }
    }

    #[test]
    fn a_body_that_is_no_json_object_has_no_fields_form() {
        assert_eq!(find_spelling(&Body::parse(b"[]"), |_| true), None);
    }
}
