//! A message of the change feed, as the table holds it until SNS has it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::keys::{self, Key};
use crate::{
    order::{self, Change, Order},
    store::StoredOrder,
    values::time::Time,
};

/// With more than these, a message could outgrow what SNS takes. Its other fields stay exact.
const MAX_REFUND_CHANGES: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FeedMessage {
    pub order_id: String,
    pub version: u64,
    /// As text, so that a value of a newer release goes out as it is.
    pub fulfillment: String,
    pub environment: Option<String>,
    /// The JSON that is published.
    pub message: String,
    pub created_at: Time,
}

impl FeedMessage {
    /// The message for this step, unless a consumer would learn nothing from it.
    pub fn of(before: &Order, next: &StoredOrder, now: Time) -> Option<Self> {
        let is_news = !order::changes(before, &next.order).is_empty()
            || state(&next.order) != state_with_what_it_gains(before, &next.order);
        is_news.then(|| Self::new(before, next, now))
    }

    pub fn new(before: &Order, next: &StoredOrder, now: Time) -> Self {
        let (after, mut changes) = (&next.order, order::changes(before, &next.order));
        let mut message = state(after);
        let mut refunds = 0;
        changes.retain(|change| {
            refunds += usize::from(matches!(change, Change::Refund { .. }));
            change.refund_id().is_none() || refunds <= MAX_REFUND_CHANGES
        });
        (message["version"], message["changes"]) = (next.version.into(), json!(changes));
        // These fields are added after `state` was compared, so a change in them alone causes no
        // message.
        message["returned_total"] = json!(after.returned_total);
        message["payment_link_id"] = json!(after.payment_link_id);
        message["sale_state"] = json!(after.sale_state());
        message["shipped_at"] = json!(after.shipped_at());
        Self {
            order_id: after.order_id.clone(),
            version: next.version,
            fulfillment: after.fulfillment.to_string(),
            environment: after.environment.clone(),
            message: message.to_string(),
            created_at: now,
        }
    }

    pub fn key(&self) -> Key {
        Key { pk: keys::order(&self.order_id), sk: format!("{}{:020}", keys::CHANGE, self.version) }
    }
}

/// `before` as the feed shows it, with the names that it gains in `after` filled in. An order stays
/// `ready` after it has shipped, so gaining a name must not publish it again.
fn state_with_what_it_gains(before: &Order, after: &Order) -> Value {
    let mut state = state(before);
    for (name, value) in [
        ("shop_order", &after.shop_order),
        ("merchant_id", &after.merchant_id),
        ("store", &after.store),
    ] {
        if state[name].is_null() {
            state[name] = json!(value);
        }
    }
    state
}

/// Nothing here is about the customer.
fn state(order: &Order) -> Value {
    json!({
        "order_id": order.order_id,
        "ref_id": order.ref_id,
        "shop_order": order.shop_order,
        "merchant_id": order.merchant_id,
        "store": order.store,
        "environment": order.environment,
        "fulfillment": order.fulfillment,
        "fulfillment_reason": order.fulfillment_reason,
        "overruled": order.overruled,
        "status": order.status,
        "installment_status": order.installment_status,
        "disputed_status": order.disputed_status,
        "refunded_total": order.refunded_total,
        "refund_pending_total": order.refund_pending_total,
        "total_amount": order.total_amount,
        "currency": order.currency,
    })
}
