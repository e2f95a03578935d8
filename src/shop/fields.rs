//! The fields of a query or of a JSON body. A misspelt one is refused, since to pass over it could
//! name another sale.

use serde_json::{Map, Value};

use super::response::{MAX_BODY_BYTES, Problem};

pub(super) struct Fields(Map<String, Value>);

impl Fields {
    pub fn of_query(query: &[(String, String)], known: &[&str]) -> Result<Self, Problem> {
        let fields: Map<_, _> =
            query.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect();
        if fields.len() < query.len() {
            return Err(Problem::invalid("A field of the query is given twice."));
        }
        Self::with_only(known, fields)
    }

    pub fn of_body(body: &[u8], known: &[&str]) -> Result<Self, Problem> {
        if body.len() > MAX_BODY_BYTES {
            return Err(Problem::TooLarge);
        }
        let fields = serde_json::from_slice(body)
            .map_err(|_| Problem::invalid("The body must be one JSON object, in UTF-8."))?;
        Self::with_only(known, fields)
    }

    fn with_only(known: &[&str], fields: Map<String, Value>) -> Result<Self, Problem> {
        if fields.keys().all(|name| known.contains(&name.as_str())) {
            return Ok(Self(fields));
        }
        Err(Problem::invalid(format!("This call takes only these fields: {}.", known.join(", "))))
    }

    /// A number is no text, because it has lost the leading zeros that a shop's number may have.
    pub fn text(&self, name: &str, max_chars: usize) -> Result<Option<&str>, Problem> {
        match self.0.get(name) {
            None | Some(Value::Null) => Ok(None),
            Some(Value::String(text)) if text.chars().count() <= max_chars => Ok(Some(text)),
            Some(_) => Err(Problem::invalid(format!(
                "{name} must be a string of at most {max_chars} characters."
            ))),
        }
    }

    pub fn is_true(&self, name: &str) -> Result<bool, Problem> {
        match self.0.get(name) {
            None | Some(Value::Null) => Ok(false),
            Some(Value::Bool(value)) => Ok(*value),
            Some(_) => Err(Problem::invalid(format!("{name} must be true or false."))),
        }
    }
}
