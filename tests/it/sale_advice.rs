//! The advice and the words, where a sale has several payments or its goods have left.

use amwal_webhooks::{people::Deed, store::List};
use serde_json::{Value, json};

use crate::support::*;

/// Each case as its kind, its order, and the refund that it suggests.
async fn suggestions(app: &App) -> Vec<String> {
    let mut lines = Vec::new();
    for file in app.case_files_at(app.now()).await {
        for case in file.cases {
            let refund = case
                .suggested_refund
                .map(|refund| format!(": {} {}", refund.order_id, refund.up_to.unwrap()));
            lines.push(format!(
                "{} of {}{}",
                case.kind,
                file.order.order_id,
                refund.unwrap_or_default()
            ));
        }
    }
    lines.sort();
    lines
}

fn refunded(id: &str, amount: &str) -> Value {
    of_order(id, refunds("success", [refund("a").refunded().of(amount)]), json!({}))
}

fn request(id: &str, status: &str) -> Value {
    of_order(id, installment("t", status), json!({}))
}

#[tokio::test(start_paused = true)]
async fn the_refund_is_never_of_the_payment_that_stands_and_leaves_the_price() {
    let card = |id| payment(id, json!({}));
    for (payloads, deed, expected) in [
        (
            vec![request("o1", "R"), card("o2")],
            None,
            vec!["installment_rejected of o1: o1 250.00", "paid_twice of o2: o1 250.00"],
        ),
        (
            vec![request("o1", "R"), card("o2")],
            Some(Deed::Hold),
            vec!["installment_rejected of o1: o1 250.00", "paid_twice of o2: o1 250.00"],
        ),
        (
            vec![request("o1", "R"), card("o2")],
            Some(Deed::Ship),
            vec!["installment_rejected of o1: o1 250.00", "paid_twice of o2: o1 250.00"],
        ),
        (vec![request("o1", "P"), card("o2")], None, vec!["paid_twice of o2: o1 250.00"]),
        (
            vec![request("o1", "R"), request("o2", "P")],
            Some(Deed::ShipAnyway),
            vec!["installment_rejected of o1", "paid_twice of o2"],
        ),
        (
            vec![refunded("o1", "50"), refunded("o2", "100")],
            None,
            vec!["paid_twice of o2: o2 100.00"],
        ),
        (vec![refunded("o1", "200"), request("o2", "P")], None, vec!["paid_twice of o2: o2 50.00"]),
        (vec![refunded("o1", "125"), refunded("o2", "125")], None, vec!["paid_twice of o2"]),
    ] {
        let app = App::new().await;
        for payload in payloads {
            app.apply(payload).await;
        }
        if let Some(deed) = deed {
            app.act_on_sale("o1", deed).await.unwrap();
        }
        assert_eq!(suggestions(&app).await, expected, "{deed:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn after_a_shipment_a_rejection_is_refunded_only_if_another_payment_covers_the_goods() {
    for (other_total, expected) in
        [("100", "installment_rejected of o1"), ("260", "installment_rejected of o1: o1 250.00")]
    {
        let app = App::new().await;
        app.apply(of_order("o1", installment("t", "R"), json!({ "merchant_order_id": "1" }))).await;
        app.apply(payment("o2", json!({ "merchant_order_id": "1", "total_amount": other_total })))
            .await;
        app.act_on_sale("1", Deed::Ship).await.unwrap();
        assert_eq!(suggestions(&app).await, [expected, "paid_twice of o2"]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_new_order_under_the_name_of_a_returned_one_is_not_lost() {
    let app = App::new().await;
    app.apply(payment("o1", json!({}))).await;
    app.act(Deed::Ship).await.unwrap();
    app.apply(refunded("o1", "250")).await;
    app.after(DAY).await;
    app.apply(payment("o2", json!({}))).await;
    app.sweep().await.unwrap();
    assert_eq!(suggestions(&app).await, ["paid_twice of o2"]);
    assert!(app.last_email().message.contains("sent as another parcel"));
    assert!(app.listed(List::Stopped, None).await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn once_the_goods_have_left_no_text_says_to_hold_or_to_send_them() {
    let whole = |record: RefundRecord| refunds("success", [record.of("250")]);
    for news in [
        vec![dispute("PENDING"), dispute("RESOLVED")],
        vec![dispute("LOST")],
        vec![installment("t", "R"), installment("u", "A")],
        vec![installment("t", "R"), dispute("PENDING"), installment("u", "A")],
        vec![whole(refund("a").failed()), whole(refund("a").refunded())],
        vec![installment("t", "P")],
    ] {
        let app = App::new().await;
        app.apply(payment("o1", json!({}))).await;
        app.act_on_sale("o1", Deed::Ship).await.unwrap();
        let mut texts = Vec::new();
        for payload in news {
            app.apply(payload).await;
            app.after(6 * DAY).await;
            texts.extend([app.summary().await, app.look_at("o1").await.meaning().into()]);
        }
        let text = (texts.concat() + &as_text(&app.emails())).to_lowercase();
        for words in ["hold the goods", "not send the goods", "go out", "release the goods"] {
            assert!(!text.contains(words), "{words} in {text}");
        }
        assert!(app.listed(List::ToShip, None).await.is_empty());
    }
}

#[tokio::test(start_paused = true)]
async fn the_emails_about_a_sale_read_as_they_should() {
    let customer = |id, number: &str| {
        payment(id, json!({ "merchant_order_id": number, "client_email": "a@example.com" }))
    };
    let mut emails = Vec::new();
    for (before, days_since_shipment, after) in [
        (request("o1", "A"), Some(1), request("o1", "R")),
        (refunded("o1", "40"), Some(20), dispute("PENDING")),
        (request("o1", "R"), None, payment("o2", json!({}))),
        (payment("o1", json!({})), None, request("o2", "R")),
        (customer("o1", "1"), Some(40), customer("o2", "1")),
        (customer("o1", "1"), None, customer("o2", "2")),
    ] {
        let app = App::new().await;
        app.apply(before).await;
        if let Some(days) = days_since_shipment {
            app.act_on_sale("o1", Deed::Ship).await.unwrap();
            app.after(days * DAY).await;
        }
        let known = app.emails().len();
        app.apply(after).await;
        app.sweep().await.unwrap();
        emails.extend(app.emails().split_off(known));
    }
    insta::assert_snapshot!(as_text(&emails));
}

#[tokio::test(start_paused = true)]
async fn two_rejected_payments_for_goods_that_have_left_both_go_to_finance() {
    let app = App::new().await;
    let tell = async |id, status| {
        app.post(&of_order(id, installment("t", status), json!({ "merchant_order_id": "412" })))
            .await;
        app.after(60).await;
    };
    tell("first", "A").await;
    app.act_on_sale("412", Deed::Ship).await.unwrap();
    tell("first", "R").await;
    tell("second", "R").await;
    for id in ["first", "second"] {
        let cases = app.look_at(id).await.cases(app.now());
        assert!(!cases.is_empty());
        for case in cases {
            assert!(case.advice.ends_with("Go through both payments with finance."), "{case:?}");
        }
    }
}
