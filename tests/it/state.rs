//! What a delivery stores: duplicates, odd bodies, and deliveries without an order's id.

use serde_json::{Value, json};

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn the_same_bytes_are_a_duplicate_for_an_hour_from_their_first_arrival() {
    let app = App::new().await;
    let (_, mut first) = app.post(&dispute("PENDING")).await;
    let resolved = app.apply(dispute("RESOLVED")).await;

    app.after(HOUR - 1).await;
    first["duplicate"] = true.into();
    assert_eq!(app.post(&dispute("PENDING")).await, (200, first));
    assert_eq!((app.order("o1"), app.emails().len(), app.items("EVENT#").len()), (resolved, 2, 2));

    app.after(2).await;
    assert_eq!(app.apply(dispute("PENDING")).await["disputed_status"], "PENDING");
    assert_eq!((app.emails().len(), app.items("EVENT#").len()), (3, 3));
}

#[tokio::test(start_paused = true)]
async fn absence_erases_nothing() {
    let app = App::new().await;
    let refund = json!({ "id": "a", "status": "P", "amount": "5", "rrn": "12" });
    app.apply(event(
        "order.updated",
        json!({ "refund_tracker": [refund], "installment_tracker": { "id": "i", "status": "A" } }),
    ))
    .await;
    for nothing in [json!(null), json!([]), json!({}), json!("")] {
        let order = app
            .apply(event(
                "order.updated",
                json!({ "refund_tracker": nothing, "installment_tracker": nothing, "ref_id": "" }),
            ))
            .await;
        assert_has(
            &order,
            json!({ "installment_status": "A", "refund_pending_total": "5.00", "ref_id": "r1" }),
        );
    }
    let order = app
        .apply(event("order.success", json!({ "refund_tracker": [{ "id": "a", "status": "R" }] })))
        .await;
    assert_has(&order["refunds"]["a"], json!({ "status": "R", "amount": "5.00", "rrn": "12" }));
}

#[tokio::test(start_paused = true)]
async fn a_timestamp_counts_only_if_it_is_understood_and_earlier() {
    let app = App::new().await;
    let early = "2026-05-01T08:00:00.000000Z";
    for (timestamp, counts) in [
        (json!("2026-05-01T11:00:00+03:00"), true),
        (json!("2026-05-01 08:00:00"), true),
        (json!(1_777_622_400), true),
        (json!("1777622400000"), true),
        (json!("2099-01-01T00:00:00Z"), false),
        (json!("2026-05-01"), false),
        (json!(0), false),
        (json!("NaN"), false),
        (json!(-1e300), false),
    ] {
        let mut payload = dispute("LOST");
        payload["timestamp"] = timestamp.clone();
        app.apply(payload).await;
        let item = app.items("EVENT#").pop().unwrap();
        assert_eq!(
            item["event_time"],
            if counts { json!(early) } else { item["received_at"].clone() },
            "{timestamp}"
        );
    }
}

fn without_id(status: &str) -> Value {
    event("order.disputed", json!({ "id": "", "disputed_status": status }))
}

#[tokio::test(start_paused = true)]
async fn without_an_id_the_one_order_with_the_reference_is_used() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    assert_eq!(app.apply(without_id("PENDING")).await["disputed_status"], "PENDING");

    app.apply(event("order.success", json!({ "id": "o2" }))).await;
    assert_eq!(app.apply(without_id("LOST")).await["disputed_status"], "PENDING");
    assert_eq!(
        (&app.order("o2")["disputed_status"], &app.last_log()["outcome"]),
        (&Value::Null, &json!("unmatched"))
    );
    assert_eq!(app.emails().len(), 2);
}

#[tokio::test(start_paused = true)]
async fn unmatched_events_share_no_state_and_alert_once_each() {
    let app = App::new().await;
    let mut other = without_id("LOST");
    other["data"]["total_amount"] = "9".into();
    app.apply(without_id("LOST")).await;
    app.apply(other).await;
    // The order that turns up meanwhile does not make the copy a new delivery.
    app.apply(event("order.success", json!({}))).await;
    assert_eq!(app.post(&without_id("LOST")).await.1["duplicate"], true);
    assert_eq!((app.emails().len(), app.items("STATE").len()), (2, 1));
}

#[tokio::test(start_paused = true)]
async fn a_body_is_read_generously_and_what_was_not_understood_is_counted() {
    let app = App::new().await;
    let body = concat!(
        "\u{feff}",
        r#"{"event_type":" ORDER.Updated ","\ud83d":1e999,"data":{"id":12345678901234567890123,"ref_id":{},"status":"Success ","#,
        r#""total_amount":250.10,"failure_reason":"cut \ud83d","refund_tracker":[7,{},"#,
        r#"{"id":1,"status":" r","amount":0.1},{"gateway_transaction_id":"t","rrn":"x","status":"R","amount":"0.2"},"#,
        r#"{"rrn":99,"status":"P","amount":"lots"},{"status":"f","amount":"3"},{"id":"1","status":"P","amount":"9"}]}}"#,
    );
    let (status, answer) = app.post_bytes(body.as_bytes()).await;
    assert_eq!(
        (status, &answer["eventType"], &answer["records"]),
        (200, &json!("order.updated"), &json!(7))
    );

    let order = app.order("12345678901234567890123");
    assert_has(
        &order,
        json!({ "status": "success", "total_amount": "250.10", "refunded_total": "0.30", "ref_id": null }),
    );
    assert_eq!(
        order["refunds"].as_object().unwrap().keys().collect::<Vec<_>>(),
        ["#6", "1", "99", "t"]
    );
    assert_eq!((app.emails().len(), &app.items("EVENT#")[0]["payload"]), (2, &json!(body)));
    let notes = json!({ "data.ref_id": 1, "data.refund_tracker[]": 2, "data.refund_tracker[].amount": 1, "data.refund_tracker[].id": 1 });
    assert_has(&app.last_log(), json!({ "not_understood": notes, "NotUnderstood": 5 }));
}

#[tokio::test(start_paused = true)]
async fn only_payloads_expire_with_the_archives_retention() {
    for (days, expires) in [("0", json!(null)), ("10", json!(1_777_626_000 + 10 * 86_400))] {
        let app = App::with(&[("ARCHIVE_RETENTION_DAYS", days)]).await;
        assert!(app.apply(dispute("LOST")).await["expires_at"].is_null());
        assert_eq!(app.items("EVENT#")[0]["expires_at"], expires);
    }
}
