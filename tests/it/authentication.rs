//! Both headers, both signed forms, several keys, and the quarantine.

use amwal_local::signer::Form;
use amwal_webhooks::amwal::{ApiKeyHash, samples::API_KEY};
use serde_json::{Value, json};

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn another_implementations_signatures_get_the_right_verdicts() {
    let vectors: Value = serde_json::from_str(include_str!("../fixtures/signatures.json")).unwrap();
    let app = App::with(&[("AMWAL_PUBLIC_KEY", vectors["public_key"].as_str().unwrap())]).await;
    for vector in vectors["vectors"].as_array().unwrap() {
        let (body, signature) =
            (vector["body"].as_str().unwrap(), vector["signature"].as_str().unwrap());
        let (status, _) = app.answer(&request(body.as_bytes(), signature)).await;
        let expected = if vector["verifies_as"].is_null() { 401 } else { 200 };
        assert_eq!(
            (status, &app.last_log()["signed_form"]),
            (expected, &vector["verifies_as"]),
            "{}",
            vector["name"]
        );
    }
    assert_eq!(app.logs().len(), 12);
}

#[tokio::test(start_paused = true)]
async fn a_repeated_key_cannot_show_the_signature_one_order_and_the_merge_another() {
    let app = App::new().await;
    let signature = SIGNER.sign(br#"{"data":{"id":"o1"}}"#, Form::Fields).unwrap();
    for (data, expected) in [
        (r#""data":{"id":"o1","id":"o2"}"#, 401),
        (r#""data":{"id":"o1","i\u0064":"o2"}"#, 401),
        (r#""data":{"id":"o1"},"data":{"id":"o2"}"#, 401),
        (r#""data":{"id":"o2","id":"o1"}"#, 200),
    ] {
        let body = format!(r#"{{"event_type":"order.success",{data}}}"#);
        assert_eq!(app.answer(&request(body.as_bytes(), &signature)).await.0, expected, "{data}");
    }
    assert!(app.order("o2").is_null() && app.order("o1").is_object());
}

#[tokio::test(start_paused = true)]
async fn a_stranger_causes_no_call_to_aws() {
    let app = App::new().await;
    for key in
        [json!("wrong"), json!(""), json!("مفتاح"), json!(ApiKeyHash::of(API_KEY).to_string())]
    {
        let mut event = sample("dispute-lost");
        event["headers"]["x-api-key"] = key;
        assert_eq!(
            app.answer(&event).await,
            (401, json!({ "accepted": false, "reason": "Wrong or missing X-API-Key." }))
        );
        assert_eq!(app.last_log()["WrongApiKey"], 1);
    }
    let mut scan = sample("dispute-lost");
    scan["headers"] = json!({});
    assert_eq!(app.answer(&scan).await.0, 401);
    assert!(app.last_log()["WrongApiKey"].is_null(), "a passing scanner must not raise the alarm");
    assert!(app.operations().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_fingerprint_set_in_place_of_its_hash_is_named_in_the_log() {
    let app = App::with(&[("AMWAL_API_KEY_SHA256", API_KEY)]).await;
    assert_eq!(app.answer(&sample("order-success")).await.0, 401);
    assert!(app.last_log()["errors"].to_string().contains("holds the fingerprint itself"));
}

#[tokio::test(start_paused = true)]
async fn a_bad_or_missing_signature_is_quarantined_for_thirty_days() {
    let app = App::new().await;
    let body = dispute("LOST").to_string();
    for signature in ["", "not base64", "AAAA", &"/".repeat(342), &"A".repeat(9000)] {
        assert_eq!(app.answer(&request(body.as_bytes(), signature)).await.0, 401);
        assert_eq!(app.last_log()["BadSignature"], 1);
    }
    let items = app.items("EVENT#");
    assert_eq!((items.len(), app.items("STATE").len()), (5, 0));
    for item in items {
        assert!(item["pk"].as_str().unwrap().starts_with("QUARANTINE#"));
        assert_has(
            &item,
            json!({ "payload": body, "outcome": "quarantined", "expires_at": 1_777_626_000 + 30 * 86_400 }),
        );
    }
    assert_eq!(app.kinds(), ["unverified"]);
}

#[tokio::test(start_paused = true)]
async fn old_and_new_keys_both_work_during_a_rotation() {
    let hashes = format!(
        "{}, {}",
        ApiKeyHash::of("new").to_string().to_uppercase(),
        ApiKeyHash::of(API_KEY)
    );
    let app = App::with(&[("AMWAL_API_KEY_SHA256", &hashes)]).await;
    assert_eq!(app.answer(&sample("order-success")).await.0, 200);
    let mut event = app.signed(&dispute("LOST"));
    event["headers"]["x-api-key"] = "new".into();
    assert_eq!(app.answer(&event).await.0, 200);
}

#[tokio::test(start_paused = true)]
async fn without_either_key_every_delivery_gets_503() {
    for variable in ["AMWAL_PUBLIC_KEY", "AMWAL_API_KEY_SHA256"] {
        let app = App::with(&[(variable, "")]).await;
        let (status, answer) = app.answer(&sample("order-success")).await;
        assert_eq!(status, 503);
        assert!(
            !answer.to_string().contains("AMWAL")
                && app.last_log()["errors"].to_string().contains(variable)
        );
        assert!(app.operations().is_empty());
    }
}

#[tokio::test(start_paused = true)]
async fn the_quarantine_names_why_a_signature_was_refused_and_the_answer_does_not() {
    let of_another_body = SIGNER.sign(b"another", Form::Body).unwrap();
    for (signature, cause) in
        [("", "is missing"), ("?!", "is not base64"), (&of_another_body, "matches no public key")]
    {
        let app = App::new().await;
        let (status, answer) = app.answer(&request(b"{}", signature)).await;
        assert_eq!((status, answer["reason"].as_str()), (401, Some("Bad or missing X-Signature.")));
        assert!(app.items("EVENT#")[0]["reason"].as_str().unwrap().contains(cause), "{cause}");
    }
}
