//! The warehouse's day at the desk.

use amwal_webhooks::{link::Role, people::Deed};
use serde_json::{Value, json};

use crate::support::*;

/// Amwal's id is the shop's number with an `o` before it.
fn sale(event_type: &str, number: u32, more: Value) -> Value {
    let mut data = json!({
        "id": format!("o{number}"), "ref_id": format!("cart-{number}"),
        "order_details": { "order_id": format!("no-{number}") },
    });
    data.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    event(event_type, data)
}

async fn warehouse_with(numbers: impl IntoIterator<Item = u32>) -> (App, String) {
    let app = App::with(WITH_DESK).await;
    for number in numbers {
        app.post(&sale("order.success", number, json!({}))).await;
        app.after(60).await;
    }
    let link = app.link_in_role(Role::Warehouse).await;
    (app, link)
}

async fn dispute(app: &App, number: u32) {
    app.post(&sale("order.disputed", number, json!({ "disputed_status": "PENDING" }))).await;
}

#[tokio::test(start_paused = true)]
async fn the_list_has_what_to_stop_then_to_ship_then_to_check_then_what_left() {
    let (app, link) = warehouse_with(1..=6).await;
    app.post(&sale("order.success", 7, json!({ "created_at": "2026-03-01T00:00:00Z" }))).await;
    app.post(&sale("order.success", 8, json!({ "type": "SANDBOX" }))).await;
    let refund = json!({ "refund_tracker": [{ "id": "a", "status": "R", "amount": "20" }] });
    app.post(&sale("order.updated", 2, refund)).await;
    app.act_on_sale("no-3", Deed::Hold).await.unwrap();
    app.after(60).await;
    app.act_on_sale("no-3", Deed::Release).await.unwrap();
    app.act_on_sale("no-4", Deed::Ship).await.unwrap();
    app.after(60).await;
    app.act_on_sale("no-5", Deed::Ship).await.unwrap();
    dispute(&app, 5).await;
    app.after(60).await;
    dispute(&app, 6).await;

    let page = app.open(&link).await;
    page.assert_says(
        200,
        &[
            "Stopped: do not ship no-6",
            "no-5 250.00 SAR Shipped: ask the carrier to stop the parcel",
            "To ship, oldest first no-1",
            "no-2",
            "Refunded in part: 20.00 SAR",
            "no-3",
            "was ready before",
            "Check first no-7",
            "Shipped in the last 7 days no-5",
            "no-4",
            "Post · RR77",
        ],
    );
    assert_eq!(page.text().matches("Mark as shipped").count(), 3);
    assert!(!page.text().contains("no-8"));
    app.open(&format!("{link}/shipping?environment=sandbox")).await.assert_says(200, &["no-8"]);

    app.after(4 * DAY).await;
    assert!(!app.open(&link).await.text().contains("ask the carrier"));
}

#[tokio::test(start_paused = true)]
async fn one_tap_ships_a_sale_and_only_one_of_two_people_is_told_to_send_it() {
    let (app, link) = warehouse_with([1]).await;
    let mine = app.open(&link).await;
    app.after(1).await;
    let theirs = app.open(&link).await;

    for _ in 0..2 {
        let list = app.save(&mine, &[("tracking", "RR1<b>")]).await;
        list.assert_says(
            200,
            &["Saved. Order no-1 is marked as shipped", "first None", "RR1&#60;b"],
        );
    }
    let refused = app.send_form(&theirs, &[("tracking", "RR1<b>")]).await;
    refused.assert_says(409, &["Do not send this parcel", "The goods have left already"]);
    assert_eq!(app.look_at("o1").await.shipments().len(), 1);

    let undoing = app.press(&refused, "undo_shipment").await;
    app.save(&undoing, &[("note", "Wrong row.")]).await.assert_says(200, &["undone", "May ship"]);
    app.save(&mine, &[("tracking", "RR1<b>")]).await.assert_says(200, &["has changed since"]);
    assert_eq!(app.sale_states(["o1"]), ["to_ship"]);
}

