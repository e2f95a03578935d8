//! What one merge changed.

use serde::{Deserialize, Serialize};

use super::{Fulfillment, Order};
use crate::amwal::{DisputeStatus, InstallmentStatus, OrderStatus, RefundStatus};

/// A status that took a new value. `from` is `None` for its first value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "what", rename_all = "snake_case")]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Change {
    Status { from: Option<OrderStatus>, to: OrderStatus },
    Installment { id: String, from: Option<InstallmentStatus>, to: InstallmentStatus },
    Refund { id: String, from: Option<RefundStatus>, to: RefundStatus },
    Dispute { from: Option<DisputeStatus>, to: DisputeStatus },
    Fulfillment { from: Fulfillment, to: Fulfillment },
}

pub(crate) fn changes(before: &Order, after: &Order) -> Vec<Change> {
    let mut changes = Vec::new();
    if let Some((from, to)) = step(before.status.as_ref(), after.status.as_ref()) {
        changes.push(Change::Status { from, to });
    }
    for (id, tracker) in &after.installments {
        let old = before.installments.get(id).and_then(|old| old.status.as_ref());
        if let Some((from, to)) = step(old, tracker.status.as_ref()) {
            changes.push(Change::Installment { id: id.clone(), from, to });
        }
    }
    for (id, refund) in &after.refunds {
        let old = before.refunds.get(id).and_then(|old| old.status.as_ref());
        if let Some((from, to)) = step(old, refund.status.as_ref()) {
            changes.push(Change::Refund { id: id.clone(), from, to });
        }
    }
    if let Some((from, to)) = step(before.disputed_status.as_ref(), after.disputed_status.as_ref())
    {
        changes.push(Change::Dispute { from, to });
    }
    if before.stored_fulfillment() != after.fulfillment {
        changes
            .push(Change::Fulfillment { from: before.stored_fulfillment(), to: after.fulfillment });
    }
    changes
}

/// Whether the two differ in anything that Amwal has said. When it said so does not count.
pub(crate) fn facts_differ(before: &Order, after: &Order) -> bool {
    fn facts(order: &Order) -> impl PartialEq {
        let refunds: Vec<_> = order.refunds.iter().map(|(id, it)| (id, it.facts())).collect();
        let trackers: Vec<_> = order.installments.keys().collect();
        (
            (&order.ref_id, &order.environment, order.created_at, &order.failure_reason),
            (order.total_amount, &order.currency, &order.payment_option, &order.status),
            (trackers, &order.installment_message, &order.amwal_installment_status),
            (refunds, &order.disputed_status, order.fulfillment_reason),
        )
    }
    facts(before) != facts(after) || !changes(before, after).is_empty()
}

fn step<T: Clone + PartialEq>(from: Option<&T>, to: Option<&T>) -> Option<(Option<T>, T)> {
    let to = to.filter(|to| from != Some(to))?;
    Some((from.cloned(), to.clone()))
}
