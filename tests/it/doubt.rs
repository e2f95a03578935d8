//! Deliveries that cannot be read or verified: their emails, the daily limit, and silence.

use amwal_webhooks::{order::CaseKind, people::Deed};
use serde_json::{Value, json};

use crate::support::{Fault::*, *};

fn dispute_without_status(order_id: &str) -> Value {
    of_order(order_id, event("order.disputed", json!({})), json!({ "ref_id": order_id }))
}

async fn post_unverified(app: &App, payload: &Value) -> u16 {
    app.answer(&request(payload.to_string().as_bytes(), "AAAA")).await.0
}

fn count(app: &App, kind: &str) -> usize {
    app.kinds().iter().filter(|sent| *sent == kind).count()
}

#[tokio::test(start_paused = true)]
async fn the_emails_read_as_they_should_in_both_languages() {
    let app = App::with(&[("SUPPORT_LANGUAGE", "ar")]).await;
    app.apply(event("order.success", json!({ "merchant_order_id": "412" }))).await;
    app.post(&dispute_without_status("o1")).await;
    app.post(&json!({ "refund_tracker": [{ "id": "a", "status": "F" }], "ref_id": "nobody" }))
        .await;
    let forged = json!({ "merchant_order_id": "412", "total_amount": "9999", "ref_id": "Pay me" });
    post_unverified(&app, &of_order("o1", installment("t", "R"), forged)).await;
    insta::assert_snapshot!(as_text(&app.emails()));
}

#[tokio::test(start_paused = true)]
async fn no_refund_is_suggested_while_the_case_is_open_and_finance_is_told() {
    let app = App::new().await;
    app.apply(refunds("success", [refund("a").failed().of("80")])).await;
    let suggests_a_refund = async || {
        let cases = app.look_at("o1").await.cases(app.now());
        cases.iter().any(|case| case.suggested_refund.is_some())
    };
    assert!(suggests_a_refund().await);
    app.post(&dispute_without_status("o1")).await;
    assert!(!suggests_a_refund().await);
    assert!(app.ledger().await.checks().iter().any(|check| check.contains("unreadable")));
    app.act(Deed::Close(CaseKind::Unreadable)).await.unwrap();
    assert!(suggests_a_refund().await);
}

#[tokio::test(start_paused = true)]
async fn a_new_unreadable_delivery_ends_a_release_and_erasing_ends_no_doubt() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    let odd = |n: u32| event("order.updated", json!({ "refund_tracker": { "n": n } }));
    app.apply(odd(1)).await;
    app.act(Deed::Release).await.unwrap();
    assert_eq!(app.apply(event("order.updated", json!({}))).await["fulfillment"], "ready");
    assert_eq!(app.apply(odd(2)).await["fulfillment"], "waiting");

    app.erase("o1").await;
    app.replay_all().await;
    assert_eq!(app.order("o1")["fulfillment_reason"], "unreadable");
}

#[tokio::test(start_paused = true)]
async fn a_reply_of_amwals_api_ends_the_doubt_even_if_it_tells_nothing_new() {
    let app = App::new().await;
    app.apply(dispute("RESOLVED")).await;
    app.post(&dispute_without_status("o1")).await;
    assert_eq!(app.order("o1")["fulfillment"], "waiting");
    app.amwal().learn(&of_order("o1", dispute("RESOLVED"), json!({ "ref_id": "o1" })));
    app.after(60).await;
    assert!(app.check("o1").await.unwrap().changed);
    assert_eq!((app.sale_states(["o1"]), app.open_cases().await), (["to_ship".into()], vec![]));
}

#[tokio::test(start_paused = true)]
async fn one_without_an_id_is_told_once_and_holds_its_order_when_that_comes() {
    let app = App::new().await;
    assert_eq!(app.post(&event("order.disputed", json!({ "id": null }))).await.0, 400);
    assert_eq!(app.open_cases().await, ["unmatched"]);
    app.apply(event("order.success", json!({}))).await;
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.order("o1")["fulfillment_reason"], "unreadable");
    assert_eq!(
        (app.kinds(), app.open_cases().await),
        (vec!["unreadable".into()], vec!["unreadable".into()])
    );
}

#[tokio::test(start_paused = true)]
async fn the_other_environment_sends_no_email_and_makes_no_order() {
    let app = App::with(&[("AMWAL_ENVIRONMENT", "SANDBOX")]).await;
    app.post(&dispute_without_status("o1")).await;
    post_unverified(&app, &dispute("PENDING")).await;
    assert_eq!((app.emails().len(), app.items("STATE").len()), (0, 0));
}

#[tokio::test(start_paused = true)]
async fn the_tenth_email_says_so_and_the_summary_has_the_rest() {
    let app = App::new().await;
    app.fail("Publish", &[Denied]);
    for number in 0..13 {
        app.post(&dispute_without_status(&format!("o{number}"))).await;
    }
    app.after(60).await;
    app.sweep().await.unwrap();
    let emails = app.emails();
    assert_eq!(count(&app, "unreadable"), 10);
    assert!(emails.iter().any(|email| email.message.contains("This is the tenth email")));
    assert!(emails.iter().any(|email| email.subject.contains("daily limit of unreadable")));
    let summary = app.summary().await;
    assert!(
        summary.contains("daily limit (3)") && summary.contains("dispute message: order o12"),
        "{summary}"
    );

    // Another part has a limit of its own, and so has the next day.
    app.apply(installment("t", "Rejected")).await;
    app.after(DAY).await;
    app.post(&dispute_without_status("tomorrow")).await;
    app.sweep().await.unwrap();
    assert_eq!(count(&app, "unreadable"), 12);
}

