//! The day's round: once for each date, whatever overlaps, crashes or hangs.

use std::time::Duration;

use amwal_local::{TIMEOUT, amwal::SECRET_KEY};
use serde_json::{Value, json};
use tokio::time::{Instant, sleep_until, timeout};

use crate::support::{Fault::*, *};

/// An open chargeback, and a failed refund whose webhook was lost.
async fn with_open_work() -> App {
    let app = App::with(WITH_ROUND).await;
    app.apply(dispute("PENDING")).await;
    app.amwal().learn(&dispute("PENDING"));
    app.amwal().learn(&refunds("success", [refund("a").failed().of("90")]));
    app
}

/// The schedule, for so many minutes. No sweep may outlast the function's timeout.
async fn minutes(app: &App, count: u64) {
    for _ in 0..count {
        let next = Instant::now() + Duration::from_secs(60);
        let _ = timeout(TIMEOUT, app.sweep()).await.expect("a sweep ran out of time");
        sleep_until(next).await;
    }
}

fn stored(app: &App, kind: &str) -> Vec<Value> {
    app.alerts().into_iter().filter(|alert| alert["kind"] == kind).collect()
}

fn summary(app: &App) -> String {
    app.emails().into_iter().rfind(|email| email.kind == "daily_summary").unwrap().message
}

fn calls(app: &App, operation: &str) -> usize {
    app.wire().calls.iter().filter(|call| call.operation == operation).count()
}

#[tokio::test(start_paused = true)]
async fn overlapping_sweeps_give_one_summary_for_each_date_from_its_hour() {
    let mut app = with_open_work().await;
    // Noon, then 07:59 and 08:01 of the next day, and the evening of the day after.
    for (wait, summaries) in [(0, 1), (20 * HOUR - 60, 1), (120, 2), (DAY + 12 * HOUR, 3)] {
        app.after(wait).await;
        let _ = tokio::join!(app.sweep(), app.sweep(), app.sweep());
        app.redeploy(WITH_ROUND);
        app.sweep().await.unwrap();
        assert_eq!(app.kinds().iter().filter(|kind| *kind == "daily_summary").count(), summaries);
    }
    assert_eq!((calls(&app, "Amwal"), calls(&app, "GetSecretValue")), (3, 3));
    assert_eq!(stored(&app, "refund_failed").len(), 1);
    assert!(app.logs().iter().all(|line| line["level"] == "INFO"));
}

#[tokio::test(start_paused = true)]
async fn a_crash_or_a_lost_reply_at_any_step_still_gives_one_summary_with_what_was_found() {
    let app = with_open_work().await;
    app.operations();
    app.sweep().await.unwrap();
    let steps = app.operations();
    for (step, operation) in steps.iter().enumerate() {
        let is_write =
            ["TransactWriteItems", "UpdateItem", "Publish"].contains(&operation.as_str());
        for fault in
            if is_write { &[CrashBefore, CrashAfter, LostReply][..] } else { &[CrashBefore] }
        {
            let app = with_open_work().await;
            let mut faults = std::iter::repeat_n(None, step).chain([Some(*fault)]);
            app.inject(move |_| faults.next().flatten());
            minutes(&app, 3).await;
            let counts = ["daily_summary", "refund_failed"].map(|kind| stored(&app, kind).len());
            assert_eq!(counts, [1, 1], "{fault:?} at step {step}, {operation}");
            assert!(summary(&app).contains("refund a: F (failed)"));
            assert!(app.alerts().iter().all(|alert| alert["sent_at"].is_string()));
        }
    }
}

#[tokio::test(start_paused = true)]
async fn two_thousand_open_orders_take_many_invocations_and_delay_no_alert() {
    let app = App::with(WITH_ROUND).await;
    let mut payload = event(
        "order.disputed",
        json!({ "id": "ID", "ref_id": "r".repeat(256), "disputed_status": "PENDING" }),
    );
    app.post(&payload).await;
    let mut items = app.raw_items();
    items.retain(|item| item["sk"]["S"] == "STATE" || item["sk"]["S"] == "LISTED#cases");
    app.delete(&app.order("ID"));
    app.delete(&app.items("LISTED#cases")[0]);
    for n in 0..2000 {
        let id = format!("{n:036}");
        for item in &items {
            app.put_raw(&serde_json::from_str(&item.to_string().replace("ID", &id)).unwrap());
        }
        payload["data"]["id"] = id.into();
        app.amwal().learn(&payload);
    }
    app.operations();
    minutes(&app, 5).await;

    app.fail("Publish", &[Denied]);
    app.post(&event("order.disputed", json!({ "disputed_status": "LOST" }))).await;
    app.after(31).await;
    let before = app.wire().calls.len();
    minutes(&app, 1).await;
    let first = app.wire().calls[before..]
        .iter()
        .map(|call| call.operation.clone())
        .find(|operation| operation == "Publish" || operation == "Amwal");
    assert_eq!(first.unwrap(), "Publish");

    let mut invocations = 6;
    while !app.kinds().contains(&"daily_summary".into()) {
        minutes(&app, 1).await;
        invocations += 1;
    }
    minutes(&app, 1).await;
    let counts = ["Amwal", "GetSecretValue", "BatchGetItem", "Query", "TransactWriteItems"]
        .map(|operation| (operation, calls(&app, operation)));
    println!("{invocations} invocations, {counts:?}, a summary of {} bytes", summary(&app).len());
    assert!(invocations < 60 && calls(&app, "Amwal") == 2000);
    assert!(summary(&app).contains("To do (2000)") && summary(&app).contains("2000 asked"));
    assert!(summary(&app).contains(" more. To see all: amwalctl list cases"));
    let times = app.wire().times_of("Amwal");
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] >= Duration::from_millis(250)));
}

