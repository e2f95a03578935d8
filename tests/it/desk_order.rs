//! Support's work on an order's page: one step at a time, and true words about each.

use amwal_webhooks::{link::Role, order::CaseKind, people::Deed};
use serde_json::json;

use crate::support::*;

async fn order_as(app: &App, role: Role) -> Page {
    app.open(&format!("{}/order?id=o1", app.link_in_role(role).await)).await
}

#[tokio::test(start_paused = true)]
async fn a_chargeback_leads_through_its_steps_and_the_name_is_typed_once() {
    let app = App::with(WITH_DESK).await;
    app.apply(event("order.success", json!({}))).await;
    app.act_on_sale("o1", Deed::Ship).await.unwrap();
    app.apply(dispute("PENDING")).await;
    let link = link_in(&app.last_email());

    let first = app.open(&link).await;
    first.assert_says(200, &["evidence", "Carrier: Post", "RR77", "The invoice"]);
    assert_eq!(first.open_form().unwrap(), "deadline");

    let second = app.save(&first, &[("due", "2026-05-08"), ("name", "Accounts")]).await;
    second.assert_says(200, &["Saved. Deadline set", "Due Friday 8 May", "save it here. Done"]);
    assert_eq!(second.open_form().unwrap(), "answered");
    assert!(second.html.contains(r#"maxlength="200" value="Accounts""#));

    let third = app.save(&second, &[("name", "Accounts")]).await;
    third.assert_says(200, &["Saved. Evidence sent", "Wait for the bank"]);
    assert_eq!((third.open_form(), app.open_cases().await), (None, vec!["chargeback".into()]));

    let refund = json!([{ "id": "a", "status": "R", "amount": "20", "rrn": "000123" }]);
    app.apply(event("order.updated", json!({ "refund_tracker": refund }))).await;
    app.open(&link).await.assert_says(200, &["evidence", "20.00 SAR. RRN: 000123"]);
}

#[tokio::test(start_paused = true)]
async fn closing_an_undecided_chargeback_asks_first() {
    let app = App::with(WITH_DESK).await;
    app.apply(dispute("PENDING")).await;
    let page = app.open(&link_in(&app.last_email())).await;
    let closing = app.press(&page, "close.chargeback").await;
    closing.assert_says(200, &["The bank has not decided yet"]);

    let asked = app.send_form(&closing, &[("note", "Settled.")]).await;
    asked.assert_says(400, &["Nothing was saved", "tick the box", "Settled."]);
    assert_eq!(app.open_cases().await, ["chargeback"]);
    app.save(&asked, &[("note", "Settled."), ("confirmed", "yes")]).await;
    assert!(app.open_cases().await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_hold_takes_two_presses_and_no_news_stops_it() {
    let app = App::with(WITH_DESK).await;
    app.apply(event("order.success", json!({}))).await;
    let holding = app.press(&order_as(&app, Role::Support).await, "hold").await;
    app.apply(refunds("success", [refund("a").refunded().of("5")])).await;

    let held = app.save(&holding, &[("note", "The card may be stolen.")]).await;
    held.assert_says(200, &["Saved. Goods put on hold", "Do not ship yet"]);
    assert_eq!(app.sale_states(["o1"]), ["waiting"]);

    let noting = app.press(&held, "note").await;
    app.save(&noting, &[("note", "Asked the bank.")])
        .await
        .assert_says(200, &["Saved. Note added."]);
    app.replay_all().await;
    order_as(&app, Role::Warehouse).await.assert_says(200, &["Do not ship yet", "Asked the bank."]);
}

#[tokio::test(start_paused = true)]
async fn an_old_form_never_says_saved_above_a_case_that_is_open_again() {
    let app = App::with(WITH_DESK).await;
    app.apply(refunds("success", [refund("a").failed().of("50")])).await;
    let (page, note) = (app.open(&link_in(&app.last_email())).await, [("note", "Paid.")]);
    app.save(&page, &note).await.assert_says(200, &["Saved. Case closed"]);

    app.after(60).await;
    app.apply(refunds("success", [refund("b").failed().of("70")])).await;
    let after_news = app.save(&page, &note).await;
    app.act(Deed::Close(CaseKind::RefundFailed)).await.unwrap();
    app.act(Deed::Reopen(CaseKind::RefundFailed)).await.unwrap();
    for shown in [after_news, app.save(&page, &note).await] {
        shown.assert_says(200, &["but the order has changed since", "Refund failed Open"]);
        assert!(!shown.text().contains("Saved."));
    }
}

#[tokio::test(start_paused = true)]
async fn a_page_shows_every_payment_of_its_sale_and_why_one_failed() {
    let app = App::with(WITH_DESK).await;
    let number = json!({ "order_id": "412" });
    let declined = json!({
        "id": "declined", "status": "fail", "order_details": number,
        "failure_reason": "Insufficient funds", "payment_option": "Pay In Full",
    });
    app.post(&event("order.failed", declined)).await;
    app.after(60).await;
    app.post(&event("order.success", json!({ "order_details": number }))).await;
    app.act_on_sale("412", Deed::Ship).await.unwrap();

    let page = order_as(&app, Role::Support).await;
    page.assert_says(200, &["Shipped", "of this sale Payment failed", "Paid", "This page", "RR77"]);
    let other = page.addresses_after(r#"<a href=""#).pop().unwrap();
    app.open(&other).await.assert_says(200, &["Shipped", "Pay In Full", "Insufficient funds"]);

    app.apply(dispute("PENDING")).await;
    let by_email = app.open(&link_in(&app.last_email())).await;
    assert!(by_email.text().contains("Payment failed") && !by_email.html.contains("declined"));
}

#[tokio::test(start_paused = true)]
async fn a_history_of_the_longest_notes_stays_small_and_every_note_can_be_reached() {
    let app = App::with(WITH_DESK).await;
    app.apply(dispute("PENDING")).await;
    for _ in 0..40 {
        let request = app.request("o1", Deed::Note(CaseKind::Chargeback, None)).await;
        app.submit(&request.with_note(&"&".repeat(500))).await.unwrap();
    }
    let (mut next, mut notes) = (vec![link_in(&app.last_email())], 0);
    app.open(&next[0]).await.assert_says(200, &["only the newest part"]);
    while let Some(address) = next.pop() {
        let page = app.open(&address).await;
        assert!(page.html.len() < 50_000, "{}", page.html.len());
        notes += page.text().matches("Note added").count();
        next = page.addresses_after(r#"class="more" href=""#);
        next.retain(|address| !address.ends_with("=0"));
    }
    assert_eq!(notes, 40);
}
