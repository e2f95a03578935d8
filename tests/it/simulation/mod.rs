//! Many receivers, a sender that retries as Amwal does, and a fault at any call.
//! A seed fixes the whole run, the interleaving included.

mod alerts;
mod commits;
mod model;
mod money;
mod other_amwal;
mod people;
mod recovery;
mod sales;
mod shops;
mod world;

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use commits::commits;
use fastrand::Rng;
use model::{Arrived, Model};
use serde_json::{Value, json};
use world::{Attempt, Planned, SECONDS};

use crate::support::{App, Call, WITH_FEED, assert_has};

const DELIVERIES: usize = 250;
const ORDERS: u32 = 20;

type Counts = BTreeMap<&'static str, usize>;

#[tokio::test(start_paused = true)]
async fn nothing_is_lost_or_doubled() {
    let counts = run(0..2, round).await;
    for exercised in [
        "queued",
        "retried",
        "duplicates",
        "conflicts",
        "crashes",
        "refund_cleared",
        "installment_cleared",
        "overpaid",
        "superseded",
        "changes",
    ] {
        assert!(counts[exercised] > 0, "no {exercised} in {counts:?}");
    }
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode: see docs/reference/guarantees.md"]
async fn a_hundred_thousand_deliveries() {
    println!("{:#?}", run(0..(100_000 / DELIVERIES) as u64, round).await);
}

/// Adds up the counts of one round for each seed.
async fn run(seeds: Range<u64>, round: impl AsyncFn(u64) -> Counts) -> Counts {
    let mut total = Counts::new();
    for seed in seeds {
        println!("seed {seed}");
        for (what, count) in round(seed).await {
            *total.entry(what).or_default() += count;
        }
    }
    total
}

async fn round(seed: u64) -> Counts {
    let has_feed = seed % 2 == 1;
    let app = App::with(if has_feed { WITH_FEED } else { &[] }).await;
    let mut rng = Rng::with_seed(seed);
    app.inject(world::faults(rng.fork()));

    let plan = plan(&mut rng, app.now().timestamp().as_second());
    let attempts = world::play(&app, &plan, SECONDS / 60).await;
    world::settle(&app).await;

    assert!(app.wire().spool.is_empty());
    every_accepted_delivery_is_archived_once(&app, &attempts);
    let histories = every_order_is_as_the_model_says(&app);
    let owed = alerts::owed(&histories);
    let repeats = alerts::assert_published_once(&app, &owed);

    let mut counts = count_what_happened(&app, &attempts);
    counts.extend([
        ("orders", histories.len()),
        ("alerts owed", owed.len()),
        ("alerts repeated", repeats),
        ("changes", if has_feed { every_change_is_published(&app) } else { 0 }),
    ]);
    for kind in ["refund_cleared", "installment_cleared", "overpaid"] {
        counts.insert(kind, owed.iter().filter(|alert| alert.kind == kind).count());
    }
    counts
}

/// Bursts for one order, so that its receivers race. Some deliveries are sent twice.
fn plan(rng: &mut Rng, start_second: i64) -> Vec<Planned> {
    let mut plan = Vec::new();
    while plan.len() < DELIVERIES {
        let order_id = format!("o{}", rng.u32(..ORDERS));
        let burst_ms = rng.u64(..SECONDS * 1000);
        for _ in 0..rng.u8(1..5) {
            let payload = model::delivery(rng, &order_id, start_second + burst_ms as i64 / 1000);
            if rng.u8(..8) == 0 {
                let after_ms = burst_ms + rng.choice([0, 5, 20_000]).unwrap();
                plan.push(Planned { after_ms, payload: payload.clone() });
            }
            plan.push(Planned { after_ms: burst_ms + rng.u64(..20), payload });
        }
    }
    plan.truncate(DELIVERIES);
    plan
}

fn every_accepted_delivery_is_archived_once(app: &App, attempts: &[Attempt]) {
    let archive = app.items("EVENT#");
    let by_body: BTreeMap<&str, &Value> =
        archive.iter().map(|item| (item["payload"].as_str().unwrap(), item)).collect();
    assert_eq!(by_body.len(), archive.len(), "a delivery is archived twice");

    for accepted in attempts.iter().filter(|attempt| attempt.was_accepted()) {
        let item = by_body
            .get(accepted.body.as_str())
            .expect("a delivery that was answered 200 is not archived");
        let mut copies = attempts.iter().filter(|attempt| attempt.body == accepted.body);
        assert!(
            copies.any(|copy| json!(copy.at) == item["received_at"]),
            "a delivery lost its time of arrival"
        );
    }
}

/// Returns each order's deliveries, as they were committed.
fn every_order_is_as_the_model_says(app: &App) -> BTreeMap<String, Vec<Arrived>> {
    let mut histories = BTreeMap::<String, Vec<Arrived>>::new();
    for commit in commits(app) {
        let arrived = commit.arrived();
        let order_id = arrived.payload["data"]["id"].as_str().unwrap().to_owned();
        histories.entry(order_id).or_default().push(arrived);
    }
    assert_eq!(histories.values().map(Vec::len).sum::<usize>(), app.items("EVENT#").len());
    for (order_id, history) in &histories {
        Model::of(history).assert_matches(&app.order(order_id));
    }
    histories
}

/// Every committed change of a status or a decision has reached the topic, and a consumer that
/// keeps the highest version has the table's state. Returns how many changes there were.
fn every_change_is_published(app: &App) -> usize {
    let version_of = |order: &Value| (order["order_id"].to_string(), order["version"].as_u64());
    let messages: Vec<Value> = app.changes().into_iter().map(|change| change.message).collect();
    let published: BTreeSet<_> = messages.iter().map(version_of).collect();
    for commit in commits(app) {
        let version = version_of(&commit.order);
        // A new doubt alone changes no status, and so is no news for the shop.
        let changed_nothing = commit.archived["changes"]
            .as_array()
            .unwrap()
            .iter()
            .all(|change| change["what"] == "unreadable");
        assert!(changed_nothing || published.contains(&version), "{version:?} was not published");
    }

    for order in app.items("STATE") {
        let of_order = messages.iter().filter(|message| message["order_id"] == order["order_id"]);
        let mut highest =
            of_order.max_by_key(|message| message["version"].as_u64()).unwrap().clone();
        highest.as_object_mut().unwrap().retain(|name, _| name != "version" && name != "changes");
        // The sale's own fields come along, and cause no message.
        highest
            .as_object_mut()
            .unwrap()
            .retain(|name, _| name != "sale_state" && name != "shipped_at");
        assert_has(&order, highest);
    }
    published.len()
}

fn count_what_happened(app: &App, attempts: &[Attempt]) -> Counts {
    let tries =
        |test: fn(&Attempt) -> bool| attempts.iter().filter(|attempt| test(attempt)).count();
    let is_sound_transaction =
        |call: &&Call| call.operation == "TransactWriteItems" && call.fault.is_none();
    let transactions = |calls: &[Call]| calls.iter().filter(is_sound_transaction).count();
    let emails = app.emails();
    let wire = app.wire();
    Counts::from([
        ("deliveries", DELIVERIES),
        ("answered 200", tries(Attempt::was_accepted)),
        ("retried", attempts.len() - DELIVERIES),
        ("duplicates", tries(|attempt| attempt.answer["duplicate"] == true)),
        ("queued", tries(|attempt| attempt.answer["status"] == "queued")),
        ("crashes", tries(|attempt| attempt.status.is_none())),
        ("calls", wire.calls.len()),
        ("faults", wire.calls.iter().filter(|call| call.fault.is_some()).count()),
        ("conflicts", transactions(&wire.calls) - transactions(&wire.effects)),
        ("archived", app.items("EVENT#").len()),
        (
            "superseded",
            emails.iter().filter(|email| email.subject.contains("[Superseded]")).count(),
        ),
    ])
}
