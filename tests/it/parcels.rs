//! Parcels, and what becomes of holds and shipments when a sale splits, joins or is crowded.

use amwal_webhooks::{
    link::Role,
    people::{Deed, Refused},
    store::List,
};
use serde_json::{Value, json};

use crate::support::*;

fn numbered(id: &str, number: &str, customer: &str) -> Value {
    payment(
        id,
        json!({ "merchant_order_id": number, "client_email": format!("{customer}@example.com") }),
    )
}

fn failed(id: &str) -> Value {
    of_order(id, event("order.failed", json!({ "status": "fail" })), json!({}))
}

async fn record(app: &App, id: &str, deed: Deed, tracking: &str) {
    app.submit(&app.request(id, deed).await.with_parcel("", tracking)).await.unwrap();
}

async fn email_of_chargeback(app: &App, id: &str) -> String {
    app.apply(of_order(id, dispute("PENDING"), json!({}))).await;
    app.last_email().message
}

async fn patch(app: &App, body: Value) -> (u16, Value) {
    app.answer(&app.shop_event("PATCH", "shipments", &body.to_string())).await
}

#[tokio::test(start_paused = true)]
async fn when_a_shipped_sale_splits_an_order_that_was_paid_is_checked_first() {
    for was_written_by_last_release in [false, true] {
        let app = App::new().await;
        app.apply(numbered("first", "1", "a")).await;
        app.apply(payment("paid", json!({}))).await;
        app.apply(of_order(
            "unpaid",
            event("order.created", json!({ "status": "pending" })),
            json!({}),
        ))
        .await;
        record(&app, "first", Deed::Ship, "RR1").await;
        assert_eq!(app.sale_states(["first", "paid", "unpaid"]), ["shipped"; 3]);
        if was_written_by_last_release {
            app.let_last_release_rewrite_orders();
        }

        app.apply(numbered("paid", "2", "b")).await;
        app.apply(numbered("unpaid", "3", "c")).await;
        for _ in 0..2 {
            assert_eq!(
                app.sale_states(["first", "paid", "unpaid"]),
                ["shipped", "check_first", "to_ship"]
            );
            app.replay_all().await;
        }
        assert!(!email_of_chargeback(&app, "paid").await.contains("RR1"));
    }
}

#[tokio::test(start_paused = true)]
async fn every_part_of_a_held_sale_stays_held_until_its_own_hold_is_lifted() {
    let app = App::new().await;
    app.apply(numbered("first", "1", "a")).await;
    app.apply(payment("second", json!({}))).await;
    app.act_on_sale("1", Deed::Hold).await.unwrap();
    app.apply(numbered("second", "2", "b")).await;
    app.act_on_sale("1", Deed::Release).await.unwrap();
    app.apply(numbered("second", "2", "b")).await;
    app.replay_all().await;
    assert_eq!(app.sale_states(["first", "second"]), ["to_ship", "waiting"]);
}