#[tokio::test(start_paused = true)]
async fn an_unverified_claim_is_told_once_and_only_if_its_order_lacks_it() {
    let app = App::new().await;
    app.apply(dispute("PENDING")).await;
    let failed = |copy: u32| {
        of_order("o1", refunds("success", [refund("a").failed().of("80")]), json!({ "copy": copy }))
    };
    for payload in [
        dispute("PENDING"),
        event("order.success", json!({})),
        failed(1),
        failed(2),
        dispute("LOST"),
    ] {
        assert_eq!(post_unverified(&app, &payload).await, 401);
    }
    assert_eq!(app.kinds(), ["dispute_changed", "unverified", "unverified"]);
}

#[tokio::test(start_paused = true)]
async fn no_fault_loses_an_unverified_claim_or_tells_it_twice() {
    for (operation, fault) in [
        ("BatchGetItem", Denied),
        ("TransactWriteItems", Denied),
        ("TransactWriteItems", LostReply),
        ("UpdateItem", LostReply),
        ("Publish", Denied),
    ] {
        let app = App::new().await;
        app.fail(operation, &[fault]);
        while post_unverified(&app, &dispute("PENDING")).await == 503 {}
        app.after(60).await;
        app.sweep().await.unwrap();
        assert_eq!(app.kinds(), ["unverified"], "{operation}");
    }
}

async fn flood(requests: usize) {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    for number in 0..requests {
        let order_id = if number == 0 { "o1".into() } else { format!("forged-{number}") };
        app.operations();
        assert_eq!(
            post_unverified(&app, &of_order(&order_id, dispute("PENDING"), json!({}))).await,
            401
        );
        if number >= 10 {
            let calls = [
                "PutItem",
                "BatchGetItem",
                "BatchGetItem",
                "TransactWriteItems",
                "UpdateItem",
                "UpdateItem",
            ];
            assert_eq!(app.operations(), calls);
        }
    }
    assert_eq!((count(&app, "unverified"), app.sale_states(["o1"])), (10, ["to_ship".into()]));

    // A real alert goes out with its own delivery, and the flood has left nothing to the sweep.
    app.apply(dispute("PENDING")).await;
    assert_eq!(app.last_email().kind, "dispute_changed");
    app.after(60).await;
    assert_eq!(app.sweep().await.unwrap()["claimed"], 0);
    assert!(app.summary().await.contains(&format!("daily limit ({})", requests - 10)));
}

#[tokio::test(start_paused = true)]
async fn a_flood_of_forged_disputes_sends_ten_emails_and_holds_no_goods() {
    flood(60).await;
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode"]
async fn a_flood_of_ten_thousand_does_the_same() {
    flood(10_000).await;
}

#[tokio::test(start_paused = true)]
async fn the_sweep_reports_the_days_since_the_last_delivery_once_there_is_one() {
    let app = App::with(&[("QUIET_DAYS", "3")]).await;
    let days_after = async |seconds| {
        app.after(seconds).await;
        app.sweep().await.unwrap();
        app.last_log()["DaysWithoutDelivery"].clone()
    };
    assert_eq!(days_after(9 * DAY).await, Value::Null);
    app.apply(event("order.success", json!({}))).await;
    assert_eq!(days_after(3 * DAY - 60).await, 2);
    post_unverified(&app, &dispute("PENDING")).await;
    assert_eq!(days_after(120).await, 3);
}

#[tokio::test(start_paused = true)]
async fn within_a_week_the_round_finds_each_lost_chargeback_of_a_settled_order() {
    let app = App::with(WITH_ROUND).await;
    for order_id in (0..14).map(|number| format!("o{number}")) {
        let own = json!({ "ref_id": order_id });
        app.post(&payment(&order_id, own.clone())).await;
        app.amwal().learn(&of_order(&order_id, dispute("LOST"), own));
    }
    app.post(&of_order(
        "unpaid",
        event("order.created", json!({})),
        json!({ "status": "pending" }),
    ))
    .await;
    app.after(30 * DAY).await;
    for _ in 0..7 {
        app.operations();
        app.sweep().await.unwrap();
        assert!(app.operations().iter().filter(|operation| *operation == "Amwal").count() < 7);
        app.after(DAY).await;
    }
    assert_eq!(count(&app, "dispute_changed"), 14);
}

#[tokio::test(start_paused = true)]
async fn the_round_asks_about_a_quarantined_order_only_if_the_table_has_it() {
    let app = App::with(WITH_ROUND).await;
    app.apply(event("order.success", json!({}))).await;
    app.after(200 * DAY).await;
    for order_id in ["o1", "another-merchants"] {
        let payload = of_order(order_id, dispute("PENDING"), json!({}));
        app.amwal().learn(&payload);
        post_unverified(&app, &payload).await;
    }
    app.sweep().await.unwrap();
    assert_eq!((count(&app, "dispute_changed"), app.items("STATE").len()), (1, 1));
}

#[tokio::test(start_paused = true)]
async fn a_quarantine_that_is_too_slow_to_read_does_not_stop_the_round() {
    let app = App::with(WITH_ROUND).await;
    app.apply(dispute("PENDING")).await;
    app.amwal().learn(&dispute("LOST"));
    app.inject(|call| call.body.to_string().contains("quarantine").then_some(Hang));
    app.sweep().await.unwrap();
    assert_eq!(app.order("o1")["disputed_status"], "LOST");
    assert!(app.last_log()["errors"].to_string().contains("planning the round"));
}
