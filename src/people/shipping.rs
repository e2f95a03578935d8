//! Judges a request to record a shipment, or to take one back.

use super::{Deed, Refused, Request};
use crate::{
    order::{FulfillmentReason, Order},
    sales::rules::{SaleState, Shipment},
    values::time::Time,
};

/// The shipment that the request records. `order` has the state of its whole sale.
pub(super) fn shipment(request: &Request, order: &Order, at: Time) -> Result<Shipment, Refused> {
    match (request.deed, order.sale_state()) {
        _ if order.unmatched_body_id().is_some() => return Err(Refused::NoGoods),
        (Deed::ShipAnyway, _) => {}
        (_, SaleState::Shipped) => return Err(Refused::ShippedAlready),
        (Deed::MarkShippedEarlier, _) | (_, SaleState::ToShip | SaleState::CheckFirst) => {}
        _ if order.is_held() => return Err(Refused::SaleIsHeld),
        _ if order.sale.larger_is_not_ready => return Err(Refused::LargerPaymentIsNotReady),
        (_, state @ (SaleState::Waiting | SaleState::Blocked)) => {
            let reason = order.fulfillment_reason.unwrap_or(FulfillmentReason::NotPaid);
            return Err(Refused::NotReady(state, reason));
        }
    }
    Ok(Shipment {
        shipment_id: request.act_id.clone(),
        recorded_at: at,
        shipped_at: (request.deed != Deed::MarkShippedEarlier).then_some(at),
        carrier: request.carrier.clone(),
        tracking: request.tracking.clone(),
        returned_at: None,
        owner: None,
        may_be_of_other_purchase: false,
    })
}

/// The shipment to take back, without its tracking number. That stays only in the act that recorded
/// it, so that erasing has one place to clear.
pub(super) fn shipment_to_undo(order: &Order) -> Result<Shipment, Refused> {
    let last = order.shipments().last().ok_or(Refused::NotShipped)?;
    Ok(Shipment { tracking: None, ..last.as_recorded() })
}
