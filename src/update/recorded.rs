//! What became of a delivery.

use super::Delivery;
use crate::{
    amwal::{NotUnderstood, Refusal},
    order::{Change, Order},
    store::{Alert, FeedMessage, Outcome, Policy},
};

#[derive(Default)]
pub(crate) struct Recorded {
    /// `None` for an unmatched delivery.
    pub order_id: Option<String>,
    /// Why it was not applied, if it was refused.
    pub refusal: Option<Refusal>,
    /// The table had it already, so nothing was written and there is nothing to send.
    pub is_duplicate: bool,
    pub changes: Vec<Change>,
    /// What was not understood beside what the envelope itself lists.
    pub not_understood: NotUnderstood,
    pub alerts: Vec<Alert>,
    /// What the alerts are about: the order, or the new case of an unmatched delivery.
    pub alerted_order: Option<Box<Order>>,
    pub feed_message: Option<FeedMessage>,
}

impl Recorded {
    /// A duplicate gets the answer that its first copy got, so this finds out whether it is refused.
    pub(super) fn duplicate(
        delivery: &Delivery,
        order_id: Option<&str>,
        order: &Order,
        policy: &Policy,
    ) -> Self {
        let duplicate =
            Self { order_id: order_id.map(str::to_owned), is_duplicate: true, ..Self::default() };
        match delivery.merged_into(order, policy) {
            Ok(merged) => {
                Self { not_understood: delivery.not_understood_after_merging(&merged), ..duplicate }
            }
            Err(refusal) => Self { refusal: Some(refusal), ..duplicate },
        }
    }

    /// As the archive has it.
    pub fn outcome(&self) -> Outcome {
        match (&self.refusal, &self.order_id) {
            (None, Some(_)) => Outcome::Applied,
            (None, None) => Outcome::Unmatched,
            // A refused delivery that may be bad news waits for its order like any other.
            (Some(_), None) if !self.changes.is_empty() => Outcome::Unmatched,
            (Some(Refusal::Unsupported(_)), _) => Outcome::Unsupported,
            (Some(_), _) => Outcome::Refused,
        }
    }
}
