//! The record that a sale's goods have left. A sale ships once, in one parcel or in several.
//!
//! A parcel belongs to the order on which it was recorded. Another order shows it only through its
//! note of the sale, and so only while the two are in one sale.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::SaleState;
use crate::{
    order::{Fulfillment, Order},
    values::time::{DAY, Time},
};

/// The most parcels that a sale may have.
pub const MAX_PARCELS: usize = 10;
/// For this long, a parcel may still be with the carrier.
const MAY_BE_STOPPED_FOR: Duration = DAY.saturating_mul(3);

/// One parcel of a sale.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shipment {
    /// A correction keeps it.
    pub shipment_id: String,
    /// When it was recorded.
    pub recorded_at: Time,
    /// When the goods left. `None` for a sale from before the merchant began to record.
    pub shipped_at: Option<Time>,
    /// Who carries it.
    pub carrier: Option<String>,
    /// The carrier's number for it. It leads to the customer, so erasing removes it.
    pub tracking: Option<String>,
    /// When it was recorded as having come back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub returned_at: Option<Time>,
    /// In an order's note of its sale: the other order that owns this parcel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) owner: Option<String>,
    /// In that note: the owner may be another purchase, so the parcel is not this order's evidence.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) may_be_of_other_purchase: bool,
}

/// What every advice must say first, once the goods have left.
#[derive(Clone, Copy)]
pub(crate) struct GoodsLeft {
    /// When the last parcel left.
    pub at: Option<Time>,
    pub parcels: usize,
    pub should_be_stopped: bool,
    /// No parcel is sure to have had this order's goods.
    pub may_be_of_other_purchase: bool,
}

/// Sorts them oldest first, and keeps the order's item small. Older ones are still in the acts.
pub(crate) fn keep_newest_parcels(parcels: &mut Vec<Shipment>) {
    parcels.sort_by_key(|parcel| parcel.recorded_at);
    parcels.drain(..parcels.len().saturating_sub(MAX_PARCELS));
}

impl Shipment {
    /// The parcel as an act records it, without what only one order's note says of it.
    pub(crate) fn as_recorded(&self) -> Self {
        Self { owner: None, may_be_of_other_purchase: false, ..self.clone() }
    }
}

impl Order {
    /// The parcels of its sale that were not undone and have not come back, oldest first.
    pub fn shipments(&self) -> &[Shipment] {
        if self.sale.shipments.is_empty() { &self.casework.shipments } else { &self.sale.shipments }
    }

    /// The parcels of its sale that have come back, oldest first.
    pub fn returned_shipments(&self) -> &[Shipment] {
        let (of_sale, own) = (&self.sale.returned_shipments, &self.casework.returned_shipments);
        if of_sale.is_empty() { own } else { of_sale }
    }

    /// Every copy of a parcel that the order's item has, for erasing.
    pub(crate) fn parcels_mut(&mut self) -> impl Iterator<Item = &mut Shipment> {
        let (casework, sale) = (&mut self.casework, &mut self.sale);
        let own = casework.shipments.iter_mut().chain(&mut casework.returned_shipments);
        own.chain(&mut sale.shipments).chain(&mut sale.returned_shipments)
    }

    /// The parcels that answer a chargeback on this order. One without a date proves nothing.
    pub(crate) fn parcels_as_evidence(&self) -> impl Iterator<Item = (Time, &Shipment)> {
        let parcels = self.returned_shipments().iter().chain(self.shipments());
        let own = parcels.filter(|parcel| !parcel.may_be_of_other_purchase);
        own.filter_map(|parcel| Some((parcel.shipped_at?, parcel)))
    }

    /// When its sale's goods last left, if that is recorded with a date.
    pub fn shipped_at(&self) -> Option<Time> {
        self.shipments().last()?.shipped_at
    }

    /// Whether the order's note of its sale says `shipped`.
    pub(crate) fn has_shipped(&self) -> bool {
        self.sale.state == Some(SaleState::Shipped)
    }

    /// Whether parcels were recorded on two orders of its sale, as when two shipped sales become one.
    pub(crate) fn has_parcels_of_two_orders(&self) -> bool {
        self.shipments().windows(2).any(|pair| pair[0].owner != pair[1].owner)
    }

    /// `None` if no shipment is recorded.
    pub(crate) fn goods_left(&self, now: Time) -> Option<GoodsLeft> {
        let (at, parcels) = (self.shipped_at(), self.shipments());
        let was_lately = at.is_some_and(|at| now < at.plus(MAY_BE_STOPPED_FOR));
        self.has_shipped().then(|| GoodsLeft {
            at,
            parcels: parcels.len(),
            should_be_stopped: was_lately && !self.has_a_ready_payment(),
            may_be_of_other_purchase: !parcels.is_empty()
                && parcels.iter().all(|parcel| parcel.may_be_of_other_purchase),
        })
    }

    /// Whether this payment of the sale is `ready`, or another is.
    pub(crate) fn has_a_ready_payment(&self) -> bool {
        self.fulfillment == Fulfillment::Ready || self.sale.another_is_ready
    }
}