#[tokio::test(start_paused = true)]
async fn a_tick_on_a_sale_that_has_had_news_is_refused_with_that_news() {
    let (app, link) = warehouse_with([1]).await;
    let list = app.open(&link).await;
    app.after(60).await;
    let refund = json!({ "refund_tracker": [{ "id": "a", "status": "R", "amount": "20" }] });
    app.post(&sale("order.updated", 1, refund)).await;
    let again = app.send_form(&list, &[]).await;
    again.assert_says(409, &["Do not send this parcel", "Refunded in part", "Mark as shipped"]);

    dispute(&app, 1).await;
    let stopped = app.send_form(&again, &[]).await;
    stopped.assert_says(409, &["Do not send this parcel", "a chargeback is open"]);
    assert_eq!((stopped.open_form(), app.items("ACT#").len()), (None, 0));
}

#[tokio::test(start_paused = true)]
async fn a_sale_that_may_have_left_ships_only_after_a_check() {
    let (app, link) = warehouse_with([]).await;
    for number in [1, 2] {
        app.post(&sale("order.success", number, json!({ "created_at": "2026-03-01T00:00:00Z" })))
            .await;
    }
    let page = app.open(&format!("{link}/order?id=o1")).await;
    page.assert_says(200, &["Check first", "I have checked"]);
    app.send_form(&page, &[]).await.assert_says(400, &["Do not send this parcel", "tick the box"]);
    app.save(&page, &[("confirmed", "yes")]).await.assert_says(200, &["Saved. Order no-1"]);

    let page = app.open(&format!("{link}/order?id=o2")).await;
    let marked = app.save(&app.press(&page, "shipped_earlier").await, &[]).await;
    marked.assert_says(200, &["Shipped", "Do not send them again"]);
    assert_eq!(app.look_at("o2").await.shipped_at(), None);
}

#[tokio::test(start_paused = true)]
async fn a_scan_leads_to_the_payment_that_stands_and_never_to_a_near_name() {
    let (app, link) = warehouse_with([1]).await;
    app.post(&sale("order.failed", 1, json!({ "id": "declined", "status": "fail" }))).await;
    for store in ["East", "West"] {
        app.post(&sale(
            "order.success",
            2,
            json!({ "id": store, "merchant_business_name": store }),
        ))
        .await;
    }
    let scan = async |typed: &str| app.open(&format!("{link}/shipping?q={typed}")).await;
    for typed in ["no-1", "no-%D9%A1", "%EF%BB%BFno-1%0D", "declined"] {
        assert!(scan(typed).await.location().ends_with("order?id=o1"), "{typed}");
    }
    assert!(app.open(&format!("{link}/search?q=no-1")).await.location().ends_with("id=o1"));
    assert_eq!(app.open(scan("no-1").await.location()).await.open_form().unwrap(), "ship");
    for typed in ["cart-1", "NO-1", "%E2%80%8B", &"9".repeat(5000)] {
        scan(typed).await.assert_says(200, &["No sale has exactly this number"]);
    }
    let shared = scan("no-2").await.text();
    assert!(
        ["Several sales", "· East", "· West"].iter().all(|part| shared.contains(part)),
        "{shared}"
    );
}

#[tokio::test(start_paused = true)]
async fn a_link_without_a_role_has_only_the_days_until_a_first_shipment_and_never_a_button() {
    let (app, _) = warehouse_with([1, 2]).await;
    let shipping = format!("{}/shipping", app.link_to_every_page().await);
    let before = app.open(&shipping).await.text();
    assert!(before.contains("Became ready") && !before.contains("To ship"));

    app.act_on_sale("no-1", Deed::Ship).await.unwrap();
    let after = app.open(&shipping).await;
    after.assert_says(200, &["To ship, oldest first no-2", "7 days no-1"]);
    assert_eq!(after.open_form(), None);

    app.after(DAY).await;
    dispute(&app, 1).await;
    let yesterday = app.open(&format!("{shipping}?day=2026-05-01")).await;
    yesterday.assert_says(200, &["Became ready", "no-2", "Shipped Friday 1 May no-1"]);
}
