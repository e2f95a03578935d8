//! Values that only a newer release knows. After a rollback, the table may hold any of them.
//!
//! A reader never fails on one. It carries the value along where it can, and else passes over it.

use std::fmt;

use arrayvec::ArrayString;
use serde::{Deserialize, Deserializer, Serialize, de::IgnoredAny};

/// A kind, an outcome or a reason that a newer release has added, as that release wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NewerWord(ArrayString<64>);

impl fmt::Display for NewerWord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Reads a value whose type has no room for a newer one. That is read as the type's default.
pub(crate) fn or_default<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + Default,
{
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored<T> {
        Known(T),
        Newer(IgnoredAny),
    }

    Ok(match Stored::deserialize(deserializer)? {
        Stored::Known(value) => value,
        Stored::Newer(_) => T::default(),
    })
}
