//! What Amwal is told, and what is kept for each answer.

use amwal_local::gateway::{
    Format, {self},
};
use serde_json::{Value, json};

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn amwals_examples_without_an_order_id_give_their_stated_results() {
    let app = App::new().await;
    let tracker = |id: &str, status: &str, message: Value| json!({ "installment_tracker": { "id": id, "status": status, "message": message } });
    let (approved, rejected) = ("installment.tracker.approved", "installment.tracker.rejected");
    let records = json!([
        { "id": "9876", "rrn": "xxxx RRN Number xxxxx", "amount": "202.95", "status": "R" },
        { "id": "9877", "rrn": "xxxx RRN Number yyyyy", "amount": "50.00", "status": "P" },
    ]);
    for (event_type, data, mut expected) in [
        (
            approved,
            tracker("70414", "A", json!(null)),
            json!({ "status": "approved", "tracker_id": "70414" }),
        ),
        (
            approved,
            tracker("70321", "P", json!(null)),
            json!({ "status": "pending", "tracker_id": "70321" }),
        ),
        (
            rejected,
            tracker("70322", "R", json!("No")),
            json!({ "status": "rejected", "tracker_id": "70322", "message": "No" }),
        ),
        (
            rejected,
            tracker("1", "R", json!(null)),
            json!({ "status": "rejected", "tracker_id": "1", "message": "No rejection message provided" }),
        ),
        (
            approved,
            tracker("2", "Z", json!(null)),
            json!({ "status": "unknown", "tracker_id": "2", "raw_status": "Z" }),
        ),
        (approved, json!({}), json!({ "status": "ignored" })),
        (
            "order.updated",
            json!({ "refund_tracker": records }),
            json!({ "status": "processed", "records": 2 }),
        ),
        ("order.updated", json!({ "refund_tracker": [] }), json!({ "status": "empty" })),
        ("order.updated", json!({ "refund_tracker": null }), json!({ "status": "ignored" })),
        (
            "order.disputed",
            json!({ "disputed_status": "RESOLVED" }),
            json!({ "disputedStatus": "RESOLVED" }),
        ),
        ("order.created", json!({}), json!({ "status": "processed" })),
    ] {
        let common = json!({ "accepted": true, "eventType": event_type, "orderId": null, "refId": null, "duplicate": false });
        expected.as_object_mut().unwrap().extend(common.as_object().unwrap().clone());
        assert_eq!(
            app.post(&json!({ "event_type": event_type, "data": data })).await,
            (200, expected)
        );
    }
    assert_eq!(
        (app.items("EVENT#").len(), app.items("STATE").len(), app.emails().len()),
        (11, 0, 4)
    );
}

