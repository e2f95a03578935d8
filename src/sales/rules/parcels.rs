//! A sale's parcels, as one of its orders is to show them.

use super::{Shipment, keep_newest_parcels};
use crate::{order::Order, values::fingerprints::FactFingerprints};

/// The parcels of all of the sale's orders, or none if `viewer` owns them all.
pub(super) fn of_sale(
    orders: &[&Order],
    viewer: &Order,
    owned_by: fn(&Order) -> &[Shipment],
) -> Vec<Shipment> {
    let mut parcels = Vec::new();
    for owner in orders {
        let is_own = owner.order_id == viewer.order_id;
        parcels.extend(owned_by(owner).iter().map(|parcel| Shipment {
            owner: (!is_own).then(|| owner.order_id.clone()),
            may_be_of_other_purchase: !is_own && may_be_of_other_purchase(parcel, owner, viewer),
            ..parcel.clone()
        }));
    }
    if parcels.iter().all(|parcel| parcel.owner.is_none()) {
        return Vec::new();
    }
    keep_newest_parcels(&mut parcels);
    parcels
}

pub(super) fn ids_of_those_of_others(parcels: &[Shipment]) -> FactFingerprints {
    let of_others = parcels.iter().filter(|parcel| parcel.owner.is_some());
    FactFingerprints::of(of_others.map(|parcel| &parcel.shipment_id))
}

/// A shop can give one number to two customers, or an old number to a new order. But a second payment
/// of the same total within days is for the same goods, even if those have left.
fn may_be_of_other_purchase(parcel: &Shipment, owner: &Order, viewer: &Order) -> bool {
    let left_before_it_was_paid = viewer.paid_at() > Some(parcel.recorded_at);
    viewer.is_of_another_customer_than(owner)
        || (left_before_it_was_paid && owner.account().is_paid && !viewer.is_duplicate_of(owner))
}
