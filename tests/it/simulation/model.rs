//! Random deliveries, and a second statement of the merge that shares no code with the first: it
//! sorts a whole history by time and walks it, in whole halalas. `lives.rs` tests the decision.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::assert_has;

pub struct Arrived {
    pub payload: Value,
    /// In microseconds since 1970.
    pub arrival: i64,
}

const PAID: [&str; 4] = ["success", "completed", "partially_refunded", "refunded"];
const FAILED: [&str; 2] = ["fail", "failed"];

fn pick(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[rng.usize(..choices.len())]
}

/// Any snapshot of the order. Some are stamped a little before or after `now`, in seconds.
pub fn delivery(rng: &mut Rng, order_id: &str, now: i64) -> Value {
    let mut data = json!({
        "id": order_id,
        "ref_id": format!("ref-{order_id}"),
        "total_amount": "100.00",
        "payment_option": if order_id.ends_with('1') { "Installment" } else { "Pay In Full" },
        "status": pick(rng, &["pending", "fail", "failed", "success", "success", "completed", "partially_refunded", "refunded"]),
        "disputed_status": pick(rng, &["PENDING", "RESOLVED", "RESOLVED", "RESOLVED", "LOST", "REVIEW"]),
    });
    if rng.u8(..4) == 0 {
        data["installment_tracker"] = json!({ "id": pick(rng, &["i1", "i2"]), "status": pick(rng, &["P", "P", "A", "R", "X"]) });
    }
    if rng.bool() {
        let mut records = Vec::new();
        for id in ["r1", "r2", "r3"] {
            if rng.bool() {
                let (status, amount) = (
                    pick(rng, &["P", "P", "R", "R", "C", "F", "X"]),
                    pick(rng, &["0.10", "49.90", "50.00"]),
                );
                records.push(json!({ "id": id, "status": status, "amount": amount, "rrn": pick(rng, &["", "11", "22"]) }));
            }
        }
        data["refund_tracker"] = records.into();
    }
    let event_types = [
        "order.created",
        "order.success",
        "order.failed",
        "order.updated",
        "order.disputed",
        "order.disputed",
        "installment.tracker.approved",
        "installment.tracker.rejected",
    ];
    let mut payload =
        json!({ "event_type": pick(rng, &event_types), "data": data, "nonce": rng.u64(..) });
    if rng.u8(..3) == 0 {
        payload["timestamp"] = (now / 30 * 30 + 30 * rng.i64(-4..2)).into();
    }
    payload
}

#[derive(Default, Debug, PartialEq)]
pub struct Model {
    pub status: String,
    pub dispute: Option<String>,
    /// In order of appearance.
    pub trackers: Vec<Tracker>,
    pub refunds: BTreeMap<String, Refund>,
    /// Every status that each refund has been given.
    pub ever: BTreeMap<String, BTreeSet<String>>,
    pub cleared_by: Option<Clearing>,
    best_paid: Option<Knowledge>,
    is_dispute_stated: bool,
    first_paid_in_full: Option<i64>,
    first_rejected: BTreeMap<String, i64>,
}

#[derive(Debug, PartialEq)]
pub struct Tracker {
    pub id: String,
    pub status: String,
}

#[derive(Debug, PartialEq)]
pub struct Refund {
    pub status: String,
    amount: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clearing {
    Approval,
    /// The customer paid in full after the bank's first "no".
    Payment,
}

/// How much a paid snapshot knows. The first field that differs decides.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Knowledge {
    refunds: usize,
    final_refunds: usize,
    level_of_status: usize,
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn is_final(status: &str) -> bool {
    ["A", "R", "C", "F"].contains(&status)
}

fn halalas(amount: &str) -> u64 {
    amount.replace('.', "").parse().unwrap()
}

impl Arrived {
    fn time(&self) -> i64 {
        match self.payload["timestamp"].as_i64() {
            Some(seconds) => (seconds * 1_000_000).min(self.arrival),
            None => self.arrival,
        }
    }

    fn refunds(&self) -> &[Value] {
        self.payload["data"]["refund_tracker"].as_array().map_or(&[], Vec::as_slice)
    }
}

impl Model {
    pub fn of(history: &[Arrived]) -> Self {
        let mut history: Vec<&Arrived> = history.iter().collect();
        history.sort_by_key(|arrived| (arrived.time(), arrived.arrival));
        let mut model = Self::default();
        for arrived in history {
            model.take_status(arrived);
            model.take_dispute(&arrived.payload);
            model.take_refunds(arrived);
            model.take_tracker(arrived);
        }
        model.cleared_by = match model.trackers.last() {
            Some(tracker) if tracker.status == "A" => Some(Clearing::Approval),
            Some(tracker) if tracker.status == "R" => {
                let rejected_at = model.first_rejected[&tracker.id];
                (model.first_paid_in_full > Some(rejected_at)).then_some(Clearing::Payment)
            }
            _ => None,
        };
        model
    }

