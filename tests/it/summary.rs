//! What the daily summary says, and when it says nothing.

use amwal_webhooks::summary;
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
        (4, "late-refund", refunds("success", &[("a", "P", "10")])),
        (6, "stuck", waiting.clone()),
        (1, "failed", refunds("success", &[("a", "F", "20")])),
        (1, "rejected", installment("i", "R")),
        (0, "lost-webhook", event("order.success", json!({}))),
        (2, "no-young-refund", refunds("success", &[("a", "P", "10")])),
        (4, "no-young-wait", waiting.clone()),
        (91, "no-abandoned", waiting),
        (8, "no-old-failure", refunds("success", &[("a", "F", "20")])),
        (2, "no-replaced", refunds("success", &[("a", "F", "20")])),
        (1, "no-replaced", refunds("success", &[("a", "F", "20"), ("b", "R", "20")])),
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
    assert!(email.subject == on_demand.subject && email.message.starts_with(&on_demand.message));
    insta::assert_snapshot!(as_text(std::slice::from_ref(email)));
}

#[tokio::test(start_paused = true)]
async fn a_day_with_nothing_open_has_no_email_and_a_quiet_spell_is_told_once() {
    let app = App::with(WITH_ROUND).await;
    let mut sent = Vec::new();
    for day in 0..10 {
        if day % 6 == 0 {
            let payload = event("order.success", json!({ "id": format!("o{day}") }));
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
    let app = App::with(&WITH_ROUND[..1]).await;
    let long = |n: usize| format!("{n}{}", "ع".repeat(400));
    for n in 0..21 {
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
    app.sweep().await.unwrap();
    // Four more sections can be as full as these six, and the local topic refuses what SNS would.
    let message = &summaries(&app)[0].message;
    assert!(message.matches("\n... and ").count() == 6 && message.len() * 10 / 6 < 256 * 1024);
}

#[tokio::test(start_paused = true)]
async fn a_slow_table_or_a_damaged_order_cuts_a_section_and_not_the_summary() {
    let app = App::with(&WITH_ROUND[..1]).await;
    app.apply(dispute("PENDING")).await;
    let item = app.raw_items().pop().unwrap().to_string();
    for n in 0..1200 {
        app.put_raw(&serde_json::from_str(&item.replace("o1", &format!("p{n}"))).unwrap());
    }
    app.put_raw(
        &serde_json::from_str(&item.replace(r#""fulfillment":"#, r#""damaged":"#)).unwrap(),
    );
    app.wire().time_per_call = std::time::Duration::from_millis(400);
    for _ in 0..2 {
        tokio::time::timeout(amwal_local::TIMEOUT, app.sweep()).await.unwrap().unwrap();
    }
    assert!(summaries(&app)[0].message.contains("Open chargebacks (at least "));
}
