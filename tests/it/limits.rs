//! Every stated limit, at it and just past it.

use amwal_local::signer::Form;
use amwal_webhooks::{order::CaseState, people::Deed};
use serde_json::{Value, json};

use crate::support::*;

const MAX_BODY: usize = 256 * 1024;

fn padded(mut payload: Value, bytes: usize) -> Value {
    payload["pad"] = "".into();
    payload["pad"] = " ".repeat(bytes - payload.to_string().len()).into();
    payload
}

#[tokio::test(start_paused = true)]
async fn a_body_may_have_256_kib_and_no_more() {
    let app = App::new().await;
    let (status, answer) = app.post(&padded(dispute("LOST"), MAX_BODY + 1)).await;
    assert_eq!(status, 413);
    assert!(answer["reason"].as_str().unwrap().contains("256 KiB") && app.operations().is_empty());
    assert_eq!(app.apply(padded(dispute("LOST"), MAX_BODY)).await["disputed_status"], "LOST");
}

#[tokio::test(start_paused = true)]
async fn the_largest_body_goes_through_the_spool_whatever_its_bytes() {
    let app = App::new().await;
    app.fail_dynamodb(Fault::Denied);
    let body = vec![0; MAX_BODY];
    let event = request(&body, &SIGNER.sign(&body, Form::Body).unwrap());
    assert_eq!(app.answer(&event).await.1["status"], "queued");
    app.heal();
    app.drain().await;
    assert_eq!(app.items("EVENT#")[0]["payload"].as_str().unwrap().as_bytes(), body);
}

/// Builds the largest order that can be: every tracker there may be, and every text at its bound.
#[tokio::test(start_paused = true)]
async fn the_largest_order_and_its_largest_alert_fit_and_one_more_tracker_is_refused() {
    let app = App::new().await;
    let long = |n: usize, bytes: usize| format!("{n:0bytes$}");
    let fields = |mut data: Value| {
        for name in [
            "ref_id",
            "failure_reason",
            "currency",
            "type",
            "payment_option",
            "status",
            "disputed_status",
            "payment_link_id",
            "issuer",
        ] {
            data[name] = long(0, 600).into();
        }
        event("order.disputed", data)
    };
    for n in 0..50 {
        app.apply(fields(json!({ "installment_tracker": { "id": long(n, 70), "status": long(n, 70), "message": long(n, 600) } }))).await;
    }
    let all_refunds = |status: &str| {
        let refund = |n| {
            let text = long(n, 65);
            json!({ "id": text, "status": status, "amount": "9999999999.999999999999999", "rrn": text, "gateway_key_type": text, "gateway_transaction_id": text })
        };
        padded(
            fields(json!({ "refund_tracker": (0..500).map(refund).collect::<Vec<_>>() })),
            MAX_BODY,
        )
    };
    for status in [long(1, 65), long(2, 65), "R".into(), "C".into(), "F".into()] {
        app.apply(all_refunds(&status)).await;
        // What people have seen is kept in the order too.
        let tomorrow = app.now().plus(std::time::Duration::from_secs(DAY));
        for case in app.look_at("o1").await.cases(app.now()) {
            let due = tomorrow.plus(std::time::Duration::from_secs(2 * DAY));
            app.act(Deed::Note(case.kind, Some(due))).await.unwrap();
            if case.state == CaseState::Open {
                app.act(Deed::Snooze(case.kind, tomorrow)).await.unwrap();
            }
        }
        if app.order("o1")["fulfillment"] == "waiting" {
            app.act(Deed::Release).await.unwrap();
        }
    }
    assert_eq!(app.emails().last().unwrap().message.matches("\nRefund: ").count(), 500);

    let full = app.order("o1");
    for (payload, reason) in [
        (
            refunds("success", [refund("one more").failed().of("1")]),
            "An order can have at most 500 refunds.",
        ),
        (installment("one more", "R"), "An order can have at most 50 installment trackers."),
    ] {
        assert_eq!(app.post(&payload).await, (422, json!({ "accepted": false, "reason": reason })));
        assert_has(
            &app.items("EVENT#").pop().unwrap(),
            json!({ "outcome": "refused", "payload": payload.to_string() }),
        );
    }
    assert_eq!(app.last_email().kind, "unreadable");
    assert_has(
        &app.order("o1"),
        json!({ "refunds": full["refunds"], "installments": full["installments"] }),
    );
    assert_eq!(app.apply(dispute("LOST")).await["disputed_status"], "LOST");
}

