//! Runs a check on many generated lives.

use std::cell::Cell;

use proptest::{
    prelude::*,
    test_runner::{RngSeed, TestRunner},
};
use serde_json::{Value, json};

use super::{
    App, DAY,
    life::{
        Life, Step, {self},
    },
    sent_earlier,
};

/// Runs `check` on so many lives, or on `PROPTEST_CASES`. Each has an order id of its own, and the
/// first that fails is shrunk.
pub fn for_lives(
    cases: u32,
    check: impl AsyncFn(&App, &str, Vec<Step>, u64) -> Result<(), TestCaseError>,
) {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build()
        .unwrap();
    let (app, count) = (runtime.block_on(App::new()), Cell::new(0));
    let config = ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let result = TestRunner::new(config).run(
        &(life::lives(), any::<u64>().no_shrink()),
        |(life, seed): (Life, u64)| {
            let id = format!("o{}", count.replace(count.get() + 1));
            runtime.block_on(check(&app, &id, life.tell(&id), seed))
        },
    );
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

/// The life with a fee and with times, some days apart, that end before the test began.
pub fn with_fees_and_times(steps: &[Step], rng: &mut fastrand::Rng) -> Vec<Value> {
    let (mut seconds_ago, fee_comes_at) = (90 * DAY, rng.usize(..4));
    let mut payloads = Vec::new();
    for (number, step) in steps.iter().enumerate() {
        seconds_ago -= rng.u64(1..4 * DAY);
        let mut payload = sent_earlier(seconds_ago, step.payload.clone());
        if number >= fee_comes_at {
            payload["data"]["amwal_fee"] = json!("2.51");
            payload["data"]["amwal_tax_vat"] = json!("0.38");
        }
        payloads.push(payload);
    }
    payloads
}

/// In any sequence, and with three late copies. A copy has other bytes, so it is no duplicate.
pub fn shuffled_with_copies(mut payloads: Vec<Value>, rng: &mut fastrand::Rng) -> Vec<Value> {
    for number in 0..3 {
        let mut copy = rng.choice(&payloads).unwrap().clone();
        copy["copy"] = json!(number);
        payloads.push(copy);
    }
    rng.shuffle(&mut payloads);
    payloads
}
