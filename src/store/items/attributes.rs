//! How a value becomes an item's attributes, and back.

use std::{collections::HashMap, fmt};

use aws_sdk_dynamodb::types::AttributeValue;
use serde::{Serialize, de::DeserializeOwned};

use super::keys::Key;
use crate::{
    aws::{Fault, FaultKind},
    values::time::Time,
};

/// Every item carries this as `format`.
pub const FORMAT: u32 = 1;

/// An item as the SDK has it.
pub type Item = HashMap<String, AttributeValue>;

impl Key {
    pub(in crate::store) fn of(item: &Item) -> Self {
        let part = |name| string(item, name).unwrap_or_default().to_owned();
        Self { pk: part("pk"), sk: part("sk") }
    }

    pub(in crate::store) fn into_item(self) -> Item {
        Item::from([
            ("pk".into(), AttributeValue::S(self.pk)),
            ("sk".into(), AttributeValue::S(self.sk)),
        ])
    }
}

pub fn encode(key: Key, value: &impl Serialize, expires: Option<Time>) -> Result<Item, Fault> {
    let encoded: serde_dynamo::Item =
        serde_dynamo::to_item(value).map_err(|error| Fault::invalid("Encode", error))?;
    let mut attributes = encoded.into_inner();
    drop_nulls(&mut attributes);
    // With room for the keys of the table and of its indexes, so that the map need not grow.
    let mut item = Item::with_capacity(attributes.len() + 12);
    item.extend(attributes.into_iter().map(|(name, value)| (name, value.into())));
    item.extend(key.into_item());
    item.insert("format".into(), number(FORMAT));
    if let Some(expires) = expires {
        item.insert("expires_at".into(), number(expires.timestamp().as_second()));
    }
    Ok(item)
}

/// An unknown value is an absent attribute, at every depth.
fn drop_nulls(attributes: &mut HashMap<String, serde_dynamo::AttributeValue>) {
    use serde_dynamo::AttributeValue::{self, L, M, Null};

    fn descend(value: &mut AttributeValue) {
        match value {
            M(map) => drop_nulls(map),
            L(list) => list.iter_mut().for_each(descend),
            _ => {}
        }
    }
    attributes.retain(|_, value| !matches!(value, Null(_)));
    attributes.values_mut().for_each(descend);
}

/// Refuses a newer format, so that a rolled-back release cannot overwrite what it does not know.
pub fn decode<T: DeserializeOwned>(item: Item) -> Result<T, Fault> {
    let key = Key::of(&item);
    if item.get("format") != Some(&number(FORMAT)) {
        return Err(unreadable(
            &key,
            format_args!("its format is not {FORMAT}; use the newest release"),
        ));
    }
    serde_dynamo::from_item(item).map_err(|error| unreadable(&key, error))
}

/// A little more than DynamoDB would count.
pub fn bytes_in(item: &Item) -> usize {
    fn of_value(value: &AttributeValue) -> usize {
        match value {
            AttributeValue::S(text) | AttributeValue::N(text) => text.len(),
            AttributeValue::B(bytes) => bytes.as_ref().len(),
            AttributeValue::M(map) => bytes_in(map),
            AttributeValue::L(list) => list.iter().map(|value| of_value(value) + 4).sum(),
            AttributeValue::Ss(texts) | AttributeValue::Ns(texts) => {
                texts.iter().map(String::len).sum()
            }
            AttributeValue::Bs(blobs) => blobs.iter().map(|bytes| bytes.as_ref().len()).sum(),
            _ => 1,
        }
    }
    item.iter().map(|(name, value)| name.len() + of_value(value) + 4).sum()
}

/// An item that has only its keys, and perhaps an expiry.
pub fn only_keys(key: Key, expires: Option<Time>) -> Result<Item, Fault> {
    #[derive(Serialize)]
    struct NoAttributes {}

    encode(key, &NoAttributes {}, expires)
}

pub fn unreadable(key: &Key, why: impl fmt::Display) -> Fault {
    let detail = format!("{} {}: {why}", key.pk, key.sk);
    Fault::new(FaultKind::Unreadable, "Decode", "an item cannot be read", detail)
}

pub fn number(value: impl ToString) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

pub fn string<'a>(item: &'a Item, name: &str) -> Option<&'a str> {
    item.get(name)?.as_s().ok().map(String::as_str)
}
