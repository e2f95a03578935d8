//! The record that a sale's goods have left.

use serde::{Deserialize, Serialize};

use crate::{order::Order, values::time::Time};

/// One parcel of a sale. Each payment of the sale has a copy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shipment {
    /// It is the same on every copy.
    pub shipment_id: String,
    /// When it was recorded.
    pub recorded_at: Time,
    /// When the goods left. `None` for a sale from before the merchant began to record.
    pub shipped_at: Option<Time>,
    /// Who carries it.
    pub carrier: Option<String>,
    /// The carrier's number for it. It leads to the customer, so erasing removes it.
    pub tracking: Option<String>,
}

impl Order {
    /// The shipments of its sale that were not undone, oldest first. There is nearly always one at most.
    pub fn shipments(&self) -> &[Shipment] {
        &self.casework.shipments
    }

    /// When its sale's goods last left, if that is recorded with a date.
    pub fn shipped_at(&self) -> Option<Time> {
        self.shipments().last()?.shipped_at
    }

    pub(crate) fn has_shipment(&self, shipment: &Shipment) -> bool {
        self.shipments().iter().any(|own| own.shipment_id == shipment.shipment_id)
    }
}
