//! What a restore must get right for emails, erasures, the feed and old backups.

use amwal_webhooks::{
    archive::{erase, replay},
    people::Deed,
    store::List,
};
use serde_json::{Value, json};

use crate::support::*;

const EMAIL: &str = "customer@example.com";

fn with_email(mut payload: Value) -> Value {
    payload["data"]["client_email"] = json!(EMAIL);
    payload
}

async fn erase_order(app: &App) {
    let (store, mut customer) = (app.store(), erase::Customer::default());
    customer.add("o1", store.look_up("o1").await.unwrap());
    for note in customer.notes(&store).await.unwrap() {
        erase::note(&store, &note, app.now()).await.unwrap();
    }
    for archived in customer.payloads(&store).await.unwrap() {
        erase::payload(&store, &archived, app.now()).await.unwrap();
    }
}

fn table_has(app: &App, text: &str) -> bool {
    json!(app.raw_items()).to_string().contains(text)
}

fn last_change(app: &App) -> Value {
    app.changes().pop().unwrap().message
}

#[tokio::test(start_paused = true)]
async fn a_sent_email_stays_sent_and_an_unsent_one_goes_out_once() {
    let app = App::new().await;
    app.apply(installment("t", "R")).await;
    app.fail_always("Publish", Fault::Denied);
    app.apply(dispute("PENDING")).await;
    app.heal();
    let backup = app.lose_table();
    for _ in 0..2 {
        app.restore(&backup).await;
        app.after(60).await;
        app.sweep().await.unwrap();
        assert_eq!(app.kinds(), ["installment_rejected", "dispute_changed"]);
    }
}

#[tokio::test(start_paused = true)]
async fn an_erasure_in_the_table_covers_what_the_backup_still_has() {
    let app = App::new().await;
    app.apply(with_email(event("order.success", json!({})))).await;
    app.act(Deed::Hold).await.unwrap();
    let unverified = with_email(dispute("LOST")).to_string();
    assert_eq!(app.answer(&request(unverified.as_bytes(), "AAAA")).await.0, 401);
    let backup = app.lose_table();
    app.apply(with_email(dispute("PENDING"))).await;
    erase_order(&app).await;

    app.restore(&backup).await;
    assert_eq!((app.items("EVENT#").len(), app.items("ACT#").len()), (3, 1));
    assert!(
        !table_has(&app, EMAIL) && !table_has(&app, "Handled.") && !table_has(&app, "signature\"")
    );
}

