//! People close, postpone, release and hold, while deliveries race, repeat, come late and meet faults.
//!
//! What must hold is in `needs.rs`:
//!
//! - No true trouble leaves the summary, unless a person who had seen it closed it.
//! - No act is lost or stored twice, and a replay changes no case.
//! - No email advises a refund that would pay back more than was paid.
//! - No release outlasts bad news that its maker had not seen, and no held order is `ready`.

mod needs;
mod person;

use fastrand::Rng;
use futures_util::future::join_all;
use proptest::{
    strategy::{Strategy, ValueTree},
    test_runner::{Config, RngSeed, TestRunner},
};
use serde_json::Value;

use super::{
    Counts, run,
    world::{
        Planned, SECONDS, {self},
    },
};
use crate::support::{App, WITH_FEED, life, sent_earlier};

const ORDERS: usize = 12;
const PEOPLE: usize = 4;

/// What really happened to one order.
struct Truth {
    id: String,
    /// Amwal's webhooks, in their true sequence.
    payloads: Vec<Value>,
}

#[tokio::test(start_paused = true)]
async fn the_merchant_can_rely_on_what_people_did() {
    let counts = run(0..3, round).await;
    for exercised in [
        "close",
        "snooze",
        "hold",
        "release",
        "out of date",
        "tried again",
        "troubles closed",
        "troubles open",
        "refunds advised",
    ] {
        assert!(counts[exercised] > 0, "no {exercised} in {counts:?}");
    }
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode: see docs/reference/guarantees.md"]
async fn six_hundred_orders_with_people() {
    println!("{:#?}", run(0..50, round).await);
}

async fn round(seed: u64) -> Counts {
    let (app, mut rng) = (App::with(WITH_FEED).await, Rng::with_seed(seed));
    let (truths, store) = (truths(seed), app.writer().await);
    let plan = plan(&truths, &mut rng);
    app.inject(world::faults(rng.fork()));

    let people = (0..PEOPLE).map(|number| person::work(&app, &store, number, rng.fork()));
    let (_, diaries) =
        tokio::join!(biased; world::play(&app, &plan, SECONDS / 60), join_all(people));
    world::settle(&app).await;
    // What Amwal gave up on in the outage comes last of all.
    for planned in &plan {
        app.post(&planned.payload).await;
    }
    let tries: Vec<person::Try> = diaries.into_iter().flatten().collect();

    let mut counts = person::count(&tries);
    needs::each_act_is_stored_once(&app, &tries);
    needs::no_goods_go_against_a_person(&app, &tries);
    counts.insert("refunds advised", needs::no_advice_pays_too_much(&app, &truths));
    counts.extend(needs::no_trouble_vanishes(&app, &truths, &tries).await);
    needs::a_replay_changes_no_case(&app).await;
    counts
}

fn truths(seed: u64) -> Vec<Truth> {
    let mut runner =
        TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    let mut truths = Vec::new();
    for id in (0..ORDERS).map(|number| format!("o{number}")) {
        let steps = life::lives().new_tree(&mut runner).unwrap().current().tell(&id);
        let stamped =
            (0..).zip(steps).map(|(place, step)| sent_earlier(1000 - place, step.payload));
        truths.push(Truth { id, payloads: stamped.collect() });
    }
    truths
}

/// One webhook in five is late, and one in five comes again in other bytes.
fn plan(truths: &[Truth], rng: &mut Rng) -> Vec<Planned> {
    let (mut plan, all_ms) = (Vec::new(), SECONDS * 1000);
    for Truth { payloads, .. } in truths {
        for (place, payload) in (0..).zip(payloads) {
            let on_time_ms = place * all_ms / payloads.len() as u64 + rng.u64(..1000);
            let delay_ms = if rng.u8(..5) == 0 { rng.u64(..all_ms / 3) } else { 0 };
            plan.push(Planned { after_ms: on_time_ms + delay_ms, payload: payload.clone() });
            if rng.u8(..5) == 0 {
                let mut copy = payload.clone();
                copy["copy"] = true.into();
                plan.push(Planned { after_ms: on_time_ms + rng.u64(..all_ms / 3), payload: copy });
            }
        }
    }
    plan
}
