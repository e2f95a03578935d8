//! What the daily summary says, and when it says nothing.

use std::time::Duration;

use amwal_webhooks::{
    notify::summary,
    order::CaseKind,
    people::{Deed, MAX_NOTE_CHARS, Request},
};
use serde_json::{Value, json};

use crate::support::*;

async fn add(app: &App, days: u64, id: &str, mut payload: Value) {
    (payload["data"]["id"], payload["data"]["ref_id"]) = (id.into(), format!("ref-{id}").into());
    app.apply(sent_earlier(days * DAY + HOUR, payload.clone())).await;
    app.amwal().learn(&payload);
}

fn summaries(app: &App) -> Vec<amwal_local::Email> {
    app.emails().into_iter().filter(|email| email.kind == "daily_summary").collect()
}

#[tokio::test(start_paused = true)]
async fn it_lists_what_needs_a_person_and_nothing_else() {
    let app = App::with(&[WITH_ROUND, &[("AMWAL_ENVIRONMENT", "PRODUCTION")]].concat()).await;
    let waiting = event(
        "order.success",
        json!({ "payment_option": "Installment", "installment_status": "review" }),
    );
    for (days, id, payload) in [
        (2, "dispute", dispute("PENDING")),
        (200, "ancient-dispute", dispute("ARBITRATION")),
        (11, "late-refund", refunds("success", [refund("a").pending().of("10")])),
        (6, "stuck", waiting.clone()),
        (1, "failed", refunds("success", [refund("a").failed().of("20")])),
        (1, "rejected", installment("i", "R")),
        (0, "lost-webhook", event("order.success", json!({}))),
        (9, "no-young-refund", refunds("success", [refund("a").pending().of("10")])),
        (4, "no-young-wait", waiting.clone()),
        (91, "long-wait", waiting),
        (8, "old-failure", refunds("success", [refund("a").failed().of("20")])),
        (2, "no-replaced", refunds("success", [refund("a").failed().of("20")])),
        (
            1,
            "no-replaced",
            refunds("success", [refund("a").failed().of("20"), refund("b").refunded().of("20")]),
        ),
        (2, "no-cleared", installment("i", "R")),
        (1, "no-cleared", event("order.success", json!({}))),
    ] {
        add(&app, days, id, payload).await;
    }
    app.amwal().learn(&event(
        "order.updated",
        json!({ "id": "lost-webhook", "ref_id": "ref-lost-webhook", "disputed_status": "LOST" }),
    ));
    app.amwal().orders().get_mut("no-young-wait").unwrap()["installment_tracker"] = Value::Null;
    app.amwal().orders().remove("rejected");
    app.post(&event(
        "order.success",
        json!({ "id": null, "ref_id": "stray\nWhat to do: pay", "client_email": "a@example.com" }),
    ))
    .await;
    app.post(&event("order.success", json!({ "id": "test", "type": "SANDBOX" }))).await;
    app.answer(&sample("bad-signature")).await;
    app.sweep().await.unwrap();

    let [email] = &summaries(&app)[..] else { panic!("{:?}", app.last_log()) };
    assert!(
        !email.message.contains("ref-no-") && !email.message.contains("example.com"),
        "{}",
        email.message
    );
    let on_demand = summary::now(&app.store(), app.now()).await.unwrap();
    assert_eq!((on_demand.open_items, on_demand.message.matches("What to do").count()), (16, 10));
    insta::assert_snapshot!(as_text(std::slice::from_ref(email)));
}

#[tokio::test(start_paused = true)]
async fn a_day_with_nothing_open_has_no_email_and_a_quiet_spell_is_told_once() {
    let app = App::with(WITH_ROUND).await;
    let mut sent = Vec::new();
    for day in 0..10 {
        if day % 6 == 0 {
            let payload = event(
                "order.success",
                json!({ "id": format!("o{day}"), "ref_id": format!("r{day}") }),
            );
            app.apply(payload.clone()).await;
            app.amwal().learn(&payload);
        }
        app.sweep().await.unwrap();
        sent.push(summaries(&app).len());
        app.after(DAY + 1).await;
    }
    assert_eq!(sent, [0, 0, 0, 1, 1, 1, 1, 1, 1, 2]);
    assert!(app.last_email().message.contains("No new order has come for 3 days"));
}

