//! What the merchant needs. It is read from Amwal's payloads and the wire, and not from the rules.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use amwal_webhooks::{notify::summary, order::Action, values::time::Time};
use serde_json::Value;

use super::{Counts, Truth, person::Try};
use crate::{
    simulation::commits::items_put_by,
    support::{App, DAY, life},
};

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn payload_of(archived: &Value) -> Option<Value> {
    serde_json::from_str(archived["payload"].as_str()?).ok()
}

pub fn each_act_is_stored_once(app: &App, tries: &[Try]) {
    let mut stored: Vec<String> =
        app.items("ACT#").iter().map(|act| text(&act["note"]).into()).collect();
    let mut done: Vec<String> =
        tries.iter().filter(|one| one.result.is_ok()).map(|one| one.note.clone()).collect();
    stored.sort();
    done.sort();
    assert_eq!(stored, done);
}

fn bad_news_in(data: &Value) -> Vec<String> {
    let mut news = Vec::new();
    if ["PENDING", "LOST"].contains(&text(&data["disputed_status"])) {
        news.push(format!("dispute {}", data["disputed_status"]));
    }
    if data["installment_tracker"]["status"] == "R" {
        news.push(format!("rejection {}", data["installment_tracker"]["id"]));
    }
    if data["status"] == "fail" {
        news.push("failure".into());
    }
    for record in data["refund_tracker"].as_array().into_iter().flatten() {
        news.push(format!("refund {}", record["id"]));
        if ["R", "F"].contains(&text(&record["status"])) {
            news.push(format!("refund {} {}", record["id"], record["status"]));
        }
    }
    news
}

/// After every transaction: no held order is ready, and no release stands on news that came after
/// its maker looked.
pub fn no_goods_go_against_a_person(app: &App, tries: &[Try]) {
    // By the order's partition. Each piece of news has the number of the call that brought it.
    let mut bad_news = BTreeMap::<String, BTreeMap<String, usize>>::new();
    let mut released_on = BTreeMap::<String, usize>::new();
    let mut held = BTreeSet::<String>::new();

    for (call, items) in app.wire().effects.iter().map(items_put_by).enumerate() {
        let Some(order) = items.iter().find(|item| item["sk"] == "STATE") else { continue };
        let pk = text(&order["pk"]).to_owned();
        let known = bad_news.entry(pk.clone()).or_default();
        for item in &items {
            for news in payload_of(item).iter().flat_map(|payload| bad_news_in(&payload["data"])) {
                known.entry(news).or_insert(call);
            }
            match text(&item["action"]) {
                "hold" => _ = held.insert(pk.clone()),
                "lift_hold" => _ = held.remove(&pk),
                "release" => {
                    let release = tries.iter().find(|one| item["note"] == one.note).unwrap();
                    released_on.insert(pk.clone(), release.effects_seen);
                }
                _ => {}
            }
        }
        assert!(!held.contains(&pk) || order["fulfillment"] != "ready", "{order:#}");
        if order["overruled"] == "released" {
            assert!(known.values().all(|call| *call < released_on[&pk]), "{known:?} {order:#}");
        }
    }
}

/// Each refund that an email advises is held against the newest truth that had arrived by then.
pub fn no_advice_pays_too_much(app: &App, truths: &[Truth]) -> usize {
    let (mut newest_step, mut advised) = (BTreeMap::<String, usize>::new(), 0);
    for items in app.wire().effects.iter().map(items_put_by) {
        let Some(payload) = items.iter().find_map(payload_of) else { continue };
        let truth = truths.iter().find(|truth| payload["data"]["id"] == truth.id).unwrap();
        let step = newest_step.entry(truth.id.clone()).or_default();
        *step = (*step).max(payload["n"].as_u64().unwrap() as usize);

        for message in items.iter().filter_map(|item| item["message"].as_str()) {
            let Some(amount) = life::refund_advised_by(message) else { continue };
            let paid_back = life::paid_back(&truth.payloads[*step]["data"]);
            assert!(paid_back + amount <= life::TOTAL, "{message}\n{}", truth.payloads[*step]);
            advised += 1;
        }
    }
    advised
}

