//! What holds of the merge for any history, however senseless.

use proptest::{
    collection::{btree_map, vec},
    option,
    prelude::*,
    sample::select,
    test_runner::RngSeed,
};
use serde_json::{Value, json};

use crate::{
    amwal::{Body, Envelope, EventType, OrderStatus, redacted_webhook},
    ledger::rules::Balance,
    order::Order,
    values::time::Time,
};

const START: i64 = 1_777_000_000;

/// A payload, and the second of its arrival. The range is small, so that ties are common.
type Arrived = (Value, i64);

fn maybe(values: &'static [&'static str]) -> impl Strategy<Value = Option<&'static str>> {
    option::weighted(0.7, select(values))
}

prop_compose! {
    fn arrived()(
        event_type in select(EventType::KNOWN),
        status in option::of(select(OrderStatus::KNOWN)),
        option in maybe(&["Installment", "Pay In Full"]),
        dispute in select(&["PENDING", "RESOLVED", "LOST", "REVIEW", "APPEAL"]),
        tracker in option::of((maybe(&["i1", "i2"]), maybe(&["P", "A", "R", "X"]))),
        refunds in btree_map(
            select(&["r1", "r2", "r3"]),
            (maybe(&["P", "R", "C", "F", "X"]), maybe(&["40", "60"])),
            0..3,
        ),
        refunded in maybe(&["0", "40", "100"]),
        shop in (maybe(&["412", "413"]), maybe(&["A-1", "A-2"]), maybe(&["m1", "m2"])),
        payment in maybe(&["0", "60", "100"]),
        fees in (maybe(&["2.50", "3"]), maybe(&["0.38", "0"]), maybe(&["97.12", "-2.88"])),
        terms in (maybe(&["100", "120"]), maybe(&["100", "90"]), maybe(&["SAR", "USD"])),
        sent in option::of(0..6_i64),
        arrival in 0..6_i64,
    ) -> Arrived {
        let refunds = refunds.iter().map(|(id, (status, amount))| json!({ "id": id, "status": status, "amount": amount }));
        let data = json!({
            "status": status, "total_amount": terms.0, "amount": terms.1, "currency": terms.2,
            "amwal_fee": fees.0, "amwal_tax_vat": fees.1, "merchant_payout": fees.2, "payment_option": option,
            "disputed_status": dispute, "refunded_amount": refunded, "installment_status": option,
            "installment_tracker": tracker.map(|(id, status)| json!({ "id": id, "status": status, "message": dispute })),
            "order_details": { "order_id": shop.0 }, "merchant_order_id": shop.1, "merchant_id": shop.2,
            "merchant_business_name": shop.1, "store_domain": shop.0, "payment_amount": payment,
            "taxes": fees.0, "installment_fee": terms.1, "installment_fee_vat": fees.1,
            "issuer": shop.2, "card_bank_issuer": shop.1, "payment_link_id": shop.0,
            "refund_tracker": refunds.collect::<Vec<_>>(),
        });
        (json!({ "event_type": event_type, "timestamp": sent.map(|seconds| START + seconds), "data": data }), arrival)
    }
}

fn merge(order: Order, (payload, arrival): &Arrived) -> Order {
    let envelope = Envelope::read(&Body::parse(payload.to_string().as_bytes()));
    order.merged(&envelope, Time::from_micros((START + arrival) * 1_000_000).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_sequence_and_repetition_gives_the_same_order(
        (history, retold) in vec(arrived(), 1..9).prop_flat_map(|history| {
            (Just(history.clone()), Just([history.clone(), history].concat()).prop_shuffle())
        })
    ) {
        let merge_all = |history: &[Arrived]| history.iter().fold(Order::new("o"), merge);
        prop_assert_eq!(merge_all(&history), merge_all(&retold));
    }

    #[test]
    fn two_states_join_to_the_order_that_all_their_deliveries_give(
        (shared, ours, theirs) in (vec(arrived(), 0..3), vec(arrived(), 0..5), vec(arrived(), 0..5))
    ) {
        let merge_all = |parts: &[&Vec<Arrived>]| parts.iter().copied().flatten().fold(Order::new("o"), merge);
        let joined = merge_all(&[&shared, &ours]).joined(&merge_all(&[&shared, &theirs]));
        prop_assert_eq!(joined, merge_all(&[&shared, &ours, &theirs]));
    }

    #[test]
    fn a_final_status_never_returns_to_pending(history in vec(arrived(), 1..9)) {
        let finals = |order: &Order| {
            let refunds = order.refunds.values().filter_map(|refund| refund.status.as_ref());
            let trackers = order.installments.values().filter_map(|tracker| tracker.status.as_ref());
            (refunds.filter(|status| status.is_final()).count(), trackers.filter(|status| status.is_final()).count())
        };
        let mut order = Order::new("o");
        for arrived in &history {
            let before = finals(&order);
            order = merge(order, arrived);
            prop_assert!(finals(&order).0 >= before.0 && finals(&order).1 >= before.1);
        }
    }

    #[test]
    fn erased_payloads_give_the_same_order(history in vec(arrived(), 1..9)) {
        let erase = |(payload, arrival): &Arrived| {
            let kept = redacted_webhook(&Body::parse(payload.to_string().as_bytes()));
            (serde_json::from_str(&kept).unwrap(), *arrival)
        };
        let erased: Vec<Arrived> = history.iter().map(erase).collect();
        prop_assert_eq!(erased.iter().fold(Order::new("o"), merge), history.iter().fold(Order::new("o"), merge));
    }

    #[test]
    fn the_movements_of_each_step_add_up_to_the_last_state(history in vec(arrived(), 1..9)) {
        let (mut order, mut booked) = (Order::new("o"), Balance::default());
        for arrived in &history {
            let before = Balance::of(&order);
            order = merge(order, arrived);
            before.movements_to(&order).iter().for_each(|movement| booked.book(movement));
        }
        prop_assert_eq!(booked.movements_to(&order), []);
    }

    #[test]
    fn an_order_is_read_as_it_was_stored(history in vec(arrived(), 1..9)) {
        let order = history.iter().fold(Order::new("o"), merge);
        prop_assert_eq!(serde_json::from_value::<Order>(json!(order)).unwrap(), order);
    }
}
