//! What finance is asked to check, and how it hears of a row that comes late.

use serde_json::{Value, json};

use crate::support::*;

fn paid(id: &str, changed: Value) -> Value {
    let mut payload = event("order.success", changed);
    let data = payload["data"].as_object_mut().unwrap();
    data.insert("id".into(), json!(id));
    data.entry("amwal_fee").or_insert(json!("2.50"));
    data.entry("amwal_tax_vat").or_insert(json!("0.38"));
    payload
}

fn with_refund(id: &str, status: &str) -> Value {
    paid(id, json!({ "refund_tracker": [{ "id": "a", "status": status, "amount": "100" }] }))
}

fn with_dispute(id: &str, status: &str) -> Value {
    let mut payload = paid(id, json!({ "disputed_status": status }));
    payload["event_type"] = json!("order.disputed");
    payload
}

#[tokio::test(start_paused = true)]
async fn amwals_own_examples_agree_with_our_payout() {
    let app = App::new().await;
    let records = json!([{ "id": "a", "status": "R", "amount": "100" }, { "id": "b", "status": "P", "amount": "50" }]);
    let whole = json!([{ "id": "a", "status": "R", "amount": "250" }]);
    app.apply(paid("plain", json!({ "merchant_payout": "247.12" }))).await;
    app.apply(paid("part", json!({ "merchant_payout": "97.12", "refund_tracker": records }))).await;
    app.apply(paid("whole", json!({ "merchant_payout": "-2.88", "refund_tracker": whole }))).await;
    assert_eq!(app.ledger().await.checks(), ["part refund_pending"]);
}

#[tokio::test(start_paused = true)]
async fn each_odd_payment_is_listed_once() {
    let app = App::new().await;
    let rejected = json!({ "installment_tracker": { "id": "t", "status": "R" }, "payment_option": "Installment" });
    app.apply(paid("a", json!({ "merchant_payout": "240.00", "amwal_fee": "1.00" }))).await;
    app.apply(paid("a", json!({ "merchant_payout": "240.00" }))).await;
    app.apply(paid("b", json!({ "amwal_fee": null }))).await;
    app.apply(paid("c", json!({ "total_amount": null, "amount": 9 }))).await;
    app.apply(paid("d", json!({ "payment_amount": "125" }))).await;
    app.apply(paid("e", rejected)).await;

    let exported = app.ledger().await;
    assert_eq!(
        exported.checks(),
        [
            "a payout_differs",
            "b no_fee",
            "c no_total",
            "d payment_amount_differs",
            "e installment_rejected"
        ]
    );
    assert_eq!(exported.to_check[0].doubt.amount.unwrap().to_string(), "-7.12");
}

#[tokio::test(start_paused = true)]
async fn a_rejection_in_the_month_after_its_payment_is_listed_there() {
    let app = App::new().await;
    app.apply(sent_earlier(DAY, paid("o1", json!({ "payment_option": "Installment" })))).await;
    app.apply(installment("t", "R")).await;
    assert!(app.export(month(5)).await.checks().contains(&"o1 installment_rejected".into()));
}

#[tokio::test(start_paused = true)]
async fn what_was_undecided_at_a_months_end_stays_listed_after_it_is_decided() {
    let app = App::new().await;
    app.apply(with_refund("done-in-may", "P")).await;
    app.apply(with_refund("done-in-may", "R")).await;
    app.after(29 * DAY).await;
    for id in ["days", "weeks", "still"] {
        app.apply(with_refund(id, "P")).await;
    }
    app.apply(with_dispute("months", "PENDING")).await;
    app.after(3 * DAY).await;
    app.apply(with_refund("days", "R")).await;
    app.apply(with_refund("begun-in-june", "P")).await;
    app.after(40 * DAY).await;
    app.apply(with_refund("weeks", "F")).await;
    app.after(90 * DAY).await;
    app.apply(with_dispute("months", "RESOLVED")).await;

    assert_eq!(
        app.export(month(5)).await.checks(),
        [
            "days refund_pending",
            "weeks refund_pending",
            "months dispute_open",
            "still refund_pending"
        ]
    );
    assert!(app.export(month(4)).await.checks().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_late_row_keeps_its_date_and_is_listed_in_both_months() {
    let app = App::new().await;
    let closed = app.export(month(4)).await;
    assert!(closed.rows.is_empty() && !closed.statement.is_still_open);
    app.apply(sent_earlier(2 * DAY, paid("late", json!({})))).await;
    app.apply(sent_earlier(2 * HOUR, paid("slow-but-in-its-month", json!({})))).await;

    let (april, may) = (app.export(month(4)).await, app.export(month(5)).await);
    assert_eq!(april.rows, ["2026-04-29 payment 250.00 2.50 0.38 247.12"]);
    assert_eq!(
        (april.checks(), april.statement.added_since_the_end),
        (vec!["late booked_late".into()], 1)
    );
    assert_eq!(
        (may.checks(), may.statement.late_for_earlier_periods),
        (vec!["late booked_late".into()], 1)
    );
    assert!(may.rows.len() == 1 && may.statement.is_still_open);
}

#[tokio::test(start_paused = true)]
async fn a_month_reads_nothing_of_the_orders_of_other_months() {
    let app = App::new().await;
    app.sweep().await.unwrap();
    app.apply(paid("may", json!({}))).await;
    app.after(45 * DAY).await;
    app.apply(with_refund("june", "R")).await;
    app.operations();

    assert_eq!(app.export(month(5)).await.rows.len(), 1);
    assert!(app.wire().calls.iter().all(|call| !call.body.to_string().contains("june")));
}
