//! What one merge changed.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Fulfillment, Order};
use crate::amwal::{
    DisputeReport, DisputeStatus, InstallmentRecord, InstallmentStatus, OrderPart, OrderStatus,
    RefundRecord, RefundStatus, Snapshot, Unreadable,
};

/// A status that took a new value. `from` is `None` for its first value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "what", rename_all = "snake_case")]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Change {
    Status {
        from: Option<OrderStatus>,
        to: OrderStatus,
    },
    Installment {
        id: String,
        from: Option<InstallmentStatus>,
        to: InstallmentStatus,
    },
    Refund {
        id: String,
        from: Option<RefundStatus>,
        to: RefundStatus,
    },
    Dispute {
        from: Option<DisputeStatus>,
        to: DisputeStatus,
    },
    Fulfillment {
        from: Fulfillment,
        to: Fulfillment,
    },
    /// A part of the order has come into doubt. The change feed does not have this.
    Unreadable {
        to: OrderPart,
    },
    /// A change that only a newer release knows, as that release wrote it.
    #[serde(untagged)]
    Newer(serde_json::Map<String, serde_json::Value>),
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

    /// Whether both changes give the same refund, tracker or dispute the same status, whatever it
    /// had before.
    pub(crate) fn has_result_of(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Installment { id, to, .. },
                Self::Installment { id: other_id, to: other_to, .. },
            ) => id == other_id && to == other_to,
            (Self::Refund { id, to, .. }, Self::Refund { id: other_id, to: other_to, .. }) => {
                id == other_id && to == other_to
            }
            (Self::Dispute { to, .. }, Self::Dispute { to: other_to, .. }) => to == other_to,
            (Self::Unreadable { .. }, _) => self == other,
            _ => false,
        }
    }
}

/// The change in words.
///
/// ```
/// use amwal_webhooks::{amwal::DisputeStatus, order::Change};
///
/// let change = Change::Dispute { from: Some(DisputeStatus::Pending), to: DisputeStatus::Lost };
/// assert_eq!(change.to_string(), "dispute: PENDING -> LOST");
/// ```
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
            Self::Unreadable { to } => write!(f, "unreadable: {to}"),
            Self::Newer(fields) => {
                let text = |name: &str| fields.get(name).and_then(serde_json::Value::as_str);
                step(
                    f,
                    text("what").unwrap_or("other"),
                    text("from"),
                    text("to").unwrap_or("changed"),
                )
            }
        }
    }
}

/// Every status that has a new value in `after`.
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

/// The old and the new value, if there is a new one.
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
            Change::Unreadable { to } => snapshot.unreadable.push(Unreadable::about(to, None)),
            Change::Fulfillment { .. } | Change::Newer(_) => {}
        }
        snapshot
    }
}
