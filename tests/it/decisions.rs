//! The decision table, by example. `lives.rs` tests what the merchant needs of it.

use amwal_webhooks::store::{Entry, List};
use serde_json::{Value, json};

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn every_case_ends_as_it_says() {
    for history in History::of_decisions() {
        history.tell_and_check().await;
    }
}

fn updated(data: Value) -> Value {
    event("order.updated", data)
}

#[tokio::test(start_paused = true)]
async fn what_is_unclear_holds_the_goods() {
    let paid = |data| event("order.success", data);
    for (history, reason) in [
        (vec![dispute("ARBITRATION")], "chargeback_open"),
        (vec![updated(json!({ "disputed_status": "pending" }))], "chargeback_open"),
        (vec![refunds("success", [refund("a").in_status("X").of("250")])], "refund_open"),
        (vec![refunds("success", [refund("a").refunded().of("lots")])], "refund_open"),
        (
            vec![refunds(
                "success",
                [refund("a").failed().of("125"), refund("b").refunded().of("125")],
            )],
            "refund_open",
        ),
        (vec![updated(json!({ "status": "refunded" }))], "refunded"),
        (
            vec![updated(
                json!({ "status": "refunded", "total_amount": null, "refunded_amount": 5 }),
            )],
            "refunded",
        ),
        (
            vec![updated(json!({ "refunded_amount": 250 })), paid(json!({ "refunded_amount": 0 }))],
            "refunded",
        ),
        (vec![paid(json!({ "installment_duration": "6 months" }))], "installment_pending"),
        (
            vec![paid(json!({ "payment_option": "Installment", "installment_status": "A" }))],
            "installment_pending",
        ),
        (
            vec![installment("i", "R"), paid(json!({ "payment_option": null }))],
            "installment_rejected",
        ),
        (vec![installment("i", "R"), updated(json!({}))], "installment_rejected"),
        (vec![paid(json!({ "status": "brand_new" }))], "not_paid"),
        (vec![paid(json!({ "installment_duration": 0, "total_amount": 0 }))], "paid"),
        (
            vec![
                event("order.failed", json!({ "status": "fail", "payment_option": "Installment" })),
                paid(json!({})),
            ],
            "paid",
        ),
    ] {
        let app = App::new().await;
        for payload in &history {
            app.apply(payload.clone()).await;
        }
        assert_eq!(app.order("o1")["fulfillment_reason"], reason, "{history:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn each_refund_replaces_only_one() {
    let app = App::new().await;
    app.apply(refunds("success", [refund("a").failed().of("125"), refund("b").failed().of("125")]))
        .await;
    assert_eq!(
        app.apply(refunds("success", [refund("c").refunded().of("125")])).await["fulfillment"],
        "waiting"
    );
}

#[tokio::test(start_paused = true)]
async fn a_repeat_does_not_make_a_status_new_and_a_reopening_does() {
    let app = App::new().await;
    let mut all = refunds("success", [refund("a").failed().of("1"), refund("b").pending().of("2")]);
    all["data"]["installment_tracker"] = json!({ "id": "i", "status": "R" });
    all["data"]["disputed_status"] = "PENDING".into();
    app.apply(all.clone()).await;
    app.after(7 * 24 * HOUR).await;
    let (store, today) = (app.store(), app.now());
    all["event_type"] = "order.disputed".into();
    app.apply(all).await;

    for list in
        [List::FailedRefunds, List::PendingRefunds, List::RejectedInstallments, List::OpenDisputes]
    {
        assert_eq!(store.list(list, Some(today), None).count().await.unwrap(), 0, "{list:?}");
        let Some(Entry::Order(order)) = store.list(list, None, None).next().await.unwrap() else {
            panic!("{list:?} is empty");
        };
        assert!(list.rows(&order)[0].reported_at > Some(today), "{list:?}");
    }
    app.apply(dispute("RESOLVED")).await;
    app.apply(dispute("PENDING")).await;
    assert_eq!(store.list(List::OpenDisputes, Some(today), None).count().await.unwrap(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_tracker_event_without_a_tracker_is_not_understood_and_waits_in_the_list() {
    let app = App::new().await;
    let (_, answer) = app.post(&event("installment.tracker.rejected", json!({}))).await;
    assert_eq!(
        (&answer["status"], &app.last_log()["NotUnderstood"]),
        (&json!("ignored"), &json!(1))
    );
    assert_eq!(app.store().list(List::PendingInstallments, None, None).count().await.unwrap(), 1);

    app.post(&event("installment.tracker.rejected", json!({ "id": null, "ref_id": null }))).await;
    assert!(app.last_log()["NotUnderstood"].is_null() && app.emails().is_empty());
}
