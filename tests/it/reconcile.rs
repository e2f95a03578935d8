//! Checking one order with Amwal.

use std::time::Duration;

use amwal_webhooks::{
    archive::replay::{
        Completeness, {self},
    },
    jobs::reconcile::{
        CheckError, Part, {self},
    },
};
use serde_json::{Value, json};

use crate::support::{Fault::*, *};

/// A payload that says what the order does not have, too.
fn whole(changed: Value) -> Value {
    let mut payload =
        event("order.updated", json!({ "installment_tracker": null, "refund_tracker": null }));
    payload["data"].as_object_mut().unwrap().extend(changed.as_object().unwrap().clone());
    payload
}

#[tokio::test(start_paused = true)]
async fn a_reply_that_changes_something_is_archived_alerts_once_and_replays() {
    let app = App::new().await;
    app.apply(dispute("RESOLVED")).await;
    app.amwal().learn(&whole(json!({ "disputed_status": "PENDING" })));
    let checked = app.check("o1").await.unwrap();
    assert!(checked.changed && checked.unconfirmed.is_empty() && checked.alerts == 1);
    assert_eq!(app.order("o1")["fulfillment_reason"], "chargeback_open");
    let reply = app.amwal().orders()["o1"].to_string();
    assert_has(
        &app.items("FETCHED#")[0],
        json!({ "payload": reply, "fetched": true, "outcome": "applied" }),
    );

    let items = app.raw_items();
    assert!(!app.check("o1").await.unwrap().changed);
    assert_eq!(app.raw_items(), items);
    let replayed = replay::order(&app.store(), "o1", true).await.unwrap();
    assert_eq!(
        (replayed.differs, replayed.archive, replayed.deliveries),
        (false, Completeness::Complete, 2)
    );

    app.sweep().await.unwrap();
    assert_eq!(app.emails().len(), 2);
    assert!(app.last_email().message.contains("found by asking Amwal"));
}

#[tokio::test(start_paused = true)]
async fn a_reply_without_the_trackers_and_the_dispute_erases_nothing_and_is_unconfirmed() {
    let app = App::new().await;
    app.apply(refunds("success", [refund("a").failed().of("90")])).await;
    app.apply(installment("i", "R")).await;
    let order = app.apply(dispute("PENDING")).await;
    let bare = event("", json!({}))["data"].clone();
    let nulls = whole(json!({ "disputed_status": null }))["data"].clone();
    let stale = whole(json!({
        "disputed_status": "NONE",
        "installment_tracker": { "id": "i", "status": "P" },
        "refund_tracker": [{ "id": "a", "status": "P", "amount": "90" }],
    }))["data"]
        .clone();
    for reply in [bare.clone(), nulls, stale] {
        app.amwal().orders().insert("o1".into(), reply);
        let checked = app.check("o1").await.unwrap();
        assert_eq!(checked.unconfirmed, [Part::Installment, Part::Refunds, Part::Dispute]);
        assert!(checked.leaves_open_work_in_doubt() && !checked.changed);
        assert_eq!(app.order("o1"), order);
    }

    // Silence does not show that a sound order has no chargeback, either.
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    app.amwal().orders().insert("o1".into(), bare);
    let checked = app.check("o1").await.unwrap();
    assert_eq!(checked.unconfirmed, [Part::Refunds, Part::Dispute]);
    assert!(!checked.leaves_open_work_in_doubt());
}

#[tokio::test(start_paused = true)]
async fn a_reply_is_never_taken_for_a_new_payment() {
    let app = App::new().await;
    app.apply(installment("i", "R")).await;
    app.amwal().learn(&whole(json!({ "installment_status": "approved" })));
    app.check("o1").await.unwrap();
    assert_has(
        &app.order("o1"),
        json!({ "fulfillment": "blocked", "amwal_installment_status": "approved" }),
    );
}

#[tokio::test(start_paused = true)]
async fn a_webhook_that_comes_while_the_reply_is_on_its_way_counts_as_later() {
    let app = App::new().await;
    app.amwal().learn(&dispute("PENDING"));
    let delivery = async {
        tokio::time::sleep(Duration::from_millis(1)).await;
        app.apply(dispute("LOST")).await
    };
    tokio::join!(biased; app.check("o1"), delivery).0.unwrap();
    assert_eq!(app.order("o1")["disputed_status"], "LOST");
}

