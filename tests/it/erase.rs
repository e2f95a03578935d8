//! Erasing a customer.

use amwal_local::signer::Form;
use amwal_webhooks::{
    amwal::samples,
    archive::{
        erase::{
            Customer, {self},
        },
        replay::{
            Completeness, {self},
        },
    },
};
use serde_json::{Value, json};

use crate::support::*;

/// Returns how many payloads it erased.
async fn erase(app: &App, name: &str) -> usize {
    let (store, mut customer) = (app.store(), Customer::default());
    customer.add(name, store.look_up(name).await.unwrap());
    let mut payloads = customer.payloads(&store).await.unwrap();
    payloads.retain(|archived| archived.erased_at.is_none());
    for archived in &payloads {
        erase::payload(&store, archived, app.now()).await.unwrap();
    }
    payloads.len()
}

fn personal(mut payload: Value, name: &str) -> Value {
    let data = &mut payload["data"];
    (data["client_first_name"], data["never_seen_before"]) = (name.into(), json!([name]));
    data["payment_method"] = json!({ "holder": name });
    data["refund_tracker"] =
        json!([name, { "status": "P", "amount": 1.50, "rrn": { "of": name }, "iban": name }]);
    data["installment_tracker"] = json!({ "id": "i", "status": "R", "national_id": name });
    payload["customer"] = name.into();
    payload
}

#[tokio::test(start_paused = true)]
async fn no_payload_of_the_order_keeps_personal_data_and_no_other_is_touched() {
    let app =
        App::with(&[("AMWAL_ENVIRONMENT", "PRODUCTION"), ("ARCHIVE_RETENTION_DAYS", "400")]).await;
    for (id, name) in [("o1", "CUSTOMER"), ("o2", "NEIGHBOUR")] {
        let with = |event_type, mut data: Value| {
            data["ref_id"] = format!("ref-{id}").into();
            data.as_object_mut().unwrap().entry("id").or_insert(id.into());
            personal(event(event_type, data), name)
        };
        app.post(&with("order.created", json!({ "id": null }))).await;
        app.after(2 * HOUR).await;
        app.post(&with("order.updated", json!({ "id": null }))).await;
        app.post(&with("order.success", json!({}))).await;
        app.sweep().await.unwrap();
        app.post(&with("order.new", json!({}))).await;
        app.post(&with("order.success", json!({ "type": "SANDBOX" }))).await;
        let body = with("order.failed", json!({})).to_string();
        app.answer(&request(body.as_bytes(), &SIGNER.sign(b"other", Form::Body).unwrap())).await;
        app.post_bytes(&body.as_bytes()[..body.len() - 1]).await;
        app.amwal().learn(&with("", json!({ "disputed_status": "LOST" })));
        app.check(id).await.unwrap();
    }
    let holding = |name: &str| {
        app.raw_items()
            .into_iter()
            .filter(|item| item.to_string().contains(name))
            .collect::<Vec<_>>()
    };
    let (neighbours, order) = (holding("NEIGHBOUR"), app.order("o1"));
    assert_eq!((holding("CUSTOMER").len(), erase(&app, "ref-o1").await), (8, 8));
    assert_eq!((holding("CUSTOMER"), holding("NEIGHBOUR")), (vec![], neighbours));
    assert_eq!(erase(&app, "o1").await, 0);

    for item in app.items("").iter().filter(|item| item["erased_at"].is_string()) {
        assert!(item["signature"].is_null() && item["signed_form"].is_null());
        assert!(item["expires_at"].is_u64() || item["fetched"] == true);
    }
    let replayed = replay::order(&app.store(), "o1", false).await.unwrap();
    assert_eq!((replayed.archive, app.order("o1")), (Completeness::Complete, order));
}

#[tokio::test(start_paused = true)]
async fn every_sample_and_case_replays_to_the_same_order_once_it_is_erased() {
    let app = App::new().await;
    for (name, _) in samples::EVENTS {
        app.answer(&sample(name)).await;
    }
    for (n, history) in History::of_decisions().iter().enumerate() {
        for mut payload in history.payloads() {
            payload["data"]["id"] = format!("case-{n}").into();
            payload["data"]["ref_id"] = format!("ref-{n}").into();
            app.post(&payload).await;
        }
    }
    // This order's only delivery is in the quarantine.
    assert_eq!(erase(&app, "merchant-order-1009").await, 1);
    for order in app.items("STATE") {
        let id = order["order_id"].as_str().unwrap();
        assert!(erase(&app, id).await > 0);
        replay::order(&app.store(), id, false).await.unwrap();
        // Only the hashes of the customer's contact go, which takes a write.
        let (mut expected, replayed) = (order.clone(), app.order(id));
        if expected["evidence"].as_object_mut().unwrap().remove("customer").is_some() {
            expected["version"] = replayed["version"].clone();
        }
        assert_eq!(replayed, expected);
    }
    let table = json!(app.raw_items()).to_string();
    assert!(
        ["@example.com", "+966", "عميل", "Example Street", "1234\\\""]
            .iter()
            .all(|personal| !table.contains(personal))
    );
}

#[tokio::test(start_paused = true)]
async fn every_field_about_money_stays() {
    let app = App::new().await;
    app.answer(&sample("installment-approved")).await;
    let payload = |app: &App| -> Value {
        serde_json::from_str(app.items("EVENT#")[0]["payload"].as_str().unwrap()).unwrap()
    };
    let original = payload(&app);
    assert_eq!(erase(&app, "merchant-order-1003").await, 1);
    let erased = payload(&app);

    // Amwal writes every amount, and nothing else, as digits with a decimal point.
    let is_amount = |value: &Value| {
        value.as_str().is_some_and(|text| text.contains('.') && text.parse::<f64>().is_ok())
    };
    let amounts: Vec<_> = original["data"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, value)| is_amount(value))
        .collect();
    assert!(amounts.len() >= 12, "{amounts:?}");
    for (name, amount) in amounts {
        assert_eq!(erased["data"][name], *amount, "{name}");
    }
    assert_eq!(erased["data"]["shipping_details"], json!({ "price": 15, "tax": 1.5 }));
}

/// Each round lets the erasure begin a little later, so that it meets every step of the sweep.
#[tokio::test(start_paused = true)]
async fn an_erasure_holds_while_the_sweep_moves_the_payload_to_its_order() {
    for delay in (0..150).step_by(6) {
        let app = App::new().await;
        app.post(&event("order.updated", json!({ "id": null, "client_email": "CUSTOMER" }))).await;
        app.apply(event("order.success", json!({}))).await;
        let (store, mut customer) = (app.store(), Customer::default());
        customer.add("o1", store.look_up("o1").await.unwrap());
        let payloads = customer.payloads(&store).await.unwrap();
        let unmatched = payloads.iter().find(|archived| archived.order_id.is_none()).unwrap();

        let erasing = async {
            tokio::time::sleep(std::time::Duration::from_millis(delay)).await;
            erase::payload(&store, unmatched, app.now()).await.unwrap();
        };
        let (swept, ()) = tokio::join!(app.sweep(), erasing);
        swept.unwrap();
        assert_eq!(app.order("o1")["deliveries"], 2);
        assert!(!json!(app.raw_items()).to_string().contains("CUSTOMER"), "after {delay} ms");
    }
}
