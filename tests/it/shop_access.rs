//! Who may use the shop's API, what it refuses, and what it never tells.

use amwal_webhooks::{
    amwal::{ApiKeyHash, samples},
    people::Deed,
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde_json::{Value, json};

use crate::support::*;

fn calls(app: &App) -> [Value; 3] {
    [
        app.shop_event("GET", "sale?id=o1", ""),
        app.shop_event("GET", "sales?state=to_ship", ""),
        app.shop_event("POST", "shipments", r#"{"id": "o1"}"#),
    ]
}

async fn status_with(app: &App, mut event: Value, authorization: &str) -> u16 {
    event["headers"]["authorization"] = authorization.into();
    app.answer(&event).await.0
}

#[tokio::test(start_paused = true)]
async fn without_a_right_key_a_request_gets_401_and_causes_no_call() {
    let app = App::new().await;
    let its_hash = format!("Bearer {}", ApiKeyHash::of(samples::SHOP_KEY));
    let amwals = format!("Bearer {}", samples::API_KEY);
    for event in calls(&app).into_iter().chain([app.shop_event("PUT", "nothing", "")]) {
        for wrong in [
            "",
            "Bearer",
            "Bearer ",
            "Bearer shop_loca",
            "shop_local",
            "Basic shop_local",
            "Bearer é",
            &its_hash,
            &amwals,
        ] {
            assert_eq!(status_with(&app, event.clone(), wrong).await, 401, "{wrong}");
        }
    }
    assert!(app.operations().is_empty());
}

#[tokio::test(start_paused = true)]
async fn two_keys_can_be_valid_at_once_and_neither_is_logged_or_stored() {
    let mut app = App::new().await;
    app.apply(payment("o1", json!({}))).await;
    let [old, new, amwals] =
        ["old-secret", "new-secret", samples::API_KEY].map(|key| ApiKeyHash::of(key).to_string());
    for (hashes, expected) in [
        (format!("{old},{new}"), [201, 201, 401]),
        (format!("{new},{amwals}"), [401, 201, 401]),
        (String::new(), [401; 3]),
    ] {
        app.redeploy(&[("SHOP_API_KEY_SHA256", &hashes)]);
        for (key, status) in
            ["old-secret", "new-secret", samples::API_KEY].into_iter().zip(expected)
        {
            let [_, _, ship] = calls(&app);
            assert_eq!(status_with(&app, ship, &format!("bearer {key}")).await, status);
        }
    }
    assert!(!json!([app.logs(), app.raw_items()]).to_string().contains("-secret"));
}

#[tokio::test(start_paused = true)]
async fn each_key_opens_only_its_own_door_whichever_gateway_it_comes_through() {
    let app = App::with(WITH_DESK).await;
    app.apply(payment("o1", json!({}))).await;
    let link = app.link_to_every_page().await;
    let desk_key = link.rsplit('/').next().unwrap();
    let (webhook, before) = (app.signed(&dispute("LOST")), app.raw_items());

    for route in ["POST /webhooks/amwal", "ANY /desk/{proxy+}", "ANY /shop/v1/{proxy+}"] {
        let status = async |method: &str, path: &str, key: &str| {
            let mut event = webhook.clone();
            (event["routeKey"], event["rawPath"]) = (route.into(), path.into());
            event["requestContext"]["http"]["method"] = method.into();
            event["headers"]["x-api-key"] = key.into();
            event["headers"]["authorization"] = format!("Bearer {key}").into();
            app.invoke(&event).await.unwrap()["statusCode"].as_u64().unwrap()
        };
        for key in [samples::API_KEY, desk_key] {
            for path in [
                "/shop/v1/shipments",
                "/shop/v1/../../webhooks/amwal",
                &format!("/shop/v1/../../desk/{key}"),
            ] {
                assert_eq!(status("POST", path, key).await, 401);
            }
        }
        for key in [samples::SHOP_KEY, desk_key] {
            assert_eq!(status("POST", "/webhooks/amwal", key).await, 401);
        }
        for key in [samples::SHOP_KEY, samples::API_KEY] {
            assert_eq!(status("GET", &format!("/desk/{key}/cases"), key).await, 403);
            assert_eq!(status("GET", "/desk/../shop/v1/sales", key).await, 403);
        }
        assert_eq!(status("POST", "/shop/v1/../../webhooks/amwal", samples::SHOP_KEY).await, 404);
    }
    assert_eq!(app.raw_items(), before);
}

#[tokio::test(start_paused = true)]
async fn bad_input_is_refused_with_its_cause_before_any_call() {
    let app = App::new().await;
    let long = |count| "x".repeat(count);
    for (target, cause) in [
        ("sale".into(), "id is missing"),
        ("sale?id=1&id=2".into(), "given twice"),
        ("sale?id=1&enviroment=SANDBOX".into(), "only these fields"),
        ("sale?id=1&environment=test".into(), "PRODUCTION or SANDBOX"),
        (format!("sale?id={}", long(257)), "at most 256"),
        ("sales?state=shipped".into(), "to_ship or check_first"),
        ("sales?state=to_ship&limit=0".into(), "from 1 to 50"),
        ("sales?state=to_ship&limit=51".into(), "from 1 to 50"),
        ("sales?state=to_ship&cursor=made-up".into(), "an earlier answer"),
        (format!("sales?state=to_ship&cursor={}", long(513)), "at most 512"),
    ] {
        let (status, problem) = app.shop_asks(&target).await;
        assert!(
            status == 400 && problem["detail"].as_str().unwrap().contains(cause),
            "{target}: {problem}"
        );
    }
    for (key, body, expected, cause) in [
        ("", json!({ "id": "1" }), 400, "Idempotency-Key"),
        (&long(201), json!({ "id": "1" }), 400, "1 to 200"),
        ("key", json!([]), 400, "one JSON object"),
        ("key", json!({ "id": 412 }), 400, "id must be a string"),
        ("key", json!({ "id": "1", "checked": "false" }), 400, "checked must be a boolean"),
        ("key", json!({ "id": "1", "tracking": long(101) }), 400, "at most 100"),
        ("key", json!({ "id": "1", "anyway": true }), 400, "only these fields"),
        ("key", json!({ "id": long(16_384) }), 413, "16384 bytes"),
    ] {
        let (status, problem) = app.shop_ships(key, body).await;
        assert!(
            status == expected && problem["detail"].as_str().unwrap().contains(cause),
            "{problem}"
        );
    }
    assert!(app.operations().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_cursor_that_is_made_up_reads_only_its_own_list() {
    let app = App::new().await;
    app.apply(payment("listed", json!({ "ref_id": "a" }))).await;
    app.apply(dispute("PENDING")).await;
    for place in [
        "2000-01-01T00:00:00Z STATE ORDER#o1",
        "2000-01-01T00:00:00Z SETTINGS SYSTEM",
        "-009999-01-03T00:00:00Z ! !",
    ] {
        app.operations();
        let (status, page) = app
            .shop_asks(&format!("sales?state=to_ship&cursor={}", URL_SAFE_NO_PAD.encode(place)))
            .await;
        assert_eq!((status, page["sales"].as_array().unwrap().len()), (200, 1), "{place}");
        let wire = app.wire();
        let read = wire.calls.iter().filter(|call| call.operation == "BatchGetItem");
        assert!(
            !read
                .map(|call| call.body.to_string())
                .any(|keys| keys.contains("#o1") || keys.contains("SETTINGS"))
        );
    }
}

#[tokio::test(start_paused = true)]
async fn no_answer_has_a_customers_data_a_fee_or_a_note() {
    let app = App::new().await;
    let private = json!({ "client_email": "private@example.com", "client_first_name": "private", "amwal_fee": "7.77", "failure_reason": "private" });
    let hash = app.apply(payment("o1", private)).await["evidence"]["customer"]["email"].take();
    for deed in [Deed::Hold, Deed::Release] {
        app.submit(&app.request("o1", deed).await.with_note("private")).await.unwrap();
    }
    for mut event in calls(&app).into_iter().chain(calls(&app)) {
        event["headers"]["idempotency-key"] = app.now().to_string().into();
        let answer = app.invoke(&event).await.unwrap().to_string();
        assert!(
            !["private", "7.77", "support", hash.as_str().unwrap()]
                .iter()
                .any(|text| answer.contains(text)),
            "{answer}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn when_dynamodb_is_down_the_answer_is_503_and_does_not_read_as_a_lost_delivery() {
    let app = App::new().await;
    app.apply(payment("o1", json!({}))).await;
    for fault in
        [Fault::Hang, Fault::Unreachable, Fault::Denied, Fault::ServerError, Fault::Throttle]
    {
        app.fail_dynamodb(fault);
        for event in calls(&app) {
            let response = app.invoke(&event).await.unwrap();
            assert_eq!(
                (&response["statusCode"], &response["headers"]["retry-after"]),
                (&json!(503), &json!("5"))
            );
            assert!(!response["body"].as_str().unwrap().contains("may_ship"));
            assert_has(
                &app.last_log(),
                json!({ "kind": "shop", "code": "unavailable", "outcome": null, "_aws": null }),
            );
        }
    }
    assert!(app.wire().spool.is_empty() && app.items("ACT#").is_empty());
}
