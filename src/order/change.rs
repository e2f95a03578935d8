//! What one merge changed.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Fulfillment, Order};
use crate::amwal::{
    DisputeReport, DisputeStatus, InstallmentRecord, InstallmentStatus, OrderStatus, RefundRecord,
    RefundStatus, Snapshot,
};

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

impl Change {
    pub(crate) fn refund_id(&self) -> Option<&str> {
        match self {
            Self::Refund { id, .. } => Some(id),
            _ => None,
        }
    }

    /// Whether it replaces a final status. A late copy of an old report looks just the same.
    pub(crate) fn is_reversal(&self) -> bool {
        match self {
            Self::Installment { from: Some(from), to, .. } => from.is_final() && from != to,
            Self::Refund { from: Some(from), .. } => from.is_final(),
            Self::Dispute { from, .. } => {
                matches!(from, Some(DisputeStatus::Resolved | DisputeStatus::Lost))
            }
            _ => false,
        }
    }

    /// Whether both give the same thing the same status, whatever it had before.
    pub(crate) fn has_result_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Installment { id, to, .. }, Self::Installment { id: id2, to: to2, .. }) => {
                (id, to) == (id2, to2)
            }
            (Self::Refund { id, to, .. }, Self::Refund { id: id2, to: to2, .. }) => {
                (id, to) == (id2, to2)
            }
            (Self::Dispute { to, .. }, Self::Dispute { to: to2, .. }) => to == to2,
            _ => false,
        }
    }
}

/// The change in words, such as `dispute: PENDING -> LOST`.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn step(
            f: &mut fmt::Formatter<'_>,
            what: &str,
            from: Option<impl fmt::Display>,
            to: impl fmt::Display,
        ) -> fmt::Result {
            match from {
                Some(from) => write!(f, "{what}: {from} -> {to}"),
                None => write!(f, "{what}: {to}"),
            }
        }
        match self {
            Self::Status { from, to } => step(f, "status", from.as_ref(), to),
            Self::Installment { id, from, to } => step(
                f,
                &format!("installment {id}"),
                from.as_ref(),
                format!("{to} ({})", to.word()),
            ),
            Self::Refund { id, from, to } => {
                step(f, &format!("refund {id}"), from.as_ref(), format!("{to} ({})", to.word()))
            }
            Self::Dispute { from, to } => step(f, "dispute", from.as_ref(), to),
            Self::Fulfillment { from, to } => step(f, "fulfillment", Some(from), to),
        }
    }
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
            (trackers, &order.installment_message, refunds, &order.disputed_status),
        )
    }
    // An outdated item never held these, so gaining them corrects nothing.
    let newer = |order: &Order| {
        let sums = [order.evidence.largest_refunded, order.evidence.latest_refunded];
        let own_status = order.amwal_installment_status.clone();
        (
            order.fulfillment_reason,
            order.financing(),
            sums.map(Option::unwrap_or_default),
            own_status,
        )
    };
    facts(before) != facts(after)
        || (!before.is_outdated() && newer(before) != newer(after))
        || !changes(before, after).is_empty()
}

fn step<T: Clone + PartialEq>(from: Option<&T>, to: Option<&T>) -> Option<(Option<T>, T)> {
    let to = to.filter(|to| from != Some(to))?;
    Some((from.cloned(), to.clone()))
}

/// A snapshot that says only this.
impl From<Change> for Snapshot {
    fn from(change: Change) -> Self {
        let mut snapshot = Self::default();
        match change {
            Change::Status { to, .. } => snapshot.status = Some(to),
            Change::Installment { id, to, .. } => {
                snapshot.installment =
                    Some(InstallmentRecord { id: Some(id), status: Some(to), message: None });
            }
            Change::Refund { id, to, .. } => {
                snapshot
                    .refunds
                    .insert(id, RefundRecord { status: Some(to), ..RefundRecord::default() });
            }
            Change::Dispute { to, .. } => snapshot.dispute = Some(DisputeReport::Stated(to)),
            Change::Fulfillment { .. } => {}
        }
        snapshot
    }
}
