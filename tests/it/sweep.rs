//! The alerts that a delivery could not send.

use std::time::Duration;

use amwal_local::TIMEOUT;
use amwal_webhooks::values::time::Time;
use serde_json::json;
use tokio::time::timeout;

use crate::support::{Fault::*, *};

async fn with_unsent(count: usize) -> App {
    let app = App::new().await;
    app.fail_always("Publish", Denied);
    for n in 0..count {
        app.apply(event(
            "order.disputed",
            json!({ "id": format!("d{n}"), "ref_id": n, "disputed_status": format!("status-{n}.") }),
        ))
        .await;
    }
    app.heal();
    app
}

#[tokio::test(start_paused = true)]
async fn an_unsent_alert_goes_out_once_it_is_thirty_seconds_old() {
    let app = with_unsent(1).await;
    for (seconds, sent) in [(29, 0), (2, 1), (60, 1)] {
        app.after(seconds).await;
        app.sweep().await.unwrap();
        assert_eq!(app.emails().len(), sent);
    }
    assert_has(
        &app.items("ALERT#")[0],
        json!({ "list_pk": null, "message": app.emails()[0].message }),
    );
}

#[tokio::test(start_paused = true)]
async fn overlapping_sweeps_page_through_all_and_send_each_once() {
    let app = with_unsent(120).await;
    app.after(60).await;
    let (first, second) = tokio::join!(app.sweep(), app.sweep());
    assert!(first.unwrap()["claimed"] != 0 && second.unwrap()["claimed"] != 0);
    assert_eq!(app.emails().len(), 120);
    assert!(app.items("ALERT#").iter().all(|alert| alert["sent_at"].is_string()));
}

#[tokio::test(start_paused = true)]
async fn alerts_that_always_hang_neither_overrun_the_sweep_nor_starve_the_rest() {
    let app = with_unsent(7).await;
    app.inject(|call| {
        (call.operation == "Publish" && !call.body.to_string().contains("status-6."))
            .then_some(Hang)
    });
    for _ in 0..2 {
        app.after(600).await;
        timeout(TIMEOUT, app.sweep()).await.unwrap().unwrap();
    }
    assert_eq!(app.emails().len(), 1);
    assert!(app.last_log()["OldestUnsentAlertSeconds"].as_u64().unwrap() > 600);
}

#[tokio::test(start_paused = true)]
async fn a_crash_before_publishing_loses_nothing_and_one_after_repeats_the_same_email() {
    for (crash, copies) in [(CrashBefore, 1), (CrashAfter, 2)] {
        let app = App::new().await;
        app.fail("Publish", &[crash]);
        assert!(app.invoke(&app.signed(&dispute("LOST"))).await.is_err());
        assert_eq!(app.post(&dispute("LOST")).await.1["duplicate"], true);
        app.after(60).await;
        app.sweep().await.unwrap();
        assert_eq!(app.emails(), vec![app.emails()[0].clone(); copies]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_sweep_that_cannot_work_fails_and_reports_no_age() {
    for operation in ["Query", "UpdateItem"] {
        let app = with_unsent(1).await;
        app.after(60).await;
        app.fail_always(operation, Denied);
        assert!(app.sweep().await.unwrap_err().contains(operation));
        assert!(app.logs().iter().all(|line| line["OldestUnsentAlertSeconds"].is_null()));
    }
}

#[tokio::test(start_paused = true)]
async fn a_backlog_goes_out_under_the_ten_emails_a_second_that_sns_allows() {
    let app = with_unsent(12).await;
    app.fail_dynamodb(Denied);
    for n in 0..20 {
        app.apply(event("order.disputed", json!({ "id": n, "disputed_status": "LOST" }))).await;
    }
    app.heal();
    app.after(60).await;
    tokio::join!(app.sweep(), app.drain(), app.drain()).0.unwrap();

    let sent_at =
        |alert: &serde_json::Value| alert["sent_at"].as_str().unwrap().parse::<Time>().unwrap();
    let mut times: Vec<Time> = app.items("ALERT#").iter().map(sent_at).collect();
    times.sort();
    assert_eq!(times.len(), 32);
    assert!(times.windows(11).all(|eleven| eleven[0].plus(Duration::from_secs(1)) < eleven[10]));
}

#[tokio::test(start_paused = true)]
async fn either_of_the_schedulers_starts_a_sweep() {
    let app = with_unsent(1).await;
    app.after(60).await;
    let event = json!({ "source": "aws.scheduler", "detail-type": "Scheduled Event" });
    assert_eq!(app.invoke(&event).await.unwrap(), json!({ "claimed": 1 }));
}