#[tokio::test(start_paused = true)]
async fn an_erasure_in_the_backup_covers_earlier_payloads_and_no_later_one() {
    let app = App::new().await;
    app.apply(with_email(event("order.success", json!({})))).await;
    let older = app.back_up();
    erase_order(&app).await;
    let newer = app.lose_table();
    app.apply(event("order.updated", json!({ "client_email": "later@example.com" }))).await;

    app.restore(&older).await;
    assert!(table_has(&app, EMAIL));
    for backup in [&newer, &older] {
        app.restore(backup).await;
        assert!(!table_has(&app, EMAIL) && table_has(&app, "later@example.com"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_payload_past_its_retention_does_not_come_back_and_its_news_does() {
    let app = App::with(&[("ARCHIVE_RETENTION_DAYS", "30")]).await;
    app.apply(with_email(dispute("LOST"))).await;
    let backup = app.lose_table();
    app.after(31 * DAY).await;
    app.apply(event("order.updated", json!({}))).await;
    app.restore(&backup).await;
    app.replay_all().await;
    assert!(!table_has(&app, EMAIL));
    assert_eq!(app.order("o1")["fulfillment_reason"], "chargeback_lost");
}

#[tokio::test(start_paused = true)]
async fn the_shop_hears_of_a_hold_that_the_empty_table_did_not_know_and_of_no_old_order() {
    let app = App::with(WITH_FEED).await;
    app.apply(event("order.success", json!({ "id": "shipped", "ref_id": "r0" }))).await;
    app.apply(event("order.success", json!({}))).await;
    app.act(Deed::Hold).await.unwrap();
    let backup = app.back_up();
    app.apply(dispute("PENDING")).await;
    app.apply(dispute("RESOLVED")).await;
    let highest_published = last_change(&app)["version"].as_u64();
    app.lose_table();
    app.after(DAY).await;
    app.sweep().await.unwrap();
    assert_eq!(app.apply(event("order.updated", json!({}))).await["fulfillment"], "ready");

    let (published, restored_at) = (app.changes().len(), app.now());
    app.restore(&backup).await;
    app.sweep().await.unwrap();
    assert_eq!(app.changes().len(), published + 1);
    assert_has(
        &last_change(&app),
        json!({ "order_id": "o1", "fulfillment": "waiting", "overruled": "held" }),
    );
    assert!(last_change(&app)["version"].as_u64() > highest_published);
    assert!(app.order("shipped")["version"].as_u64() > highest_published);
    assert!(app.listed(List::Ready, Some(restored_at)).await.is_empty());
    assert_eq!(app.listed(List::Stopped, Some(restored_at)).await, ["o1"]);
}

#[tokio::test(start_paused = true)]
async fn a_backup_that_tells_the_table_nothing_publishes_nothing() {
    let app = App::with(WITH_FEED).await;
    app.apply(event("order.success", json!({}))).await;
    app.sweep().await.unwrap();
    app.restore(&app.back_up()).await;
    assert_eq!(app.items("CHANGE#").len(), 1);
}

#[tokio::test(start_paused = true)]
async fn an_order_that_shipped_before_the_loss_is_not_among_todays() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    let backup = app.lose_table();
    app.after(DAY).await;
    let today = app.now();
    app.apply(refunds("success", [refund("a").refunded().of("10")])).await;
    assert_eq!(app.listed(List::Ready, Some(today)).await, ["o1"]);
    app.restore(&backup).await;
    assert!(app.listed(List::Ready, Some(today)).await.is_empty());
    assert_eq!(app.listed(List::Ready, None).await, ["o1"]);
}

#[tokio::test(start_paused = true)]
async fn a_chargeback_that_came_while_its_order_was_missing_finds_it() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    let backup = app.lose_table();
    app.post(&event("order.disputed", json!({ "id": null, "disputed_status": "LOST" }))).await;
    app.after(DAY).await;
    app.restore(&backup).await;
    app.sweep().await.unwrap();
    assert_eq!(app.order("o1")["fulfillment_reason"], "chargeback_lost");
    assert_eq!((app.kinds().len(), app.ledger().await.rows.len()), (1, 2));
}

#[tokio::test(start_paused = true)]
async fn a_basket_that_was_paid_on_both_sides_gets_its_case() {
    let app = App::new().await;
    let paid =
        |id| event("order.success", json!({ "id": id, "ref_id": id, "merchant_order_id": "412" }));
    app.apply(paid("o1")).await;
    let backup = app.lose_table();
    app.apply(paid("o2")).await;
    app.sweep().await.unwrap();
    app.restore(&backup).await;
    assert_eq!(app.open_cases().await, ["paid_twice"]);
}

#[tokio::test(start_paused = true)]
async fn after_a_bad_write_an_earlier_copy_of_the_same_table_repairs_it() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    app.apply(dispute("LOST")).await;
    let backup = app.back_up();
    let (payment, chargeback) = (app.items("LEDGER#").remove(0), app.items("EVENT#").remove(1));
    app.apply(refunds("success", [refund("a").refunded().of("10")])).await;
    let rows = app.ledger().await.rows;
    for item in [payment, chargeback, app.items("STATE").remove(0)] {
        app.delete(&item);
    }
    app.restore(&backup).await;
    assert_has(
        &app.order("o1"),
        json!({ "fulfillment": "blocked", "refunded_total": "10.00", "deliveries": 3 }),
    );
    assert_eq!(app.ledger().await.rows, rows);
}

#[tokio::test(start_paused = true)]
async fn an_order_too_large_for_one_transaction_survives_a_crash_after_each() {
    let app = App::new().await;
    let refunded = |count| {
        refunds(
            "success",
            (0..count).map(|number: u8| refund(&number.to_string()).refunded().of("1")),
        )
    };
    for count in 1..=30 {
        app.apply(refunded(count)).await;
    }
    let backup = app.lose_table();
    app.apply(refunded(31)).await;
    let mut crashes = 0;
    app.inject(|call| {
        let writes_order =
            call.operation == "TransactWriteItems" && call.body.to_string().contains("ORDER#o1");
        writes_order.then_some(Fault::CrashAfter)
    });
    while wire::unless_it_crashes(app.restore(&backup)).await.is_none() {
        crashes += 1;
    }
    let total = app.ledger().await.statement.totals.of("SAR");
    assert!(crashes > 1, "it fitted one transaction");
    assert_eq!((total.rows, total.amounts.net().to_string()), (32, "219.00".into()));
    let replayed = replay::order(&app.store(), "o1", true).await.unwrap();
    assert_eq!((replayed.deliveries, replayed.archive), (31, replay::Completeness::Complete));
}

#[tokio::test(start_paused = true)]
async fn backups_of_both_earlier_releases_restore_whole() {
    let first: Value = serde_json::from_str(include_str!("../fixtures/format-1.json")).unwrap();
    let second = include_str!("../fixtures/second-release.jsonl").lines();
    let second = second.map(|line| serde_json::from_str::<Value>(line).unwrap()["Item"].take());
    for (fixture, items) in
        [("first", first["items"].as_array().unwrap().clone()), ("second", second.collect())]
    {
        let backup = Backup(items);
        let (upgraded, restored) = (App::new().await, App::new().await);
        backup.0.iter().for_each(|item| upgraded.put_raw(item));
        upgraded.replay_all().await;
        restored.restore(&backup).await;

        let items = restored.raw_items();
        for item in backup
            .0
            .iter()
            .filter(|item| item["sk"]["S"] != "STATE" && item["sk"]["S"] != "SETTINGS")
        {
            assert!(items.contains(item), "{fixture}: {item}");
        }
        let orders = |app: &App| {
            Vec::from_iter(app.items("STATE").into_iter().map(|mut order| {
                order["version"].take();
                order
            }))
        };
        assert_eq!(orders(&restored), orders(&upgraded), "{fixture}");
        let exported = restored.ledger().await;
        assert!(exported.statement.is_complete() && !exported.rows.is_empty());
        assert_eq!(exported.rows, upgraded.ledger().await.rows);
    }
}

#[tokio::test(start_paused = true)]
async fn what_cannot_be_read_or_is_not_known_is_still_copied() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    let mut backup = app.lose_table();
    let own = json!({ "pk": { "S": "ORDER#o1" }, "sk": { "S": "ملاحظة" }, "text": { "S": "the merchant's own" } });
    let damaged =
        json!({ "pk": { "S": "ORDER#o2" }, "sk": { "S": "STATE" }, "format": { "N": "1" } });
    backup.0.extend([own.clone(), damaged.clone()]);
    for _ in 0..2 {
        let restored = app.restore(&backup).await;
        assert_eq!(restored.iter().filter(|restored| restored.unreadable.is_some()).count(), 1);
        assert!(app.raw_items().contains(&own) && app.raw_items().contains(&damaged));
    }
}