#[tokio::test(start_paused = true)]
async fn lifting_a_hold_and_undoing_a_shipment_are_final_whatever_comes_late() {
    for (deed, its_end) in [(Deed::Hold, Deed::Release), (Deed::ShipAnyway, Deed::UndoShipment)] {
        let (app, attempts) = (App::new().await, ["a", "b", "c", "d", "e", "f", "g", "h"]);
        app.apply(failed("a")).await;
        app.act_on_sale("a", deed).await.unwrap();
        for id in &attempts[1..] {
            app.apply(failed(id)).await;
        }
        app.apply(payment("paid", json!({}))).await;
        assert_ne!(app.sale_states(["paid"]), ["to_ship"]);
        app.act_on_sale("paid", its_end).await.unwrap();

        for id in attempts {
            app.apply(of_order(id, failed(id), json!({ "failure_reason": "late" }))).await;
            assert_eq!(app.listed(List::ToShip, None).await, ["paid"], "{deed:?}, after {id}");
        }
        app.replay_all().await;
        assert_eq!(app.listed(List::ToShip, None).await, ["paid"], "{deed:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn of_two_customers_with_one_number_each_has_only_their_own_parcel() {
    let app = App::new().await;
    app.apply(numbered("first", "1", "a")).await;
    app.apply(numbered("second", "1", "b")).await;
    // The later one's goods leave first, and are then refunded. The earlier one still has none.
    assert_eq!(app.shop_ships("k1", json!({ "id": "second", "tracking": "RR2" })).await.0, 201);
    app.apply(of_order(
        "second",
        refunds("refunded", [refund("a").refunded().of("250")]),
        json!({}),
    ))
    .await;
    let case = app.look_at("first").await.cases(app.now()).remove(0);
    assert!(
        case.advice.contains("the customers differ") && case.suggested_refund.is_none(),
        "{case:?}"
    );

    let another = json!({ "id": "first", "tracking": "RR1", "another_parcel": true });
    assert_eq!(app.shop_ships("k2", another).await.0, 201);
    assert!(app.open_cases().await.is_empty());
    let email = email_of_chargeback(&app, "first").await;
    assert!(email.contains("RR1") && !email.contains("RR2"), "{email}");
}

#[tokio::test(start_paused = true)]
async fn two_shipped_sales_that_become_one_say_that_two_parcels_left() {
    let app = App::new().await;
    app.apply(numbered("first", "1", "a")).await;
    app.apply(payment("second", json!({ "ref_id": "other" }))).await;
    record(&app, "first", Deed::Ship, "RR1").await;
    record(&app, "second", Deed::Ship, "RR2").await;
    app.apply(of_order("second", numbered("", "1", "a"), json!({ "ref_id": "other" }))).await;
    app.sweep().await.unwrap();
    let email = app.last_email().message;
    assert!(
        email.contains("Do not refund: two parcels left") && !email.contains("only once"),
        "{email}"
    );
}

#[tokio::test(start_paused = true)]
async fn the_shop_adds_and_corrects_parcels_and_each_refusal_names_its_cause() {
    let app = App::new().await;
    app.apply(numbered("o1", "1", "a")).await;
    let another =
        |n: u32| json!({ "id": "1", "tracking": format!("RR{n}"), "another_parcel": true });
    let assert_refused =
        |(status, problem): (u16, Value), expected: (u16, &str), before: &[Value]| {
            assert!(
                status == expected.0 && problem["detail"].as_str().unwrap().contains(expected.1),
                "{problem}"
            );
            assert_eq!(app.raw_items(), before);
        };
    let before = app.raw_items();
    assert_refused(
        app.shop_ships("k", another(1)).await,
        (409, "no shipment is recorded"),
        &before,
    );
    assert_refused(
        patch(&app, json!({ "id": "1", "tracking": "x" })).await,
        (409, "no shipment is recorded"),
        &before,
    );

    let (_, first) = app.shop_ships("k1", json!({ "id": "1", "carrier": "SPL" })).await;
    app.after(DAY).await;
    for _ in 0..2 {
        let (status, sale) = patch(&app, json!({ "id": "1", "tracking": "]C1RR١" })).await;
        let expected = json!({ "shipped_at": first["shipment"]["shipped_at"], "carrier": "SPL", "tracking": "RR1" });
        assert_eq!(
            (status, &sale["shipments"], app.items("ACT#").len()),
            (200, &json!([expected]), 2)
        );
    }
    for n in 2..=10 {
        assert_eq!(app.shop_ships(&format!("k{n}"), another(n)).await.0, 201);
    }
    let (before, (_, sale)) = (app.raw_items(), app.shop_ships("k10", another(10)).await);
    assert_eq!((&sale["repeated"], &sale["shipment"]), (&json!(true), &sale["shipments"][9]));
    assert_refused(app.shop_ships("k11", another(11)).await, (409, "at most 10 parcels"), &before);
    assert_refused(
        patch(&app, json!({ "id": "1", "tracking": " " })).await,
        (400, "needs a carrier or a tracking"),
        &before,
    );

    app.act(Deed::TakeGoodsBack).await.unwrap();
    app.replay_all().await;
    assert_eq!(app.shop_ships("k1", json!({ "id": "1" })).await.1["code"], "not_ready");
    assert_eq!(app.act(Deed::Ship).await, Err(Refused::SaleIsHeld));
    assert_eq!(email_of_chargeback(&app, "o1").await.matches("Came back: ").count(), 10);
}

#[tokio::test(start_paused = true)]
async fn a_correction_and_a_return_on_another_payments_page_reach_the_parcel_and_can_be_erased() {
    let app = App::new().await;
    app.apply(payment("o1", json!({}))).await;
    app.apply(payment("o2", json!({}))).await;
    record(&app, "o1", Deed::Ship, "RRwrong").await;
    assert!(email_of_chargeback(&app, "o2").await.contains("RRwrong"));
    record(&app, "o1", Deed::CorrectShipment, "RRstillwrong").await;
    record(&app, "o2", Deed::CorrectShipment, "RRright").await;
    record(&app, "o2", Deed::TakeGoodsBack, "").await;
    app.replay_all().await;
    let email = email_of_chargeback(&app, "o1").await;
    assert!(
        email.contains("Tracking number: RRright\nCame back: ") && !email.contains("wrong"),
        "{email}"
    );

    app.erase("o1").await;
    let table = json!(app.raw_items()).to_string();
    assert!(!table.contains("RRright") && !table.contains("wrong"));
}

#[tokio::test(start_paused = true)]
async fn a_stored_key_is_matched_before_a_number_is_called_ambiguous() {
    let app = App::new().await;
    let in_store =
        |id, host| payment(id, json!({ "merchant_order_id": "1", "store_domain": host }));
    app.apply(in_store("o1", "https://one.example/ar/")).await;
    app.shop_ships("key", json!({ "id": "1" })).await;
    app.apply(in_store("o2", "https://www.two.example")).await;
    assert_has(
        &app.shop_ships("key", json!({ "id": "1" })).await.1,
        json!({ "repeated": true, "order_id": "o1" }),
    );
    assert_eq!(app.shop_ships("other", json!({ "id": "1" })).await.1["code"], "ambiguous");
    assert_eq!(app.shop_asks("sale?id=1&store=Two.example").await.1["order_id"], "o2");
}

#[tokio::test(start_paused = true)]
async fn a_page_of_fifty_sales_with_retries_takes_at_most_ten_calls() {
    let app = App::new().await;
    for n in 0..50 {
        let names = |attempt| json!({ "merchant_order_id": n, "ref_id": format!("{attempt}{n}") });
        app.apply(of_order(&format!("f{n}"), failed(""), names("f"))).await;
        app.apply(payment(&format!("p{n}"), names("p"))).await;
    }
    app.operations();
    let page = app.shop_asks("sales?state=to_ship").await.1;
    assert!(app.operations().len() <= 10);
    let sales = page["sales"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(sales.iter().map(|sale| sale["order_id"].clone())),
        Vec::from_iter((0..50).map(|n| json!(format!("p{n}"))))
    );
    assert!(sales.iter().all(|sale| sale["payments"][1]["fulfillment"] == "ready"));
}

#[tokio::test(start_paused = true)]
async fn a_new_customer_under_a_shared_reference_changes_no_other_order_and_a_full_item_shrinks() {
    let app = App::new().await;
    let customer =
        |n: u32| payment(&format!("c{n}"), json!({ "client_email": format!("{n}@example.com") }));
    for n in 0..12 {
        app.apply(customer(n)).await;
    }
    let before = app.items("STATE");
    for n in 12..60 {
        app.apply(customer(n)).await;
    }
    assert!(before.iter().all(|order| app.items("STATE").contains(order)));

    let mut item = app.raw_order("c0");
    let fingerprints = Vec::from_iter((0..45_300).map(|n| format!("{n:08x}"))).join(" ");
    item["sale_memory"] = json!({ "M": { "other_customers": { "S": fingerprints } } });
    app.put_raw(&item);
    app.apply(of_order("c0", dispute("PENDING"), json!({}))).await;
    assert_eq!(app.kinds(), ["dispute_changed"]);
    assert!(app.raw_order("c0").to_string().len() < 5000);
}

#[tokio::test(start_paused = true)]
async fn the_warehouse_corrects_adds_and_takes_back_at_the_desk_and_a_number_as_tracking_asks_first()
 {
    let app = App::with(WITH_DESK).await;
    app.apply(numbered("o1", "9002", "a")).await;
    app.apply(numbered("o2", "9003", "b")).await;
    let link = app.link_in_role(Role::Warehouse).await;
    let address = app.open(&format!("{link}/shipping?q=%5DC1%1D9002")).await.location().to_owned();
    let fields = [("action", "ship"), ("tracking", "٩٠٠٣")];
    let asked = app.send_form(&app.open(&address).await, &fields).await;
    asked.assert_says(400, &["Do not send this parcel", "scanned into the wrong box"]);
    app.save(&asked, &[fields[0], fields[1], ("tracking_confirmed", "yes")]).await;

    for (action, field, saying) in [
        ("correct_shipment", ("tracking", "RR1"), "Shipment corrected"),
        ("another_parcel", ("tracking", "RR2"), "RR1, RR2"),
        ("returned", ("note", "Refused at the door."), "Parcel came back"),
    ] {
        let form = app.press(&app.open(&address).await, action).await;
        app.save(&form, &[("action", action), field]).await.assert_says(200, &["Saved.", saying]);
    }
    app.open(&address)
        .await
        .assert_says(200, &["Do not ship yet", "on hold until", "RR1", "RR2", "9003"]);
}
