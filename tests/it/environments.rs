//! Sandbox and live orders, and deliveries that have only a reference.

use amwal_webhooks::{
    archive::replay,
    store::{Entry, List},
};
use serde_json::{Value, json};

use crate::support::*;

fn in_sandbox(mut payload: Value) -> Value {
    payload["data"]["type"] = "sandbox".into();
    payload
}

fn without_id(mut payload: Value) -> Value {
    payload["data"]["id"] = Value::Null;
    payload
}

async fn count(app: &App, list: List) -> u64 {
    app.store().list(list, None, None).count().await.unwrap()
}

#[tokio::test(start_paused = true)]
async fn the_other_environment_is_archived_and_changes_nothing() {
    let app = App::with(&[("AMWAL_ENVIRONMENT", "production")]).await;
    let order = app.apply(event("order.success", json!({}))).await;
    for payload in [dispute("LOST"), without_id(dispute("odd")), event("order.new", json!({}))] {
        let reason = "This receiver takes only PRODUCTION deliveries.";
        let answer = app.post(&in_sandbox(payload)).await;
        assert_eq!(answer, (200, json!({ "accepted": false, "reason": reason })));
        assert_has(&app.last_log(), json!({ "outcome": "refused", "_aws": null }));
    }
    assert!(!replay::order(&app.store(), "o1", false).await.unwrap().differs);
    assert_eq!((app.order("o1"), app.emails().len()), (order, 0));
    assert_eq!(
        (count(&app, List::OtherEnvironment).await, count(&app, List::Refused).await),
        (3, 3)
    );

    let unmarked = event("order.disputed", json!({ "type": null, "disputed_status": "LOST" }));
    assert_eq!(app.apply(unmarked).await["disputed_status"], "LOST");
}

#[tokio::test(start_paused = true)]
async fn what_a_wrong_setting_refused_is_applied_once_it_is_corrected() {
    let mut app = App::with(&[("AMWAL_ENVIRONMENT", "SANDBOX")]).await;
    app.post(&event("order.success", json!({}))).await;
    app.post(&without_id(dispute("LOST"))).await;

    for (setting, applied) in [("SANDBOX", 0), ("PRODUCTION", 2), ("PRODUCTION", 0)] {
        app.redeploy(&[("AMWAL_ENVIRONMENT", setting)]);
        let store = app.writer().await;
        let (mut cursor, mut count) = (store.list(List::OtherEnvironment, None, None), 0);
        while let Some(Entry::Archived(archived)) = cursor.next().await.unwrap() {
            let released = replay::other_environment(&store, &archived, app.now(), false).await;
            count += released.unwrap().iter().count();
        }
        assert_eq!(count, applied);
    }
    assert_has(
        &app.order("o1"),
        json!({ "fulfillment_reason": "chargeback_lost", "deliveries": 2 }),
    );
    assert_eq!(
        (app.kinds(), count(&app, List::Refused).await),
        (vec!["dispute_changed".into()], 0)
    );
}

#[tokio::test(start_paused = true)]
async fn a_reference_matches_only_within_its_environment() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    app.apply(in_sandbox(event("order.success", json!({ "id": "test" })))).await;
    app.apply(without_id(dispute("PENDING"))).await;
    app.apply(in_sandbox(without_id(dispute("LOST")))).await;
    assert_eq!(
        ["o1", "test"].map(|id| app.order(id)["disputed_status"].clone()),
        ["PENDING", "LOST"]
    );
}

#[tokio::test(start_paused = true)]
async fn an_unmatched_delivery_joins_its_order_at_its_own_time_and_is_not_told_again() {
    let app = App::new().await;
    app.apply(without_id(dispute("LOST"))).await;
    let unmatched = app.items("EVENT#").pop().unwrap();
    app.after(HOUR - 60).await;
    app.apply(event("order.success", json!({}))).await;
    let (first, second) = tokio::join!(app.sweep(), app.sweep());
    first.and(second).unwrap();

    let expected = json!({ "fulfillment": "blocked", "deliveries": 2, "disputed_status_since": unmatched["received_at"] });
    assert_has(&app.order("o1"), expected);
    assert_eq!((count(&app, List::Unmatched).await, app.emails().len()), (0, 1));
    let replayed = replay::order(&app.store(), "o1", true).await.unwrap();
    assert_eq!((replayed.differs, replayed.archive), (false, replay::Completeness::Complete));

    // The email gave the body's id, which now leads to the order. The payload is stored once.
    let found = app.store().look_up(unmatched["body_id"].as_str().unwrap()).await.unwrap();
    assert_eq!(found.last().unwrap().order_id.as_deref(), Some("o1"));
    assert_eq!(
        app.items("EVENT#").iter().filter(|item| item["payload"] == unmatched["payload"]).count(),
        1
    );
}

#[tokio::test(start_paused = true)]
async fn a_late_match_tells_support_what_is_new() {
    let app = App::new().await;
    app.apply(without_id(refunds("success", [refund("a").refunded().of("90")]))).await;
    app.apply(sent_earlier(60, refunds("success", [refund("a").failed().of("90")]))).await;
    app.sweep().await.unwrap();
    assert_eq!(app.kinds(), ["refund_failed", "refund_cleared"]);
}

#[tokio::test(start_paused = true)]
async fn it_stays_unmatched_after_an_hour_or_beside_two_orders() {
    for (wait, ids) in [(HOUR + 1, &["o1"][..]), (0, &["o1", "o2"])] {
        let app = App::new().await;
        app.apply(without_id(dispute("LOST"))).await;
        app.after(wait).await;
        for id in ids {
            app.apply(event("order.success", json!({ "id": id }))).await;
        }
        app.sweep().await.unwrap();
        assert_eq!(count(&app, List::Unmatched).await, 1);
    }
}
