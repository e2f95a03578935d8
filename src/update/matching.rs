//! Finds the order that a delivery is about.

use super::Delivery;
use crate::{aws::Fault, context::Context, sales::rules, upgrade::LoadedOrder};

/// The order that the delivery names, or else the one payment that its reference can mean.
pub(crate) async fn order_id_of(
    context: Context<'_>,
    delivery: &Delivery,
) -> Result<Option<String>, Fault> {
    let (envelope, policy) = (&delivery.envelope, context.store.policy());
    if let Some(order_id) = &envelope.order_id {
        return Ok(Some(order_id.clone()));
    }
    let Some(ref_id) = &envelope.ref_id else { return Ok(None) };
    if delivery.is_from_other_environment(policy) {
        return Ok(None);
    }

    let mut owners = Vec::new();
    for stored in context.store.orders_with_reference(ref_id, context.deadline).await? {
        let loaded = LoadedOrder::of(context, stored).await?;
        let order = loaded.order();
        let is_accepted =
            policy.environment.as_ref().is_none_or(|accepted| order.may_be_in(accepted));
        if is_accepted && order.may_own(envelope) {
            owners.push(order.clone());
        }
    }
    Ok(rules::only_order_meant(&owners).map(|order| order.order_id.clone()))
}
