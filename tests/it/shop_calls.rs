//! The shop's three calls, as a shop that does just what they say would use them.

use amwal_webhooks::people::Deed;
use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::support::*;

fn sale(number: &str) -> Value {
    payment(
        &format!("o{number}"),
        json!({ "merchant_order_id": number, "ref_id": format!("cart{number}") }),
    )
}

async fn with_sale() -> App {
    let app = App::new().await;
    app.apply(sale("1")).await;
    app
}

/// The status, and the code or whether it was a repeat.
async fn ship(app: &App, key: &str) -> (u16, Value) {
    let (status, answer) = app.shop_ships(key, json!({ "id": "1" })).await;
    (status, answer[if status == 201 { "repeated" } else { "code" }].clone())
}

#[tokio::test(start_paused = true)]
async fn asking_takes_two_round_trips_and_shipping_three_and_neither_reads_a_payload() {
    for id in ["1", "o1"] {
        let app = with_sale().await;
        app.operations();
        assert_has(
            &app.shop_asks(&format!("sale?id={id}")).await.1,
            json!({ "state": "to_ship", "may_ship": true }),
        );
        assert_eq!(app.operations(), ["BatchGetItem"; 2]);

        let (status, shipped) =
            app.shop_ships("key", json!({ "id": id, "tracking": "RR77" })).await;
        assert_has(&shipped, json!({ "state": "shipped", "may_ship": false, "repeated": false }));
        assert_eq!((status, &shipped["shipment"]["tracking"]), (201, &json!("RR77")));
        assert!(!app.wire().calls.iter().any(|call| call.body.to_string().contains("EVENT#")));
        assert_eq!(app.operations(), ["BatchGetItem", "BatchGetItem", "TransactWriteItems"]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_repeat_gets_its_answer_again_until_something_stops_the_sale() {
    let app = with_sale().await;
    let (first, repeat) = ((201, json!(false)), (201, json!(true)));
    let (not_ready, already_shipped) = ((409, json!("not_ready")), (409, json!("already_shipped")));
    assert_eq!(ship(&app, "a").await, first);
    assert_eq!(
        [ship(&app, "a").await, ship(&app, "b").await],
        [repeat.clone(), already_shipped.clone()]
    );

    app.act_on_sale("1", Deed::Hold).await.unwrap();
    assert_eq!(ship(&app, "a").await, not_ready);
    app.act_on_sale("1", Deed::Release).await.unwrap();
    app.apply(of_order("o1", dispute("PENDING"), json!({ "ref_id": "cart1" }))).await;
    assert_eq!(ship(&app, "a").await, not_ready);
    app.apply(of_order("second", sale("1"), json!({}))).await;
    assert_eq!(ship(&app, "a").await, repeat);

    app.act_on_sale("1", Deed::UndoShipment).await.unwrap();
    app.replay_all().await;
    assert_eq!(
        [ship(&app, "a").await, ship(&app, "b").await, ship(&app, "a").await],
        [not_ready, first, already_shipped]
    );

    app.apply(sale("2")).await;
    assert_has(&app.shop_ships("b", json!({ "id": "2" })).await.1, json!({ "repeated": false }));
}

#[tokio::test(start_paused = true)]
async fn whatever_fails_the_same_key_ships_once_and_no_other_does() {
    use Fault::*;
    for fault in [
        LostReply,
        LateEffect,
        CrashAfter,
        CrashBefore,
        Hang,
        Throttle,
        Cancel("TransactionConflict"),
    ] {
        let app = with_sale().await;
        app.fail("TransactWriteItems", &[fault]);
        let _ = app.invoke(&app.shop_event("POST", "shipments", r#"{"id": "1"}"#)).await;
        app.after(5).await;
        assert_eq!(
            (ship(&app, "key").await.0, ship(&app, "other").await.0),
            (201, 409),
            "{fault:?}"
        );
        assert_eq!(app.items("ACT#").len(), 1);
    }
}

#[tokio::test(start_paused = true)]
async fn of_shops_and_a_person_who_race_one_ships() {
    let app = with_sale().await;
    let shops = join_all(["a", "b", "c", "d"].map(|key| ship(&app, key)));
    let (answers, person) = tokio::join!(shops, app.act_on_sale("1", Deed::Ship));
    assert_eq!(
        answers.iter().filter(|(status, _)| *status == 201).count() + usize::from(person.is_ok()),
        1
    );
}

#[tokio::test(start_paused = true)]
async fn only_a_ready_sale_ships_and_one_to_check_needs_a_persons_word() {
    let app = App::new().await;
    app.apply(sent_earlier(2 * DAY, sale("old"))).await;
    app.apply(of_order("bank", installment("t", "P"), json!({}))).await;
    for (id, checked, status, state) in [
        ("old", false, 409, "check_first"),
        ("bank", true, 409, "waiting"),
        ("old", true, 201, "shipped"),
    ] {
        assert_eq!(app.shop_asks(&format!("sale?id={id}")).await.1["may_ship"], false);
        let answer = app.shop_ships("key", json!({ "id": id, "checked": checked })).await;
        assert_eq!(
            (answer.0, answer.1.get("sale").unwrap_or(&answer.1)["state"].as_str()),
            (status, Some(state))
        );
    }
}

#[tokio::test(start_paused = true)]
async fn an_id_is_exact_and_the_store_or_the_environment_picks_among_sales() {
    let app = App::new().await;
    let with = |id, changed| of_order(id, sale("#4/1 2,é&+"), changed);
    app.apply(with("a", json!({ "store_domain": "one" }))).await;
    app.apply(with("b", json!({ "store_domain": "two" }))).await;
    app.apply(with("c", json!({ "type": "SANDBOX" }))).await;
    app.apply(of_order("d", sale("007"), json!({ "type": "SANDBOX" }))).await;
    let id = "id=%234%2F1+2,%C3%A9%26%2B";
    for (query, status, expected) in [
        (id.to_owned(), 409, "ambiguous"),
        (format!("{id}&store=two"), 200, "b"),
        (format!("{id}&store=three"), 404, "unknown_sale"),
        (format!("{id}&environment=SANDBOX"), 200, "c"),
        ("id=d".into(), 404, "unknown_sale"),
        ("id=7&environment=SANDBOX".into(), 404, "unknown_sale"),
        ("id=cart007&environment=SANDBOX".into(), 404, "unknown_sale"),
    ] {
        let answer = app.shop_asks(&format!("sale?{query}")).await;
        assert_eq!(
            (answer.0, answer.1.get("code").unwrap_or(&answer.1["order_id"]).as_str()),
            (status, Some(expected)),
            "{query}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn shipping_while_paging_meets_each_sale_once_oldest_first() {
    let app = App::new().await;
    app.apply(of_order("declined", sale("2"), json!({ "status": "fail" }))).await;
    app.apply(of_order("test", sale("9"), json!({ "type": "SANDBOX" }))).await;
    for number in 1..=5 {
        app.apply(sale(&number.to_string())).await;
    }
    let (mut met, mut cursor) = (Vec::new(), String::new());
    loop {
        let (_, page) = app.shop_asks(&format!("sales?state=to_ship&limit=2{cursor}")).await;
        for sale in page["sales"].as_array().unwrap() {
            let id = sale["order_id"].as_str().unwrap();
            assert_eq!(*sale, app.shop_asks(&format!("sale?id={id}")).await.1);
            assert_eq!(app.shop_ships("key", json!({ "id": id })).await.0, 201);
            met.push(format!("{id} of {}", sale["payments"].as_array().unwrap().len()));
        }
        let Some(next) = page["next"].as_str() else { break };
        cursor = format!("&cursor={next}");
    }
    assert_eq!(met, ["o1 of 1", "o2 of 2", "o3 of 1", "o4 of 1", "o5 of 1"]);
    assert_eq!(app.shop_asks("sales?state=to_ship").await.1, json!({ "sales": [], "next": null }));
}
