//! The states of a sale. `payments.rs` has the table that decides among them.

use serde::{Deserialize, Serialize};

/// Whether a sale's goods may go out. `docs/reference/shipping.md` has the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum SaleState {
    /// A shipment is recorded.
    Shipped,
    /// A person holds it, or a payment is still open.
    Waiting,
    /// A payment is `ready`, but the goods may have left without a record.
    CheckFirst,
    /// A payment is `ready`.
    ToShip,
    /// No payment stands.
    Blocked,
}

impl SaleState {
    /// Whether a payment is `ready`, and no shipment is recorded yet.
    pub fn awaits_shipment(self) -> bool {
        matches!(self, Self::ToShip | Self::CheckFirst)
    }
}
