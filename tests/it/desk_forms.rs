//! Working on a case at the desk.

use amwal_webhooks::{order::CaseKind, people::Deed};
use serde_json::json;

use crate::support::*;

const CLOSE: &[(&str, &str)] =
    &[("action", "close"), ("note", "Paid by transfer."), ("name", "Accounts")];

async fn failed_refund() -> (App, String) {
    let app = App::with(WITH_DESK).await;
    app.apply(refunds("success", [refund("a").failed().of("50")])).await;
    let link = link_in(&app.last_email());
    (app, link)
}

#[tokio::test(start_paused = true)]
async fn a_form_that_is_sent_twice_acts_once_and_records_whom_the_link_was_for() {
    let (app, link) = failed_refund().await;
    let page = app.open(&link).await;
    let (first, second) = (app.send_form(&page, CLOSE).await, app.send_form(&page, CLOSE).await);
    assert_eq!((first.location(), app.items("ACT#").len()), (second.location(), 1));
    app.open(first.location())
        .await
        .assert_says(200, &["Saved. Case closed", "Accounts, through the link for support (alert"]);
    assert!(app.open_cases().await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_form_that_is_out_of_date_shows_the_news_and_keeps_what_was_typed() {
    let (app, link) = failed_refund().await;
    let page = app.open(&link).await;
    app.after(60).await;
    app.apply(refunds("success", [refund("b").failed().of("70")])).await;

    let refused = app.send_form(&page, CLOSE).await;
    refused.assert_says(
        409,
        &["Nothing was saved", "New since", "Refund b: failed", "Paid by transfer."],
    );
    assert!(refused.html.contains(r#"value="Accounts""#) && app.items("ACT#").is_empty());

    app.apply(refunds("success", [refund("a").refunded(), refund("b").refunded()])).await;
    app.send_form(&refused, CLOSE)
        .await
        .assert_says(409, &["What you typed Paid by transfer.", "Nothing needs a person"]);
}

#[tokio::test(start_paused = true)]
async fn a_case_is_given_a_deadline_put_off_and_opened_again() {
    let (app, link) = failed_refund().await;
    let send = async |fields: &[(&str, &str)]| {
        let sent = app.send_form(&app.open(&link).await, fields).await;
        app.open(sent.location()).await
    };
    send(&[("action", "note"), ("note", "Asked."), ("due", "2026-05-06")])
        .await
        .assert_says(200, &["Open. Due Wednesday 6 May"]);
    app.send_form(&app.open(&link).await, &[("action", "snooze"), ("until", "2026-05-05")])
        .await
        .assert_says(400, &["The case is due on 2026-05-06"]);
    send(&[("action", "snooze"), ("until", "٢٠٢٦-٠٥-٠٤")])
        .await
        .assert_says(200, &["Postponed until Monday 4 May"]);
    assert!(app.open_cases().await.is_empty());
    app.after(DAY).await;
    let reopening = app.press(&app.open(&link).await, "reopen.refund_failed").await;
    app.save(&reopening, &[]).await.assert_says(200, &["Open. Due Wednesday 6 May"]);
    app.after(5 * DAY).await;
    app.open(&link).await.assert_says(200, &["Open. OVERDUE since Wednesday 6 May"]);
}

#[tokio::test(start_paused = true)]
async fn a_wrong_form_is_refused_with_its_cause() {
    let (app, link) = failed_refund().await;
    let page = app.open(&link).await;
    let (long, huge) = ("ع".repeat(501), "x".repeat(1_000_000));
    for (field, status, saying) in [
        (("note", " "), 400, "A note is needed"),
        (("note", &long), 400, "at most 500"),
        (("name", &long), 400, "1 to 200 characters"),
        (("until", "2026-05-04"), 400, "a day that this button does not use"),
        (("due", "4/5/2026"), 400, "Write it as 2026-04-01"),
        (("due", "9999-12-31"), 400, "not a day"),
        (("action", "snooze"), 400, "Choose the day"),
        (("kind", "held"), 403, "cannot do that"),
        (("note", &huge), 413, "shorten the note to 500"),
    ] {
        app.calls_to_dynamodb();
        app.send_form(&page, &[CLOSE, &[field]].concat()).await.assert_says(status, &[saying]);
    }
    assert_eq!((app.calls_to_dynamodb(), app.items("ACT#").len()), (0, 0));

    let longest = "ع\r\n".repeat(249) + "😀😀";
    assert_eq!(app.send_form(&page, &[CLOSE, &[("note", &longest)]].concat()).await.status, 303);
}

#[tokio::test(start_paused = true)]
async fn links_add_only_so_many_notes_and_that_does_not_stop_an_engineer() {
    let (app, link) = failed_refund().await;
    let add_note = async || {
        app.send_form(&app.open(&link).await, &[("action", "note"), ("note", "Asked again.")]).await
    };
    for _ in 0..50 {
        assert_eq!(add_note().await.status, 303);
    }
    app.replay_all().await;
    add_note().await.assert_says(403, &["at most 50"]);
    assert_eq!(app.act(Deed::Close(CaseKind::RefundFailed)).await, Ok(()));
}

#[tokio::test(start_paused = true)]
async fn when_dynamodb_is_down_every_page_says_so_and_a_note_is_kept() {
    let (app, link) = failed_refund().await;
    let (page, every_page) = (app.open(&link).await, app.link_to_every_page().await);
    app.fail_dynamodb(Fault::Denied);
    for path in ["cases", "shipping", "search?q=r1", "order?id=o1"] {
        app.open(&format!("{every_page}/{path}"))
            .await
            .assert_says(503, &["The records cannot be read just now"]);
    }
    app.send_form(&page, CLOSE)
        .await
        .assert_says(503, &["sending it again is safe", "Paid by transfer."]);
    assert_has(&app.last_log(), json!({ "kind": "page", "level": "ERROR", "status": 503 }));
}

#[tokio::test(start_paused = true)]
async fn markup_stays_text_wherever_it_comes_from() {
    const MARKUP: &str = "\"'></textarea></title><zz onload=x>\u{202e}&";
    let app = App::with(WITH_DESK).await;
    let tracker = json!({ "id": MARKUP, "status": "R", "message": MARKUP });
    let records =
        json!([{ "id": MARKUP, "status": "F", "rrn": MARKUP }, { "id": "b", "status": MARKUP }]);
    let data = json!({
        "id": MARKUP, "ref_id": MARKUP, "currency": MARKUP, "merchant_business_name": MARKUP, "disputed_status": MARKUP,
        "order_details": { "order_id": MARKUP }, "installment_tracker": tracker, "refund_tracker": records,
    });
    app.post(&event("order.success", json!({ "id": MARKUP }))).await;
    app.post(&event("order.updated", data)).await;

    let order = app.open(&link_in(&app.last_email())).await;
    let order = app.press(&order, "note.refund_failed").await;
    let typed = [("action", "note"), ("note", MARKUP), ("name", MARKUP)];
    let refused =
        app.send_form(&order, &[&typed[..], &[("due", MARKUP), ("until", MARKUP)]].concat()).await;
    let noted = app.open(app.send_form(&order, &typed).await.location()).await;
    let (link, mut pages) = (app.link_to_every_page().await, vec![order, refused, noted]);
    for path in ["cases", "shipping", "search?q=%22%3E%3Czz%3E"] {
        pages.push(app.open(&format!("{link}/{path}")).await);
    }
    for Page { html, .. } in pages {
        assert!(
            html.contains("&#60;zz") && !html.contains("<zz") && !html.contains('\u{202e}'),
            "{html}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_total_that_changes_between_the_page_and_its_form_is_news() {
    let (app, link) = failed_refund().await;
    let page = app.open(&link).await;
    app.after(60).await;
    app.apply(event("order.updated", json!({ "total_amount": "900.00" }))).await;
    app.send_form(&page, CLOSE).await.assert_says(409, &["has changed since", "900.00"]);
}