#[tokio::test(start_paused = true)]
async fn a_signed_body_that_cannot_be_applied_is_archived_and_gives_its_order_no_fact() {
    let app = App::new().await;
    let no_status = "Missing disputed_status in order.disputed payload.";
    let cases: [(&[u8], u16, &str); 10] = [
        (
            br#"{"event_type":"order.new","data":{"id":"o1"}}"#,
            200,
            "Unsupported event type: order.new",
        ),
        (br#"{"event_type":"ping"}"#, 200, "Unsupported event type: ping"),
        (
            br#"{"event_type":"order.disputed","data":{"id":"o1","disputed_status":" "}}"#,
            400,
            no_status,
        ),
        (br#"{"event_type":"order.disputed"}"#, 400, no_status),
        (br#"{"data":{"id":"o1"}}"#, 400, "it has no event_type"),
        (br#"{"event_type":"order.success","data":[]}"#, 400, "it has no data object"),
        (br#""a secret""#, 400, "The body is not a JSON object."),
        (br#"{"event_type":"#, 400, "not JSON: EOF while parsing a value at line 1 column 14"),
        (b"", 400, "not JSON"),
        (b"\xff\x00", 400, "not UTF-8"),
    ];
    for (body, expected, reason) in cases {
        let (status, answer) = app.post_bytes(body).await;
        assert_eq!((status, &answer["accepted"]), (expected, &json!(false)));
        assert!(answer["reason"].as_str().unwrap().contains(reason), "{answer}");
        assert_eq!(app.last_log()["Refused"], 1);
        let payload = str::from_utf8(body).map_or(json!({ "B": "/wA=" }), |text| json!(text));
        assert!(app.items("EVENT#").iter().any(|item| item["payload"] == payload));

        let (again, repeated) = app.post_bytes(body).await;
        assert_eq!(
            (again, &repeated["reason"], &repeated["duplicate"]),
            (status, &answer["reason"], &json!(true))
        );
    }
    assert_eq!(app.items("EVENT#").len(), cases.len());
    // Only the dispute has left a note on its order.
    assert_has(
        &app.order("o1"),
        json!({ "status": null, "fulfillment": "waiting", "deliveries": 0 }),
    );
}

#[tokio::test(start_paused = true)]
async fn only_post_is_taken() {
    let app = App::new().await;
    for format in [Format::V1, Format::V2] {
        let response = app.invoke(&gateway::event(format, "GET", &[], b"")).await.unwrap();
        assert_eq!(response["statusCode"], 405);
        assert_eq!(
            response["headers"],
            json!({ "allow": "POST", "content-type": "application/json" })
        );
    }
    assert!(app.operations().is_empty());
}

#[tokio::test(start_paused = true)]
async fn any_stage_format_header_case_and_body_encoding_works() {
    use base64::{Engine, engine::general_purpose::STANDARD};

    let app = App::new().await;
    let sample = sample("dispute-pending");
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let (key, signature, body) = (
        text(&sample["headers"]["x-api-key"]),
        text(&sample["headers"]["x-signature"]),
        text(&sample["body"]),
    );
    for format in [Format::V1, Format::V2] {
        for names in [["x-api-key", "x-signature"], ["X-API-Key", "X-SIGNATURE"]] {
            for (stage, base64) in [("$default", false), ("prod", true), ("a b%", false)] {
                let mut event = gateway::event(
                    format,
                    "POST",
                    &[(names[0], &key), (names[1], &signature)],
                    body.as_bytes(),
                );
                event["requestContext"]["stage"] = stage.into();
                let path = if event["version"] == "1.0" { "path" } else { "rawPath" };
                event[path] = format!("/{stage}/webhooks/amwal").into();
                if base64 {
                    (event["body"], event["isBase64Encoded"]) =
                        (STANDARD.encode(&body).into(), true.into());
                }
                assert_eq!(app.answer(&event).await.0, 200, "{event}");
            }
        }
    }
    // A REST API's event has no version, and may have only the multi-value headers.
    let headers = json!({ "X-Api-Key": [key], "X-Signature": [signature] });
    let rest = json!({ "httpMethod": "POST", "headers": null, "multiValueHeaders": headers, "body": body, "requestContext": { "httpMethod": "POST" } });
    assert_eq!(app.answer(&rest).await.0, 200);

    let archive = app.items("EVENT#");
    assert_eq!(archive.len(), 1);
    assert_has(
        &archive[0],
        json!({ "payload": body, "signature": signature, "signed_form": "fields", "outcome": "applied" }),
    );
}

#[tokio::test(start_paused = true)]
async fn an_event_that_is_none_of_the_three_says_why_without_quoting_it() {
    let app = App::new().await;
    assert!(app.invoke(&dispute("LOST")).await.unwrap_err().contains("amwalctl event"));

    let mut event = sample("order-success");
    event["headers"]["x-api-key"] = "secret\u{1}".into();
    assert_eq!(
        app.invoke(&event).await.unwrap_err(),
        "The event cannot be read at `headers`: unexpected value."
    );
    assert!(!json!(app.logs()).to_string().contains("secret"));
}

#[tokio::test(start_paused = true)]
async fn an_event_takes_two_round_trips_an_alert_three_more_and_a_duplicate_one() {
    let app = App::new().await;
    app.post(&event("order.success", json!({}))).await;
    assert_eq!(app.operations(), ["BatchGetItem", "TransactWriteItems"]);
    app.post(&dispute("LOST")).await;
    // The embedded DynamoDB is always consistent, so only the request can show this.
    assert_eq!(app.wire().calls[0].body["RequestItems"]["amwal-local"]["ConsistentRead"], true);
    let to_email = ["UpdateItem", "Publish", "UpdateItem"];
    assert_eq!(app.operations(), [&["BatchGetItem", "TransactWriteItems"], &to_email[..]].concat());
    app.post(&dispute("LOST")).await;
    assert_eq!(app.operations(), ["BatchGetItem"]);
}

#[tokio::test(start_paused = true)]
async fn each_sample_gets_its_answer() {
    let (app, mut answers) = (App::new().await, Vec::new());
    for (name, _) in amwal_webhooks::amwal::samples::EVENTS {
        let (status, body) = app.answer(&sample(name)).await;
        answers.push(format!("{name}: {status} {body}"));
    }
    insta::assert_snapshot!(answers.join("\n"));
}
