//! Tells customers apart without keeping who they are.

use serde::{Deserialize, Serialize};

use super::{fields::scalar, json::Object};
use crate::values::text;

/// A Saudi mobile number has this many digits after `+966`, `00966` or `0`.
const NATIONAL_DIGITS: usize = 9;

/// Short hashes of the customer's email and phone. Erasing removes them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct CustomerHashes {
    email: Option<String>,
    phone: Option<String>,
}

impl CustomerHashes {
    /// The email and the phone are the only fields that the merge reads and that erasing removes.
    pub(super) fn read(data: &Object) -> Self {
        let email = data.get("client_email").and_then(scalar).filter(|email| email.contains('@'));
        let phone = data.get("client_phone_number").and_then(scalar).and_then(national_number);
        Self {
            email: email.map(|email| hashed(&email.to_lowercase())),
            phone: phone.map(|phone| hashed(&phone)),
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether both are the same customer, by email or else by phone. `None` if they have neither
    /// in common to compare.
    pub fn is_same_as(&self, other: &Self) -> Option<bool> {
        let emails = self.email.as_ref().zip(other.email.as_ref());
        let phones = self.phone.as_ref().zip(other.phone.as_ref());
        emails.or(phones).map(|(ours, theirs)| ours == theirs)
    }

    /// Keeps the smaller of two different hashes, so that the result is the same in whatever
    /// sequence the deliveries come.
    pub fn join(&mut self, other: &Self) {
        for (ours, theirs) in [(&mut self.email, &other.email), (&mut self.phone, &other.phone)] {
            *ours = ours.take().into_iter().chain(theirs.clone()).min();
        }
    }
}

fn national_number(phone: String) -> Option<String> {
    let mut digits = text::with_ascii_digits(&phone);
    digits.retain(|character| character.is_ascii_digit());
    Some(digits.split_off(digits.len().checked_sub(NATIONAL_DIGITS)?))
}

fn hashed(contact: &str) -> String {
    let mut hash = text::hash(contact.as_bytes());
    hash.truncate(12);
    hash
}
