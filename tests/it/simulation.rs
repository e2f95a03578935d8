//! Many receivers, a sender that retries as Amwal does, and a fault at any call.
//! A seed fixes the whole run, the interleaving included.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
    ops::Range,
    time::Duration,
};

use amwal_local::gateway;
use amwal_webhooks::time::Time;
use fastrand::Rng;
use futures_util::future::join_all;
use serde_json::{Value, json};
use tokio::time::{Instant, sleep};

use crate::support::{
    App, Call, Fault, WITH_FEED, assert_has,
    model::{self, Arrived, Model},
    plain,
};

const DELIVERIES: usize = 250;
const ORDERS: u32 = 20;
const SECONDS: u64 = 400;

/// An order's id, and a kind of alert.
type Owed = (String, String);
pub type Counts = BTreeMap<&'static str, usize>;

#[tokio::test(start_paused = true)]
async fn nothing_is_lost_or_doubled() {
    let counts = run(0..2).await;
    for exercised in [
        "queued",
        "retried",
        "duplicates",
        "conflicts",
        "crashes",
        "refund_cleared",
        "installment_cleared",
        "superseded",
        "changes",
    ] {
        assert!(counts[exercised] > 0, "no {exercised} in {counts:?}");
    }
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode: see docs/guarantees.md"]
async fn a_hundred_thousand_deliveries() {
    println!("{:#?}", run(0..(100_000 / DELIVERIES) as u64).await);
}

async fn run(seeds: Range<u64>) -> Counts {
    let mut total = Counts::new();
    for seed in seeds {
        println!("seed {seed}");
        for (what, count) in round(seed).await {
            *total.entry(what).or_default() += count;
        }
    }
    total
}

/// One try by the sender.
pub struct Attempt {
    body: String,
    at: Time,
    answer: Option<(u16, Value)>,
}

async fn round(seed: u64) -> Counts {
    let has_feed = seed % 2 == 1;
    let app = App::with(if has_feed { WITH_FEED } else { &[] }).await;
    let mut rng = Rng::with_seed(seed);
    app.inject(faults(rng.fork()));

    let start = app.now().timestamp().as_second();
    let mut plan: Vec<(u64, Value)> = Vec::new();
    while plan.len() < DELIVERIES {
        // A burst for one order, so that its receivers race. Some deliveries are sent twice.
        let (order, at) = (format!("o{}", rng.u32(..ORDERS)), rng.u64(..SECONDS * 1000));
        for _ in 0..rng.u8(1..5) {
            let payload = model::delivery(&mut rng, &order, start + at as i64 / 1000);
            if rng.u8(..8) == 0 {
                plan.push((at + rng.choice([0, 5, 20_000]).unwrap(), payload.clone()));
            }
            plan.push((at + rng.u64(..20), payload));
        }
    }
    plan.truncate(DELIVERIES);

    let attempts = RefCell::new(Vec::new());
    let senders = join_all(plan.iter().map(|(at, payload)| send(&app, *at, payload, &attempts)));
    tokio::join!(biased; senders, schedule(&app, SECONDS / 60));
    settle(&app).await;
    let mut counts = check(&app, &attempts.into_inner());
    counts.insert("changes", if has_feed { check_feed(&app) } else { 0 });
    counts
}

/// Every committed change of a status or a decision has reached the topic, and a consumer that
/// keeps the highest version has the table's state. Returns how many changes there were.
fn check_feed(app: &App) -> usize {
    let mut published = BTreeMap::new();
    for change in app.changes() {
        let key = (change.message["order_id"].to_string(), change.message["version"].as_u64());
        published.insert(key, change.message);
    }
    for call in app.wire().effects.iter().filter(|call| call.operation == "TransactWriteItems") {
        let items = call.body["TransactItems"].as_array().unwrap().iter();
        let items: Vec<Value> = items.map(|it| plain(&json!({ "M": it["Put"]["Item"] }))).collect();
        let order = items.iter().find(|item| item["sk"] == "STATE").unwrap();
        let changes = &items.iter().find(|item| item["payload"].is_string()).unwrap()["changes"];
        let key = (order["order_id"].to_string(), order["version"].as_u64());
        assert!(*changes == json!([]) || published.contains_key(&key), "{key:?} was not published");
    }
    let highest: BTreeMap<_, _> =
        published.iter().map(|((id, _), message)| (id, message)).collect();
    assert_eq!(highest.len(), app.items("STATE").len());
    for message in highest.into_values() {
        let mut state = message.clone();
        state.as_object_mut().unwrap().retain(|name, _| name != "version" && name != "changes");
        assert_has(&app.order(message["order_id"].as_str().unwrap()), state);
    }
    published.len()
}

pub async fn schedule(app: &App, minutes: u64) {
    for _ in 0..minutes {
        app.after(60).await;
        let _ = tokio::join!(biased; app.sweep(), app.sweep(), app.drain(), app.drain());
    }
}

/// Ends the faults, and lets the spool and the outbox empty.
pub async fn settle(app: &App) {
    app.heal();
    app.after(60).await;
    for _ in 0..DELIVERIES {
        if !app.wire().spool.is_empty() {
            app.drain().await;
        }
    }
    while app.sweep().await.unwrap()["claimed"] != 0 {}
}

/// One call in eight fails. For a while DynamoDB is down, and for part of that while so is SQS.
pub fn faults(mut rng: Rng) -> impl FnMut(&Call) -> Option<Fault> {
    use Fault::*;
    let outage = Instant::now() + Duration::from_secs(rng.u64(..SECONDS - 60));
    move |call| {
        let down = Instant::now().checked_duration_since(outage).map(|span| span.as_secs());
        match (call.operation.as_str(), down) {
            (_, Some(..30)) if call.is_dynamodb() => rng.choice([Hang, Hang, Unreachable]),
            ("SendMessage", Some(20..28)) => Some(ServerError),
            _ if rng.u8(..8) != 0 => None,
            ("TransactWriteItems", _) if rng.bool() => {
                rng.choice([Cancel("TransactionConflict"), Cancel("ThrottlingError"), LateEffect])
            }
            ("BatchGetItem", _) if rng.u8(..4) == 0 => Some(Unprocessed),
            _ => rng.choice([
                ServerError,
                Throttle,
                Unreachable,
                Hang,
                LostReply,
                CrashBefore,
                CrashAfter,
            ]),
        }
    }
}

/// Amwal tries again five times after a 5xx or no answer, waiting 2, 4, 8, 16 and 32 seconds.
pub async fn send(app: &App, after_ms: u64, payload: &Value, attempts: &RefCell<Vec<Attempt>>) {
    sleep(Duration::from_millis(after_ms)).await;
    for attempt in 1..=6 {
        let at = app.now();
        let response = app.invoke_at(&app.signed(payload), at).await;
        let answer = response.ok().map(|response| gateway::answer(&response).unwrap());
        let status = answer.as_ref().map(|(status, _)| *status);
        assert!(matches!(status, None | Some(200 | 503)), "{answer:?}");
        attempts.borrow_mut().push(Attempt { body: payload.to_string(), at, answer });
        if status == Some(200) {
            return;
        }
        app.after(1 << attempt).await;
    }
}

fn check(app: &App, attempts: &[Attempt]) -> Counts {
    assert!(app.wire().spool.is_empty());
    let answered = |test: fn(&(u16, Value)) -> bool| {
        attempts.iter().filter(move |it| it.answer.as_ref().is_some_and(test))
    };

    let archive = app.items("EVENT#");
    let archived: BTreeMap<&str, &Value> =
        archive.iter().map(|item| (item["payload"].as_str().unwrap(), item)).collect();
    assert_eq!(archived.len(), archive.len(), "a delivery is archived twice");
    for attempt in answered(|(status, _)| *status == 200) {
        let item = archived
            .get(attempt.body.as_str())
            .expect("a delivery that was answered 200 is not archived");
        let arrived_then =
            |it: &Attempt| it.body == attempt.body && json!(it.at) == item["received_at"];
        assert!(attempts.iter().any(arrived_then), "a delivery lost its time of arrival");
    }

    let (histories, owed) = follow_commits(app);
    assert_eq!(histories.values().map(Vec::len).sum::<usize>(), archive.len());
    for (order_id, history) in &histories {
        Model::of(history).assert_matches(&app.order(order_id));
    }
    let repeats = check_alerts(app, owed.clone());

    let wire = app.wire();
    let transactions = |calls: &[Call]| {
        calls.iter().filter(|it| it.operation == "TransactWriteItems" && it.fault.is_none()).count()
    };
    let accepted = answered(|(status, _)| *status == 200).count();
    Counts::from([
        ("deliveries", DELIVERIES),
        ("answered 200", accepted),
        ("retried", attempts.len() - DELIVERIES),
        ("duplicates", answered(|(_, body)| body["duplicate"] == true).count()),
        ("queued", answered(|(_, body)| body["status"] == "queued").count()),
        ("crashes", attempts.iter().filter(|it| it.answer.is_none()).count()),
        ("calls", wire.calls.len()),
        ("faults", wire.calls.iter().filter(|call| call.fault.is_some()).count()),
        ("conflicts", transactions(&wire.calls) - transactions(&wire.effects)),
        ("archived", archive.len()),
        ("orders", histories.len()),
        ("alerts owed", owed.len()),
        ("refund_cleared", owed.iter().filter(|it| it.1 == "refund_cleared").count()),
        ("installment_cleared", owed.iter().filter(|it| it.1 == "installment_cleared").count()),
        (
            "superseded",
            app.emails().iter().filter(|it| it.subject.contains("[Superseded]")).count(),
        ),
        ("alerts repeated", repeats),
    ])
}

/// Each order's deliveries as they were committed, and the alerts that the model owes for them.
fn follow_commits(app: &App) -> (BTreeMap<String, Vec<Arrived>>, Vec<Owed>) {
    let (mut histories, mut owed) = (BTreeMap::<String, Vec<Arrived>>::new(), Vec::new());
    for call in app.wire().effects.iter().filter(|call| call.operation == "TransactWriteItems") {
        let mut items =
            call.body["TransactItems"].as_array().unwrap().iter().map(|it| &it["Put"]["Item"]);
        let item =
            plain(&json!({ "M": items.find(|item| item.get("payload").is_some()).unwrap() }));
        let payload: Value = serde_json::from_str(item["payload"].as_str().unwrap()).unwrap();
        let arrival: Time = item["received_at"].as_str().unwrap().parse().unwrap();

        let order_id = payload["data"]["id"].as_str().unwrap().to_owned();
        let history = histories.entry(order_id.clone()).or_default();
        let before = Model::of(history);
        history.push((payload, arrival.timestamp().as_microsecond()));
        let after = Model::of(history);

        let rejected =
            after.installments.iter().any(|now| now.1 == "R" && !before.installments.contains(now));
        let is_rejected =
            after.installments.last().is_some_and(|it| it.1 == "R") && after.cleared_by.is_none();
        let had_rejection = before.installments.iter().any(|it| it.1 == "R");
        let steps = after.refunds.iter().map(|(id, (to, _))| {
            let from = before.refunds.get(id).map_or("", |(status, _)| status);
            let was = |status: &str| before.ever.contains(&(id.clone(), status.into()));
            (from, to.as_str(), was("F") || was("R"))
        });
        let steps: Vec<_> = steps.filter(|(from, to, _)| from != to).collect();
        let kinds = [
            (rejected || (is_rejected && before.cleared_by.is_some()), "installment_rejected"),
            (
                had_rejection && ![None, before.cleared_by].contains(&after.cleared_by),
                "installment_cleared",
            ),
            (steps.iter().any(|it| matches!(it, (_, "F", _) | ("R", "C", _))), "refund_failed"),
            (steps.iter().any(|it| matches!(it, ("F", _, _) | ("C", "R", true))), "refund_cleared"),
            (before.dispute != after.dispute, "dispute_changed"),
        ];
        owed.extend(
            kinds
                .iter()
                .filter(|(is_owed, _)| *is_owed)
                .map(|(_, kind)| (order_id.clone(), kind.to_string())),
        );
    }
    (histories, owed)
}

/// Returns how many emails were repeats.
fn check_alerts(app: &App, mut owed: Vec<Owed>) -> usize {
    let emails = app.emails();
    let field = |message: &str, label: &str| {
        message.split(label).nth(1).unwrap().split_whitespace().next().unwrap().to_owned()
    };
    let distinct: BTreeSet<_> = emails
        .iter()
        .map(|it| {
            (field(&it.message, "\nOrder: "), it.kind.clone(), field(&it.message, "Alert id: "))
        })
        .collect();
    owed.sort();
    let published: Vec<_> =
        distinct.iter().map(|(order, kind, _)| (order.clone(), kind.clone())).collect();
    assert_eq!(published, owed, "the alerts published are not those owed");

    for (_, _, id) in &distinct {
        let copies = emails.iter().filter(|email| email.message.contains(id)).count();
        if copies > 1 {
            let wire = app.wire();
            // A sweep sends the feed beside the alerts, so a crash there can fall in between too.
            let is_cut_short = |publish: &Call| {
                let same = |it: &&Call| it.invocation == publish.invocation;
                let has_crashed = wire
                    .calls
                    .iter()
                    .filter(same)
                    .any(|it| matches!(it.fault, Some(Fault::CrashBefore | Fault::CrashAfter)));
                let marks = wire.effects.iter().filter(same).map(|it| it.body.to_string());
                has_crashed
                    && !marks.into_iter().any(|it| it.contains(id) && it.contains("sent_at"))
            };
            let is_between = |call: &&Call| match (call.operation.as_str(), call.fault) {
                ("Publish", Some(Fault::LostReply | Fault::CrashAfter)) => true,
                ("Publish", None) => is_cut_short(call),
                ("UpdateItem", Some(_)) => {
                    call.body["UpdateExpression"].to_string().contains("sent_at")
                }
                _ => false,
            };
            let sends = wire
                .calls
                .iter()
                .filter(|it| ["Publish", "UpdateItem"].contains(&it.operation.as_str()));
            let excuses =
                sends.filter(|it| it.body.to_string().contains(id)).filter(is_between).count();
            assert!(copies - 1 <= excuses, "alert {id} was repeated with no fault to excuse it");
        }
    }
    assert!(app.alerts().iter().all(|alert| alert["sent_at"].is_string()));
    emails.len() - distinct.len()
}
