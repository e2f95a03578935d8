//! Step 3, from b6fd223. It knew no sales and recorded no shipments. So the goods of an order that
//! was `ready` may have left, and its sale is `check_first`.

use super::{Past, Rules, UpgradeStep};
use crate::order::{Order, Progress};

pub(super) const STEP: UpgradeStep =
    UpgradeStep { from: Rules::OfB6fd223, on_reading, after_rebuilding, copy_new_fields };

/// If b6fd223 wrote the order during a rollback, it carried `returned_total` and the note of the
/// sale along without keeping them up to date.
fn on_reading(order: &mut Order) {
    reweigh_status(order);
    order.returned_total = order.account().returned;
    order.distrust_sale_note();
    order.sale.surplus = None;
}

fn after_rebuilding(order: &mut Order, past: &Past) {
    order.note_that_goods_may_have_left(past.readiness_changes);
}

fn copy_new_fields(old: &mut Order, new: &Order) {
    old.taxes = new.taxes;
    old.installment_fee = new.installment_fee;
    old.installment_fee_vat = new.installment_fee_vat;
    old.bank.clone_from(&new.bank);
    old.payment_link_id.clone_from(&new.payment_link_id);
}

/// A spelling that those rules did not know, such as `partially refunded`, was ranked as a pending
/// status. Any late `order.created` would then replace it.
fn reweigh_status(order: &mut Order) {
    let (Some(status), Some(rank)) = (&order.status, &mut order.ranks.status) else { return };
    if rank.weight == Progress::Pending && status.is_paid() {
        rank.weight = Progress::PartiallyRefunded;
    }
    if rank.weight == Progress::Pending && status.is_failed() {
        rank.weight = Progress::Failed;
    }
}
