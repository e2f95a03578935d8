//! Decisions as they are stored. The rules' own tables are in `src/order/decision.rs`.

use amwal_webhooks::store::{Entry, List};
use serde_json::json;

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn every_case_ends_as_it_says() {
    for history in History::of_decisions() {
        history.tell_and_check().await;
    }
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
    assert!(app.last_log()["NotUnderstood"].is_null());
    assert_eq!(app.kinds(), ["unreadable", "unreadable"]);
}
