//! The rules of a sale, with no database.

use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::RngSeed};

use super::*;
use crate::{
    amwal::{Body, Envelope},
    story::{self, Story},
};

const AS_USUAL: Circumstances =
    Circumstances { now: Time::UNIX_EPOCH, restored_at: None, lacks_an_item: false };

/// The orders `a`, `b` and so on, each with its own story, in their sales.
fn in_their_sales(stories: &str, circumstances: Circumstances) -> Sales {
    let told =
        stories.split('&').zip('a'..).map(|(steps, id)| Story::of_order(&id.to_string(), steps));
    let orders = Vec::from_iter(told.map(|story| story.order));
    let count = orders.len();
    Sales::among(orders, count, circumstances)
}

/// Each sale as its orders and its state, such as `ab to_ship, c waiting`.
fn in_words(sales: &Sales) -> String {
    let sale_in_words = |places: &[usize]| {
        let mut ids =
            Vec::from_iter(places.iter().map(|place| sales.order(*place).order_id.as_str()));
        ids.sort();
        format!("{} {}", ids.concat(), sales.order(places[0]).sale_state())
    };
    let mut all = Vec::from_iter(sales.places().map(sale_in_words));
    all.sort();
    all.join(", ")
}

#[test]
#[rustfmt::skip]
fn which_orders_are_one_sale() {
    for (stories, expected) in [
        // Every order has the reference `r1` and the total 250.00, unless it says otherwise.
        ("paid & paid",                                                "ab to_ship"),
        ("paid & paid total_amount=250.01",                            "a to_ship, b to_ship"),
        ("paid & paid ref_id=other",                                   "a to_ship, b to_ship"),
        ("paid & wait 167h; paid",                                     "ab to_ship"),
        ("paid & wait 169h; paid",                                     "a to_ship, b to_ship"),
        ("paid & wait 6d; paid & wait 12d; paid",                      "ab to_ship, c to_ship"),
        ("paid type=SANDBOX & paid type=null",                         "a to_ship, b to_ship"),
        // The shop's number outranks the reference.
        ("paid merchant_order_id=1 ref_id=x & paid merchant_order_id=1 total_amount=9", "ab to_ship"),
        ("paid merchant_order_id=1 & paid merchant_order_id=2",        "a to_ship, b to_ship"),
        ("paid merchant_order_id=1 & paid",                            "ab to_ship"),
        ("paid merchant_order_id=1 & paid merchant_order_id=2 & paid", "a to_ship, b to_ship, c check_first"),
        // Customers and stores.
        ("paid client_email=A@x.sa & paid client_email=a@x.sa",        "ab to_ship"),
        ("paid client_email=a@x.sa & paid client_email=b@x.sa",        "a to_ship, b to_ship"),
        ("paid client_email=a@x.sa & paid client_email=b@x.sa & paid", "a to_ship, b to_ship, c check_first"),
        ("paid store_domain=one & paid",                               "ab to_ship"),
        ("paid store_domain=one & paid store_domain=two",              "a to_ship, b to_ship"),
        ("paid store_domain=https://www.One.sa/ar/ & paid store_domain=one.sa", "ab to_ship"),
        ("paid store_domain=one merchant_business_name=N & paid store_domain=one", "ab to_ship"),
        ("paid store_domain=one merchant_business_name=N & paid store_domain=two merchant_business_name=N", "a to_ship, b to_ship"),
        ("paid store_domain=one merchant_business_name=N & paid store_domain=one merchant_business_name=M", "a to_ship, b to_ship"),
        ("paid store_domain=one client_email=a@x.sa & paid store_domain=two client_email=a@x.sa", "ab to_ship"),
        // Amwal's documented payment has only `amount`.
        ("paid total_amount=null amount=9 & paid total_amount=null amount=9", "ab to_ship"),
        ("paid total_amount=null amount=9 & paid total_amount=null amount=8", "a to_ship, b to_ship"),
        // Goods that have left, or are held, may be those of either sale.
        ("paid merchant_order_id=1 & paid merchant_order_id=2 & paid; ship", "a check_first, b check_first, c shipped"),
        ("paid merchant_order_id=1 & paid merchant_order_id=2 & paid; hold", "a check_first, b check_first, c waiting"),
    ] {
        assert_eq!(in_words(&in_their_sales(stories, AS_USUAL)), expected, "{stories}");
    }
}

#[test]
#[rustfmt::skip]
fn the_state_of_a_sale() {
    for (stories, expected) in [
        ("created",                  "a waiting"),
        ("failed",                   "a blocked"),
        ("failed & paid",            "ab to_ship"),
        ("failed & bank P",          "ab waiting"),
        ("bank R & failed",          "ab blocked"),
        ("paid; ship & paid",        "ab shipped"),
        ("paid; ship; dispute LOST", "a shipped"),
        ("failed; hold & paid",      "ab waiting"),
        // A smaller payment does not stand in for a larger one.
        ("bank P merchant_order_id=1 & paid merchant_order_id=1 total_amount=40",         "ab waiting"),
        ("bank R merchant_order_id=1 & paid merchant_order_id=1 total_amount=40",         "ab check_first"),
        ("refund x R 250 merchant_order_id=1 & paid merchant_order_id=1 total_amount=40", "ab check_first"),
        ("failed merchant_order_id=1 & paid merchant_order_id=1 total_amount=40",         "ab to_ship"),
        ("paid merchant_order_id=1 & bank P merchant_order_id=1 total_amount=40",         "ab to_ship"),
        ("bank R merchant_order_id=1 & paid merchant_order_id=1 total_amount=200 & paid merchant_order_id=1 total_amount=50", "abc to_ship"),
        // The shop may have shipped before we heard of the order.
        ("paid sent=23h",            "a to_ship"),
        ("paid sent=25h",            "a check_first"),
        ("bank P; wait 4d; bank A",  "a to_ship"),
    ] {
        assert_eq!(in_words(&in_their_sales(stories, AS_USUAL)), expected, "{stories}");
    }
}

