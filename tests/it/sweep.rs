//! The alerts that a delivery could not send.

use std::{collections::BTreeSet, time::Duration};

use amwal_local::TIMEOUT;
use futures_util::future::join_all;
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
    app.after(60).await;
    app.sweep().await.unwrap();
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

/// The most emails that reached SNS within one second.
fn most_in_a_second(app: &App) -> usize {
    let wire = app.wire();
    let published = wire.effects.iter().filter(|call| call.operation == "Publish");
    let times = Vec::from_iter(published.map(|call| call.at));
    let within_a_second_of = |start| {
        times.iter().filter(|at| (start..start + Duration::from_secs(1)).contains(*at)).count()
    };
    times.iter().map(|start| within_a_second_of(*start)).max().unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_burst_beside_sweeps_and_drains_never_has_nine_emails_in_a_second_and_loses_none() {
    for seed in 0..3 {
        let app = with_unsent(12).await;
        app.fail_dynamodb(Denied);
        for n in 0..20 {
            app.apply(event("order.disputed", json!({ "id": n, "disputed_status": "LOST" }))).await;
        }
        let mut random = fastrand::Rng::with_seed(seed);
        app.inject(move |call| {
            let is_of_an_email = ["Publish", "UpdateItem"].contains(&call.operation.as_str());
            let fault = random.choice([Throttle, ServerError, Hang, LostReply, LateEffect]);
            fault.filter(|_| is_of_an_email && random.u64(..10) < seed)
        });
        app.wire().time_per_call = Duration::from_millis(10 * seed);
        app.after(60).await;
        let rejection = |n| {
            let id = format!("burst-{n}");
            of_order(&id, installment("i", "R"), json!({ "ref_id": id }))
        };
        let burst = join_all((0..30).map(rejection).map(async |body| app.apply(body).await));
        let _ = tokio::join!(burst, app.sweep(), app.sweep(), app.drain(), app.drain());
        for _ in 0..5 {
            app.after(60).await;
            let _ = tokio::join!(app.sweep(), app.drain());
        }

        let messages = BTreeSet::from_iter(app.emails().into_iter().map(|email| email.message));
        assert_eq!(messages.len(), 62, "seed {seed}");
        assert!(most_in_a_second(&app) <= 8, "seed {seed}: {}", most_in_a_second(&app));
    }
}

#[tokio::test(start_paused = true)]
async fn a_lone_alert_goes_at_once_and_a_burst_waits_up_to_two_seconds_and_then_for_the_sweep() {
    let app = App::new().await;
    let lost = |n| of_order(&format!("d{n}"), dispute("LOST"), json!({ "ref_id": n }));
    app.apply(lost(0)).await;
    assert_eq!(app.emails().len(), 1);

    join_all((1..15).map(lost).map(async |body| app.apply(body).await)).await;
    assert_eq!(app.emails().len(), 12);
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.emails().len(), 15);
}

#[tokio::test(start_paused = true)]
async fn a_table_that_takes_over_a_second_to_give_a_turn_still_lets_emails_out() {
    let app = with_unsent(1).await;
    app.wire().time_per_call = Duration::from_millis(1100);
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.emails().len(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_backlog_that_cannot_go_out_leaves_time_for_late_matches_and_the_round() {
    let mut app = with_unsent(120).await;
    app.redeploy(WITH_DAILY_SUMMARY);
    app.post(&event("order.disputed", json!({ "id": null, "disputed_status": "LOST" }))).await;
    app.apply(payment("o1", json!({}))).await;
    app.fail_always("Publish", Hang);
    app.after(120).await;
    timeout(TIMEOUT, app.sweep()).await.unwrap().unwrap();
    assert_eq!(app.order("o1")["disputed_status"], "LOST");
    assert!(app.items("ROUND")[0]["finished_at"].is_string());
}

#[tokio::test(start_paused = true)]
async fn either_of_the_schedulers_starts_a_sweep() {
    let app = with_unsent(1).await;
    app.after(60).await;
    let event = json!({ "source": "aws.scheduler", "detail-type": "Scheduled Event" });
    assert_eq!(app.invoke(&event).await.unwrap(), json!({ "claimed": 1 }));
}
