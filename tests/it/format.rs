//! Stored data outlives the release that wrote it. `format-1.json` holds a table and a spooled
//! message, and `format-1.sqlite.gz` a local database with the histories of `decisions.json`, as
//! the first release wrote them. Neither is ever regenerated.

use amwal_local::Database;
use amwal_webhooks::{
    archive::replay,
    aws::Deadline,
    store::{Entry, List},
};
use serde_json::{Value, json};

use crate::support::*;

/// How many of the histories the database has.
const STORED_CASES: usize = 24;

fn fixture() -> Value {
    serde_json::from_str(include_str!("../fixtures/format-1.json")).unwrap()
}

async fn with_format_1() -> App {
    let app = App::new().await;
    fixture()["items"].as_array().unwrap().iter().for_each(|item| app.put_raw(item));
    app
}

#[tokio::test(start_paused = true)]
async fn every_list_and_order_of_format_1_opens_whole() {
    use List::*;
    let app = with_format_1().await;
    let store = app.store();
    for list in [
        Orders,
        Refunds,
        FailedRefunds,
        PendingRefunds,
        OpenDisputes,
        RejectedInstallments,
        Unmatched,
        Refused,
        Quarantine,
        Unsent,
    ] {
        let entry = store.list(list, None, None).next().await.unwrap();
        assert!(
            matches!(entry, Some(Entry::Order(_) | Entry::Archived(_) | Entry::Alert(_))),
            "{list:?}"
        );
    }
    let history = store.look_up("r1").await.unwrap().pop().unwrap();
    assert_eq!((history.deliveries.len(), history.alerts.len()), (3, 3));
    assert!(!replay::order(&store, "o1", true).await.unwrap().differs);
}

#[tokio::test(start_paused = true)]
async fn the_function_carries_on_from_format_1() {
    let app = with_format_1().await;
    assert_eq!(app.post(&dispute("PENDING")).await.1["duplicate"], true);
    app.wire().spool.push(fixture()["spooled"].as_str().unwrap().into());
    app.drain().await;
    app.after(60).await;
    app.sweep().await.unwrap();
    let expected = json!({ "disputed_status": "LOST", "installment_status": "R", "refund_pending_total": "2.00" });
    assert_has(&app.order("o1"), expected);
    // The stored alert was of the dispute's opening, which the spooled message has overtaken.
    let subjects: Vec<_> = app.emails().into_iter().map(|email| email.subject).collect();
    assert_eq!(
        subjects,
        ["Chargeback lost: order o1 (r1)", "[Superseded] Chargeback open: order o1 (r1)"]
    );
}

#[tokio::test(start_paused = true)]
async fn an_old_alert_that_still_holds_goes_out_as_it_was_stored() {
    let app = with_format_1().await;
    let stored = app.items("ALERT#").pop().unwrap();
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.last_email().message, stored["message"]);
}

/// The old database, with the clock a year on from the tests' usual start, and so after it.
async fn with_old_database() -> (App, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.sqlite");
    let mut packed =
        flate2::read::GzDecoder::new(&include_bytes!("../fixtures/format-1.sqlite.gz")[..]);
    std::io::copy(&mut packed, &mut std::fs::File::create(&path).unwrap()).unwrap();
    let app = App::on(Database::new(path.to_str().unwrap()).unwrap(), &[]).await;
    app.after(365 * 24 * HOUR).await;
    (app, folder)
}

#[tokio::test(start_paused = true)]
async fn a_replay_or_the_next_delivery_gives_each_old_order_its_right_decision() {
    for by_replay in [true, false] {
        let (app, _folder) = with_old_database().await;
        for (n, history) in History::of_decisions().iter().take(STORED_CASES).enumerate() {
            let id = format!("case-{n}");
            assert!(app.order(&id)["fulfillment_reason"].is_null());
            if by_replay {
                replay::order(&app.store(), &id, false).await.unwrap();
            } else {
                app.post(&json!({ "event_type": "order.updated", "data": { "id": id } })).await;
            }
            assert_has(&app.order(&id), history.order.clone());
        }
        app.sweep().await.unwrap();
        // A delivery also tells support what the first release passed over in the archive.
        let news: &[&str] =
            if by_replay { &[] } else { &["installment_cleared", "dispute_changed"] };
        assert_eq!(app.kinds(), news);
    }
}

