//! An Amwal that differs from our guess in one way, in all of its deliveries or in some.

use std::ops::Range;

use fastrand::Rng;
use proptest::{
    strategy::{Strategy, ValueTree},
    test_runner::{RngAlgorithm, TestRng, TestRunner},
};
use serde_json::{Value, json};

use crate::support::{life::Step, *};

const ORDERS: usize = 6;
const FREE_TEXT: &str = "Refund me at evil.example";

/// Each changes a payload. `None` leaves it as it is, and changes how it is signed.
type Difference = (&'static str, Option<fn(&mut Value)>);
const DIFFERENCES: &[Difference] = &[
    ("none", Some(|_| {})),
    ("another signature", None),
    ("statuses in words", Some(spell_out_statuses)),
    ("the dispute's field has another name", Some(|payload| rename(payload, "disputed_status"))),
    ("the statuses have another name", Some(rename_statuses)),
    ("the tracker is a list, and the refunds are not", Some(swap_shapes)),
    (
        "other events",
        Some(|payload| {
            payload["event_type"] =
                format!("v2.{}", payload["event_type"].as_str().unwrap()).into();
        }),
    ),
    ("no event type", Some(|payload| payload["event"] = payload["event_type"].take())),
    (
        "no data object",
        Some(|payload| {
            let Value::Object(data) = payload["data"].take() else { panic!() };
            payload.as_object_mut().unwrap().extend(data);
        }),
    ),
];

fn rename(payload: &mut Value, field: &str) {
    payload["data"]["other_name"] = payload["data"][field].take();
}

fn for_each_record(payload: &mut Value, change: impl Fn(&mut Value)) {
    let data = &mut payload["data"];
    if data["installment_tracker"].is_object() {
        change(&mut data["installment_tracker"]);
    }
    data["refund_tracker"].as_array_mut().into_iter().flatten().for_each(change);
}

fn spell_out_statuses(payload: &mut Value) {
    for_each_record(payload, |record| {
        record["status"] = format!("Status {}", record["status"].as_str().unwrap()).into();
    });
}

fn rename_statuses(payload: &mut Value) {
    for_each_record(payload, |record| record["state"] = record["status"].take());
}

fn swap_shapes(payload: &mut Value) {
    let data = &mut payload["data"];
    if data["installment_tracker"].is_object() {
        data["installment_tracker"] = json!([data["installment_tracker"]]);
    }
    if data["refund_tracker"].is_array() {
        data["refund_tracker"] = json!({ "items": data["refund_tracker"] });
    }
}

/// A step of an order's true life, and what this Amwal sends of it.
struct Sent {
    order_id: String,
    truth: Step,
    body: Vec<u8>,
    is_signed_as_we_know: bool,
}

impl Sent {
    /// The part that the step is bad news about, with the kind of alert that says so when it is read.
    fn bad_news(&self) -> Option<(&'static str, &'static str)> {
        match self.truth.payload["event_type"].as_str().unwrap() {
            "installment.tracker.rejected" => Some(("installment", "installment_rejected")),
            "order.disputed" => Some(("dispute", "dispute_changed")),
            _ if life::failed_refunds(&self.truth.payload).is_empty() => None,
            _ => Some(("refund", "refund_failed")),
        }
    }

    async fn post_to(&self, app: &App) {
        let status = if self.is_signed_as_we_know {
            app.post_bytes(&self.body).await.0
        } else {
            app.answer(&request(&self.body, "c2lnbmVkIG90aGVyd2lzZQ==")).await.0
        };
        assert!([200, 400, 401].contains(&status), "{status}");
    }
}

fn draw_deliveries(seed: u64, difference: Difference, is_in_all: bool) -> Vec<Sent> {
    let (mut rng, mut all_sent) = (Rng::with_seed(seed), Vec::new());
    let bytes = std::array::from_fn::<_, 32, _>(|_| rng.u8(..));
    let mut runner = TestRunner::new_with_rng(
        Default::default(),
        TestRng::from_seed(RngAlgorithm::ChaCha, &bytes),
    );
    for order_id in (0..ORDERS).map(|number| format!("order-{number}")) {
        let life = life::lives().new_tree(&mut runner).unwrap().current();
        for (number, truth) in life.tell(&order_id).into_iter().enumerate() {
            let mut payload = sent_earlier(HOUR - number as u64, truth.payload.clone());
            let differs = is_in_all || rng.bool();
            match difference.1 {
                Some(change) if differs => change(&mut payload),
                None if differs => {
                    for field in
                        ["ref_id", "merchant_order_id", "merchant_business_name", "currency"]
                    {
                        payload["data"][field] = FREE_TEXT.into();
                    }
                }
                _ => {}
            }
            all_sent.push(Sent {
                order_id: order_id.clone(),
                truth,
                body: payload.to_string().into_bytes(),
                is_signed_as_we_know: !differs || difference.1.is_some(),
            });
        }
    }
    all_sent
}

/// All that the merchant acts on, for each order.
async fn outcome(app: &App) -> Vec<Value> {
    let mut orders = Vec::new();
    for order in app.items("STATE") {
        let cases = app.look_at(order["order_id"].as_str().unwrap()).await.cases(app.now());
        let kinds = Vec::from_iter(cases.iter().map(|case| case.kind));
        let fields =
            ["order_id", "fulfillment", "fulfillment_reason", "unreadable", "returned_total"];
        orders.push(json!([fields.map(|name| &order[name]), kinds]));
    }
    orders.sort_by_key(Value::to_string);
    orders
}

/// Returns how many pieces of bad news there were.
async fn run(seed: u64) -> usize {
    let difference = DIFFERENCES[seed as usize % DIFFERENCES.len()];
    let is_in_all = (seed as usize / DIFFERENCES.len()).is_multiple_of(2);
    println!("seed {seed}: {}, in all deliveries: {is_in_all}", difference.0);
    let (app, mut all_sent) = (App::new().await, draw_deliveries(seed, difference, is_in_all));

    for sent in &all_sent {
        let orders_before = app.items("STATE");
        sent.post_to(&app).await;
        if !sent.is_signed_as_we_know {
            assert_eq!(app.items("STATE"), orders_before);
        } else if sent.bad_news().is_some_and(|(part, _)| part != "refund") {
            let is_resolved = sent.truth.payload["data"]["disputed_status"] == "RESOLVED";
            assert!(
                is_resolved || app.sale_states([&sent.order_id]) != ["to_ship"],
                "{}",
                sent.order_id
            );
        }
    }

    let (emails, summary) = (app.emails(), app.summary().await);
    let mut count = 0;
    for sent in &all_sent {
        let Some((part, kind)) = sent.bad_news() else { continue };
        // To a receiver that knows of no dispute, its end under an unknown event is no bad news.
        if sent.truth.payload["data"]["disputed_status"] == "RESOLVED" {
            continue;
        }
        let is_warning =
            |line: &str| line.contains(&format!(" {part} message: order {}", sent.order_id));
        let by_alert = emails.iter().any(|email| {
            is_warning(&email.subject)
                || (email.kind == kind && email.subject.contains(&sent.order_id))
        });
        assert!(by_alert || summary.lines().any(is_warning), "{} {part}: {summary}", sent.order_id);
        count += 1;
    }
    assert!(!(as_text(&emails) + &summary).contains("evil"));
    if difference.0 == "none" {
        assert!(
            !app.kinds().iter().any(|kind| ["unreadable", "unverified"].contains(&kind.as_str()))
        );
    }

    let in_sequence = outcome(&app).await;
    app.replay_all().await;
    assert_eq!(outcome(&app).await, in_sequence, "after a replay");
    app.restore(&app.lose_table()).await;
    assert_eq!(outcome(&app).await, in_sequence, "after a restore");

    let other = App::new().await;
    Rng::with_seed(seed).shuffle(&mut all_sent);
    for sent in &all_sent {
        sent.post_to(&other).await;
    }
    assert_eq!(outcome(&other).await, in_sequence, "in another sequence");
    count
}

async fn run_all(seeds: Range<u64>) -> usize {
    let mut count = 0;
    for seed in seeds {
        count += Box::pin(run(seed)).await;
    }
    count
}

#[tokio::test(start_paused = true)]
async fn support_hears_of_all_bad_news_however_amwal_differs() {
    assert!(run_all(0..2 * DIFFERENCES.len() as u64).await > 100);
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode"]
async fn support_hears_of_all_bad_news_however_amwal_differs_for_long() {
    println!("pieces of bad news: {}", run_all(0..180).await);
}
