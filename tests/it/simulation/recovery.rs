//! The simulation again, with true lives, and a tenth of their deliveries lost for good.

use std::{collections::BTreeSet, ops::Range, time::Duration};

use amwal_webhooks::merchant_api::Call;
use fastrand::Rng;
use proptest::{
    strategy::{Strategy, ValueTree},
    test_runner::{Config, RngSeed, TestRunner},
};
use tokio::time::Instant;

use super::{
    Counts,
    world::{
        Planned, settle, {self},
    },
};
use crate::support::{
    App,
    life::{
        Answer, Life, Step, {self},
    },
};

const ORDERS: usize = 50;
/// Between two steps of one order. It is longer than Amwal's retries, as real life is.
const STEP_MS: u64 = 150_000;

#[tokio::test(start_paused = true)]
async fn the_statement_brings_back_what_never_arrived() {
    let counts = run(0..2).await;
    assert!(counts["orders that never arrived"] > 0 && counts["wrong before"] > 0, "{counts:?}");
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode: see docs/reference/guarantees.md"]
async fn two_thousand_lives() {
    println!("{:#?}", run(0..40).await);
}

async fn run(seeds: Range<u64>) -> Counts {
    let mut counts = Counts::new();
    for seed in seeds {
        println!("seed {seed}");
        round(seed, &mut |what, is_so: bool| {
            *counts.entry(what).or_default() += usize::from(is_so)
        })
        .await;
    }
    counts
}

/// An order's life, and which of its steps never arrive.
struct Told {
    id: String,
    life: Life,
    steps: Vec<Step>,
    lost: Vec<bool>,
}

async fn round(seed: u64, count: &mut impl FnMut(&'static str, bool)) {
    let (app, mut rng) = (App::new().await, Rng::with_seed(seed));
    let mut runner =
        TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    let (mut orders, mut plan) = (Vec::new(), Vec::new());
    for n in 0..ORDERS {
        let (id, life) = (format!("o{n}"), life::lives().new_tree(&mut runner).unwrap().current());
        let (steps, start_ms) = (life.tell(&id), rng.u64(..STEP_MS));
        let lost: Vec<bool> = steps.iter().map(|_| n % 25 == 0 || rng.u8(..100) < 7).collect();
        for (place, (step, &is_lost)) in (0..).zip(steps.iter().zip(&lost)) {
            app.amwal().learn(&step.payload);
            count("deliveries", true);
            count("lost", is_lost);
            if !is_lost {
                plan.push(Planned {
                    after_ms: start_ms + place * STEP_MS,
                    payload: step.payload.clone(),
                });
            }
        }
        orders.push(Told { id, life, steps, lost });
    }

    app.inject(world::faults(rng.fork()));
    world::play(&app, &plan, 20).await;
    settle(&app).await;
    let is_wrong = |id: &str, steps: &[Step]| {
        (app.order(id)["fulfillment"] == "ready") != steps.last().unwrap().may_ship
    };
    for Told { id, steps, .. } in &orders {
        count("orders", true);
        count("orders that never arrived", app.order(id).is_null());
        count("wrong before", is_wrong(id, steps));
    }

    let day = jiff::civil::date(2026, 5, 1);
    let deadline = Instant::now() + Duration::from_secs(900);
    let statement =
        app.client().call(Call::Statement { start: day, end: day }, deadline).await.unwrap();
    for row in str::from_utf8(&statement.body).unwrap().lines().skip(1) {
        assert_eq!(app.check(row.split_once(',').unwrap().1).await.unwrap().unconfirmed, []);
    }
    settle(&app).await;

    for Told { id, life, steps, lost } in &orders {
        if is_wrong(id, steps) {
            assert!(steps.last().unwrap().may_ship, "{id} is ready, and must not be: {life:?}");
            assert!(
                hangs_on_a_lost_sequence(life, steps, lost),
                "{id} is held for no reason: {life:?}"
            );
        }
        count("held after, for a person to decide", is_wrong(id, steps));
        assert_told_once(&app, id, life, steps.last().unwrap());
    }
}

/// A reply shows a state and not a history. Where the decision needs to know what came first, and
/// that very report was lost, the goods stay held.
fn hangs_on_a_lost_sequence(life: &Life, steps: &[Step], lost: &[bool]) -> bool {
    let lost_one = |test: &dyn Fn(&Step) -> bool| {
        steps.iter().zip(lost).any(|(step, &is_lost)| is_lost && test(step))
    };
    let paid_in_full =
        life.bank.as_ref().is_some_and(|bank| bank.answer == Answer::RejectedThenPaidInFull);
    let retried = life.refunds.iter().any(|(_, tries)| tries.len() > 1);
    life::has_failed_again(&steps.last().unwrap().payload)
        || (paid_in_full
            && lost_one(&|step| {
                step.payload["event_type"] != "order.updated"
                    && step.payload["data"]["installment_tracker"]["status"] == "R"
            }))
        || (retried && lost_one(&|step| !life::failed_refunds(&step.payload).is_empty()))
}

fn assert_told_once(app: &App, id: &str, life: &Life, last: &Step) {
    let emails = app.emails();
    let emails_saying = |kind: &str, saying: &str| {
        let about = emails.iter().filter(|email| {
            email.kind == kind && email.message.contains(&format!("Order: {id}\n"))
        });
        let ids = about
            .filter(|email| email.message.contains(saying))
            .map(|email| email.message.rsplit("Alert id: ").next());
        ids.collect::<BTreeSet<_>>().len()
    };
    for refund in life::failed_refunds(&last.payload) {
        assert_eq!(
            emails_saying("refund_failed", &format!("Refund: {refund}\n")),
            1,
            "{id} {refund}"
        );
    }
    if life.is_paid && life.bank.as_ref().is_some_and(|bank| bank.answer == Answer::Rejected) {
        assert_eq!(
            emails_saying("installment_rejected", "bank rejected an installment request"),
            1,
            "{id}"
        );
    }
    match last.payload["data"]["disputed_status"].as_str() {
        Some("PENDING") => {
            assert_eq!(emails_saying("dispute_changed", "dispute is open"), 1, "{id}")
        }
        Some("LOST") => assert_eq!(emails_saying("dispute_changed", "payment was lost"), 1, "{id}"),
        _ => {}
    }
}
