//! A movement is in its own month, or each month that may have it says so.

use serde_json::{Value, json};

use crate::support::*;

const MARCH: &str = "2026-03-03T09:00:00Z";

fn made_in_march(event_type: &str, mut changed: Value) -> Value {
    (changed["created_at"], changed["amwal_fee"]) = (MARCH.into(), 0.into());
    event(event_type, changed)
}

fn refunded() -> Value {
    json!({ "refund_tracker": [{ "id": "a", "status": "R", "amount": "100" }] })
}

fn sent_at(time: &str, mut payload: Value) -> Value {
    payload["timestamp"] = time.into();
    payload
}

#[tokio::test(start_paused = true)]
async fn a_sale_from_before_the_installation_is_a_late_row_of_its_own_month() {
    let lost = json!({ "disputed_status": "LOST" });
    for (news, row) in [
        (made_in_march("order.updated", refunded()), "2026-05-01 refund -100.00 0.00 0.00 -100.00"),
        (made_in_march("order.disputed", lost), "2026-05-01 chargeback -250.00 0.00 0.00 -250.00"),
    ] {
        let app = App::new().await;
        app.apply(news).await;
        for _ in 0..2 {
            let (march, may) = (app.export(month(3)).await, app.export(month(5)).await);
            assert_eq!(march.rows, ["2026-03-03 payment 250.00 0.00 0.00 250.00"]);
            assert_eq!(may.rows, [row]);
            assert_eq!(march.checks(), ["o1 booked_late", "o1 date_unknown"]);
            assert_eq!(may.checks(), ["o1 booked_late", "o1 date_unknown"]);
            assert_eq!(app.export(month(4)).await.checks(), ["o1 date_unknown"]);
            assert!(app.export(month(2)).await.checks().is_empty());
            app.replay_all().await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_payment_that_reconciling_finds_is_its_own_months_and_a_refund_may_be_any_months() {
    let app = App::new().await;
    app.amwal().learn(&made_in_march("", json!({})));
    app.check("o1").await.unwrap();
    let march = app.export(month(3)).await;
    assert_eq!((march.rows.len(), march.checks()), (1, vec!["o1 booked_late".into()]));
    let may = app.export(month(5)).await;
    assert_eq!((may.rows.len(), may.statement.late_for_earlier_periods), (0, 1));

    app.after(40 * DAY).await;
    app.amwal().learn(&made_in_march("", refunded()));
    app.check("o1").await.unwrap();
    for number in 3..=6 {
        assert!(app.export(month(number)).await.checks().contains(&"o1 date_unknown".into()));
    }
    assert!(app.export(month(7)).await.checks().is_empty());
}

#[tokio::test(start_paused = true)]
async fn an_open_chargeback_that_reconciling_finds_may_have_opened_in_any_month() {
    let app = App::new().await;
    app.apply(sent_at(MARCH, made_in_march("order.success", json!({})))).await;
    app.amwal().learn(&made_in_march("", json!({ "disputed_status": "PENDING" })));
    app.check("o1").await.unwrap();
    assert_eq!(app.export(month(4)).await.checks(), ["o1 date_unknown"]);
    assert!(app.export(month(2)).await.checks().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_row_that_is_in_a_later_month_than_its_movement_is_named_and_a_plain_one_is_not() {
    let app = App::new().await;
    app.apply(sent_at(MARCH, made_in_march("order.success", json!({})))).await;
    app.apply(made_in_march("order.updated", refunded())).await;
    assert_eq!(app.export(month(5)).await.checks(), ["o1 booked_late"]);

    app.apply(sent_at("2026-04-29T09:00:00Z", made_in_march("order.updated", refunded()))).await;
    app.apply(made_in_march("order.success", json!({ "id": "paid-late", "ref_id": "r2" }))).await;
    let just_before_midnight =
        json!({ "id": "overnight", "created_at": "2026-04-30T20:00:00Z", "amwal_fee": 0 });
    app.apply(event("order.success", just_before_midnight)).await;
    assert_eq!(
        app.export(month(5)).await.checks(),
        ["o1 other_month", "paid-late other_month", "o1 booked_late"]
    );
}

#[tokio::test(start_paused = true)]
async fn a_period_that_begins_before_the_first_delivery_says_so_even_after_the_payloads_expire() {
    let app = App::new().await;
    app.apply(made_in_march("order.updated", json!({}))).await;
    app.after(60 * DAY).await;
    for _ in 0..2 {
        app.apply(event("order.success", json!({ "id": app.now() }))).await;
        for (number, is_partial) in [(3, true), (5, true), (6, false)] {
            let since = app.export(month(number)).await.statement.heard_only_since;
            assert_eq!(since, is_partial.then(|| START.parse().unwrap()), "month {number}");
        }
        app.expire_payloads();
    }
}

#[tokio::test(start_paused = true)]
async fn a_dispute_is_open_at_a_months_end_only_if_it_was_then() {
    let statuses =
        ["PENDING", "RESOLVED", "PENDING", "LOST", "APPEAL", "PENDING", "RESOLVED", "PENDING"];
    let in_month = |(number, status): (u8, &str)| {
        sent_at(&format!("2026-{number:02}-15T09:00:00Z"), dispute(status))
    };
    let mut payloads = Vec::from_iter((1..).zip(statuses).map(in_month));
    payloads.push(in_month((9, "PENDING")));
    for seed in 0..3 {
        let app = App::new().await;
        app.after(200 * DAY).await;
        fastrand::Rng::with_seed(seed).shuffle(&mut payloads);
        for payload in &payloads {
            app.apply(payload.clone()).await;
        }
        for (number, status) in (1..).zip(statuses) {
            let is_listed =
                app.export(month(number)).await.checks().contains(&"o1 dispute_open".into());
            assert_eq!(is_listed, !["RESOLVED", "LOST"].contains(&status), "month {number}");
        }
    }
}
