//! The state rules, each by example.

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
async fn a_final_tracker_status_yields_only_to_a_later_final_one() {
    let app = App::new().await;
    for (status, expected) in
        [("P", "P"), ("X", "X"), ("R", "R"), ("p", "R"), ("Y", "R"), ("A", "A")]
    {
        assert_eq!(app.apply(installment("i", status)).await["installment_status"], expected);
    }
    assert_eq!(app.apply(sent_earlier(60, installment("i", "R"))).await["installment_status"], "A");
    for (status, expected) in [("F", "F"), ("P", "F"), ("X", "F"), ("R", "R")] {
        assert_eq!(
            app.apply(refunds("success", [refund("a").in_status(status).of("1")])).await["refunds"]
                ["a"]["status"],
            expected
        );
    }
}

#[tokio::test(start_paused = true)]
async fn the_installment_is_that_of_the_tracker_that_appeared_last() {
    let app = App::new().await;
    app.apply(installment("first", "P")).await;
    app.apply(installment("second", "A")).await;
    assert_has(
        &app.apply(installment("first", "R")).await,
        json!({ "installment_status": "A", "fulfillment": "ready" }),
    );
    assert_eq!(app.emails().len(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_rejections_reason_outlasts_a_repeat_but_not_an_approval() {
    let app = App::new().await;
    let mut rejected = installment("i", "R");
    rejected["data"]["installment_tracker"]["message"] = "Over the limit".into();
    app.apply(rejected).await;
    assert_eq!(app.apply(installment("i", "R")).await["installment_message"], "Over the limit");
    assert_eq!(app.apply(installment("i", "A")).await["installment_message"], Value::Null);
}

#[tokio::test(start_paused = true)]
async fn a_dispute_follows_the_latest_order_disputed() {
    let app = App::new().await;
    app.apply(sent_earlier(300, dispute("LOST"))).await;
    for (payload, expected) in [
        (sent_earlier(600, dispute("PENDING")), "LOST"),
        (event("order.updated", json!({ "disputed_status": "RESOLVED" })), "LOST"),
        (sent_earlier(300, dispute("RESOLVED")), "RESOLVED"),
        (dispute("Under review"), "Under review"),
    ] {
        assert_eq!(app.apply(payload).await["disputed_status"], expected);
    }
    assert_eq!(app.emails().len(), 3);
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

#[tokio::test(start_paused = true)]
async fn the_status_never_goes_back_and_the_snapshot_that_knows_more_wins() {
    let app = App::new().await;
    let status = |status: &str| event("order.updated", json!({ "status": status }));
    for (payload, expected, fulfillment) in [
        (status("pending"), "pending", "waiting"),
        (
            event("order.failed", json!({ "status": "fail", "failure_reason": "Declined" })),
            "fail",
            "blocked",
        ),
        (status("processing"), "fail", "blocked"),
        (status("success"), "success", "ready"),
        (status("expired"), "success", "ready"),
        (status("brand_new"), "success", "ready"),
        (refunds("refunded", [refund("a").pending().of("250")]), "refunded", "waiting"),
        (event("order.success", json!({})), "refunded", "waiting"),
        (refunds("success", [refund("a").failed().of("250")]), "success", "waiting"),
        (
            refunds(
                "partially_refunded",
                [refund("b").refunded().of("249.9"), refund("c").pending().of("0.1")],
            ),
            "partially_refunded",
            "waiting",
        ),
        (
            refunds(
                "refunded",
                [refund("b").refunded().of("249.9"), refund("c").refunded().of("0.1")],
            ),
            "refunded",
            "blocked",
        ),
    ] {
        assert_has(
            &app.apply(payload).await,
            json!({ "status": expected, "fulfillment": fulfillment }),
        );
    }
    assert_has(
        &app.order("o1"),
        json!({ "refunded_total": "250.00", "refund_pending_total": "0.00", "failure_reason": "Declined" }),
    );
}

#[tokio::test(start_paused = true)]
async fn a_paid_installment_order_waits_for_the_bank() {
    let app = App::new().await;
    assert_eq!(
        app.apply(event("order.success", json!({ "payment_option": "Installment" }))).await["fulfillment"],
        "waiting"
    );
    assert_eq!(
        app.apply(event("order.created", json!({ "status": "pending" }))).await["fulfillment"],
        "waiting"
    );
    assert_eq!(app.apply(installment("i", "A")).await["fulfillment"], "ready");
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
    assert_eq!((app.emails().len(), &app.items("EVENT#")[0]["payload"]), (1, &json!(body)));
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
