//! Races, faults and the spool, one case at a time.

use std::time::Duration;

use futures_util::future::join_all;
use serde_json::json;
use tokio::time::timeout;

use crate::support::{Fault::*, *};

const WRITE: &str = "TransactWriteItems";

#[tokio::test(start_paused = true)]
async fn copies_that_race_all_get_200_and_raise_one_alert() {
    for payload in [
        dispute("LOST"),
        json!({ "event_type": "order.disputed", "data": { "disputed_status": "LOST" } }),
    ] {
        let app = App::new().await;
        let answers = join_all((0..5).map(|_| app.post(&payload))).await;
        assert!(answers.iter().all(|(status, _)| *status == 200));
        assert_eq!(answers.iter().filter(|(_, answer)| answer["duplicate"] == false).count(), 1);
        assert_eq!((app.emails().len(), app.items("EVENT#").len()), (1, 1));
    }
}

#[tokio::test(start_paused = true)]
async fn a_hundred_concurrent_deliveries_for_one_order_are_all_stored() {
    // In the second round the crowd itself slows the table, so hasty retries would jam it.
    for millis in [0, 8] {
        let app = App::with(&[("SPOOL_QUEUE_URL", "")]).await;
        app.wire().time_per_call = Duration::from_millis(millis);
        join_all((0..100).map(|n| {
            app.apply(refunds("success", [refund(&n.to_string()).refunded().of("0.01")]))
        }))
        .await;
        assert_eq!(app.order("o1")["refunded_total"], "1.00");
    }
}

#[tokio::test(start_paused = true)]
async fn conflicts_and_throttling_are_retried() {
    let app = App::new().await;
    app.fail(
        WRITE,
        &[
            Cancel("TransactionConflict"),
            Cancel("TransactionConflict"),
            Cancel("ThrottlingError"),
            Throttle,
            ServerError,
            Hang,
        ],
    );
    assert_eq!(app.apply(dispute("LOST")).await["disputed_status"], "LOST");
    assert_eq!(app.emails().len(), 1);
}

#[tokio::test(start_paused = true)]
async fn an_unprocessed_key_is_not_taken_for_an_absent_item() {
    let app = App::new().await;
    app.apply(dispute("LOST")).await;
    app.operations();
    app.fail("BatchGetItem", &[Unprocessed, Unprocessed]);
    assert_eq!(app.post(&dispute("LOST")).await.1["duplicate"], true);
    assert_eq!(app.operations(), ["BatchGetItem"; 3]);
}

#[tokio::test(start_paused = true)]
async fn a_write_that_committed_unheard_is_no_duplicate_and_still_alerts() {
    for faults in [&[LostReply][..], &[LateEffect], &[LateEffect, Hang]] {
        let app = App::new().await;
        app.fail(WRITE, faults);
        assert_has(
            &app.post(&dispute("LOST")).await.1,
            json!({ "accepted": true, "duplicate": false }),
        );
        assert_eq!((app.emails().len(), app.items("EVENT#").len()), (1, 1));
        assert!(app.items("ALERT#")[0]["sent_at"].is_string());
    }
}

/// The 12 s are on the paused clock: they are the function's own limits, not the machine's speed.
#[tokio::test(start_paused = true)]
async fn whatever_hangs_amwal_gets_its_answer() {
    let three_alerts = event(
        "order.disputed",
        json!({ "disputed_status": "LOST", "installment_tracker": { "status": "R" }, "refund_tracker": [{ "status": "F" }] }),
    );
    for (hung, expected) in [
        (&["BatchGetItem"][..], 200),
        (&[WRITE], 200),
        (&["Publish"], 200),
        (&["UpdateItem"], 200),
        (&[WRITE, "SendMessage"], 503),
    ] {
        let app = App::new().await;
        app.inject(move |call| hung.contains(&call.operation.as_str()).then_some(Hang));
        let (status, _) = timeout(Duration::from_secs(12), app.post(&three_alerts)).await.unwrap();
        assert_eq!(status, expected, "{hung:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_fault_that_will_not_pass_goes_to_the_spool_at_once() {
    for fault in [Denied, Cancel("ValidationError")] {
        let app = App::new().await;
        app.fail_always(WRITE, fault);
        assert_eq!(
            app.post(&dispute("LOST")).await,
            (200, json!({ "accepted": true, "status": "queued" }))
        );
        assert_eq!(app.operations(), ["BatchGetItem", WRITE, "SendMessage"]);
    }
}

#[tokio::test(start_paused = true)]
async fn with_nowhere_to_store_it_the_answer_is_503_and_shows_no_internals() {
    let app = App::with(&[("SPOOL_QUEUE_URL", "")]).await;
    app.fail_dynamodb(Denied);
    let expected =
        json!({ "accepted": false, "reason": "The webhook cannot be received now. Try again." });
    assert_eq!(app.post(&dispute("LOST")).await, (503, expected));
    assert_eq!(app.last_log()["errors"][0], "BatchGetItem: AccessDeniedException");
}

#[tokio::test(start_paused = true)]
async fn an_unverified_delivery_never_enters_the_spool() {
    let app = App::new().await;
    app.fail_dynamodb(Unreachable);
    assert_eq!(app.answer(&sample("bad-signature")).await.0, 503);
    assert!(app.wire().spool.is_empty());
}

#[tokio::test(start_paused = true)]
async fn an_outage_of_twelve_hours_loses_nothing_and_keeps_the_times_of_arrival() {
    let app = App::new().await;
    app.fail_dynamodb(Hang);
    for status in ["PENDING", "RESOLVED", "PENDING"] {
        app.apply(dispute(status)).await;
        app.drain().await;
        app.after(4 * HOUR).await;
    }
    assert_eq!(app.wire().spool.len(), 3);

    app.heal();
    app.apply(dispute("LOST")).await;
    // SQS keeps no order, and may deliver a message twice.
    let spool = std::mem::take(&mut app.wire().spool);
    for message in spool.iter().rev().chain(&spool) {
        app.wire().spool.push(message.clone());
        app.drain().await;
    }
    assert!(app.wire().spool.is_empty());
    assert_eq!(app.order("o1")["disputed_status"], "LOST");
    let hours: Vec<_> = app
        .items("EVENT#")
        .iter()
        .map(|item| item["received_at"].as_str().unwrap()[11..13].to_owned())
        .collect();
    assert_eq!(hours, ["09", "13", "17", "21"]);
}

#[tokio::test(start_paused = true)]
async fn the_drain_reports_only_the_messages_that_it_did_not_store() {
    let app = App::new().await;
    app.fail_dynamodb(Denied);
    app.post(&dispute("LOST")).await;
    app.heal();
    let newer = app.wire().spool[0].replace(r#""format":1"#, r#""format":2"#);
    app.wire().spool.extend(["junk".into(), newer.clone()]);
    app.drain().await;
    assert_eq!(app.wire().spool, ["junk".into(), newer]);
    assert_eq!(app.emails().len(), 1);
}

#[tokio::test(start_paused = true)]
async fn the_drain_stops_before_the_functions_timeout() {
    let app = App::new().await;
    app.fail_dynamodb(Denied);
    join_all((0..10).map(|n| app.apply(dispute(&n.to_string())))).await;
    app.fail_dynamodb(Hang);
    timeout(amwal_local::TIMEOUT, app.drain()).await.unwrap();
    assert_eq!(app.wire().spool.len(), 10);
}
