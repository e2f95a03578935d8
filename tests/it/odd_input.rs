//! No input causes a panic or a 5xx.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::*;

/// With no spool, a write that DynamoDB refuses shows as a 503.
async fn strict_app() -> App {
    App::with(&[("SPOOL_QUEUE_URL", "")]).await
}

fn full_payload() -> Value {
    let refund = json!({ "id": "a", "status": "F", "amount": "1.00", "rrn": "1", "gateway_key_type": "k", "gateway_transaction_id": "t" });
    let data = json!({
        "disputed_status": "LOST", "refund_tracker": [refund], "installment_tracker": { "id": "i", "status": "R", "message": "m" },
        "amount": "1", "client_first_name": "n", "currency": "SAR", "created_at": START, "failure_reason": "f",
    });
    sent_earlier(1, event("order.disputed", data))
}

fn pointers(value: &Value, at: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(fields) => {
            fields.iter().map(|(name, child)| (format!("{at}/{name}"), child)).collect()
        }
        Value::Array(items) => vec![(format!("{at}/0"), &items[0])],
        _ => Vec::new(),
    };
    children
        .into_iter()
        .flat_map(|(at, child)| pointers(child, &at).into_iter().chain([at]))
        .collect()
}

#[tokio::test(start_paused = true)]
async fn any_field_may_be_removed_or_retyped() {
    let app = strict_app().await;
    let others = [
        json!(null),
        json!(true),
        json!(-1),
        json!(1e300),
        json!(""),
        json!("\0"),
        json!("9".repeat(3000)),
        json!([[]]),
        json!({ "": {} }),
    ];
    for pointer in pointers(&full_payload(), "") {
        let (parent, name) = pointer.rsplit_once('/').unwrap();
        let mut removed = full_payload();
        removed.pointer_mut(parent).unwrap().as_object_mut().map(|fields| fields.remove(name));
        let retyped = others.iter().map(|other| {
            let mut payload = full_payload();
            *payload.pointer_mut(&pointer).unwrap() = other.clone();
            payload
        });
        for payload in retyped.chain([removed]) {
            let (status, answer) = app.post(&payload).await;
            let is_essential =
                ["/event_type", "/data", "/data/disputed_status"].contains(&pointer.as_str());
            assert!(
                answer["accepted"] == true || (is_essential && status <= 400),
                "{payload}: {status} {answer} {}",
                app.last_log()
            );
        }
    }
    assert!(app.logs().iter().all(|line| line["level"] == "INFO"));
}

#[tokio::test(start_paused = true)]
async fn arbitrary_and_damaged_bytes_are_answered_and_kept() {
    let app = strict_app().await;
    let mut rng = Rng::with_seed(3);
    for round in 0..150 {
        let mut body = full_payload().to_string().into_bytes();
        if round % 3 == 0 {
            body = (0..rng.usize(..200)).map(|_| rng.u8(..)).collect();
        } else {
            for _ in 0..rng.u8(1..4) {
                let at = rng.usize(..body.len());
                body[at] = *rng.choice(b"\"\\{}[],:-.e09u \0\xff").unwrap();
            }
        }
        assert!(matches!(app.post_bytes(&body).await.0, 200 | 400), "{body:?}");

        let unsigned = request(&body, "AAAA");
        assert_eq!(app.answer(&unsigned).await.0, 401);
    }
    assert_eq!(
        app.items("EVENT#").iter().filter(|item| item["outcome"] == "quarantined").count(),
        150
    );
}
