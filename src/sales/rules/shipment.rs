//! The record that a sale's goods have left.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::note::SaleState;
use crate::{
    order::{Fulfillment, Order},
    values::time::{DAY, Time},
};

/// For this long, a parcel may still be with the carrier.
const MAY_BE_STOPPED_FOR: Duration = DAY.saturating_mul(3);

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

/// What every advice must say first, once the goods have left.
#[derive(Clone, Copy)]
pub(crate) struct GoodsLeft {
    pub at: Option<Time>,
    pub should_be_stopped: bool,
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

    /// Whether the order's note of its sale says `shipped`.
    pub(crate) fn has_shipped(&self) -> bool {
        self.sale.state == Some(SaleState::Shipped)
    }

    pub(crate) fn has_shipment(&self, shipment: &Shipment) -> bool {
        self.shipments().iter().any(|own| own.shipment_id == shipment.shipment_id)
    }

    /// `None` if no shipment is recorded.
    pub(crate) fn goods_left(&self, now: Time) -> Option<GoodsLeft> {
        let at = self.shipped_at();
        let was_lately = at.is_some_and(|at| now < at.plus(MAY_BE_STOPPED_FOR));
        self.has_shipped().then_some(GoodsLeft {
            at,
            should_be_stopped: was_lately && !self.has_a_ready_payment(),
        })
    }

    /// Whether this payment of the sale is `ready`, or another is.
    pub(crate) fn has_a_ready_payment(&self) -> bool {
        self.fulfillment == Fulfillment::Ready || self.sale.another_is_ready
    }
}
