//! Money that moves twice: a basket that is paid twice, and a customer who is repaid twice.

use serde_json::{Value, json};

use crate::support::*;

async fn after_the_sweep(payloads: impl IntoIterator<Item = Value>) -> App {
    let app = App::new().await;
    for payload in payloads {
        app.apply(payload).await;
    }
    app.after(60).await;
    app.sweep().await.unwrap();
    app
}

#[tokio::test(start_paused = true)]
async fn it_is_the_later_payments_case_whichever_arrives_first_and_is_told_once() {
    let basket =
        |reference| json!({ "ref_id": reference, "order_details": { "order_id": "000000412" } });
    let (first, second) =
        (sent_earlier(6 * DAY, payment("first", basket("a"))), payment("second", basket("b")));
    for payloads in [[first.clone(), second.clone()], [second, first]] {
        let app = after_the_sweep(payloads).await;
        app.after(HOUR).await;
        app.sweep().await.unwrap();
        assert_eq!(app.kinds(), ["paid_twice"]);
        let [file] = &app.case_files_at(app.now()).await[..] else { panic!("not one case") };
        assert_eq!(
            (file.order.order_id.as_str(), file.order.second_payment_of()),
            ("second", Some("first"))
        );
        assert_eq!(app.order("second")["fulfillment"], "ready");
    }
}

#[tokio::test(start_paused = true)]
async fn two_payments_that_differ_are_two_baskets() {
    for other in [
        payment("o2", json!({ "total_amount": "250.01" })),
        payment("o2", json!({ "type": "SANDBOX" })),
        payment("o2", json!({ "merchant_id": "another" })),
        sent_earlier(8 * DAY, payment("o2", json!({}))),
    ] {
        let app =
            after_the_sweep([payment("o1", json!({ "merchant_id": "ours" })), other.clone()]).await;
        assert!(app.emails().is_empty() && app.open_cases().await.is_empty(), "{other}");
    }
}

#[tokio::test(start_paused = true)]
async fn what_befalls_the_first_payment_changes_the_seconds_advice_or_ends_its_case() {
    let both = || [payment("o1", json!({})), payment("o2", json!({}))];
    for (news, stays_open) in [
        (dispute("PENDING"), true),
        (refunds("success", [refund("a").pending().of("250")]), true),
        (dispute("LOST"), false),
        (refunds("refunded", [refund("a").refunded().of("250")]), false),
    ] {
        let app = after_the_sweep(both()).await;
        assert!(app.summary().await.contains("refund this later payment"));
        app.apply(news).await;
        app.after(60).await;
        app.sweep().await.unwrap();
        assert_eq!(app.open_cases().await.contains(&"paid_twice".into()), stays_open);
        assert!(!app.summary().await.contains("refund this later payment"));
    }
}

#[tokio::test(start_paused = true)]
async fn the_emails_about_money_that_moves_twice_read_as_they_should() {
    let pending = || refunds("success", [refund("a").pending().of("250")]);
    let mut emails = Vec::new();
    for payloads in [
        [payment("o1", json!({})), payment("o2", json!({}))],
        [dispute("LOST"), pending()],
        [pending(), dispute("PENDING")],
    ] {
        emails.push(after_the_sweep(payloads).await.last_email());
    }
    insta::assert_snapshot!(as_text(&emails));
}
