//! What a person had seen when they acted.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::text;

/// A set of facts. A repeat of a fact has the same fingerprint, and news has a new one.
///
/// Only a short hash of each is kept, because an order may have hundreds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", from = "String")]
pub(crate) struct FactFingerprints(BTreeSet<String>);

fn hashed(fingerprint: &str) -> String {
    let mut hash = text::hash(fingerprint.as_bytes());
    hash.truncate(8);
    hash
}

impl FactFingerprints {
    pub fn of(fingerprints: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(fingerprints.into_iter().map(|fingerprint| hashed(fingerprint.as_ref())).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn has(&self, fingerprint: &str) -> bool {
        self.0.contains(&hashed(fingerprint))
    }

    pub fn add(&mut self, fingerprint: &str) {
        self.0.insert(hashed(fingerprint));
    }

    pub fn join(&mut self, other: &Self) {
        self.0.extend(other.0.iter().cloned());
    }

    /// Whether somebody who has seen these facts has seen every fact in `present`.
    pub fn cover(&self, present: &Self) -> bool {
        self.0.is_superset(&present.0)
    }

    /// A few of the fingerprints: enough to know the case again, and few enough to fit into a link.
    pub fn a_few(&self) -> Self {
        Self(self.0.iter().take(3).cloned().collect())
    }

    pub fn share_any_with(&self, other: &Self) -> bool {
        !self.0.is_disjoint(&other.0)
    }
}

impl From<FactFingerprints> for String {
    fn from(fingerprints: FactFingerprints) -> Self {
        Vec::from_iter(fingerprints.0).join(" ")
    }
}

impl From<String> for FactFingerprints {
    fn from(stored: String) -> Self {
        Self(stored.split_whitespace().map(str::to_owned).collect())
    }
}