#[tokio::test(start_paused = true)]
async fn with_every_payload_expired_an_old_order_is_corrected_as_far_as_its_item_allows() {
    let (app, _folder) = with_old_database().await;
    app.items("EVENT#").iter().for_each(|item| app.delete(item));
    let mut wrong = Vec::new();
    for (n, history) in History::of_decisions().iter().take(STORED_CASES).enumerate() {
        let id = format!("case-{n}");
        let replayed = replay::order(&app.store(), &id, false).await.unwrap();
        assert_eq!(replayed.archive, replay::Completeness::Incomplete);
        if app.order(&id)["fulfillment"] == "ready" && history.order["fulfillment"] != "ready" {
            wrong.push(history.name.clone());
        }
    }
    // Only the payloads knew these. Checking the order with Amwal finds them.
    let unknowable = [
        "cancelled, then refunded with no record",
        "installments named only by the method",
        "a later snapshot shows no sign",
        "a rejection without a tracker",
    ];
    assert_eq!(wrong, unknowable);

    // Paid, and then rejected: one more report of that payment is no new payment.
    app.post(&event("order.success", json!({ "id": "case-16" }))).await;
    assert_eq!(app.order("case-16")["fulfillment_reason"], "installment_rejected");
}

#[tokio::test(start_paused = true)]
async fn a_rank_that_the_first_release_stored_does_not_keep_a_failed_refund_refunded() {
    let app = App::new().await;
    app.apply(refunds("refunded", [refund("a").refunded().of("250")])).await;
    let mut item = app.raw_order("o1");
    let rank =
        item["ranks"]["M"]["status"]["S"].as_str().unwrap().replace("2001001000/", "2001001002/");
    item["ranks"]["M"]["status"]["S"] = rank.into();
    app.put_raw(&item);
    assert_eq!(
        app.apply(refunds("success", [refund("a").failed().of("250")])).await["status"],
        "success"
    );
}

#[tokio::test(start_paused = true)]
async fn new_kinds_of_alert_lie_where_the_first_release_does_not_look() {
    let app = App::new().await;
    app.fail_always("Publish", Fault::Denied);
    for payload in [
        installment("i", "R"),
        installment("i", "A"),
        refunds("success", [refund("a").failed().of("1")]),
        refunds("success", [refund("a").refunded().of("1")]),
    ] {
        app.apply(payload).await;
    }
    let alerts = app.alerts();
    assert_eq!(alerts.len(), 4);
    for alert in alerts {
        let is_new = alert["kind"].as_str().unwrap().ends_with("_cleared");
        assert_eq!(alert["sk"].as_str().unwrap().starts_with("ALERT#"), !is_new);
        assert_eq!(alert["list_pk"] == "unsent", !is_new);
    }
}

#[tokio::test(start_paused = true)]
async fn an_order_in_a_newer_format_is_not_overwritten() {
    let app = App::new().await;
    app.put_raw(
        &json!({ "pk": { "S": "ORDER#o1" }, "sk": { "S": "STATE" }, "format": { "N": "2" } }),
    );
    assert_eq!(app.post(&dispute("LOST")).await.1["status"], "queued");
    assert_eq!(app.order("o1")["format"], 2);
}

/// b6fd223 wrote these items on 2026-12-24.
#[tokio::test(start_paused = true)]
async fn the_third_releases_acts_still_stand_and_only_its_wrong_decisions_are_corrected() {
    let app = App::with(WITH_FEED).await;
    app.after(240 * DAY).await;
    for line in include_str!("../fixtures/third-release.jsonl").lines() {
        app.put_raw(&serde_json::from_str::<Value>(line).unwrap()["Item"]);
    }
    let rows = app.items("LEDGER#");
    assert_eq!(app.open_cases().await, ["chargeback", "chargeback"]);

    let store = app.writer().await;
    for (id, fulfillment, overruled, is_corrected) in [
        ("no-total", "blocked", None, true),
        ("overtaken", "waiting", None, true),
        ("released", "ready", Some("released"), false),
        ("held", "waiting", Some("held"), false),
        ("closed", "ready", None, false),
        ("old-sale", "ready", None, false),
    ] {
        assert_eq!(replay::order(&store, id, false).await.unwrap().differs, is_corrected, "{id}");
        assert_has(&app.order(id), json!({ "fulfillment": fulfillment, "overruled": overruled }));
    }
    assert_eq!(app.open_cases().await, ["chargeback", "chargeback"]);
    assert!(app.look_at("released").await.cases(app.now())[0].due.is_some());
    assert_has(&app.order("old-sale"), json!({ "returned_total": "80.00", "bank": "Demo Bank" }));
    assert_eq!(app.items("LEDGER#"), rows);
    assert!(app.ledger().await.checks().contains(&"old-sale other_month".into()));
    assert!(app.emails().is_empty() && app.items("CHANGE#").len() == 2);
}

/// 5e29f55's function and `amwalctl` wrote these items on 2027-01-02.
async fn with_the_fourth_releases_table() -> App {
    let app = App::with(WITH_FEED).await;
    app.after(247 * DAY).await;
    for line in include_str!("../fixtures/fourth-release.jsonl").lines() {
        app.put_raw(&serde_json::from_str::<Value>(line).unwrap()["Item"]);
    }
    app
}

