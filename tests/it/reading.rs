//! Reading Amwal as it really writes: its spellings, the shop's names and `payment_amount`.

use amwal_local::signer::Form;
use amwal_webhooks::archive::replay;
use serde_json::{Value, json};

use crate::support::*;

fn paid(data: Value) -> Value {
    event("order.success", data)
}

#[tokio::test(start_paused = true)]
async fn every_history_is_read_as_it_says() {
    for history in History::all_in("reading.json") {
        let app = history.tell_and_check().await;
        assert!(app.logs().iter().all(|line| line["NotUnderstood"].is_null()));
    }
}

#[tokio::test(start_paused = true)]
async fn every_status_that_amwal_uses_is_understood_in_each_spelling() {
    let app = App::new().await;
    for (sent, stored, reason) in [
        ("partially refunded", "partially_refunded", "paid"),
        ("Partially-Refunded", "partially_refunded", "paid"),
        ("Partial Refunded", "partially_refunded", "paid"),
        ("INITIATED", "initiated", "not_paid"),
        ("redirected", "redirected", "not_paid"),
        ("canceled", "cancelled", "payment_failed"),
    ] {
        app.apply(event("order.updated", json!({ "id": sent, "status": sent }))).await;
        assert_has(&app.order(sent), json!({ "status": stored, "fulfillment_reason": reason }));
        assert!(app.last_log()["NotUnderstood"].is_null(), "{sent}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_shops_number_comes_first_in_the_subject_and_the_summary() {
    let app = App::new().await;
    let data = json!({
        "ref_id": "7c1e".repeat(16), "disputed_status": "PENDING",
        "order_details": { "order_id": "000000412" }, "merchant_order_id": "17",
    });
    app.apply(event("order.disputed", data)).await;
    assert_eq!(app.last_email().subject, "Chargeback open: shop order 000000412 (o1)");
    let summary = amwal_webhooks::notify::summary::now(&app.store(), app.now()).await.unwrap();
    assert!(summary.message.contains("\n- 000000412 | Chargeback |"), "{}", summary.message);
}

#[tokio::test(start_paused = true)]
async fn a_later_delivery_with_only_the_second_choice_does_not_rename_the_order() {
    let app = App::new().await;
    let names = json!({ "order_details": { "order_id": 412 }, "merchant_business_name": "Rose" });
    app.apply(paid(names)).await;
    let later =
        json!({ "order_details": [], "merchant_order_id": "9", "store_domain": "rose.example" });
    let order = app.apply(event("order.updated", later)).await;
    assert_has(&order, json!({ "shop_order": "412", "store": "Rose" }));
}

#[tokio::test(start_paused = true)]
async fn a_payment_amount_holds_no_goods_by_itself() {
    let app = App::new().await;
    for payment_amount in ["0", "1.00", "300.00"] {
        app.apply(paid(json!({ "id": payment_amount, "payment_amount": payment_amount }))).await;
        assert_eq!(app.order(payment_amount)["fulfillment"], "ready");
    }
    let mut all_of_the_total = refunds("refunded", [refund("a").refunded().of("250")]);
    all_of_the_total["data"]["payment_amount"] = "300.00".into();
    assert_eq!(app.apply(all_of_the_total).await["fulfillment_reason"], "refunded");
}

#[tokio::test(start_paused = true)]
async fn a_failure_sent_after_the_payment_leaves_it_paid_and_is_not_understood() {
    let payment = sent_earlier(60, paid(json!({})));
    let failure = || event("order.failed", json!({ "status": "fail" }));
    for (history, is_understood) in [
        ([payment.clone(), sent_earlier(30, failure())], false),
        ([sent_earlier(30, failure()), payment.clone()], false),
        ([payment.clone(), sent_earlier(90, failure())], true),
        ([payment.clone(), failure()], true),
    ] {
        let app = App::new().await;
        for payload in &history {
            app.apply(payload.clone()).await;
        }
        assert_eq!(app.order("o1")["fulfillment"], "ready");
        assert_eq!(app.last_log()["NotUnderstood"].is_null(), is_understood, "{history:?}");
        assert_eq!(app.items("EVENT#")[1]["not_understood"] == json!([]), is_understood);
    }
}

#[tokio::test(start_paused = true)]
async fn an_empty_payment_link_verifies_as_null_and_as_empty_text() {
    let app = App::new().await;
    for (signed, sent, status) in [
        (json!(null), json!(""), 200),
        (json!(""), json!(null), 200),
        (json!(null), json!("a-link"), 401),
    ] {
        let body = |link: Value| paid(json!({ "payment_link_id": link })).to_string().into_bytes();
        let signature = SIGNER.sign(&body(signed), Form::Fields).unwrap();
        assert_eq!(app.answer(&request(&body(sent), &signature)).await.0, status);
    }
}

#[tokio::test(start_paused = true)]
async fn a_replay_gives_an_older_order_its_names_and_does_not_publish_it_again() {
    let app = App::with(WITH_FEED).await;
    let names = json!({ "merchant_order_id": "412", "merchant_id": "m1", "store_domain": "rose" });
    app.apply(paid(names)).await;
    app.roll_back_to_second_release();
    let store = app.writer().await;
    assert!(store.look_up("412").await.unwrap().is_empty());

    assert!(!replay::order(&store, "o1", false).await.unwrap().differs);
    assert_has(
        &app.order("o1"),
        json!({ "shop_order": "412", "merchant_id": "m1", "store": "rose" }),
    );
    assert_eq!(store.look_up("412").await.unwrap().len(), 1);
    assert_eq!(app.items("CHANGE#").len(), 1);
}

#[tokio::test(start_paused = true)]
async fn an_older_order_is_not_given_another_merchants_dispute() {
    let app = App::new().await;
    app.apply(paid(json!({ "merchant_id": "m1" }))).await;
    app.roll_back_to_second_release();
    let dispute = json!({ "id": null, "merchant_id": "m2", "disputed_status": "LOST" });
    app.apply(event("order.disputed", dispute)).await;
    app.sweep().await.unwrap();
    assert_eq!(app.order("o1")["fulfillment"], "ready");
}

#[tokio::test(start_paused = true)]
async fn an_older_order_held_for_a_spelling_is_paid_even_without_its_archive() {
    let app = App::new().await;
    app.apply(event("order.updated", json!({ "status": "a spelling" }))).await;
    app.roll_back_to_second_release();
    app.delete(&app.items("EVENT#")[0]);
    let item =
        app.raw_items().pop().unwrap().to_string().replace("a spelling", "partially refunded");
    app.put_raw(&serde_json::from_str(&item).unwrap());

    replay::order(&app.store(), "o1", false).await.unwrap();
    assert_eq!(app.order("o1")["fulfillment"], "ready");
    let late = app.apply(event("order.created", json!({ "status": "pending" }))).await;
    assert_has(&late, json!({ "status": "partially_refunded", "fulfillment": "ready" }));
}
