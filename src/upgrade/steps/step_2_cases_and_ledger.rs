//! Step 2, from 7e871d3. Its orders have no cases, no rows in the ledger or in the lists, and no
//! note of when they became `ready`. Rebuilding supplies the rows, and this step supplies the note.

use super::{Past, Rules, UpgradeStep};
use crate::{
    order::{Fulfillment, Order},
    sales::rules::ReadinessChange,
};

pub(super) const STEP: UpgradeStep =
    UpgradeStep { from: Rules::Of7e871d3, on_reading: |_| {}, after_rebuilding, copy_new_fields };

/// Dates the order's last change of readiness. Where the archive does not show one that fits the
/// stored decision, the date is a guess in the past. The warehouse must not take an old order for
/// one of today.
fn after_rebuilding(order: &mut Order, Past { stored, readiness_changes }: &Past) {
    let last_known = stored.casework.readiness_change.or(readiness_changes.last().copied());
    let was_ready = stored.stored_fulfillment() == Fulfillment::Ready;
    order.casework.readiness_change = match last_known {
        Some(ReadinessChange::Ready(_)) if !was_ready => {
            stored.last_event_at.map(ReadinessChange::Stopped)
        }
        Some(ReadinessChange::Stopped(_)) | None if was_ready => {
            Some(ReadinessChange::Ready(stored.date()))
        }
        fits_the_decision => fits_the_decision,
    };
}

fn copy_new_fields(old: &mut Order, new: &Order) {
    old.payment_amount = new.payment_amount;
    old.amount = new.amount;
    old.amwal_fee = new.amwal_fee;
    old.amwal_tax_vat = new.amwal_tax_vat;
    old.merchant_payout = new.merchant_payout;
    old.shop_order.clone_from(&new.shop_order);
    old.store.clone_from(&new.store);
    old.merchant_id.clone_from(&new.merchant_id);
}
