//! Which orders are one sale, what state it has, and what finding that out costs.

use amwal_webhooks::{
    people::{self, Deed, FindError, Refused, SaleQuery},
    store::List,
};
use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::support::*;

fn numbered(id: &str, number: &str, reference: &str) -> Value {
    payment(id, json!({ "merchant_order_id": number, "ref_id": reference }))
}

fn failed(id: &str, changed: Value) -> Value {
    of_order(id, event("order.failed", json!({ "status": "fail" })), changed)
}

async fn app_with(payloads: impl IntoIterator<Item = Value>) -> App {
    let app = App::new().await;
    for payload in payloads {
        app.apply(payload).await;
    }
    app
}

/// How many sales are to be shipped, and how many to be checked first.
async fn rows(app: &App) -> (usize, usize) {
    (app.listed(List::ToShip, None).await.len(), app.listed(List::CheckFirst, None).await.len())
}

#[tokio::test(start_paused = true)]
async fn the_rules_make_the_same_sales_whichever_order_comes_first() {
    let with = |id, field: &str, value: &str| payment(id, json!({ field: value }));
    let in_store = |id, store: Option<&str>| {
        payment(id, json!({ "merchant_order_id": "1", "store_domain": store }))
    };
    let made = |id, days: u64| {
        payment(id, json!({ "created_at": sent_earlier(days * DAY, json!({}))["timestamp"] }))
    };
    for (name, payloads, expected) in [
        (
            "a number joins any totals",
            vec![
                numbered("a", "1", "x"),
                of_order("b", numbered("", "1", "y"), json!({ "total_amount": "9" })),
            ],
            (1, 0),
        ),
        (
            "two numbers part one reference",
            vec![numbered("a", "1", "r1"), numbered("b", "2", "r1")],
            (2, 0),
        ),
        (
            "no number joins the one that fits",
            vec![numbered("a", "1", "x"), numbered("b", "1", "r1"), payment("c", json!({}))],
            (1, 0),
        ),
        (
            "no number fits two",
            vec![numbered("a", "1", "r1"), numbered("b", "2", "r1"), payment("c", json!({}))],
            (2, 1),
        ),
        (
            "another total",
            vec![payment("a", json!({})), with("b", "total_amount", "250.01")],
            (2, 0),
        ),
        (
            "one email in two spellings",
            vec![
                with("a", "client_email", "A@example.com"),
                with("b", "client_email", "a@example.com "),
            ],
            (1, 0),
        ),
        (
            "one phone in two spellings",
            vec![
                with("a", "client_phone_number", "+966500000001"),
                with("b", "client_phone_number", "٠٥٠ ٠٠٠ ٠٠٠١"),
            ],
            (1, 0),
        ),
        (
            "two phones",
            vec![
                with("a", "client_phone_number", "0500000001"),
                with("b", "client_phone_number", "0500000002"),
            ],
            (2, 0),
        ),
        (
            "an email and a phone",
            vec![
                with("a", "client_email", "a@example.com"),
                with("b", "client_phone_number", "0500000002"),
            ],
            (1, 0),
        ),
        (
            "either of two customers",
            vec![
                with("a", "client_email", "a@example.com"),
                with("b", "client_email", "b@example.com"),
                payment("c", json!({})),
            ],
            (2, 1),
        ),
        ("an absent store", vec![in_store("a", Some("one")), in_store("b", None)], (1, 0)),
        (
            "either of two stores",
            vec![in_store("a", Some("one")), in_store("b", Some("two")), in_store("c", None)],
            (2, 1),
        ),
        (
            "no type is not the sandbox",
            vec![with("a", "type", "SANDBOX"), payment("b", json!({ "type": null }))],
            (2, 0),
        ),
        ("seven days from the earliest", vec![made("a", 12), made("b", 6), made("c", 0)], (1, 1)),
        (
            "a payment link",
            ["a", "b"]
                .map(|id| payment(id, json!({ "ref_id": id, "payment_link_id": "l" })))
                .into(),
            (2, 0),
        ),
        (
            "a reference that equals a number",
            vec![numbered("a", "r1", "x"), payment("b", json!({}))],
            (2, 0),
        ),
    ] {
        for first in 0..payloads.len() {
            let mut sequence = payloads.clone();
            sequence.rotate_left(first);
            assert_eq!(rows(&app_with(sequence).await).await, expected, "{name}, from {first}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_sale_whose_first_delivery_came_over_a_day_late_is_checked_first() {
    let app = app_with([
        sent_earlier(DAY - 60, numbered("in time", "1", "a")),
        sent_earlier(DAY + 60, numbered("sent again", "2", "b")),
        of_order("slow bank", installment("t", "P"), json!({ "ref_id": "c" })),
    ])
    .await;
    app.after(4 * DAY).await;
    app.apply(of_order("slow bank", installment("t", "A"), json!({ "ref_id": "c" }))).await;
    assert_eq!(
        app.sale_states(["in time", "sent again", "slow bank"]),
        ["to_ship", "check_first", "to_ship"]
    );
    assert_eq!(app.act_on_sale("2", Deed::Ship).await, Ok(()));
}

#[tokio::test(start_paused = true)]
async fn a_plain_payment_takes_two_round_trips_and_any_other_at_most_four() {
    let app = App::new().await;
    let without_names = |id| payment(id, json!({ "ref_id": null, "taxes": "1" }));
    for (payload, round_trips) in [
        (numbered("a", "1", "cart"), 2),
        (of_order("b", numbered("", "2", "cart"), json!({ "total_amount": "9" })), 2),
        (numbered("c", "1", "other"), 3),
        (without_names("c"), 4),
        (payment("d", json!({ "ref_id": "other" })), 4),
    ] {
        app.apply(payload.clone()).await;
        assert_eq!(app.operations().len(), round_trips, "{payload}");
    }
}

#[tokio::test(start_paused = true)]
async fn past_ten_payments_each_is_a_sale_by_itself_and_keeps_the_names_hold() {
    let app =
        app_with((0..10).map(|number| numbered(&format!("p{number}"), "0", &format!("r{number}"))))
            .await;
    app.apply(numbered("eleventh", "0", "x")).await;
    assert_eq!(rows(&app).await, (1, 1));
    let query = SaleQuery::new("0", &app.store());
    assert!(matches!(
        people::find_sale(&app.store(), &query, app.now()).await,
        Err(FindError::Ambiguous(_))
    ));

    app.act_on_sale("p3", Deed::Hold).await.unwrap();
    app.apply(numbered("twelfth", "0", "y")).await;
    assert_eq!(app.order("twelfth")["overruled"], "held");
    assert_eq!(app.act_on_sale("eleventh", Deed::Ship).await, Err(Refused::SaleIsHeld));
    assert_eq!(app.act_on_sale("twelfth", Deed::Release).await, Err(Refused::HeldByAnotherSale));

    app.act_on_sale("p0", Deed::Release).await.unwrap();
    app.act_on_sale("p0", Deed::Ship).await.unwrap();
    app.replay_all().await;
    assert_eq!(
        app.sale_states(["p9", "eleventh", "twelfth"]),
        ["shipped", "check_first", "waiting"]
    );
}

#[tokio::test(start_paused = true)]
async fn a_crowded_name_delays_no_real_double_payment_and_no_numbered_sale() {
    let customer = |number| {
        payment(&format!("c{number}"), json!({ "client_email": format!("{number}@example.com") }))
    };
    let app = app_with((0..99).map(customer)).await;
    app.apply(numbered("first", "412", "a")).await;
    app.apply(numbered("second", "412", "b")).await;
    app.apply(of_order(
        "numbered",
        numbered("", "413", "r1"),
        json!({ "client_email": "n@example.com" }),
    ))
    .await;
    app.operations();
    app.sweep().await.unwrap();
    assert_eq!(app.kinds(), ["paid_twice"]);
    assert!(app.operations().len() < 30);
    assert_eq!(rows(&app).await, (12, 89));
}

#[tokio::test(start_paused = true)]
async fn any_number_of_failed_tries_passes_no_hold_and_uses_no_room() {
    let app = app_with([failed("first", json!({}))]).await;
    app.act_on_sale("first", Deed::Hold).await.unwrap();
    for number in 0..12 {
        app.apply(failed(&format!("own{number}"), json!({}))).await;
        app.apply(failed(&format!("other{number}"), json!({ "total_amount": "9" }))).await;
    }
    app.apply(payment("paid", json!({}))).await;
    assert_eq!(app.act_on_sale("paid", Deed::Ship).await, Err(Refused::SaleIsHeld));
    app.act_on_sale("paid", Deed::Release).await.unwrap();
    assert_eq!(app.listed(List::ToShip, None).await, ["paid"]);
}

#[tokio::test(start_paused = true)]
async fn the_feed_never_says_ready_for_a_payment_of_a_held_sale_and_a_shipment_is_no_message() {
    let app = App::with(WITH_FEED).await;
    let store = app.writer().await;
    app.apply(failed("o1", json!({}))).await;
    app.act_on_sale("o1", Deed::Hold).await.unwrap();
    app.apply(payment("o2", json!({}))).await;
    assert!(app.changes().iter().all(|change| change.message["fulfillment"] != "ready"));

    for deed in [Deed::Release, Deed::Ship] {
        people::act(&store, &app.request("o1", deed).await, app.now()).await.unwrap();
    }
    app.sweep().await.unwrap();
    let of_payment = || {
        app.changes()
            .into_iter()
            .map(|change| change.message)
            .filter(|message| message["order_id"] == "o2")
    };
    let states = |message: Value| {
        json!([message["fulfillment"], message["sale_state"], message["shipped_at"].is_string()])
    };
    app.apply(of_order("o2", dispute("PENDING"), json!({}))).await;
    assert_eq!(
        of_payment().map(states).collect::<Value>(),
        json!([
            ["waiting", "waiting", false],
            ["ready", "to_ship", false],
            ["waiting", "shipped", true]
        ])
    );
}

#[tokio::test(start_paused = true)]
async fn of_requests_that_race_one_ships_and_payments_that_race_find_each_other() {
    let app = App::new().await;
    let payments = [numbered("a", "1", "x"), numbered("b", "1", "r1"), payment("c", json!({}))];
    join_all(payments.map(|payload| app.apply(payload))).await;
    assert_eq!(rows(&app).await, (1, 0));

    let late = app.apply(numbered("d", "1", "z"));
    let (results, _) = tokio::join!(
        join_all(["1", "a", "b", "c"].map(|name| app.act_on_sale(name, Deed::Ship))),
        late
    );
    assert_eq!(results.iter().filter(|result| result.is_ok()).count(), 1, "{results:?}");
    assert_eq!(app.sale_states(["a", "b", "c", "d"]), ["shipped"; 4]);
    assert_eq!(app.listed(List::Shipped, None).await.len(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_second_shipment_is_undone_by_itself() {
    let app = app_with([numbered("a", "1", "x"), numbered("b", "1", "y")]).await;
    for (deed, state) in [
        (Deed::Ship, "shipped"),
        (Deed::ShipAnyway, "shipped"),
        (Deed::UndoShipment, "shipped"),
        (Deed::UndoShipment, "to_ship"),
    ] {
        app.act_on_sale("1", deed).await.unwrap();
        app.replay_all().await;
        assert_eq!(app.sale_states(["a", "b"]), [state; 2]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_sale_too_large_for_one_transaction_is_held_at_once_and_written_by_the_sweep() {
    let app = App::with(WITH_FEED).await;
    let (store, mut ids) = (app.writer().await, Vec::new());
    for reference in ["x", "y", "z"] {
        app.apply(numbered(reference, "1", reference)).await;
        for id in (0..7).map(|number| format!("{reference}{number}")) {
            app.apply(payment(&id, json!({ "ref_id": reference }))).await;
            ids.push(id);
        }
    }
    people::act(&store, &app.request("x", Deed::Hold).await, app.now()).await.unwrap();
    assert!(ids.iter().any(|id| app.order(id)["overruled"].is_null()));
    assert_eq!(app.act_on_sale("z6", Deed::Ship).await, Err(Refused::SaleIsHeld));
    app.sweep().await.unwrap();
    assert!(ids.iter().all(|id| app.order(id)["overruled"] == "held"));
}

#[tokio::test(start_paused = true)]
async fn a_damaged_payment_stops_no_delivery_and_its_sale_is_checked_first() {
    let app = app_with([payment("o1", json!({}))]).await;
    let mut item = app.raw_order("o1");
    item["refunds"] = json!({ "S": "damaged" });
    app.put_raw(&item);
    app.apply(payment("o2", json!({}))).await;
    assert_eq!(app.sale_states(["o2"]), ["check_first"]);
}

#[tokio::test(start_paused = true)]
async fn a_damaged_name_or_mark_of_a_restore_stops_no_delivery_and_no_email() {
    for (pk, sk) in
        [("SALE#shop_order#1", "NAME"), ("SALE#ref_id#r1", "NAME"), ("SYSTEM", "RESTORED")]
    {
        let app = App::new().await;
        let damaged = json!({ "pk": { "S": pk }, "sk": { "S": sk }, "format": { "N": "1" } });
        app.put_raw(&damaged);
        app.apply(numbered("o1", "1", "r1")).await;
        assert_eq!(app.sale_states(["o1"]), ["check_first"], "{pk}");
        assert!(app.last_log()["errors"].to_string().contains("cannot be read"), "{pk}");

        app.apply(refunds("success", [refund("a").failed().of("1")])).await;
        assert_eq!(app.kinds(), ["refund_failed"], "{pk}");
        assert!(app.raw_items().contains(&damaged), "{pk}");
        assert_eq!(app.act_on_sale("o1", Deed::Ship).await, Ok(()));
    }
}

#[tokio::test(start_paused = true)]
async fn a_name_that_cannot_be_read_is_a_fault_and_not_an_unknown_sale() {
    let app = app_with([numbered("o1", "1", "r1")]).await;
    app.put_raw(&json!({ "pk": { "S": "SALE#shop_order#1" }, "sk": { "S": "NAME" } }));
    let found =
        people::find_sale(&app.store(), &SaleQuery::new("1", &app.store()), app.now()).await;
    assert!(matches!(found, Err(FindError::Store(_))));
}