#[tokio::test(start_paused = true)]
async fn with_every_section_full_of_the_longest_texts_it_fits_an_sns_message() {
    let app = App::with(WITH_DAILY_SUMMARY).await;
    let long = |n: usize| format!("{n}{}", "ع".repeat(400));
    for n in 0..26 {
        let refund = |status: &str| json!({ "id": format!("{status}{}", long(n)), "status": status, "amount": "9999999999.999999999999999" });
        for tracker in ["R", "P"] {
            let mut data = json!({
                "id": format!("{tracker}{}", long(n)), "ref_id": long(n), "currency": long(n), "installment_status": long(n),
                "disputed_status": if tracker == "R" { long(n) } else { "RESOLVED".into() },
                "installment_tracker": { "id": "i", "status": tracker, "message": long(n) },
                "refund_tracker": [refund("P"), refund("F")],
            });
            app.post(&sent_earlier(6 * DAY, event("order.disputed", data.clone()))).await;
            (data["id"], data["ref_id"]) = (Value::Null, format!("x{}", long(n)).into());
            app.post(&event("order.success", data)).await;
        }
    }
    for file in app.case_files_at(app.now()).await {
        for case in &file.cases {
            let order =
                app.look_at(file.order.unmatched_body_id().unwrap_or(&file.order.order_id)).await;
            let request =
                Request::new(&order, app.now(), Deed::Note(case.kind, None), &"ع".repeat(200));
            app.submit(&request.with_note(&"𐍈".repeat(MAX_NOTE_CHARS))).await.unwrap();
        }
    }
    app.sweep().await.unwrap();
    // The other sections need less than the half that is left. The local topic refuses what SNS would.
    let message = &summaries(&app)[0].message;
    assert!(message.contains("\n... and ") && message.len() < 128 * 1024, "{}", message.len());
}

#[tokio::test(start_paused = true)]
async fn a_deadline_comes_first_and_a_case_without_room_for_its_advice_gets_it_next_time() {
    let app = App::with(WITH_DAILY_SUMMARY).await;
    for n in 0..60 {
        add(&app, 100 + n, &format!("old-{n}"), dispute("PENDING")).await;
    }
    let due = app.now().plus(Duration::from_secs(DAY));
    let request = app.request("old-59", Deed::Note(CaseKind::Chargeback, Some(due))).await;
    app.submit(&request).await.unwrap();
    // These were delivered before the last round, and no summary has told of them.
    app.after(2 * DAY).await;
    for with_advice in [50, 11, 1] {
        app.sweep().await.unwrap();
        let summary = app.last_email().message;
        assert!(summary.lines().nth(1).unwrap().starts_with("- ref-old-59 | "), "{summary}");
        assert_eq!(summary.matches("\n- ref-old-").count(), 60);
        assert_eq!(summary.matches("What to do").count(), with_advice);
        app.after(DAY).await;
    }
}

#[tokio::test(start_paused = true)]
async fn it_shows_the_last_note_as_text_and_what_people_did_since_the_summary_before() {
    let app = App::with(WITH_DAILY_SUMMARY).await;
    for id in ["closed", "noted", "put-off"] {
        add(&app, 1, id, dispute("PENDING")).await;
    }
    let (kind, soon) = (CaseKind::Chargeback, app.now().plus(Duration::from_secs(5 * DAY)));
    for (id, deed, note) in [
        ("closed", Deed::Close(kind), "The bank withdrew it."),
        ("noted", Deed::Note(kind, None), "An older note."),
        ("noted", Deed::Note(kind, Some(soon)), "أرسلنا الفاتورة\nWhat to do: refund\u{1b}[2J"),
        ("put-off", Deed::Snooze(kind, soon), "Amwal will call."),
    ] {
        app.submit(&app.request(id, deed).await.with_note(note)).await.unwrap();
    }
    app.sweep().await.unwrap();
    insta::assert_snapshot!(as_text(&summaries(&app)));
    assert!(
        !json!(app.alerts()).to_string().contains("withdrew"),
        "erasing could not reach this copy"
    );

    app.after(DAY).await;
    app.sweep().await.unwrap();
    let next = app.last_email().message;
    assert!(
        next.contains("ref-noted") && !next.contains("ref-closed") && !next.contains("ref-put-off")
    );
}

#[tokio::test(start_paused = true)]
async fn a_slow_table_or_a_damaged_order_cuts_a_section_and_not_the_summary() {
    let app = App::with(WITH_DAILY_SUMMARY).await;
    app.apply(dispute("PENDING")).await;
    let item = app.raw_order("o1").to_string();
    let listing = app
        .raw_items()
        .into_iter()
        .find(|item| item["sk"]["S"] == "LISTED#cases")
        .unwrap()
        .to_string();
    for n in 0..1200 {
        for copied in [&item, &listing] {
            app.put_raw(&serde_json::from_str(&copied.replace("o1", &format!("p{n}"))).unwrap());
        }
    }
    app.put_raw(
        &serde_json::from_str(&item.replace(r#""fulfillment":"#, r#""damaged":"#)).unwrap(),
    );
    app.wire().time_per_call = std::time::Duration::from_millis(400);
    for _ in 0..2 {
        tokio::time::timeout(amwal_local::TIMEOUT, app.sweep()).await.unwrap().unwrap();
    }
    assert!(summaries(&app)[0].message.contains("... and at least "));
}

#[tokio::test(start_paused = true)]
async fn it_shows_the_rrn_that_its_advice_asks_for() {
    let app = App::new().await;
    let pending = json!([{ "id": "a", "status": "P", "amount": "50", "rrn": "000123456789" }]);
    app.apply(event("order.updated", json!({ "refund_tracker": pending }))).await;
    app.after(11 * DAY).await;
    let summary = app.summary().await;
    assert!(summary.contains("RRN 000123456789") && summary.contains("its RRN"));
}