/// Both kinds of limit at once: all the refunds that keep their gateway fields, and then all there may be.
#[tokio::test(start_paused = true)]
async fn an_order_with_every_field_at_its_limit_stays_under_400_kb() {
    let app = App::new().await;
    let long = |n: usize, bytes: usize| format!("{n:0bytes$}");
    let widest = "𐍈".repeat(100);
    let of_sale = |id, mut data: Value| {
        for name in [
            "ref_id",
            "merchant_order_id",
            "failure_reason",
            "merchant_id",
            "merchant_business_name",
            "store_domain",
            "payment_link_id",
            "issuer",
            "installment_status",
        ] {
            data[name] = long(0, 600).into();
        }
        of_order(id, event("order.updated", json!({})), data)
    };
    // Each of the two orders shows the other's parcels beside its own.
    for id in ["o1", "o2"] {
        app.apply(of_sale(id, json!({}))).await;
    }
    for ending in [Some(Deed::TakeGoodsBack), None] {
        for id in [["o1"; 9].as_slice(), &["o2"]].concat() {
            let request = app.request(id, Deed::ShipAnyway).await;
            app.submit(&request.with_parcel(&widest, &widest)).await.unwrap();
        }
        if let Some(deed) = ending {
            app.act(deed).await.unwrap();
        }
    }
    for n in 0..50 {
        let tracker = json!({ "id": long(n, 70), "status": "R", "message": long(n, 600) });
        app.apply(of_sale("o1", json!({ "installment_tracker": tracker }))).await;
    }
    for (count, status) in [(400, "R"), (400, "C"), (500, "F"), (500, "R"), (500, "C")] {
        let refund = |n| {
            let text = long(n, 65);
            json!({ "id": text, "status": status, "amount": "0.100000000000001", "rrn": text, "gateway_key_type": text, "gateway_transaction_id": text })
        };
        let records = Vec::from_iter((0..count).map(refund));
        let answer = app.post(&of_sale("o1", json!({ "refund_tracker": records }))).await.1;
        assert_eq!(answer["status"], "processed", "{count} in {status}");
        for case in app.look_at("o1").await.cases(app.now()) {
            let due = app.now().plus(std::time::Duration::from_secs(3 * DAY));
            for deed in [
                Deed::Close(case.kind),
                Deed::Note(case.kind, Some(due)),
                Deed::Note(case.kind, None),
            ] {
                let _ = app.act(deed).await;
            }
        }
    }
    assert_eq!(app.apply(dispute("LOST")).await["disputed_status"], "LOST");
}

#[tokio::test(start_paused = true)]
async fn ids_too_long_for_a_key_stay_apart_and_can_be_looked_up() {
    let app = App::new().await;
    let ids = ["1", "2"].map(|end| "ع".repeat(2000) + end);
    for id in &ids {
        assert_eq!(
            app.post(&event("order.success", json!({ "id": id, "ref_id": id }))).await.0,
            200
        );
    }
    assert_eq!(app.items("STATE").len(), 2);
    assert_eq!(app.store().look_up(&ids[0]).await.unwrap().len(), 1);
}

#[tokio::test(start_paused = true)]
async fn deep_nesting_costs_a_delivery_nothing() {
    let app = App::new().await;
    let deep = "[".repeat(40_000) + &"]".repeat(40_000);
    let body = format!(
        r#"{{"event_type":"order.success","data":{{"id":"o1","amount":{deep},"other":{deep},"refund_tracker":{deep}}}}}"#
    );
    assert_eq!(app.post_bytes(body.as_bytes()).await.0, 200);
    assert_eq!(app.post_bytes("[".repeat(MAX_BODY).as_bytes()).await.0, 400);
}
