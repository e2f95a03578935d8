//! The order's ranked fields, each declared once. Merging a snapshot, joining two states and
//! comparing two states all go through this table.

use super::{
    rank::{Rank, adopt},
    weight::{Latest, Progress, Stage},
};
use crate::{
    amwal::{FieldChoice, Name, OrderStatus, Snapshot},
    order::{Order, Stamp},
};

/// Each row names a field of [`Order`], the place where its rank is kept, and two things that a
/// snapshot offers: a value, and the weight of that value. The heavier offer wins, and of equal
/// weights the later one.
macro_rules! ranked_fields {
    ($seen:ident: $($field:ident, $holder:ident.$rank:ident, $offer:expr;)*) => {
        impl Order {
            pub(in crate::order) fn merge_ranked_fields(&mut self, $seen: &Snapshot, stamp: Stamp) {
                $(if let Some((value, weight)) = $offer {
                    Rank { weight, stamp }.offer(&Some(value), &mut self.$field, &mut self.$holder.$rank);
                })*
            }

            pub(in crate::order) fn join_ranked_fields(&mut self, other: &Self) {
                $(adopt(&other.$field, other.$holder.$rank, &mut self.$field, &mut self.$holder.$rank);)*
            }

            pub(in crate::order) fn has_ranked_fields_of(&self, other: &Self) -> bool {
                $(self.$field == other.$field)&&*
            }
        }
    };
}

ranked_fields! { seen:
    // The status comes from the snapshot that is furthest on. A late `order.created` cannot undo a
    // payment.
    status,              ranks.status,                    by_progress(seen, &seen.status);

    // The amounts and the way of paying. A paid snapshot outranks a later one that is not paid.
    total_amount,        ranks.total,                     by_stage(seen, &seen.total_amount);
    currency,            ranks.currency,                  by_stage(seen, &seen.currency);
    payment_option,      ranks.option,                    by_stage(seen, &seen.payment_option);
    payment_amount,      evidence.payment_amount_rank,    by_stage(seen, &seen.payment_amount);
    amount,              evidence.amount_rank,            by_stage(seen, &seen.amount);
    taxes,               evidence.taxes_rank,             by_stage(seen, &seen.taxes);

    // The fees and the payout. An unpaid attempt says nothing of these. The payout falls with each
    // refund.
    amwal_fee,           evidence.fee_rank,               if_paid(seen, by_stage(seen, &seen.amwal_fee));
    amwal_tax_vat,       evidence.vat_rank,               if_paid(seen, by_stage(seen, &seen.amwal_tax_vat));
    merchant_payout,     evidence.payout_rank,            if_paid(seen, by_progress(seen, &seen.merchant_payout));
    installment_fee,     evidence.installment_fee_rank,   if_paid(seen, by_stage(seen, &seen.installment_fee));
    installment_fee_vat, evidence.installment_vat_rank,   if_paid(seen, by_stage(seen, &seen.installment_fee_vat));
    bank,                evidence.bank_rank,              if_paid(seen, by_choice(&seen.bank));

    // The order's names and its description.
    environment,         ranks.environment,               latest(&seen.environment.clone().map(String::from));
    ref_id,              ranks.ref_id,                    latest(&seen.ref_id);
    failure_reason,      ranks.failure,                   latest(&seen.failure_reason);
    created_at,          ranks.created,                   latest(&seen.created_at);
    amwal_installment_status, evidence.amwal_installment_rank, latest(&seen.amwal_installment_status);
    shop_order,          evidence.shop_order_rank,        by_choice(&seen.shop.order_number);
    store,               evidence.store_rank,             by_choice(&seen.shop.store);
    merchant_id,         evidence.merchant_rank,          latest(&seen.shop.merchant_id);
    payment_link_id,     evidence.link_rank,              latest(&seen.payment_link_id);
}

fn latest<T: Clone>(value: &Option<T>) -> Option<(T, Latest)> {
    Some((value.clone()?, Latest))
}

fn by_stage<T: Clone>(seen: &Snapshot, value: &Option<T>) -> Option<(T, Stage)> {
    Some((value.clone()?, Stage::of(seen)))
}

fn by_progress<T: Clone>(seen: &Snapshot, value: &Option<T>) -> Option<(T, Progress)> {
    Some((value.clone()?, Progress::of(seen)))
}

fn by_choice(name: &Option<Name>) -> Option<(String, FieldChoice)> {
    name.as_ref().map(|name| (name.text.clone(), name.choice))
}

fn if_paid<T>(seen: &Snapshot, offer: Option<T>) -> Option<T> {
    offer.filter(|_| !seen.status.as_ref().is_some_and(OrderStatus::is_unpaid))
}
