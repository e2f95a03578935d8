//! What became of a delivery.

use crate::{
    amwal::Refusal,
    order::Order,
    store::{Alert, Archived, FeedMessage, Outcome},
};

pub(crate) struct Recorded {
    pub order_id: Option<String>,
    /// As the archive has it.
    pub outcome: Outcome,
    pub merge: Result<Box<Merge>, Refusal>,
    /// `None` for a duplicate, of which nothing was written.
    pub messages: Option<Messages>,
}

/// An unmatched delivery is merged into an empty order, which gives its alerts and is not stored.
pub(crate) struct Merge {
    /// `None` if the table had no such order.
    pub before: Option<Order>,
    pub after: Order,
}

/// What a delivery has put into the outbox.
pub(crate) struct Messages {
    /// The partition of the alerts.
    pub pk: String,
    pub alerts: Vec<Alert>,
    /// The order of its alerts, or the new case of its unmatched delivery.
    pub about: Option<Box<Order>>,
    pub change: Option<FeedMessage>,
}

impl Messages {
    pub(super) fn of(archived: &Archived, alerts: Vec<Alert>, subject: Option<&Order>) -> Self {
        let about = subject.filter(|_| !alerts.is_empty()).cloned().map(Box::new);
        Self { pk: archived.home(), alerts, about, change: None }
    }
}

impl Recorded {
    pub fn is_duplicate(&self) -> bool {
        self.messages.is_none()
    }

    /// How many alerts it raised.
    pub fn alert_count(&self) -> usize {
        self.messages.as_ref().map_or(0, |messages| messages.alerts.len())
    }
}