/// What is wrong with the order in the end: a kind of case, and the words that name it.
fn true_troubles(data: &Value) -> Vec<(&'static str, String)> {
    let records = data["refund_tracker"].as_array().cloned().unwrap_or_default();
    let refunded = records.iter().filter(|record| record["status"] == "R");
    let refunded: u64 = refunded.map(|record| record["amount"].as_u64().unwrap()).sum();
    let mut troubles = Vec::new();
    if data["disputed_status"] == "PENDING" {
        troubles.push(("chargeback", "dispute PENDING".into()));
    }
    if life::paid_back(data) > life::TOTAL {
        troubles.push(("overpaid", String::new()));
    }
    if data["disputed_status"] == "LOST" || refunded == u64::from(life::TOTAL) {
        return troubles;
    }
    for failed in records.iter().filter(|record| record["status"] == "F") {
        let mut same_amount = records.iter().filter(|other| other["amount"] == failed["amount"]);
        if same_amount.all(|other| other["status"] == "F") {
            troubles.push(("refund_failed", format!("refund {}", text(&failed["id"]))));
        }
    }
    let is_on_installments =
        ["payment_option", "payment_method"].iter().any(|sign| data[sign] == "Installments")
            || data["installment_duration"] == 6;
    if data["installment_tracker"]["status"] == "R" && is_on_installments {
        troubles.push(("installment_rejected", "request t1".into()));
    }
    troubles
}

/// A year later, each true trouble is in the summary, unless somebody who had seen it closed it or
/// released its goods.
pub async fn no_trouble_vanishes(app: &App, truths: &[Truth], tries: &[Try]) -> Counts {
    let next_year = app.now().plus(Duration::from_secs(365 * DAY));
    let summary = summary::now(&app.store(), next_year).await.unwrap().message;
    let (mut open, mut closed) = (0, 0);
    for Truth { id, payloads } in truths {
        for (kind, words) in true_troubles(&payloads.last().unwrap()["data"]) {
            let start = format!(
                "ref-{id} | {}",
                kind.replace('_', " ")
                    .replace("overpaid", "refunded too much")
                    .replace("refund slow", "refund is slow")
            );
            let mut entries = summary.split("\n- ");
            if entries
                .any(|entry| entry.to_lowercase().starts_with(&start) && entry.contains(&words))
            {
                open += 1;
                continue;
            }
            // `no_goods_go_against_a_person` checks that a release which stands had seen the rejection.
            let is_released =
                |order: &Value| order["order_id"] == *id && order["overruled"] == "released";
            if kind == "installment_rejected" && app.items("STATE").iter().any(is_released) {
                closed += 1;
                continue;
            }
            let closings =
                tries.iter().filter(|one| one.order_id == *id && one.result == Ok(Action::Close));
            let mut seen = closings.filter_map(|one| one.case.as_ref());
            assert!(
                seen.any(|case| case.kind.to_string() == kind && case.detail.contains(&words)),
                "{id}: {kind} {words} is not in {summary}"
            );
            closed += 1;
        }
    }
    Counts::from([("troubles open", open), ("troubles closed", closed)])
}

/// The second replay has only the archive and the acts to go by.
pub async fn a_replay_changes_no_case(app: &App) {
    // A replay lists the cases by the system's clock, which is ahead of the test's.
    let (now, after_the_replays) = (app.now(), Time::now().plus(Duration::from_secs(DAY)));
    let every_case = async || {
        let mut all = Vec::new();
        for item in app.items("STATE") {
            let order = app.look_at(text(&item["order_id"])).await;
            all.push((order.cases(now), order.overruled, order.fulfillment));
        }
        (all, app.case_files_at(after_the_replays).await.len())
    };
    let before = every_case().await;
    app.replay_all().await;
    assert_eq!(every_case().await, before);

    // That release drops the date of a case's last news, which no payload or act has.
    app.roll_back_to_second_release();
    app.replay_all().await;
    let [before, after] = [before, every_case().await].map(|(mut orders, listed)| {
        orders.iter_mut().flat_map(|(cases, ..)| cases).for_each(|case| case.news_at = case.since);
        (orders, listed)
    });
    assert_eq!(after, before);
}