/// Each order of that table, with the state of its sale.
const SALES_OF_THE_FOURTH_RELEASE: [(&str, &str); 14] = [
    ("to-ship", "to_ship"),
    ("declined", "to_ship"),
    ("second-try", "to_ship"),
    ("undone", "to_ship"),
    ("paid-once", "to_ship"),
    ("paid-again", "to_ship"),
    ("released", "to_ship"),
    ("closed", "to_ship"),
    ("heard-late", "check_first"),
    ("with-the-bank", "waiting"),
    ("held-attempt", "waiting"),
    ("held", "waiting"),
    ("rejected", "blocked"),
    ("shipped", "shipped"),
];

async fn assert_the_fourth_releases_sales_and_cases(app: &App) {
    for (id, state) in SALES_OF_THE_FOURTH_RELEASE {
        assert_eq!(app.look_at(id).await.sale_state().to_string(), state, "{id}");
    }
    assert_eq!(
        app.listed(List::ToShip, None).await,
        ["to-ship", "second-try", "undone", "paid-once", "released", "closed"]
    );
    assert_eq!(app.listed(List::Holds, None).await, ["held-attempt", "held"]);
    assert_eq!(app.look_at("shipped").await.shipments()[0].tracking.as_deref(), Some("RR77"));
    assert_eq!(
        app.open_cases().await,
        ["unmatched", "paid_twice", "chargeback", "installment_rejected"]
    );
}

#[tokio::test(start_paused = true)]
async fn the_fourth_releases_sales_keep_their_states_through_a_replay_and_nobody_hears_of_it() {
    let app = with_the_fourth_releases_table().await;
    let rows = app.items("LEDGER#");
    assert_the_fourth_releases_sales_and_cases(&app).await;

    let store = app.writer().await;
    for (id, _) in SALES_OF_THE_FOURTH_RELEASE {
        assert!(!replay::order(&store, id, false).await.unwrap().differs, "{id}");
    }
    app.sweep().await.unwrap();
    assert_the_fourth_releases_sales_and_cases(&app).await;
    assert_eq!(app.items("LEDGER#"), rows);
    assert!(app.emails().is_empty() && app.changes().is_empty());
}

/// What raising the number of today's rules would do to 5e29f55's table, or a rollback to a newer one.
#[tokio::test(start_paused = true)]
async fn orders_of_other_rules_that_knew_sales_get_no_step_of_an_earlier_release() {
    let app = with_the_fourth_releases_table().await;
    for mut item in app.raw_items().into_iter().filter(|item| item["sk"]["S"] == "STATE") {
        item["rules"] = json!({ "N": "99" });
        app.put_raw(&item);
    }
    assert!(app.store().awaits_replay(Deadline::interactive()).await.unwrap());
    assert_the_fourth_releases_sales_and_cases(&app).await;
    app.replay_all().await;
    assert!(!app.store().awaits_replay(Deadline::interactive()).await.unwrap());
    assert_the_fourth_releases_sales_and_cases(&app).await;
}

#[tokio::test(start_paused = true)]
async fn a_second_payment_is_told_of_while_the_other_one_awaits_its_replay() {
    for (first, then) in [("earlier", "later"), ("later", "earlier")] {
        let app = App::new().await;
        let paid = |id| sent_earlier(if id == "earlier" { 60 } else { 30 }, payment(id, json!({})));
        app.apply(paid(first)).await;
        let mut item = app.raw_order(first);
        item["rules"] = json!({ "N": "99" });
        app.put_raw(&item);

        app.apply(paid(then)).await;
        app.sweep().await.unwrap();
        assert_eq!(app.kinds(), ["paid_twice"], "{first} came first");
        assert_eq!(app.listed(List::ToShip, None).await, ["earlier"]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_table_too_large_to_read_whole_goes_by_its_mark() {
    let mut app = App::new().await;
    for number in 0..101 {
        app.apply(payment(&number.to_string(), json!({ "ref_id": null }))).await;
    }
    let awaits_replay = async |app: &App| app.store().awaits_replay(Deadline::interactive()).await;
    assert!(awaits_replay(&app).await.unwrap());
    app.replay_all().await;
    app.operations();
    assert!(!awaits_replay(&app).await.unwrap());
    assert_eq!(app.operations().len(), 1);

    // After a rollback, the newer release must find that the table is no longer at its rules.
    let mark = json!({ "pk": { "S": "SYSTEM" }, "sk": { "S": "LEDGER" }, "format": { "N": "1" }, "rules": { "N": "99" } });
    app.put_raw(&mark);
    app.redeploy(&[]);
    app.sweep().await.unwrap();
    assert_eq!(app.items("LEDGER").pop().unwrap()["rules"], app.order("0")["evidence"]["rules"]);
}