    fn take_status(&mut self, arrived: &Arrived) {
        let (payload, refunds) = (&arrived.payload, arrived.refunds());
        let status = text(&payload["data"]["status"]);
        let Some(level) = PAID.iter().position(|paid| *paid == status) else {
            let would_go_back = status == "pending" && FAILED.contains(&self.status.as_str());
            if self.best_paid.is_none() && !would_go_back {
                self.status = status;
            }
            return;
        };
        if payload["event_type"] == "order.success"
            && payload["data"]["payment_option"] == "Pay In Full"
        {
            self.first_paid_in_full.get_or_insert(arrived.time());
        }
        let knowledge = Some(Knowledge {
            refunds: refunds.len(),
            final_refunds: refunds
                .iter()
                .filter(|record| is_final(&text(&record["status"])))
                .count(),
            level_of_status: if refunds.is_empty() { level.max(1) } else { 0 },
        });
        if knowledge >= self.best_paid {
            self.best_paid = knowledge;
            self.status = status;
        }
    }

    fn take_dispute(&mut self, payload: &Value) {
        let status = text(&payload["data"]["disputed_status"]);
        if payload["event_type"] == "order.disputed" || status == "LOST" {
            self.dispute = Some(status);
            self.is_dispute_stated = true;
        } else if !self.is_dispute_stated && ["PENDING", "RESOLVED"].contains(&status.as_str()) {
            self.dispute = Some(status);
        }
    }

    fn take_refunds(&mut self, arrived: &Arrived) {
        for record in arrived.refunds() {
            let (id, status) = (text(&record["id"]), text(&record["status"]));
            self.ever.entry(id.clone()).or_default().insert(status.clone());
            let is_settled = self.refunds.get(&id).is_some_and(|held| is_final(&held.status));
            if is_final(&status) || !is_settled {
                self.refunds.insert(id, Refund { status, amount: text(&record["amount"]) });
            }
        }
    }

    fn take_tracker(&mut self, arrived: &Arrived) {
        let Some(record) = arrived.payload["data"].get("installment_tracker") else { return };
        let (id, status) = (text(&record["id"]), text(&record["status"]));
        if status == "R" {
            self.first_rejected.entry(id.clone()).or_insert(arrived.time());
        }
        match self.trackers.iter_mut().find(|known| known.id == id) {
            Some(known) if is_final(&status) || !is_final(&known.status) => known.status = status,
            Some(_) => {}
            None => self.trackers.push(Tracker { id, status }),
        }
    }

    fn sum(&self, status: &str) -> u64 {
        let refunds = self.refunds.values().filter(|refund| refund.status == status);
        refunds.map(|refund| halalas(&refund.amount)).sum()
    }

    pub fn is_overpaid(&self) -> bool {
        let is_contested = self.dispute.as_ref().is_some_and(|status| status != "RESOLVED");
        self.sum("R") + self.sum("P") + if is_contested { 10_000 } else { 0 } > 10_000
    }

    #[track_caller]
    pub fn assert_matches(&self, order: &Value) {
        let installment = self.trackers.last().map(|tracker| tracker.status.as_str());
        let must_hold = FAILED.contains(&self.status.as_str())
            || self.dispute.as_ref().is_some_and(|status| status != "RESOLVED")
            || self.sum("R") + self.sum("P") >= 10_000
            || (installment.is_some() && self.cleared_by.is_none());
        assert!(!must_hold || order["fulfillment"] != "ready", "{order:#}");

        let money = |halalas: u64| format!("{}.{:02}", halalas / 100, halalas % 100);
        let expected = json!({
            "status": self.status,
            "disputed_status": self.dispute,
            "installment_status": installment,
            "refunded_total": money(self.sum("R")),
            "refund_pending_total": money(self.sum("P")),
        });
        assert_has(order, expected);

        let mut stored = BTreeMap::new();
        for (id, refund) in order["refunds"].as_object().unwrap() {
            stored.insert(
                id.clone(),
                Refund { status: text(&refund["status"]), amount: text(&refund["amount"]) },
            );
        }
        assert_eq!(stored, self.refunds);
    }
}
