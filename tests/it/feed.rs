//! The change feed.

use amwal_webhooks::{archive::replay, jobs::reconcile};
use serde_json::json;

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn a_change_is_published_once_and_what_changes_nothing_is_not() {
    let app = App::with(WITH_FEED).await;
    let paid = event(
        "order.success",
        json!({ "client_email": "a@example.com", "failure_reason": "Declined" }),
    );
    for payload in [paid.clone(), paid, event("order.updated", json!({})), dispute("LOST")] {
        app.post(&payload).await;
    }
    let changes: Vec<_> =
        app.changes().iter().map(|change| format!("{:#}", json!(change))).collect();
    insta::assert_snapshot!(changes.join("\n"));
    assert_eq!((changes.len(), app.kinds()), (2, vec!["dispute_changed".into()]));
    assert!(
        app.items("CHANGE#")
            .iter()
            .all(|item| item["expires_at"].is_u64() && item["list_pk"].is_null())
    );
}

#[tokio::test(start_paused = true)]
async fn while_it_is_off_it_stores_nothing_and_makes_no_call() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    app.sweep().await.unwrap();
    assert!(app.items("CHANGE#").is_empty());
    assert!(app.wire().calls.iter().all(
        |call| call.operation != "Publish" && !call.body.to_string().contains("unsent_changes")
    ));
}

#[tokio::test(start_paused = true)]
async fn a_backlog_is_not_held_to_the_pace_of_email() {
    let app = App::with(WITH_FEED).await;
    app.fail_always("Publish", Fault::Denied);
    for id in 0..150 {
        app.post(&event("order.disputed", json!({ "id": id, "disputed_status": "LOST" }))).await;
    }
    app.heal();
    app.after(60).await;
    app.sweep().await.unwrap();
    assert!(app.changes().len() == 150 && app.emails().len() < 120);
}

#[tokio::test(start_paused = true)]
async fn what_amwalctl_changes_is_sent_by_the_sweep() {
    let app = App::with(WITH_FEED).await;
    app.apply(event("order.success", json!({}))).await;
    app.amwal().learn(&dispute("PENDING"));
    let store = app.writer().await;
    let patience = std::time::Duration::from_secs(60);
    reconcile::check(&store, &mut app.client(), "o1", app.now(), patience, false).await.unwrap();
    // An order that is rebuilt must not start its versions again.
    app.delete(&app.order("o1"));
    replay::order(&store, "o1", false).await.unwrap();
    assert_eq!(app.changes().len(), 1);

    // A replay goes by the system's clock.
    app.invoke_at(
        &json!({ "source": "aws.events" }),
        amwal_webhooks::values::time::Time::now().max(app.now()),
    )
    .await
    .unwrap();
    let mut versions: Vec<_> =
        app.changes().iter().map(|change| change.message["version"].as_u64().unwrap()).collect();
    versions.sort();
    assert!(versions.len() == 3 && versions[1] == 2 && versions[2] > 2, "{versions:?}");
}

#[tokio::test(start_paused = true)]
async fn the_largest_and_oddest_change_is_one_that_sns_takes() {
    let app = App::with(WITH_FEED).await;
    let refund = |n| json!({ "id": format!("{}{n:03}", "\u{1}".repeat(61)), "status": "P" });
    let data =
        json!({ "type": "a\u{1}b", "refund_tracker": (0..500).map(refund).collect::<Vec<_>>() });
    app.apply(event("order.updated", data)).await;
    app.post(&event("order.success", json!({ "id": "o2", "type": null }))).await;
    let environments: Vec<_> =
        app.changes().iter().map(|change| change.attributes.get("environment").cloned()).collect();
    assert_eq!(environments, [Some("A?B".into()), None]);
}

#[tokio::test(start_paused = true)]
async fn what_an_order_gains_by_an_upgrade_is_in_its_next_message_and_causes_none() {
    let app = App::with(WITH_FEED).await;
    let details = json!({ "payment_link_id": "link-1", "taxes": 10, "refunded_amount": 40 });
    app.apply(event("order.success", details)).await;
    app.roll_back_to_third_release();

    let replayed = replay::order(&app.writer().await, "o1", false).await.unwrap();
    assert!(!replayed.differs);
    app.apply(event(
        "order.updated",
        json!({ "payment_link_id": "link-2", "refunded_amount": 50 }),
    ))
    .await;
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.changes().len(), 1);

    app.apply(dispute("PENDING")).await;
    let gained = json!({ "payment_link_id": "link-2", "returned_total": "50.00" });
    assert_has(&app.changes().pop().unwrap().message, gained);
}
