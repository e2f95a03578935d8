//! What `data` says of the shop: which merchant and store it is, and its own number for the order.

use super::{
    fields::{CODE_BYTES, Fields, NAME_BYTES, NotUnderstood},
    json::{Json, Object},
};

#[derive(Clone, Default)]
pub(crate) struct Shop {
    pub order_number: Option<Name>,
    pub merchant_id: Option<String>,
    pub store: Option<Name>,
    /// From `store_domain`, whether or not the store has a name too.
    pub store_host: Option<String>,
}

/// A name that Amwal may give in either of two fields.
#[derive(Clone)]
pub(crate) struct Name {
    pub text: String,
    pub choice: FieldChoice,
}

/// Which of the two fields gave a name. `First` compares as greater, so it wins a merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FieldChoice {
    Second,
    First,
}

impl Shop {
    pub(super) fn read(data: &Object, not_understood: &mut NotUnderstood) -> Self {
        // The shop's plugin fills `order_details` with whatever it likes, so no shape is a fault.
        let details =
            Fields::new(data, "data.", not_understood).get("order_details").and_then(Json::object);
        let number_in_details = details.and_then(|details| {
            Fields::new(&details, "data.order_details.", not_understood)
                .text("order_id", NAME_BYTES)
        });

        let mut data = Fields::new(data, "data.", not_understood);
        let domain = data.text("store_domain", STORE_BYTES);
        Self {
            store_host: domain.as_deref().map(host_of),
            order_number: Name::choose(
                number_in_details,
                data.text("merchant_order_id", NAME_BYTES),
            ),
            merchant_id: data.text("merchant_id", CODE_BYTES),
            store: Name::choose(data.text("merchant_business_name", STORE_BYTES), domain),
        }
    }
}

/// An Arabic letter takes two bytes.
const STORE_BYTES: usize = 2 * NAME_BYTES;

impl Name {
    pub(super) fn choose(first: Option<String>, second: Option<String>) -> Option<Self> {
        match (first, second) {
            (Some(text), _) => Some(Self { text, choice: FieldChoice::First }),
            (None, Some(text)) => Some(Self { text, choice: FieldChoice::Second }),
            (None, None) => None,
        }
    }
}

/// `https://www.Shop.example/ar/` and `shop.example` both give `shop.example`.
pub(crate) fn host_of(address: &str) -> String {
    let without_scheme = address.split_once("://").map_or(address, |(_, rest)| rest);
    let host = without_scheme.split(['/', '?', '#']).next().unwrap_or_default().to_lowercase();
    host.strip_prefix("www.").unwrap_or(&host).to_owned()
}
