//! Holds and releases, and the warehouse's lists.

use amwal_webhooks::{
    people::{
        Deed, Refused, {self},
    },
    store::List,
};
use serde_json::{Value, json};

use crate::support::*;

fn paid() -> Value {
    event("order.success", json!({}))
}

fn waiting_for_the_bank() -> Value {
    event("order.success", json!({ "payment_option": "Installment" }))
}

#[tokio::test(start_paused = true)]
async fn a_hold_outlasts_good_news_and_a_release_then_only_lifts_it() {
    let app = App::new().await;
    app.apply(waiting_for_the_bank()).await;
    app.act(Deed::Hold).await.unwrap();
    app.act(Deed::Release).await.unwrap();
    assert_has(&app.order("o1"), json!({ "fulfillment": "waiting", "overruled": null }));

    app.act(Deed::Hold).await.unwrap();
    let held = json!({ "fulfillment": "waiting", "fulfillment_reason": "installment_approved", "overruled": "held" });
    assert_has(&app.apply(installment("i", "A")).await, held);
    assert_eq!(app.listed(List::Holds, None).await, ["o1"]);
    app.act(Deed::Release).await.unwrap();
    assert_has(&app.order("o1"), json!({ "fulfillment": "ready", "overruled": null }));
    assert!(app.listed(List::Holds, None).await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn any_further_bad_news_ends_a_release_whatever_its_time() {
    for (news, sends_email) in [
        (dispute("PENDING"), true),
        (installment("second", "R"), true),
        (refunds("success", [refund("a").failed().of("1")]), true),
        (refunds("success", [refund("a").pending().of("1")]), false),
        (event("order.failed", json!({ "status": "fail" })), false),
    ] {
        for news in [news.clone(), sent_earlier(30 * DAY, news)] {
            let app = App::new().await;
            app.apply(installment("i", "R")).await;
            app.act(Deed::Release).await.unwrap();
            let mut repeat = installment("i", "R");
            repeat["copy"] = true.into();
            let released = json!({ "fulfillment": "ready", "fulfillment_reason": "installment_rejected", "overruled": "released" });
            assert_has(&app.apply(repeat).await, released);

            assert_has(
                &app.apply(news.clone()).await,
                json!({ "fulfillment": "blocked", "overruled": null }),
            );
            assert_eq!(
                app.last_email().message.contains("ends that release"),
                sends_email,
                "{news}"
            );
            app.replay_all().await;
            assert_eq!(app.order("o1")["fulfillment"], "blocked");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn an_order_whose_money_is_gone_cannot_be_released() {
    let failed = event("order.failed", json!({ "status": "fail" }));
    for payload in
        [failed, dispute("LOST"), refunds("refunded", [refund("a").refunded().of("250")])]
    {
        let app = App::new().await;
        let order = app.apply(payload).await;
        assert!(matches!(app.act(Deed::Release).await, Err(Refused::MoneyIsGone(_))));
        assert!(app.order("o1") == order && app.items("ACT#").is_empty());
    }
}

#[tokio::test(start_paused = true)]
async fn the_feed_and_the_warehouses_lists_follow_a_hold() {
    let app = App::with(WITH_FEED).await;
    app.apply(sent_earlier(9 * DAY, paid())).await;
    app.apply(event("order.failed", json!({ "id": "never ready", "status": "fail" }))).await;
    assert_eq!(
        app.listed(List::Ready, Some(START.parse().unwrap())).await,
        ["o1"],
        "it became ready on arrival"
    );

    let writer = app.writer().await;
    for (deed, fulfillment, overruled, joins, leaves) in [
        (Deed::Hold, "waiting", Some("held"), List::Stopped, List::Ready),
        (Deed::Release, "ready", None, List::Ready, List::Stopped),
    ] {
        let since = Some(app.now());
        people::act(&writer, &app.request("o1", deed).await, app.now()).await.unwrap();
        app.after(60).await;
        app.sweep().await.unwrap();
        assert_has(
            &app.changes().pop().unwrap().message,
            json!({ "fulfillment": fulfillment, "overruled": overruled }),
        );
        assert_eq!(app.listed(joins, since).await, ["o1"]);
        assert!(app.listed(leaves, None).await.is_empty());
    }
    let since = Some(app.now());
    app.apply(refunds("success", [refund("a").refunded().of("1")])).await;
    assert!(app.listed(List::Ready, since).await.is_empty(), "the decision did not change");
}

#[tokio::test(start_paused = true)]
async fn a_hold_that_a_rollback_forgot_comes_back_with_the_next_delivery() {
    let app = App::new().await;
    app.apply(paid()).await;
    app.act(Deed::Hold).await.unwrap();
    app.roll_back_to_second_release();
    let order = app.apply(event("order.updated", json!({}))).await;
    assert_has(&order, json!({ "fulfillment": "waiting", "overruled": "held" }));
}

/// The merchant would lose both the goods and the money.
#[tokio::test(start_paused = true)]
async fn no_refund_is_advised_for_a_rejection_whose_goods_were_released() {
    let app = App::new().await;
    app.apply(installment("i", "R")).await;
    assert!(app.summary().await.contains("refund it"));
    app.act(Deed::Release).await.unwrap();
    assert!(app.open_cases().await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn bad_news_that_changes_no_status_ends_a_release_too() {
    let failure = || event("order.failed", json!({ "status": "fail" }));
    let rejection =
        |tracker| event("installment.tracker.rejected", json!({ "installment_tracker": tracker }));
    for news in
        [dispute("PENDING"), failure(), rejection(json!(null)), rejection(json!({ "id": "i" }))]
    {
        let app = App::new().await;
        app.apply(waiting_for_the_bank()).await;
        app.apply(sent_earlier(3 * DAY, news.clone())).await;
        app.apply(sent_earlier(DAY, news.clone())).await;
        app.act(Deed::Release).await.unwrap();

        let order = app.apply(sent_earlier(2 * DAY, news.clone())).await;
        assert_has(&order, json!({ "fulfillment": "waiting", "overruled": null }));
        app.replay_all().await;
        assert_eq!(app.order("o1")["fulfillment"], "waiting", "{news}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_check_that_learns_no_bad_news_leaves_a_release_alone() {
    let app = App::new().await;
    app.apply(dispute("PENDING")).await;
    app.act(Deed::Release).await.unwrap();
    let before = app.raw_items();

    app.amwal().learn(&dispute("PENDING"));
    assert!(!app.check("o1").await.unwrap().changed);
    assert_eq!(app.raw_items(), before);

    let with_a_fee =
        event("order.disputed", json!({ "disputed_status": "PENDING", "amwal_fee": 2 }));
    app.amwal().learn(&with_a_fee);
    assert!(app.check("o1").await.unwrap().changed);
    assert_has(&app.order("o1"), json!({ "fulfillment": "ready", "overruled": "released" }));

    app.amwal().learn(&refunds("success", [refund("a").pending().of("1")]));
    app.check("o1").await.unwrap();
    assert_has(&app.order("o1"), json!({ "fulfillment": "waiting", "overruled": null }));
}

#[tokio::test(start_paused = true)]
async fn a_hold_that_names_no_view_wins_its_race_with_deliveries_and_a_release_does_not() {
    let app = App::new().await;
    let news = |n: u8| refunds("success", [refund(&n.to_string()).refunded().of("1")]);
    app.apply(paid()).await;
    let hold = app.request("o1", Deed::Hold).await.without_a_named_view();
    app.apply(news(0)).await;
    let deliveries = futures_util::future::join_all((1..6).map(|n| app.apply(news(n))));
    let (held, _) = tokio::join!(app.submit(&hold), deliveries);
    held.unwrap();
    assert_has(&app.order("o1"), json!({ "overruled": "held", "refunded_total": "6.00" }));

    let release = app.request("o1", Deed::Release).await.without_a_named_view();
    app.apply(news(6)).await;
    assert_eq!(app.submit(&release).await, Err(Refused::OutOfDate));
}
