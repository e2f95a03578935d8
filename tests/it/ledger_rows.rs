//! Which rows a delivery gives, and what holds of them for any life.

use std::time::Duration;

use amwal_webhooks::{
    archive::{erase, replay},
    order::ledger::{Amounts, MovementKind, Posting},
    statement::Period,
};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

/// The rows that these deliveries give, without their days.
async fn rows_of(payloads: impl IntoIterator<Item = Value>) -> Vec<String> {
    let app = App::new().await;
    for payload in payloads {
        app.apply(payload).await;
    }
    app.ledger().await.rows.iter().map(|row| row[11..].to_owned()).collect()
}

#[tokio::test(start_paused = true)]
async fn each_history_gives_its_rows() {
    for history in History::all_in("ledger.json") {
        history.tell_and_check().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_record_that_only_explains_booked_money_is_no_second_refund() {
    let sum_alone = event("order.updated", json!({ "refunded_amount": "100" }));
    let records =
        refunds("success", [refund("a").refunded().of("100"), refund("b").refunded().of("30")]);
    assert_eq!(
        rows_of([sum_alone, records]).await[1..],
        ["refund -100.00 0.00 0.00 -100.00", "refund -30.00 0.00 0.00 -30.00"]
    );
}

#[tokio::test(start_paused = true)]
async fn a_status_of_refunded_without_any_amount_returns_the_total() {
    let rows = rows_of([event("order.updated", json!({ "status": "refunded" }))]).await;
    assert_eq!(rows, ["payment 250.00 0.00 0.00 250.00", "refund -250.00 0.00 0.00 -250.00"]);
}

#[tokio::test(start_paused = true)]
async fn a_chargeback_that_leaves_lost_comes_back() {
    assert_eq!(
        rows_of([dispute("LOST"), dispute("RESOLVED")]).await[1..],
        ["chargeback -250.00 0.00 0.00 -250.00", "chargeback_reversed 250.00 0.00 0.00 250.00"]
    );
}

#[tokio::test(start_paused = true)]
async fn the_fee_of_a_failed_attempt_is_not_the_payments() {
    let failed = event("order.failed", json!({ "status": "fail", "amwal_fee": "9.00" }));
    let rows = rows_of([failed, event("order.success", json!({}))]).await;
    assert_eq!(rows, ["payment 250.00 0.00 0.00 250.00"]);
}

#[tokio::test(start_paused = true)]
async fn currencies_and_the_sandbox_are_never_added_together() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    app.apply(event("order.updated", json!({ "currency": "USD" }))).await;
    app.apply(event("order.success", json!({ "id": "o2", "type": "SANDBOX", "total_amount": 7 })))
        .await;

    let live = app.ledger().await.statement;
    let net = |currency| live.totals.of(currency).amounts.net().to_string();
    assert_eq!((net("SAR"), net("USD"), live.left_out), ("0.00".into(), "250.00".into(), 1));
    let sandbox = app.export(Period { is_sandbox: true, ..ALL_TIME }).await;
    assert_eq!(sandbox.rows, ["2026-05-01 payment 7.00 0.00 0.00 7.00"]);
}

#[tokio::test(start_paused = true)]
async fn five_hundred_refunds_are_booked_in_the_deliverys_own_transaction() {
    let app = App::new().await;
    let record = |number| json!({ "id": format!("{number:064}"), "rrn": format!("{number:064}"), "status": "R", "amount": "0.01" });
    app.apply(event(
        "order.updated",
        json!({ "refund_tracker": Vec::from_iter((0..500).map(record)) }),
    ))
    .await;
    assert_eq!(app.operations(), ["BatchGetItem", "TransactWriteItems"]);
    let total = app.ledger().await.statement.totals.of("SAR");
    assert_eq!((total.rows, total.amounts.net().to_string()), (501, "245.00".into()));
}

#[tokio::test(start_paused = true)]
async fn a_commit_whose_reply_is_lost_books_its_rows_once() {
    for fault in [Fault::LostReply, Fault::LateEffect, Fault::Cancel("TransactionConflict")] {
        let app = App::new().await;
        app.fail("TransactWriteItems", &[fault]);
        app.apply(event("order.success", json!({}))).await;
        app.after(1).await;
        assert_eq!(app.ledger().await.rows.len(), 1, "{fault:?}");
    }
}

fn sum_of(postings: &[Posting]) -> Amounts {
    let movements = postings.iter().flat_map(|posting| &posting.movements);
    movements.fold(Amounts::default(), |sum, movement| sum + movement.amounts)
}

/// What the merchant is left with in halalas, by Amwal's last record of the order alone.
fn halalas_kept(data: &Value) -> i64 {
    if data["status"] == "pending" || data["status"] == "fail" {
        return 0;
    }
    let records = data["refund_tracker"].as_array().into_iter().flatten();
    let refunded = records.filter(|record| record["status"] == "R");
    let refunded: i64 = refunded.map(|record| record["amount"].as_i64().unwrap()).sum();
    let charged_back = if data["disputed_status"] == "LOST" { 250 } else { 0 };
    let fee = if data["amwal_fee"].is_null() { 0 } else { 251 + 38 };
    (250 - refunded - charged_back) * 100 - fee
}

#[test]
fn in_any_sequence_an_orders_rows_add_up_to_what_the_merchant_has_kept() {
    for_lives(20, async |app, id, steps, seed| {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let payloads = with_fees_and_times(&steps, rng);
        let kept = halalas_kept(&payloads.last().unwrap()["data"]);
        for payload in shuffled_with_copies(payloads, rng) {
            app.apply(payload).await;
        }
        let postings = app.postings(id).await;
        prop_assert_eq!(sum_of(&postings).net().to_string().replace('.', "").parse(), Ok(kept));
        let movements = postings.iter().flat_map(|posting| &posting.movements);
        prop_assert!(
            movements.filter(|movement| movement.kind == MovementKind::Payment).count() <= 1
        );
        Ok(())
    });
}

#[test]
fn nothing_that_comes_later_changes_a_row() {
    for_lives(20, async |app, id, steps, seed| {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut booked = Vec::new();
        for payload in shuffled_with_copies(with_fees_and_times(&steps, rng), rng) {
            app.apply(payload).await;
            let now_booked = app.postings(id).await;
            prop_assert!(booked.iter().all(|posting| now_booked.contains(posting)));
            booked = now_booked;
        }

        let store = app.store();
        let payloads = store.look_up(id).await.unwrap().remove(0).deliveries;
        for archived in &payloads {
            erase::payload(&store, archived, app.now()).await.unwrap();
        }
        replay::order(&store, id, false).await.unwrap();
        prop_assert_eq!(&app.postings(id).await, &booked);

        for archived in payloads.iter().filter(|_| rng.bool()) {
            let sk = format!("EVENT#{}#{}", archived.received_at, archived.body_id);
            app.delete(&json!({ "pk": format!("ORDER#{id}"), "sk": sk }));
        }
        replay::order(&store, id, false).await.unwrap();
        prop_assert_eq!(&app.postings(id).await, &booked);
        Ok(())
    });
}

#[test]
fn periods_that_follow_one_another_have_each_row_once() {
    for_lives(20, async |_, id, steps, seed| {
        let (app, rng) = (App::new().await, &mut fastrand::Rng::with_seed(seed));
        for payload in shuffled_with_copies(with_fees_and_times(&steps, rng), rng) {
            app.apply(payload).await;
        }
        // The hardest cut is at the very time of a row.
        let dates = app.postings(id).await.into_iter().map(|posting| posting.date);
        let cut = rng.choice(Vec::from_iter(dates)).unwrap_or(app.now());
        let before = Period { to: Some(cut.minus(Duration::from_micros(1))), ..ALL_TIME };
        let after = Period { from: Some(cut), ..ALL_TIME };
        let parts = [app.export(before).await.rows, app.export(after).await.rows];
        prop_assert_eq!(parts.concat(), app.ledger().await.rows);
        Ok(())
    });
}
