//! What each role's link can do, whatever form is sent with it.

use amwal_webhooks::{link::Role, people::Deed};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde_json::json;

use crate::support::*;

/// A sale that may ship, with one case.
async fn ready_with_a_case() -> App {
    let app = App::with(WITH_DESK).await;
    app.apply(event("order.success", json!({}))).await;
    app.apply(refunds("success", [refund("a").failed().of("50")])).await;
    app
}

#[tokio::test(start_paused = true)]
async fn each_link_does_only_what_its_role_allows() {
    let case = ("kind", "refund_failed");
    // What is sent, and whether no role, support, the warehouse and a supervisor may send it.
    for (fields, allowed) in [
        (vec![("action", "close"), case], [true, true, false, true]),
        (vec![("action", "note"), case], [true, true, false, true]),
        (vec![("action", "snooze"), case, ("until", "2026-05-04")], [true, true, false, true]),
        (vec![("action", "deadline"), case, ("due", "2026-05-04")], [true, true, false, true]),
        (vec![("action", "note")], [false, true, false, true]),
        (vec![("action", "hold")], [false, true, true, true]),
        (vec![("action", "ship")], [false, false, true, false]),
        (vec![("action", "undo_shipment")], [false, false, true, false]),
        (vec![("action", "shipped_earlier")], [false, false, false, false]),
    ] {
        let roles = [None, Some(Role::Support), Some(Role::Warehouse), Some(Role::Supervisor)];
        for (role, is_allowed) in roles.into_iter().zip(allowed) {
            let app = ready_with_a_case().await;
            if fields[0].1 == "undo_shipment" {
                app.act(Deed::Ship).await.unwrap();
            }
            let link = match role {
                Some(role) => app.link_in_role(role).await,
                None => app.link_to_every_page().await,
            };
            let before = app.raw_items();
            let status = app.forge_form(&link, &fields).await.status;
            let expected = if is_allowed { (303, true) } else { (403, false) };
            assert_eq!((status, app.raw_items() != before), expected, "{fields:?} as {role:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn no_other_role_releases_goods_or_ships_them_against_a_hold() {
    let app = ready_with_a_case().await;
    app.act(Deed::Hold).await.unwrap();
    let before = app.raw_items();
    for role in [Role::Support, Role::Warehouse] {
        let link = app.link_in_role(role).await;
        for action in ["release", "lift_hold", "ship_anyway", "ship", "shipped_earlier"] {
            assert_ne!(app.forge_form(&link, &[("action", action)]).await.status, 303, "{action}");
        }
    }
    assert_eq!(app.raw_items(), before);
}

#[tokio::test(start_paused = true)]
async fn a_supervisor_releases_only_a_paid_order_that_is_rejected_or_unreadable() {
    let rejected = |changed| of_order("o1", installment("i", "R"), changed);
    let refund =
        |status| json!({ "refund_tracker": [{ "id": "a", "status": status, "amount": "250" }] });
    let unreadable = |changed| event("order.disputed", changed);
    for (what, payload, is_released) in [
        ("rejected", rejected(json!({})), true),
        ("unreadable", unreadable(json!({})), true),
        ("rejected, not paid", rejected(json!({ "status": "pending" })), false),
        ("rejected, failed", rejected(json!({ "status": "fail" })), false),
        ("rejected, disputed", rejected(json!({ "disputed_status": "PENDING" })), false),
        ("rejected, charged back", rejected(json!({ "disputed_status": "LOST" })), false),
        ("rejected, being refunded", rejected(refund("P")), false),
        ("rejected, owed a refund", rejected(refund("F")), false),
        ("rejected, refunded", rejected(refund("R")), false),
        ("unreadable, not paid", unreadable(json!({ "status": "pending" })), false),
        ("unreadable, being refunded", of_order("o1", installment("i", "?"), refund("P")), false),
        ("with the bank", installment("i", "P"), false),
        ("disputed", dispute("PENDING"), false),
        ("being refunded", event("order.updated", refund("P")), false),
        ("not paid", event("order.created", json!({ "status": "pending" })), false),
    ] {
        let app = App::with(WITH_DESK).await;
        if what == "unreadable" {
            app.apply(payment("o1", json!({}))).await;
        }
        app.post(&payload).await;
        let link = app.link_in_role(Role::Supervisor).await;
        let page = app.open(&format!("{link}/order?id=o1")).await;
        assert_eq!(page.html.contains("Release the goods"), is_released, "{what}");

        let before = app.raw_items();
        app.forge_form(&link, &[("action", "release"), ("note", "")]).await;
        assert_eq!(app.raw_items(), before, "{what}, without a note");
        app.forge_form(&link, &[("action", "release")]).await;
        assert_eq!(app.order("o1")["fulfillment"] == "ready", is_released, "{what}");
        assert_eq!(app.raw_items() != before, is_released, "{what}");
    }
}

#[tokio::test(start_paused = true)]
async fn lifting_a_hold_releases_nothing_and_no_release_passes_over_news() {
    let app = App::with(WITH_DESK).await;
    app.apply(installment("i", "R")).await;
    app.act(Deed::Hold).await.unwrap();
    let page = format!("{}/order?id=o1", app.link_in_role(Role::Supervisor).await);
    let fields = [("action", "release"), ("note", "Checked.")];

    let form = app.press(&app.open(&page).await, "release").await;
    form.assert_says(200, &["This lifts the hold"]);
    app.save(&form, &fields).await.assert_says(200, &["Hold lifted", "Do not ship"]);

    let form = app.press(&app.open(&page).await, "release").await;
    app.apply(installment("another", "R")).await;
    assert_eq!(app.send_form(&form, &fields).await.status, 409);
    assert_eq!(app.order("o1")["fulfillment"], "blocked");
}

#[tokio::test(start_paused = true)]
async fn closing_a_rejection_says_that_the_goods_are_still_blocked() {
    let app = App::with(WITH_DESK).await;
    app.apply(installment("i", "R")).await;
    let page = app.open(&link_in(&app.last_email())).await;
    let closed = app.save(&page, &[("action", "close"), ("note", "The customer accepts.")]).await;
    closed.assert_says(200, &["the money is kept and the goods are still blocked"]);
    app.after(5 * DAY + 1).await;
    assert_eq!(app.open_cases().await, ["held"]);

    // The customer pays for the same sale again, so the goods are in a list.
    app.apply(payment("o2", json!({}))).await;
    assert_eq!(app.open_cases().await, ["paid_twice"]);
}

#[tokio::test(start_paused = true)]
async fn a_role_cannot_be_written_into_a_link() {
    let app = ready_with_a_case().await;
    let link = app.link_to_every_page().await;
    let (fields, tag) = link.strip_prefix("/desk/").unwrap().split_once('.').unwrap();
    let fields = String::from_utf8(URL_SAFE_NO_PAD.decode(fields).unwrap()).unwrap();
    let with_role = URL_SAFE_NO_PAD.encode(fields.replace('{', r#"{"role":"warehouse","#));
    let forged = app.forge_form(&format!("/desk/{with_role}.{tag}"), &[("action", "ship")]).await;
    forged.assert_says(403, &["does not open this page"]);
}

#[tokio::test(start_paused = true)]
async fn the_warehouse_starts_at_shipping_and_has_no_page_of_cases() {
    let app = ready_with_a_case().await;
    let link = app.link_in_role(Role::Warehouse).await;
    let first_page = app.open(&link).await;
    assert!(first_page.html.contains("<h1>Shipping") && !first_page.html.contains("/cases"));
    assert_eq!(app.open(&format!("{link}/cases")).await.status, 403);
}

#[tokio::test(start_paused = true)]
async fn a_note_is_given_back_when_its_link_has_expired() {
    let app = ready_with_a_case().await;
    let page = app.open(&link_in(&app.last_email())).await;
    app.after(31 * DAY).await;
    let sent = app.send_form(&page, &[("action", "close"), ("note", "Paid in cash.")]).await;
    sent.assert_says(403, &["does not open this page", "What you typed Paid in cash."]);
}
