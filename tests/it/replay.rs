//! Applying the archive and the quarantine again.

use amwal_webhooks::{
    amwal::PublicKey,
    archive::replay::{
        Completeness, {self},
    },
    store::{Entry, List},
};
use serde_json::json;

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn a_damaged_or_deleted_order_is_rebuilt_without_an_alert() {
    let app = App::new().await;
    app.apply(dispute("LOST")).await;
    let mut whole = app.apply(refunds("refunded", [refund("a").failed().of("1")])).await;
    whole.as_object_mut().unwrap().remove("version");
    assert!(!replay::order(&app.store(), "o1", false).await.unwrap().differs);

    let mut damaged = app.raw_order("o1");
    damaged["disputed_status"] = json!({ "S": "ZZZ" });
    app.put_raw(&damaged);
    assert!(replay::order(&app.store(), "o1", true).await.unwrap().differs);
    assert_eq!(app.order("o1")["disputed_status"], "ZZZ");
    replay::order(&app.store(), "o1", false).await.unwrap();
    assert_has(&app.order("o1"), whole.clone());

    app.delete(&whole);
    replay::order(&app.store(), "o1", false).await.unwrap();
    assert_has(&app.order("o1"), whole);
    assert_eq!((app.emails().len(), app.items("ALERT#").len()), (2, 2));
}

#[tokio::test(start_paused = true)]
async fn what_expired_payloads_said_survives_a_replay() {
    let app = App::new().await;
    app.apply(dispute("LOST")).await;
    let order = app.apply(event("order.success", json!({}))).await;
    app.delete(&app.items("EVENT#")[0]);
    let replayed = replay::order(&app.store(), "o1", false).await.unwrap();
    assert_eq!((replayed.differs, replayed.archive), (false, Completeness::Incomplete));
    assert_eq!(app.order("o1"), order);
}

#[tokio::test(start_paused = true)]
async fn with_the_payload_and_the_order_both_gone_the_alert_still_knows_of_the_chargeback() {
    for is_made_again in [false, true] {
        let app = App::new().await;
        app.apply(dispute("LOST")).await;
        app.apply(event("order.success", json!({}))).await;
        app.delete(&app.items("EVENT#")[0]);
        app.delete(&app.order("o1"));
        if is_made_again {
            app.apply(event("order.updated", json!({}))).await;
        }
        for _ in 0..2 {
            let replayed = replay::order(&app.store(), "o1", false).await.unwrap();
            assert_eq!(replayed.archive, Completeness::Incomplete);
            assert_eq!(app.order("o1")["fulfillment_reason"], "chargeback_lost");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn without_the_orders_item_a_replay_never_says_that_the_archive_is_complete() {
    let app = App::new().await;
    let order = app.apply(event("order.success", json!({}))).await;
    app.delete(&order);
    for _ in 0..2 {
        assert_eq!(
            replay::order(&app.store(), "o1", false).await.unwrap().archive,
            Completeness::Unknown
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_replay_beside_live_deliveries_loses_none_and_reports_a_write_whose_reply_was_lost() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    for n in 0..8 {
        app.roll_back();
        let (store, payload) =
            (app.store(), refunds("success", [refund(&n.to_string()).pending().of("1")]));
        let delivery = async {
            tokio::time::sleep(std::time::Duration::from_millis(n * 4)).await;
            app.apply(payload).await
        };
        tokio::join!(replay::order(&store, "o1", false), delivery).0.unwrap();
    }
    assert_has(&app.order("o1"), json!({ "refund_pending_total": "8.00", "deliveries": 9 }));

    let mut damaged = app.raw_order("o1");
    damaged["fulfillment"] = json!({ "S": "blocked" });
    app.put_raw(&damaged);
    app.fail("TransactWriteItems", &[Fault::LostReply]);
    assert!(replay::order(&app.store(), "o1", false).await.unwrap().differs);
}

#[tokio::test(start_paused = true)]
async fn the_quarantine_is_applied_at_its_original_times_and_alerts_once() {
    let app = App::with(&[("AMWAL_PUBLIC_KEY", amwal_webhooks::amwal::samples::PUBLIC_KEY)]).await;
    for payload in [dispute("LOST"), dispute("LOST")] {
        assert_eq!(app.post(&payload).await.0, 401);
    }
    app.answer(&sample("bad-signature")).await;
    app.after(24 * HOUR).await;

    let (store, keys) = (app.store(), [PublicKey::parse(&SIGNER.public_key().unwrap()).unwrap()]);
    let mut cursor = store.list(List::Quarantine, None, None);
    let mut duplicates = Vec::new();
    while let Some(Entry::Archived(archived)) = cursor.next().await.unwrap() {
        let released =
            replay::quarantined(&store, &archived, &keys, app.now(), false).await.unwrap();
        duplicates.push(released.map(|released| released.duplicate));
    }
    assert_eq!(duplicates, [Some(false), Some(true), None]);
    assert!(app.order("o1")["last_event_at"].as_str().unwrap().starts_with("2026-05-01T09:00:00"));
    assert_eq!(store.list(List::Quarantine, None, None).count().await.unwrap(), 1);

    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.kinds(), ["unverified", "dispute_changed"]);
}