#[tokio::test(start_paused = true)]
async fn a_bad_reply_writes_nothing() {
    let app = App::with(&[("AMWAL_ENVIRONMENT", "PRODUCTION")]).await;
    let large: &str = " ".repeat(300_000).leak();
    for (fault, saying) in [
        (Body(r#"{"id": "o2", "disputed_status": "LOST"}"#), "the id of another order"),
        (Body(r#"{"status": "refunded"}"#), "It has no id"),
        (Body(r#"{"id": "o1", "type": "SANDBOX", "status": "success"}"#), "takes only PRODUCTION"),
        (Body("<html>"), "not JSON"),
        (Body(large), "over the limit"),
        (Status(302, 0), "302"),
        (Status(404, 0), "does not know"),
    ] {
        app.fail("Amwal", &[fault]);
        let (store, items) = (app.writer().await, app.raw_items());
        app.operations();
        let result = reconcile::check(
            &store,
            &mut app.client(),
            "o1",
            app.now(),
            Duration::from_secs(60),
            false,
        )
        .await;
        let error = result.err().unwrap().to_string();
        assert!(error.contains(saying), "{error}");
        let calls = if fault == Status(404, 0) { 2 } else { 1 };
        assert_eq!(
            (
                app.raw_items(),
                app.operations().iter().filter(|operation| *operation == "Amwal").count()
            ),
            (items, calls)
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_busy_amwal_is_asked_again_a_few_times_and_no_sooner_than_it_says() {
    let app = App::new().await;
    app.amwal().learn(&dispute("LOST"));
    app.fail("Amwal", &[Status(429, 120), Hang, Status(503, 0)]);
    assert!(app.check("o1").await.unwrap().changed);
    let times = app.wire().times_of("Amwal");
    assert!(times.len() == 4 && times[1] - times[0] >= Duration::from_secs(120));

    for (fault, tries) in [(Status(500, 0), 4), (Status(401, 0), 1), (Status(429, DAY), 1)] {
        app.operations();
        app.fail_always("Amwal", fault);
        assert!(matches!(app.check("o1").await, Err(CheckError::Api(_))));
        assert_eq!(app.operations().len(), tries);
    }
}

#[tokio::test(start_paused = true)]
async fn a_change_whose_write_was_not_acknowledged_is_still_reported() {
    let app = App::new().await;
    app.amwal().learn(&dispute("LOST"));
    app.fail("TransactWriteItems", &[LostReply]);
    let checked = app.check("o1").await.unwrap();
    assert!(checked.changed && checked.before.is_none() && app.alerts().len() == 1);
}

#[tokio::test(start_paused = true)]
async fn the_open_work_is_what_is_held_what_has_a_case_and_what_is_new() {
    let app = App::new().await;
    let with_id = |id: &str, mut payload: Value| {
        (payload["data"]["id"], payload["data"]["ref_id"]) = (id.into(), id.into());
        payload
    };
    let abandoned =
        event("order.created", json!({ "status": "pending", "payment_option": "Installment" }));
    for (days, id, payload) in [
        (30, "bank", event("order.success", json!({ "installment_duration": 3 }))),
        (30, "disputed", dispute("PENDING")),
        (30, "whole refund failed", refunds("success", [refund("a").failed().of("250")])),
        (30, "pending refund", refunds("success", [refund("a").pending().of("1")])),
        (6, "failed refund", refunds("success", [refund("a").failed().of("1")])),
        (6, "rejected", installment("i", "R")),
        (1, "new", event("order.success", json!({}))),
        (30, "abandoned", abandoned),
        (30, "lost", dispute("LOST")),
        (8, "old failure", refunds("success", [refund("a").failed().of("1")])),
        (8, "old rejection", installment("i", "R")),
        (3, "settled", event("order.success", json!({}))),
    ] {
        app.apply(sent_earlier(days * DAY, with_id(id, payload))).await;
    }
    let open = reconcile::open_work(&app.store(), app.now()).await.unwrap();
    assert_eq!(
        open,
        [
            "bank",
            "disputed",
            "whole refund failed",
            "pending refund",
            "old failure",
            "old rejection",
            "failed refund",
            "rejected",
            "new"
        ]
    );
}

#[tokio::test(start_paused = true)]
async fn an_order_that_no_payment_link_made_is_asked_for_as_a_transaction() {
    let app = App::new().await;
    app.amwal().learn(&dispute("LOST"));
    app.fail("Amwal", &[Fault::Status(404, 0)]);
    assert!(app.check("o1").await.unwrap().changed);
    let calls = app.wire().calls.clone();
    let paths: Vec<_> = calls.iter().filter_map(|call| call.body["path"].as_str()).collect();
    assert_eq!(paths, ["/payment_links/transaction/o1/details", "/transactions/o1"]);
}

#[tokio::test(start_paused = true)]
async fn a_check_whose_write_lost_to_a_webhook_does_not_report_that_news_as_its_own() {
    for fault in [Cancel("TransactionConflict"), Hang] {
        let app = App::new().await;
        app.apply(event("order.success", json!({}))).await;
        app.amwal().learn(&dispute("LOST"));
        app.operations();

        let webhook = async {
            while !app.operations().contains(&"TransactWriteItems".into()) {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
            app.apply(dispute("LOST")).await;
        };
        // The webhook is quicker than the check's second try.
        let mut reads = 0;
        let mut first_write = Some(fault);
        app.inject(move |call| match (call.operation.as_str(), call.invocation) {
            ("TransactWriteItems", None) => first_write.take(),
            ("BatchGetItem", None) => {
                reads += 1;
                (reads == 2).then_some(Hang)
            }
            _ => None,
        });
        let (checked, _) = tokio::join!(app.check("o1"), webhook);
        let checked = checked.unwrap();
        assert!(app.items("FETCHED#").is_empty());
        assert_eq!((checked.changed, checked.alerts), (false, 0), "{fault:?}");
    }
}