#[tokio::test(start_paused = true)]
async fn when_amwal_cannot_be_asked_the_summary_says_so_and_operations_hear() {
    for (operation, fault, saying) in [
        ("Amwal", Status(401, 0), "Amwal refused the secret key"),
        ("Amwal", Status(429, DAY), "the hour for checking ran out"),
        ("Amwal", Status(302, 0), "Amwal answered 302"),
        ("Amwal", Hang, "no whole reply"),
        ("GetSecretValue", Denied, "the secret key cannot be read"),
        (
            "GetSecretValue",
            Body(r#"{"SecretString": "{\"key\": \"local-secret-key\"}"}"#),
            "as plain text",
        ),
    ] {
        let app = with_open_work().await;
        app.fail_always(operation, fault);
        minutes(&app, 2).await;
        app.after(HOUR).await;
        minutes(&app, 1).await;
        assert!(summary(&app).contains(saying), "{}", summary(&app));
        assert!(calls(&app, "Amwal") <= 2);
        assert_eq!(app.logs().iter().filter(|line| line["RoundFailed"] == 1).count(), 1);
        let everything = json!([app.logs(), app.raw_items(), app.emails()]).to_string();
        assert!(!everything.contains(SECRET_KEY));
    }
}

#[tokio::test(start_paused = true)]
async fn a_pause_that_amwal_asks_for_holds_across_invocations() {
    let app = with_open_work().await;
    app.fail("Amwal", &[Status(429, 150)]);
    minutes(&app, 3).await;
    assert_eq!(calls(&app, "Amwal"), 1);
    minutes(&app, 1).await;
    assert!(summary(&app).contains("1 asked, 0 unconfirmed, 0 failed"));
}

#[tokio::test(start_paused = true)]
async fn a_round_that_keeps_failing_is_reported_and_does_not_fail_the_sweep() {
    let app = with_open_work().await;
    app.inject(|call| (call.body["IndexName"] == "dispute").then_some(Denied));
    app.sweep().await.unwrap();
    assert_has(&app.last_log(), json!({ "RoundFailed": 1, "OldestUnsentAlertSeconds": 0 }));
}

#[tokio::test(start_paused = true)]
async fn without_the_secret_or_without_open_work_amwal_is_not_called_and_no_secret_is_read() {
    for (settings, payload) in [
        (WITH_DAILY_SUMMARY, dispute("PENDING")),
        (&WITH_ROUND[1..], dispute("PENDING")),
        (WITH_ROUND, dispute("LOST")),
    ] {
        let app = App::with(settings).await;
        app.apply(sent_earlier(5 * DAY, payload)).await;
        minutes(&app, 2).await;
        assert_eq!(calls(&app, "Amwal") + calls(&app, "GetSecretValue"), 0);
        assert_eq!(
            stored(&app, "daily_summary").len(),
            usize::from(settings[0].0 == "SUMMARY_HOUR")
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_merchant_key_of_the_other_environment_is_not_used() {
    let wrong_key = [("AMWAL_ENVIRONMENT", "SANDBOX"), ("AMWAL_MERCHANT_KEY", "prod-amwal-1")];
    let app = App::with(&[WITH_ROUND, &wrong_key].concat()).await;
    app.apply(event("order.disputed", json!({ "type": "SANDBOX", "disputed_status": "PENDING" })))
        .await;
    app.sweep().await.unwrap();
    assert!(app.last_email().message.contains("AmwalMerchantKey is of the other environment"));
    assert!(app.operations().iter().all(|call| call != "GetSecretValue" && call != "Amwal"));
}
