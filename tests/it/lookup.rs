//! Finding an order by whatever name a person has for it.

use serde_json::{Value, json};

use crate::support::*;

/// The id of each order that is found, and `unmatched` for a delivery that has none.
async fn found(app: &App, typed: &str) -> Vec<String> {
    let histories = app.store().look_up(typed).await.unwrap();
    histories.into_iter().map(|history| history.order_id.unwrap_or("unmatched".into())).collect()
}

fn with_rrns(count: usize) -> Value {
    let refund = |n| json!({ "id": n, "status": "R", "amount": "0.01", "rrn": format!("00{n}X") });
    event("order.updated", json!({ "refund_tracker": (0..count).map(refund).collect::<Vec<_>>() }))
}

#[tokio::test(start_paused = true)]
async fn each_name_is_found_however_it_is_typed() {
    let app = App::new().await;
    let data = json!({
        "id": "Order-1", "ref_id": "Cart-77", "merchant_order_id": "WEB-412",
        "refund_tracker": [{ "id": "a", "status": "R", "amount": 1, "rrn": "00070001" }],
        "client_email": "a@example.com", "client_first_name": "Noor", "client_phone_number": "9665",
    });
    app.apply(event("order.updated", data)).await;
    for typed in ["Order-1", "ORDER-١", "cart-77", "#Cart-77", "# web-٤١٢", "WEB-412", "۰۰۰۷۰۰۰۱"]
    {
        assert_eq!(found(&app, typed).await, ["Order-1"], "{typed}");
    }
    for typed in ["a@example.com", "Noor", "9665", "412", "#", ""] {
        assert!(found(&app, typed).await.is_empty(), "{typed}");
    }
}

#[tokio::test(start_paused = true)]
async fn an_exact_name_wins_and_a_near_one_gives_every_choice() {
    let app = App::new().await;
    app.apply(event("order.success", json!({ "id": "o1", "merchant_order_id": "ab-1" }))).await;
    app.apply(event("order.success", json!({ "id": "o2", "merchant_order_id": "AB-1" }))).await;
    assert_eq!(found(&app, "ab-1").await, ["o1"]);
    assert_eq!(found(&app, "AB-1").await, ["o2"]);
    assert_eq!(found(&app, "Ab-1").await, ["o1", "o2"]);
}

#[tokio::test(start_paused = true)]
async fn an_unmatched_delivery_is_found_by_the_shops_number() {
    let app = App::new().await;
    let data = json!({ "id": null, "merchant_order_id": "412", "disputed_status": "LOST" });
    app.apply(event("order.disputed", data)).await;
    assert_eq!(found(&app, "#412").await, ["unmatched"]);
}

#[tokio::test(start_paused = true)]
async fn names_cost_no_round_trip_and_are_written_once() {
    let app = App::new().await;
    app.apply(with_rrns(2)).await;
    assert_eq!(app.operations(), ["BatchGetItem", "TransactWriteItems"]);
    app.apply(with_rrns(3)).await;
    let transaction = app.wire().calls.pop().unwrap().body.to_string();
    assert_eq!(transaction.matches("LOOKUP#").count(), 1);
}

#[tokio::test(start_paused = true)]
async fn names_that_do_not_fit_the_transaction_are_left_to_the_sweep() {
    let app = App::new().await;
    app.apply(with_rrns(500)).await;
    assert_eq!(app.operations(), ["BatchGetItem", "TransactWriteItems"]);
    assert!(found(&app, "0099x").await.is_empty());

    app.after(60).await;
    app.fail("TransactWriteItems", &[Fault::Denied]);
    app.sweep().await.unwrap();
    assert_eq!(app.last_log()["level"], "ERROR");
    app.sweep().await.unwrap();
    assert_eq!(found(&app, "0099x").await, ["o1"]);
    assert_eq!(app.items("ORDER#o1").len(), 500);

    app.operations();
    app.sweep().await.unwrap();
    assert!(app.operations().iter().all(|operation| operation == "Query"));
}

#[tokio::test(start_paused = true)]
async fn leading_zeros_count_only_while_something_matches_with_them() {
    let app = App::new().await;
    let paid = |data| event("order.success", data);
    app.apply(paid(json!({ "id": "0055", "ref_id": "00066", "merchant_order_id": "000770412" })))
        .await;
    let before = app.raw_items();
    for typed in ["770412", "#٧٧٠٤١٢", "00000770412", "55", "66"] {
        assert_eq!(found(&app, typed).await, ["0055"], "{typed}");
    }
    for typed in ["77041", "70412", "0", "000"] {
        assert!(found(&app, typed).await.is_empty(), "{typed}");
    }
    assert_eq!(app.raw_items(), before);

    app.apply(paid(json!({ "id": "o2", "merchant_order_id": "770412" }))).await;
    assert_eq!(found(&app, "770412").await, ["o2"]);
    assert_eq!(found(&app, "0770412").await, ["o2", "0055"]);
}

#[tokio::test(start_paused = true)]
async fn a_payment_link_finds_its_orders_and_makes_none_a_second_payment() {
    let app = App::new().await;
    for id in ["o1", "o2"] {
        let data = json!({ "id": id, "ref_id": null, "payment_link_id": "link-5521" });
        app.apply(event("order.success", data)).await;
    }
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(found(&app, "LINK-5521").await, ["o1", "o2"]);
    assert!(app.open_cases().await.is_empty());
}
