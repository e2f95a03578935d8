//! What finance is asked to check, and how it hears of a row that comes late.

use amwal_webhooks::{order::CaseKind, people::Deed};
use serde_json::{Value, json};

use crate::support::*;

fn paid(id: &str, changed: Value) -> Value {
    let mut payload = event("order.success", changed);
    let data = payload["data"].as_object_mut().unwrap();
    data.insert("id".into(), json!(id));
    data.insert("ref_id".into(), json!(format!("ref-{id}")));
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

/// Each line as its order or else its reference, its kind and its amount.
fn with_amounts(exported: &Exported) -> Vec<String> {
    let mut lines = Vec::new();
    for line in &exported.to_check {
        let name =
            if line.order_id.is_empty() { line.ref_id.as_ref().unwrap() } else { &line.order_id };
        let amount = line.doubt.amount.map_or("none".into(), String::from);
        lines.push(format!("{name} {} {amount}", line.doubt.kind));
    }
    lines.sort();
    lines
}

#[tokio::test(start_paused = true)]
async fn money_that_is_owed_is_listed_from_its_month_on_until_its_case_is_closed() {
    let app = App::new().await;
    app.apply(paid("much", json!({ "refunded_amount": 300 }))).await;
    app.apply(with_refund("o1", "F")).await;
    for id in ["first", "second"] {
        app.apply(paid(id, json!({ "merchant_order_id": "412" }))).await;
    }
    app.after(70 * DAY).await;
    app.sweep().await.unwrap();

    assert!(app.export(month(4)).await.to_check.is_empty());
    let owed = ["much overpaid -50.00", "o1 refund_failed -100.00", "second paid_twice 250.00"];
    assert_eq!(with_amounts(&app.export(month(5)).await), owed);
    assert_eq!(with_amounts(&app.export(month(6)).await), owed);
    app.act(Deed::Close(CaseKind::RefundFailed)).await.unwrap();
    assert_eq!(with_amounts(&app.export(month(5)).await), [owed[0], owed[2]]);
}

#[tokio::test(start_paused = true)]
async fn a_field_that_amwal_left_out_is_listed_in_the_month_of_its_movement() {
    let app = App::new().await;
    app.apply(paid("no-type", json!({ "type": null }))).await;
    for id in ["no-id", "no-amount"] {
        app.apply(paid(id, json!({}))).await;
    }
    app.apply(paid("no-total", json!({ "total_amount": null }))).await;
    app.apply(paid("only-status", json!({ "status": "partially_refunded" }))).await;
    app.after(35 * DAY).await;
    for record in
        [json!({ "status": "R", "amount": 40 }), json!({ "status": "R", "amount": 40, "rrn": "7" })]
    {
        app.apply(paid("no-id", json!({ "refund_tracker": [record] }))).await;
    }
    app.apply(paid("no-amount", json!({ "refund_tracker": [{ "id": "a", "status": "R" }] }))).await;
    app.apply(paid("no-total", json!({ "total_amount": null, "disputed_status": "LOST" }))).await;

    assert_eq!(
        with_amounts(&app.export(month(5)).await),
        ["no-total no_total 0.00", "no-type no_type 250.00", "only-status refund_no_amount none"]
    );
    assert_eq!(
        with_amounts(&app.export(month(6)).await),
        [
            "no-amount refund_no_amount none",
            "no-id refund_no_id -40.00",
            "no-id refund_no_id -40.00",
            "no-total chargeback_no_amount none"
        ]
    );
    assert!(app.export(month(7)).await.to_check.is_empty());
}

#[tokio::test(start_paused = true)]
async fn an_unmatched_delivery_that_reports_money_is_listed_in_its_own_month() {
    let app = App::new().await;
    let stray = |reference: &str, status: &str| {
        event("order.success", json!({ "id": null, "ref_id": reference, "status": status }))
    };
    app.post(&sent_earlier(5 * DAY, stray("april", "success"))).await;
    app.post(&stray("may", "success")).await;
    app.post(&stray("unpaid", "pending")).await;
    app.submit(&app.request("may", Deed::Close(CaseKind::Unmatched)).await).await.unwrap();

    assert_eq!(with_amounts(&app.export(month(5)).await), ["may unmatched 250.00"]);
    app.expire_payloads();
    assert_eq!(with_amounts(&app.export(month(4)).await), ["april unmatched 250.00"]);
}

#[tokio::test(start_paused = true)]
async fn the_installment_fee_is_named_where_the_payout_differs_and_is_not_subtracted() {
    let app = App::new().await;
    let fees = json!({ "installment_fee": "10", "installment_fee_vat": "1.5", "merchant_payout": "235.62" });
    app.apply(paid("o1", fees)).await;
    let exported = app.ledger().await;
    assert_eq!(exported.rows, ["2026-05-01 payment 250.00 2.50 0.38 247.12"]);
    assert!(exported.to_check[0].doubt.detail.contains("installment_fee of 10.00 and VAT of 1.50"));
}

#[tokio::test(start_paused = true)]
async fn an_upgrade_changes_no_row_and_the_export_says_what_it_lacks_until_the_replay() {
    let app = App::new().await;
    app.apply(paid(
        "o1",
        json!({ "taxes": "32.61", "refund_tracker": [{ "status": "R", "amount": 1 }] }),
    ))
    .await;
    app.roll_back_to_third_release();
    let (rows, before) = (app.items("LEDGER#"), app.ledger().await.statement);
    assert!(before.lacks_details && before.is_complete());

    app.replay_all().await;
    let after = app.ledger().await;
    assert_eq!(app.items("LEDGER#"), rows);
    assert!(!after.statement.lacks_details && after.checks() == ["o1 refund_no_id"]);
    assert_eq!(after.statement.totals.of("SAR").taxes.to_string(), "32.61");
}

#[tokio::test(start_paused = true)]
async fn a_pending_refund_that_was_booked_from_amwals_sum_is_named_in_both_months() {
    let app = App::new().await;
    let pending =
        json!({ "refunded_amount": 100, "refund_tracker": [{ "id": "a", "status": "P" }] });
    app.apply(paid("o1", pending)).await;
    app.after(35 * DAY).await;
    app.apply(with_refund("o1", "F")).await;
    for (number, line) in [(5, "o1 refund_no_amount -100.00"), (6, "o1 refund_no_amount 100.00")] {
        assert!(with_amounts(&app.export(month(number)).await).contains(&line.into()), "{line}");
    }
}
