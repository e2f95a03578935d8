//! Step 1, from 4fea26b. Its orders have no `fulfillment_reason`, and none of the evidence that
//! today's decision needs. So the evidence is guessed, and the order is decided again.

use super::{Rules, UpgradeStep};
use crate::{
    amwal::{self, OrderStatus},
    order::{Installment, Latest, Order, Rank, Refund, Stamp},
};

pub(super) const STEP: UpgradeStep = UpgradeStep {
    from: Rules::Of4fea26b,
    on_reading,
    after_rebuilding: |_, _| {},
    copy_new_fields,
};

fn on_reading(order: &mut Order) {
    // Only the last report of each status is known, so it stands in for the first.
    order.refunds.values_mut().for_each(Refund::date_status);
    order.installments.values_mut().for_each(Installment::date_status);
    guess_dispute(order);
    if order.status.as_ref().is_some_and(OrderStatus::is_paid) {
        guess_payment(order);
    }
    order.provenance.fulfillment_in_item = Some(order.fulfillment);
    order.derive();
}

fn copy_new_fields(old: &mut Order, new: &Order) {
    old.amwal_installment_status.clone_from(&new.amwal_installment_status);
    old.evidence.clone_from(&new.evidence);
    old.fulfillment_reason = new.fulfillment_reason;
}

fn guess_dispute(order: &mut Order) {
    let Some(status) = &order.disputed_status else { return };
    if let Some(stated) = order.ranks.dispute {
        order.evidence.disputes_stated.note(status, stated.stamp.time);
    } else if let Some(time) = order.last_event_at {
        let stamp = Stamp { time, received_at: time };
        order.evidence.dispute_mention = Some(Rank { weight: Latest, stamp });
        order.evidence.disputes_mentioned.note(status, time);
    }
}

fn guess_payment(order: &mut Order) {
    if order.payment_option.as_deref().is_some_and(amwal::names_installments) {
        order.evidence.first_sign_at = order.first_event_at;
    }
    // Any delivery before the rejection may have been a plain payment. A repeat of that one
    // must not pass for a new payment.
    let rejected_at = order.installment().and_then(|(_, tracker)| tracker.first_rejected_at());
    order.evidence.first_plain_payment_at =
        order.first_event_at.filter(|first| Some(*first) != rejected_at);
}
