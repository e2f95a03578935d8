//! Step 4, from 5e29f55. It copied a sale's shipment onto each of its orders for good. Rebuilding
//! leaves each order only its own.

use super::{Past, Rules, UpgradeStep};
use crate::order::Order;

pub(super) const STEP: UpgradeStep = UpgradeStep {
    from: Rules::Of5e29f55,
    on_reading: |_| {},
    after_rebuilding,
    copy_new_fields: |_, _| {},
};

/// If the order that owns a copied shipment is no longer in the sale, the sale has split. Nobody
/// knows whether that was before this order was paid, so its sale is then `check_first`.
fn after_rebuilding(order: &mut Order, _: &Past) {
    if order.counts_as_payment() {
        order.sale.shared_while_paid.join(&order.casework.copied_shipments);
    }
}
