//! After a rollback, the table holds what a newer release wrote.

use amwal_webhooks::{
    archive::{erase, replay},
    notify::summary,
};
use serde_json::{Value, json};

use crate::support::*;

/// Writes every item again with these words replaced.
fn rewrite(app: &App, replacements: &[(&str, &str)]) {
    for item in app.raw_items() {
        let mut text = item.to_string();
        for (known, newer) in replacements {
            text = text.replace(&format!("\"{known}\""), &format!("\"{newer}\""));
        }
        app.put_raw(&serde_json::from_str(&text).unwrap());
    }
}

#[tokio::test(start_paused = true)]
async fn words_that_only_a_newer_release_knows_are_shown_and_sent_as_they_are() {
    let app = App::with(WITH_FEED).await;
    app.fail_always("Publish", Fault::Denied);
    app.apply(dispute("LOST")).await;
    app.heal();
    rewrite(
        &app,
        &[
            ("blocked", "recalled"),
            ("chargeback_lost", "fraud"),
            ("dispute_changed", "fraud_found"),
            ("dispute", "risk"),
            ("applied", "deferred"),
            ("fields", "jws"),
        ],
    );

    let history = app.store().look_up("o1").await.unwrap().pop().unwrap();
    let (order, archived) = (json!(history.order), &history.deliveries[0]);
    assert_has(&order, json!({ "fulfillment": "waiting", "fulfillment_reason": "fraud" }));
    assert_has(&json!(archived), json!({ "outcome": "deferred", "signed_form": null }));
    assert_eq!(archived.changes[1].to_string(), "risk: LOST");
    summary::now(&app.store(), app.now()).await.unwrap();

    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.kinds(), ["fraud_found"]);
    assert_eq!(app.last_email().message, history.alerts[0].message);
    assert_eq!(app.changes()[0].attributes["fulfillment"], "recalled");

    erase::payload(&app.store(), archived, app.now()).await.unwrap();
    assert!(app.items("EVENT#")[0]["erased_at"].is_string());
    let order = app.apply(event("order.updated", json!({}))).await;
    assert_eq!(order["fulfillment_reason"], "chargeback_lost");
}

#[tokio::test(start_paused = true)]
async fn a_newer_attribute_of_an_order_survives_a_delivery_and_a_replay() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    let mut item = app.raw_order("o1");
    item["risk"] = json!({ "M": { "score": { "N": "7" } } });
    item["rules"] = json!({ "N": "99" });
    app.put_raw(&item);

    replay::order(&app.store(), "o1", false).await.unwrap();
    let order = app.apply(dispute("PENDING")).await;
    assert_eq!(order["risk"], json!({ "score": 7 }));
    // So the newer release can tell that the attribute may be out of date.
    assert_ne!(order["rules"], 99);
}

#[tokio::test(start_paused = true)]
async fn a_spooled_message_with_a_newer_signed_form_is_stored() {
    let app = App::new().await;
    app.fail_dynamodb(Fault::Denied);
    app.post(&dispute("LOST")).await;
    app.heal();
    let mut message: Value = serde_json::from_str(&app.wire().spool.pop().unwrap()).unwrap();
    message["signed_form"] = "jws".into();
    app.wire().spool.push(message.to_string());
    app.drain().await;
    assert_eq!(app.order("o1")["disputed_status"], "LOST");
}

#[tokio::test(start_paused = true)]
async fn an_outbox_item_that_cannot_be_read_is_named_once_and_stops_nothing_else() {
    let app = App::with(WITH_DAILY_SUMMARY).await;
    app.fail_always("Publish", Fault::Denied);
    app.apply(dispute("PENDING")).await;
    app.put_raw(&unreadable_alert());
    app.heal();
    for _ in 0..3 {
        app.after(60).await;
        app.sweep().await.unwrap();
        assert_eq!(app.last_log()["Unsendable"], 1);
        assert!(app.last_log()["errors"].to_string().contains("ORDER#o1 ALERT#damaged"));
    }
    assert_eq!(app.kinds(), ["", "dispute_changed", "daily_summary"]);
    assert!(app.emails()[0].message.contains("pk: ORDER#o1\nsk: ALERT#damaged\n"));

    let history = app.store().look_up("o1").await.unwrap().pop().unwrap();
    assert_eq!((history.alerts.len(), history.unreadable_alerts.len()), (1, 1));
}
