//! The fields of each call. A misspelt field is refused, since to pass over it could name another
//! sale. A JSON number is refused as an id, since it has lost any leading zeros.

use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use super::response::{MAX_BODY_BYTES, Problem};
use crate::people::MAX_PARCEL_CHARS;

pub(super) type Name = Text<256>;
pub(super) type Cursor = Text<512>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SaleFields {
    pub id: Option<Name>,
    pub store: Option<Name>,
    pub environment: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PageFields {
    pub state: Option<Name>,
    pub limit: Option<Name>,
    pub cursor: Option<Cursor>,
    pub store: Option<Name>,
    pub environment: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ShipmentFields {
    pub id: Option<Name>,
    pub carrier: Option<Text<MAX_PARCEL_CHARS>>,
    pub tracking: Option<Text<MAX_PARCEL_CHARS>>,
    pub checked: Option<bool>,
    pub another_parcel: Option<bool>,
    pub store: Option<Name>,
    pub environment: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CorrectionFields {
    pub id: Option<Name>,
    pub carrier: Option<Text<MAX_PARCEL_CHARS>>,
    pub tracking: Option<Text<MAX_PARCEL_CHARS>>,
    pub store: Option<Name>,
    pub environment: Option<Name>,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Text<const MAX_CHARS: usize>(pub String);

impl<const MAX_CHARS: usize> TryFrom<String> for Text<MAX_CHARS> {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.chars().count() > MAX_CHARS {
            return Err(format!("expected a string of at most {MAX_CHARS} characters"));
        }
        Ok(Self(text))
    }
}

pub(super) fn of_query<T: DeserializeOwned>(query: &[(String, String)]) -> Result<T, Problem> {
    let fields: Map<_, _> =
        query.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect();
    if fields.len() < query.len() {
        return Err(Problem::invalid("A field of the query is given twice."));
    }
    read(fields)
}

pub(super) fn of_body<T: DeserializeOwned>(body: &[u8]) -> Result<T, Problem> {
    if body.len() > MAX_BODY_BYTES {
        return Err(Problem::TooLarge);
    }
    let fields = serde_json::from_slice(body)
        .map_err(|_| Problem::invalid("The body must be one JSON object, in UTF-8."))?;
    read(fields)
}

/// serde's message repeats the wrong value, so only its last part is kept, such as "a string".
fn read<T: DeserializeOwned>(fields: Map<String, Value>) -> Result<T, Problem> {
    serde_path_to_error::deserialize(fields).map_err(|error| {
        let message = error.inner().to_string();
        let expected = message.rsplit("expected ").next().unwrap_or_default();
        Problem::invalid(match expected.strip_prefix("one of ") {
            Some(known) => format!("This call takes only these fields: {known}."),
            None => format!("{} must be {expected}.", error.path()),
        })
    })
}
