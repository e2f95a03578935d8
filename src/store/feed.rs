//! A message of the change feed, as the table holds it until SNS has it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    StoredOrder,
    keys::{self, Key},
};
use crate::{
    order::{self, Change, Fulfillment, Order},
    time::Time,
};

/// With more than these, a message could outgrow what SNS takes. Its other fields stay exact.
const MAX_REFUND_CHANGES: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FeedMessage {
    pub order_id: String,
    pub version: u64,
    pub fulfillment: Fulfillment,
    pub environment: Option<String>,
    /// The JSON that is published.
    pub message: String,
    pub created_at: Time,
}

impl FeedMessage {
    /// The message for this step, unless a consumer would learn nothing from it.
    pub fn of(before: &Order, next: &StoredOrder, now: Time) -> Option<Self> {
        let (after, mut changes) = (&next.order, order::changes(before, &next.order));
        let mut message = state(after);
        if changes.is_empty() && message == state(before) {
            return None;
        }
        let mut refunds = 0;
        changes.retain(|change| {
            refunds += usize::from(matches!(change, Change::Refund { .. }));
            change.refund_id().is_none() || refunds <= MAX_REFUND_CHANGES
        });
        (message["version"], message["changes"]) = (next.version.into(), json!(changes));
        Some(Self {
            order_id: after.order_id.clone(),
            version: next.version,
            fulfillment: after.fulfillment,
            environment: after.environment.clone(),
            message: message.to_string(),
            created_at: now,
        })
    }

    pub fn key(&self) -> Key {
        Key { pk: keys::order(&self.order_id), sk: format!("{}{:020}", keys::CHANGE, self.version) }
    }
}

/// No free text from a payload is here, so no personal data is.
fn state(order: &Order) -> Value {
    json!({
        "order_id": order.order_id,
        "ref_id": order.ref_id,
        "environment": order.environment,
        "fulfillment": order.fulfillment,
        "fulfillment_reason": order.fulfillment_reason,
        "status": order.status,
        "installment_status": order.installment_status,
        "disputed_status": order.disputed_status,
        "refunded_total": order.refunded_total,
        "refund_pending_total": order.refund_pending_total,
        "total_amount": order.total_amount,
        "currency": order.currency,
    })
}
