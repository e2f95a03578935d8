//! Judges a request about a sale's parcels: to record one, to correct one, or to take them back.

use super::{Deed, Refused, Request};
use crate::{
    cases::{Act, Action},
    order::{FulfillmentReason, Order},
    sales::rules::{MAX_PARCELS, SaleState, Shipment},
    values::time::Time,
};

/// The parcel that the request's act is about. `order` has the state of its whole sale.
pub(super) fn parcel_of(
    request: &Request,
    order: &Order,
    at: Time,
) -> Result<Option<Shipment>, Refused> {
    let last = || order.shipments().last().ok_or(Refused::NotShipped);
    let parcel = match request.deed {
        Deed::Ship | Deed::ShipAnyway | Deed::MarkShippedEarlier | Deed::ShipAnotherParcel => {
            check_that_goods_may_go(request.deed, order)?;
            new_parcel(request, at)
        }
        Deed::CorrectShipment => corrected(last()?, request)?,
        Deed::UndoShipment => taken_back(last()?, None),
        Deed::TakeGoodsBack => taken_back(last()?, Some(at)),
        _ => return Ok(None),
    };
    Ok(Some(parcel))
}

impl Order {
    /// Why a plain shipment of its sale would be refused. `None` if it would not be.
    pub fn reason_not_to_ship(&self) -> Option<Refused> {
        check_that_goods_may_go(Deed::Ship, self).err()
    }

    pub(crate) fn may_have_another_parcel(&self) -> bool {
        check_that_goods_may_go(Deed::ShipAnotherParcel, self).is_ok()
    }
}

fn check_that_goods_may_go(deed: Deed, order: &Order) -> Result<(), Refused> {
    let state = order.sale_state();
    let is_another_parcel = deed == Deed::ShipAnotherParcel;
    match state {
        _ if order.unmatched_body_id().is_some() => Err(Refused::NoGoods),
        _ if deed == Deed::ShipAnyway => Ok(()),
        SaleState::Shipped if !is_another_parcel => Err(Refused::ShippedAlready),
        _ if is_another_parcel && state != SaleState::Shipped => Err(Refused::NotShipped),
        _ if is_another_parcel && order.shipments().len() >= MAX_PARCELS => {
            Err(Refused::TooManyParcels)
        }
        _ if deed == Deed::MarkShippedEarlier || state.awaits_shipment() => Ok(()),
        _ if order.is_held() => Err(Refused::SaleIsHeld),
        _ if order.sale.larger_is_not_ready => Err(Refused::LargerPaymentIsNotReady),
        _ if is_another_parcel && order.has_a_ready_payment() => Ok(()),
        _ => Err(Refused::NotReady(
            state,
            order.fulfillment_reason.unwrap_or(FulfillmentReason::NotPaid),
        )),
    }
}

fn new_parcel(request: &Request, at: Time) -> Shipment {
    Shipment {
        shipment_id: request.act_id.clone(),
        recorded_at: at,
        shipped_at: (request.deed != Deed::MarkShippedEarlier).then_some(at),
        carrier: request.carrier.clone(),
        tracking: request.tracking.clone(),
        returned_at: None,
        owner: None,
        may_be_of_other_purchase: false,
    }
}

/// What the request leaves out stays as it is, and so does the date.
fn corrected(parcel: &Shipment, request: &Request) -> Result<Shipment, Refused> {
    let recorded = parcel.as_recorded();
    let corrected = Shipment {
        carrier: request.carrier.clone().or(parcel.carrier.clone()),
        tracking: request.tracking.clone().or(parcel.tracking.clone()),
        ..recorded.clone()
    };
    if corrected == recorded { Err(Refused::CorrectAlready) } else { Ok(corrected) }
}

/// The tracking number is left out. It stays in the act that recorded it, so that erasing has one
/// place to clear.
fn taken_back(parcel: &Shipment, returned_at: Option<Time>) -> Shipment {
    Shipment { tracking: None, returned_at, ..parcel.as_recorded() }
}

/// After `first` has taken one parcel back: the act that takes back the next, or that holds the sale
/// once none is left. These are acts that 5e29f55 knows too, so they outlast a rollback.
pub(super) fn next_act_of_return(first: &Act, order: &Order) -> Option<Act> {
    let (action, shipment, note) = match order.shipments().last() {
        Some(parcel) => {
            (Action::UndoShipment, Some(taken_back(parcel, Some(first.at)).into()), None)
        }
        None if !order.is_held() => (Action::Hold, None, first.note.clone()),
        None => return None,
    };
    let at = order.time_of_next_act(first.at);
    let act_id = format!("{}-{}", first.act_id, at.micros());
    Some(Act { act_id, action, at, shipment, note, ..first.clone() })
}
