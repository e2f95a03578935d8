//! Every item that the table holds after each history in `tests/fixtures/`, as a snapshot.
//!
//! A change that is meant to store the same shows no difference here. Any other difference is a
//! change of the table's format, which the next release and a rollback must both be able to read.

use std::time::Duration;

use amwal_webhooks::{
    archive::replay,
    people::{self, Deed, Request, SaleQuery},
    values::time::Time,
};
use regex_lite::Regex;
use serde_json::{Value, json};

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn the_histories_of_deliveries_store_the_same() {
    for fixture in ["decisions", "reading", "trouble", "ledger"] {
        let mut snapshot = String::new();
        for history in History::all_in(&format!("{fixture}.json")) {
            snapshot += &items_after(&history.name, &history.payloads()).await;
        }
        insta::assert_snapshot!(fixture, snapshot);
    }
}

#[tokio::test(start_paused = true)]
async fn the_histories_with_peoples_acts_store_the_same() {
    for fixture in ["money", "sales"] {
        let file = std::fs::read(format!("tests/fixtures/{fixture}.json")).unwrap();
        let mut snapshot = String::new();
        for history in serde_json::from_slice::<Vec<Value>>(&file).unwrap() {
            let (name, steps) = (history["name"].as_str(), history["steps"].as_array());
            snapshot += &items_after(name.unwrap(), steps.unwrap()).await;
        }
        insta::assert_snapshot!(fixture, snapshot);
    }
}

/// Each step has a minute of its own, so a step that takes a little longer moves no later one.
async fn items_after(name: &str, steps: &[Value]) -> String {
    let app = App::with(WITH_FEED).await;
    let mut now: Time = "2026-12-01T09:00:00Z".parse().unwrap();
    for step in steps {
        now = now.plus(Duration::from_secs(60));
        if let Some(words) = step["amwalctl"].as_array() {
            let words = Vec::from_iter(words.iter().filter_map(Value::as_str));
            if step["exit"] == 0 {
                run_command(&app, &words, now).await;
            }
        } else if step["sweep"].is_null() {
            app.invoke_at(&app.signed(step), now).await.unwrap();
        }
    }
    let lines: String = app.items("").into_iter().map(line_of).collect();
    format!("## {name}\n{}\n", without_parts_of_a_second(&lines))
}

/// Does what `amwalctl` does for the commands that the fixtures have.
async fn run_command(app: &App, words: &[&str], now: Time) {
    let value_of = |flag| words.iter().skip_while(|word| **word != flag).nth(1).copied();
    let days_ahead = |flag| {
        let days: u64 = value_of(flag)?.strip_suffix('d')?.parse().ok()?;
        Some(now.plus(Duration::from_secs(days * DAY)))
    };
    let store = app.store();
    let (id, deed) = match *words {
        ["show", ..] => return,
        ["erase", id, ..] => return app.erase(id).await,
        ["replay", id] => return drop(replay::order(&store, id, false).await.unwrap()),
        ["hold", id, ..] => (id, Deed::Hold),
        ["release", id, ..] => (id, Deed::Release),
        ["ship", id, "--undo", ..] => (id, Deed::UndoShipment),
        ["ship", id, ..] => (id, Deed::Ship),
        ["case", "answered", id, ..] => (id, Deed::Answered),
        ["case", action, id, ..] => {
            let kind = app.look_at(id).await.cases(now)[0].kind;
            match action {
                "close" => (id, Deed::Close(kind)),
                "snooze" => (id, Deed::Snooze(kind, days_ahead("--until").unwrap())),
                _ => (id, Deed::Note(kind, days_ahead("--due"))),
            }
        }
        _ => panic!("no history has had the command {words:?} before"),
    };
    let order = if words[0] == "ship" {
        people::find_sale(&store, &SaleQuery::new(id, &store), now).await.unwrap().main_payment
    } else {
        app.look_at(id).await
    };
    // An act's id is random, and must not depend on what else has drawn a random number.
    fastrand::seed(now.timestamp().as_second().unsigned_abs());
    let request = Request::new(&order, now, deed, "support")
        .with_note(value_of("--note").unwrap_or_default())
        .with_parcel(
            value_of("--carrier").unwrap_or_default(),
            value_of("--tracking").unwrap_or_default(),
        );
    people::act(&store, &request, now).await.unwrap();
}

/// A payload is left out, since its key has its hash. So is what is random in an item.
fn line_of(mut item: Value) -> String {
    let attributes = item.as_object_mut().unwrap();
    let [pk, sk] = ["pk", "sk"].map(|name| attributes.remove(name).unwrap());
    if !attributes.contains_key("erased_at") {
        attributes.remove("payload");
    }
    if let Some(signature) = attributes.get_mut("signature") {
        *signature = json!("random");
    }
    for arrival in
        attributes.get_mut("arrivals").and_then(Value::as_array_mut).into_iter().flatten()
    {
        arrival["write_id"] = json!("random");
    }
    format!("{} {} {item}\n", pk.as_str().unwrap(), sk.as_str().unwrap())
}

/// `2026-12-01T09:01:00.004000Z` becomes `2026-12-01T09:01:00`, and a time in microseconds since
/// 1970 becomes one in seconds. What is cut is only how long the calls to the table took.
fn without_parts_of_a_second(text: &str) -> String {
    let fraction = Regex::new(r"\.\d{6}Z|\b(1\d{9})\d{6}\b").unwrap();
    fraction.replace_all(text, "$1").into_owned()
}
