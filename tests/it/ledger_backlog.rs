//! Orders that an earlier release wrote: the export says what it lacks, and a replay supplies it.

use amwal_webhooks::archive::replay;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

fn on(day: &str, mut payload: Value) -> Value {
    payload["timestamp"] = json!(format!("2026-{day}T09:00:00Z"));
    payload["data"]["amwal_fee"] = json!("2.50");
    payload
}

async fn paid_in_march_and_refunded_in_april() -> App {
    let app = App::new().await;
    app.apply(on("03-10", event("order.success", json!({})))).await;
    app.apply(on("04-10", refunds("success", [refund("a").refunded().of("100")]))).await;
    app
}

#[test]
fn a_replay_gives_an_old_order_the_rows_that_its_deliveries_would_have_given() {
    for_lives(20, async |_, _, steps, seed| {
        let (app, rng) = (App::new().await, &mut fastrand::Rng::with_seed(seed));
        for payload in shuffled_with_copies(with_fees_and_times(&steps, rng), rng) {
            app.apply(payload).await;
        }
        let rows = app.ledger().await.rows;
        if rng.bool() {
            app.roll_back()
        } else {
            app.roll_back_to_second_release()
        }
        prop_assert!(!app.ledger().await.statement.is_complete());

        app.replay_all().await;
        let replayed = app.ledger().await;
        prop_assert!(replayed.statement.is_complete());
        prop_assert_eq!(replayed.rows, rows);
        Ok(())
    });
}

#[tokio::test(start_paused = true)]
async fn an_old_order_gets_its_rows_with_its_next_delivery() {
    let app = paid_in_march_and_refunded_in_april().await;
    let rows = app.ledger().await.rows;
    app.roll_back_to_second_release();
    app.apply(dispute("LOST")).await;
    let chargeback = "2026-05-01 chargeback -250.00 0.00 0.00 -250.00".to_owned();
    assert_eq!(app.ledger().await.rows, [rows, vec![chargeback]].concat());
}

#[tokio::test(start_paused = true)]
async fn a_sweep_vouches_for_a_new_table_and_not_for_an_upgraded_one() {
    let mut app = paid_in_march_and_refunded_in_april().await;
    app.sweep().await.unwrap();
    assert_eq!(app.items("LEDGER").len(), 3);

    app.roll_back_to_second_release();
    app.redeploy(&[]);
    app.sweep().await.unwrap();
    assert!(app.items("LEDGER").is_empty());
    assert!(app.export(month(4)).await.statement.awaits_replay);
}

#[tokio::test(start_paused = true)]
async fn a_replay_books_the_news_that_the_second_release_recorded_during_a_rollback() {
    let app = paid_in_march_and_refunded_in_april().await;
    app.apply(dispute("LOST")).await;
    app.apply(dispute("RESOLVED")).await;
    let rows = app.ledger().await.rows;
    for posting in &app.items("LEDGER#2026-05") {
        app.delete(posting);
    }
    app.let_second_release_rewrite_orders();
    assert!(app.export(month(5)).await.statement.awaits_replay);

    app.replay_all().await;
    assert_eq!(app.ledger().await.rows, rows);
}

#[tokio::test(start_paused = true)]
async fn a_fee_that_only_the_ledger_still_knows_is_not_booked_back() {
    let app = paid_in_march_and_refunded_in_april().await;
    let rows = app.ledger().await.rows;
    app.let_second_release_rewrite_orders();
    app.expire_payloads();
    app.replay_all().await;
    let exported = app.ledger().await;
    assert_eq!((exported.rows, exported.statement.estimated), (rows, 0));
}

#[tokio::test(start_paused = true)]
async fn rows_without_payloads_are_estimates_and_their_months_say_so() {
    let app = paid_in_march_and_refunded_in_april().await;
    app.roll_back_to_second_release();
    app.expire_payloads();
    app.replay_all().await;

    assert_eq!(
        app.ledger().await.rows,
        [
            "2026-03-10 payment 250.00 0.00 0.00 250.00",
            "2026-04-10 refund -100.00 0.00 0.00 -100.00"
        ]
    );
    for (number, is_complete) in [(2, true), (3, false), (4, false), (5, true)] {
        assert_eq!(
            app.export(month(number)).await.statement.is_complete(),
            is_complete,
            "{number}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_backlog_too_long_for_one_transaction_survives_a_crash_half_way() {
    let app = App::new().await;
    for count in 1..=55 {
        let records = (0..count).map(|number| refund(&number.to_string()).refunded().of("1"));
        app.apply(refunds("success", records)).await;
    }
    let (rows, store) = (app.ledger().await.rows, app.store());
    app.roll_back_to_second_release();

    app.fail("TransactWriteItems", &[Fault::CrashAfter]);
    assert!(wire::unless_it_crashes(replay::order(&store, "o1", false)).await.is_none());
    assert!(!app.ledger().await.statement.is_complete());
    app.replay_all().await;
    assert_eq!(app.ledger().await.rows, rows);
}
