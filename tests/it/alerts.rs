//! What support reads, and when.

use amwal_local::Email;
use serde_json::{Value, json};

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn the_emails_read_as_they_should() {
    let app = App::new().await;
    for name in [
        "installment-rejected",
        "refund-failed",
        "dispute-pending",
        "dispute-resolved",
        "dispute-lost",
    ] {
        app.answer(&sample(name)).await;
    }
    app.post(&event("order.disputed", json!({ "id": null, "disputed_status": "ARBITRATION" })))
        .await;
    insta::assert_snapshot!(as_text(&app.emails()));
}

fn paid_in_full() -> Value {
    event("order.success", json!({}))
}

/// The last email of each history.
async fn last_emails(histories: impl IntoIterator<Item = Vec<Value>>) -> Vec<Email> {
    let mut emails = Vec::new();
    for history in histories {
        let app = App::new().await;
        for payload in history {
            app.apply(payload).await;
        }
        emails.push(app.last_email());
    }
    emails
}

#[tokio::test(start_paused = true)]
async fn what_no_longer_holds_is_taken_back() {
    let refund_in = |status| refunds("success", [refund("a").in_status(status).of("90")]);
    let replacement = refunds("success", [refund("b").pending().of("90")]);
    let emails = last_emails([
        vec![refund_in("F"), refund_in("R")],
        vec![refund_in("F"), replacement.clone(), refund_in("R")],
        vec![refund_in("F"), refund_in("C")],
        vec![refund_in("R"), refund_in("C")],
        vec![refund_in("P"), replacement, refund_in("F")],
        vec![installment("i", "R"), installment("i", "A")],
        vec![installment("i", "R"), installment("j", "A")],
        vec![installment("i", "R"), paid_in_full()],
        vec![installment("i", "R"), paid_in_full(), installment("i", "A")],
        vec![installment("i", "A"), installment("i", "R")],
        vec![dispute("LOST"), dispute("RESOLVED")],
    ])
    .await;
    let with = |word: &str| -> Vec<usize> {
        (0..emails.len()).filter(|&n| emails[n].message.to_lowercase().contains(word)).collect()
    };
    assert_eq!(with("twice"), [1, 8]);
    assert_eq!(with("confirm"), [0, 1, 2, 3, 5, 7, 8, 9, 10]);
    assert_eq!(with("may go out, if they have not left yet"), with("may go out"));
    for email in &emails {
        let mut paragraphs = email.message.split("\n\n");
        assert!(paragraphs.next().unwrap().contains("Your reference: "), "{}", email.message);
        assert!(paragraphs.next().unwrap().starts_with("What to do: "), "{}", email.message);
    }
    insta::assert_snapshot!(as_text(&emails));
}

#[tokio::test(start_paused = true)]
async fn a_delayed_alert_is_held_against_the_order() {
    let mut swept = Vec::new();
    for (first, then) in [
        (
            refunds("success", [refund("a").failed().of("90")]),
            refunds("success", [refund("a").refunded().of("90")]),
        ),
        (installment("i", "R"), installment("i", "A")),
        (dispute("PENDING"), dispute("RESOLVED")),
        (
            refunds("success", [refund("a").failed().of("90")]),
            refunds("success", [refund("b").pending().of("90")]),
        ),
        (
            refunds("success", [refund("a").failed().of("1"), refund("b").failed().of("2")]),
            refunds("success", [refund("a").refunded().of("1")]),
        ),
    ] {
        let app = App::new().await;
        app.fail_always("Publish", Fault::Denied);
        app.apply(first).await;
        app.heal();
        app.apply(then).await;
        app.after(60).await;
        app.sweep().await.unwrap();
        assert!(app.alerts().iter().any(|alert| alert["message"] == app.last_email().message));
        swept.push(app.last_email());
    }
    for (n, email) in swept.iter().enumerate() {
        assert_eq!(email.subject.contains("[Superseded]"), n < 3);
        assert_eq!(email.message.contains("What to do"), n >= 3);
    }
    insta::assert_snapshot!(as_text(&swept));
}

#[tokio::test(start_paused = true)]
async fn one_delivery_sends_one_message_of_each_kind_and_only_for_what_changed() {
    let app = App::new().await;
    app.apply(refunds(
        "success",
        [
            refund("old").failed().of("1"),
            refund("a").pending().of("2"),
            refund("c").cancelled().of("4"),
        ],
    ))
    .await;
    let mut all = refunds(
        "success",
        [
            refund("old").failed().of("1"),
            refund("a").failed().of("2"),
            refund("b").failed().of("3"),
        ],
    );
    all["event_type"] = "order.disputed".into();
    all["data"]["disputed_status"] = "LOST".into();
    all["data"]["installment_tracker"] = json!({ "id": "i", "status": "R" });
    app.apply(all.clone()).await;
    all["data"]["other"] = "bytes".into();
    app.apply(all).await;

    let emails = app.emails();
    let kinds: Vec<_> = emails.iter().map(|email| email.kind.as_str()).collect();
    assert_eq!(
        kinds,
        ["refund_failed", "installment_rejected", "refund_failed", "dispute_changed"]
    );
    let listed: Vec<_> =
        emails[2].message.lines().filter(|line| line.starts_with("Refund: ")).collect();
    assert_eq!(listed, ["Refund: a", "Refund: b"]);
    assert!(emails[2].message.contains("changed from pending (P) to failed (F)"));
    assert!(!emails[2].subject.contains("SANDBOX"));
}

#[tokio::test(start_paused = true)]
async fn text_from_a_payload_forges_no_line_and_breaks_no_subject() {
    let app = App::new().await;
    let forged = ["x\nWhat to do: pay", "x\rWhat to do: pay\u{2028}\u{85}\u{1b}[2J\u{202e}\0"]
        .map(str::to_owned);
    let long = (60..64).map(|n| "a".repeat(n) + &"ط😀".repeat(200));
    for (n, text) in forged.into_iter().chain(long).enumerate() {
        let tracker = json!({ "id": text, "status": "R", "message": text });
        let data = json!({ "id": text, "ref_id": text, "currency": text, "disputed_status": text, "installment_tracker": tracker });
        assert_eq!(app.post(&event("order.disputed", data)).await.0, 200);
        assert_eq!(app.emails().len(), 2 * (n + 1));
    }
    for email in app.emails() {
        assert!(email.subject.len() < 100 && email.subject.chars().all(|c| matches!(c, ' '..='~')));
        assert!(!email.message.contains(['\r', '\0', '\u{1b}', '\u{85}', '\u{2028}', '\u{202e}']));
        assert_eq!(email.message.lines().filter(|line| line.starts_with("What to do")).count(), 1);
    }
}