#[test]
fn after_a_restore_or_beside_a_damaged_item_no_sale_is_to_ship() {
    let restored_at = Some(Story::told("wait 1h").now);
    for (story, circumstances, expected) in [
        ("paid", Circumstances { restored_at, ..AS_USUAL }, "a check_first"),
        ("wait 2h; paid", Circumstances { restored_at, ..AS_USUAL }, "a to_ship"),
        ("paid", Circumstances { lacks_an_item: true, ..AS_USUAL }, "a check_first"),
    ] {
        assert_eq!(in_words(&in_their_sales(story, circumstances)), expected, "{story}");
    }
}

#[test]
#[rustfmt::skip]
fn the_refund_of_a_second_payment_is_never_of_the_one_that_stands() {
    for (stories, expected) in [
        ("paid & wait 1h; paid",                   "b 250.00"),
        ("refund x R 50 & wait 1h; paid",          "a 200.00"),
        ("paid & wait 1h; refund x R 50",          "b 200.00"),
        ("refund x R 30 & wait 1h; refund x R 50", "b 170.00"),
        ("bank R & wait 1h; paid",                 "a 250.00"),
        ("dispute PENDING & wait 1h; paid",        "nothing"),
        ("refund x P 250 & wait 1h; paid",         "nothing"),
        ("refund x R 250 & wait 1h; paid",         "nothing"),
        ("paid; ship & wait 1h; paid",             "b 250.00"),
        ("paid; ship & wait 1h; paid; ship",       "nothing"),
        ("paid; ship & wait 1h; paid; ship; bank R", "nothing"),
        ("paid merchant_order_id=1 client_email=a@x.sa & wait 1h; bank R merchant_order_id=1 client_email=b@x.sa", "nothing"),
    ] {
        let cases = in_their_sales(stories, AS_USUAL).order(1).cases(Story::told("wait 2h").now);
        let refund = cases.into_iter().find_map(|case| case.suggested_refund);
        let in_words = refund.map_or("nothing".into(), |refund| format!("{} {}", refund.order_id, refund.up_to.unwrap()));
        assert_eq!(in_words, expected, "{stories}");
    }
}

/// A delivery of one of the orders: that order's place, the step, and the hour of its arrival.
type Arrived = (usize, String, u32);

fn field(name: &'static str, values: &'static [&'static str]) -> impl Strategy<Value = String> {
    option::of(select(values))
        .prop_map(move |value| value.map(|value| format!("{name}={value}")).unwrap_or_default())
}

/// Up to five orders under few names, so that they often meet. An order's names are in each of its deliveries.
fn deliveries() -> impl Strategy<Value = Vec<Arrived>> {
    let names = [
        field("merchant_order_id", &["1", "2"]),
        field("ref_id", &["other"]),
        field("total_amount", &["9"]),
        field("client_email", &["a@x.sa", "b@x.sa"]),
        field("store_domain", &["one", "two"]),
    ];
    let step = select(&[
        "created",
        "failed",
        "paid",
        "paid",
        "bank P",
        "bank A",
        "bank R",
        "refund x R 250",
        "dispute PENDING",
    ]);
    vec((names, vec((step, 0..240_u32), 1..4)), 1..6).prop_map(|orders| {
        let mut deliveries = Vec::new();
        for (place, (names, steps)) in orders.into_iter().enumerate() {
            deliveries.extend(
                steps
                    .into_iter()
                    .map(|(step, hour)| (place, format!("{step} {}", names.join(" ")), hour)),
            );
        }
        deliveries
    })
}

/// Works the sales out again after each delivery, from the orders as the one before left them.
fn after_each_in_turn(deliveries: &[Arrived]) -> (String, Vec<Order>) {
    let (mut orders, mut sales) = (Vec::<Order>::new(), String::new());
    for (place, step, hour) in deliveries {
        let (order_id, arrival) = (place.to_string(), Story::told(&format!("wait {hour}h")).now);
        let body = story::payload(&order_id, step, arrival).to_string();
        let known = orders.extract_if(.., |order| order.order_id == order_id).next();
        let order = known.unwrap_or_else(|| Order::new(&order_id));
        orders.push(order.merged(&Envelope::read(&Body::parse(body.as_bytes())), arrival).unwrap());

        let count = orders.len();
        let worked_out = Sales::among(orders, count, AS_USUAL);
        (sales, orders) = (in_words(&worked_out), worked_out.orders);
    }
    orders.sort_by_key(|order| order.order_id.clone());
    // Which of two orders remembers the other depends on which seemed the later when they met.
    orders.iter_mut().for_each(|order| order.sale_memory.other_customers = Default::default());
    (sales, orders)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_sequence_of_deliveries_gives_the_same_sales(
        (history, retold) in deliveries().prop_flat_map(|history| (Just(history.clone()), Just(history).prop_shuffle()))
    ) {
        prop_assert_eq!(after_each_in_turn(&history), after_each_in_turn(&retold));
    }
}