#[tokio::test(start_paused = true)]
async fn a_throttled_restore_pauses_for_longer_and_longer() {
    let app = App::new().await;
    app.apply(event("order.success", json!({}))).await;
    let backup = app.lose_table();
    app.operations();
    app.fail("TransactWriteItems", &[Fault::Throttle; 12]);
    app.restore(&backup).await;
    let tries = app.wire().times_of("TransactWriteItems");
    assert!(tries[12] - tries[9] > (tries[2] - tries[0]) * 2);
    assert_eq!(app.order("o1")["fulfillment"], "ready");
}

#[tokio::test(start_paused = true)]
async fn publishing_again_leaves_out_orders_without_news_since_that_day() {
    let app = App::with(WITH_FEED).await;
    app.apply(event("order.success", json!({ "id": "old", "ref_id": "r0" }))).await;
    app.after(DAY).await;
    let since = app.now();
    app.apply(event("order.success", json!({}))).await;
    let store = app.writer().await;
    for id in ["old", "o1"] {
        replay::and_publish(&store, id, since, false).await.unwrap();
    }
    let again = app.items("CHANGE#").into_iter().filter(|change| change["sent_at"].is_null());
    let again =
        Vec::from_iter(again.map(|change| {
            (change["order_id"].clone(), change["version"].as_u64() > Some(1_000_000))
        }));
    assert_eq!(again, [(json!("o1"), true)]);
}

#[tokio::test(start_paused = true)]
async fn an_adjustment_that_two_backups_and_the_table_all_know_has_one_row() {
    for sequence in [[0, 1], [1, 0]] {
        let app = App::new().await;
        app.apply(event("order.success", json!({}))).await;
        app.expire_payloads();
        let earlier = app.back_up();
        app.after(DAY).await;
        app.apply(event("order.updated", json!({ "amwal_fee": "2.50" }))).await;
        app.expire_payloads();
        let (rows, backups) = (app.ledger().await.rows, [earlier, app.lose_table()]);

        app.after(DAY).await;
        app.apply(event("order.updated", json!({ "amwal_fee": "2.50" }))).await;
        for number in sequence {
            app.restore(&backups[number]).await;
            app.expire_payloads();
        }
        let ledger = app.ledger().await;
        assert_eq!(ledger.rows, rows);
        assert!(ledger.statement.is_complete());
    }
}

#[tokio::test(start_paused = true)]
async fn a_count_that_cannot_rise_is_reported() {
    for count in ["version", "deliveries"] {
        let app = App::new().await;
        app.apply(event("order.success", json!({}))).await;
        let mut backup = app.back_up();
        let order = backup.0.iter_mut().find(|item| item["sk"]["S"] == "STATE").unwrap();
        order[count] = json!({ "N": u64::MAX.to_string() });

        let restored = app.restore(&backup).await;
        let fault = restored[0].unreadable.as_ref().unwrap();
        assert!(fault.to_string().contains(count) || fault.detail.contains(count), "{fault}");
        app.apply(dispute("PENDING")).await;
    }
}
