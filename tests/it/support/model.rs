//! Random deliveries, and a second statement of the merge that shares no code with the first: it
//! sorts a whole history by time and walks it, in whole halalas. `lives.rs` tests the decision.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

/// A payload and its arrival, in microseconds since 1970.
pub type Arrived = (Value, i64);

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
    /// Id and status, in order of appearance.
    pub installments: Vec<(String, String)>,
    /// Status and amount, by id.
    pub refunds: BTreeMap<String, (String, String)>,
    /// Each refund's id with every final status that it has been given.
    pub ever: BTreeSet<(String, String)>,
    /// The bank approved, or the customer paid in full after the bank's first "no".
    pub cleared_by: Option<&'static str>,
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn is_final(status: &str) -> bool {
    ["A", "R", "C", "F"].contains(&status)
}

fn time((payload, arrival): &Arrived) -> i64 {
    payload["timestamp"].as_i64().map_or(*arrival, |seconds| (seconds * 1_000_000).min(*arrival))
}

fn halalas(amount: &str) -> u64 {
    amount.replace('.', "").parse().unwrap()
}

impl Model {
    pub fn of(history: &[Arrived]) -> Self {
        let mut history: Vec<&Arrived> = history.iter().collect();
        history.sort_by_key(|arrived| (time(arrived), arrived.1));
        let mut model = Self::default();
        let (mut best_paid, mut is_stated) = (None, false);
        let (mut paid_in_full, mut rejected) = (None, BTreeMap::new());
        for arrived in history {
            let payload = &arrived.0;
            let data = &payload["data"];
            let records = data["refund_tracker"].as_array().cloned().unwrap_or_default();
            let status = text(&data["status"]);
            if let Some(level) = PAID.iter().position(|paid| *paid == status) {
                let finals =
                    records.iter().filter(|record| is_final(&text(&record["status"]))).count();
                let knows = Some((
                    records.len(),
                    finals,
                    if records.is_empty() { level.max(1) } else { 0 },
                ));
                if payload["event_type"] == "order.success"
                    && data["payment_option"] == "Pay In Full"
                {
                    paid_in_full.get_or_insert(time(arrived));
                }
                if knows >= best_paid {
                    (best_paid, model.status) = (knows, status);
                }
            } else if best_paid.is_none()
                && (status != "pending" || !FAILED.contains(&&*model.status))
            {
                model.status = status;
            }
            let dispute = text(&data["disputed_status"]);
            if payload["event_type"] == "order.disputed" || dispute == "LOST" {
                (model.dispute, is_stated) = (Some(dispute), true);
            } else if !is_stated && ["PENDING", "RESOLVED"].contains(&dispute.as_str()) {
                model.dispute = Some(dispute);
            }
            for record in records {
                let (id, status) = (text(&record["id"]), text(&record["status"]));
                model.ever.insert((id.clone(), status.clone()));
                if is_final(&status)
                    || !model.refunds.get(&id).is_some_and(|(held, _)| is_final(held))
                {
                    model.refunds.insert(id, (status, text(&record["amount"])));
                }
            }
            if let Some(tracker) = data.get("installment_tracker") {
                let (id, status) = (text(&tracker["id"]), text(&tracker["status"]));
                if status == "R" {
                    rejected.entry(id.clone()).or_insert(time(arrived));
                }
                match model.installments.iter_mut().find(|(known, _)| *known == id) {
                    Some((_, held)) if is_final(&status) || !is_final(held) => *held = status,
                    Some(_) => {}
                    None => model.installments.push((id, status)),
                }
            }
        }
        model.cleared_by = match model.installments.last() {
            Some((_, status)) if status == "A" => Some("approval"),
            Some((id, status)) if status == "R" && paid_in_full > Some(rejected[id]) => {
                Some("payment")
            }
            _ => None,
        };
        model
    }

    fn sum(&self, status: &str) -> u64 {
        self.refunds
            .values()
            .filter(|(held, _)| held == status)
            .map(|(_, amount)| halalas(amount))
            .sum()
    }

    #[track_caller]
    pub fn assert_matches(&self, order: &Value) {
        let installment = self.installments.last().map(|(_, status)| status.as_str());
        let must_hold = FAILED.contains(&&*self.status)
            || self.dispute.as_ref().is_some_and(|status| status != "RESOLVED")
            || self.sum("R") + self.sum("P") >= 10_000
            || (installment.is_some() && self.cleared_by.is_none());
        assert!(!must_hold || order["fulfillment"] != "ready", "{order:#}");
        let money = |halalas: u64| format!("{}.{:02}", halalas / 100, halalas % 100);
        let expected = json!([
            self.status,
            self.dispute,
            installment,
            money(self.sum("R")),
            money(self.sum("P"))
        ]);
        let fields = [
            "status",
            "disputed_status",
            "installment_status",
            "refunded_total",
            "refund_pending_total",
        ];
        assert_eq!(json!(fields.map(|name| &order[name])), expected, "{order:#}");

        let stored = order["refunds"].as_object().unwrap().iter();
        let stored = stored
            .map(|(id, refund)| (id.clone(), (text(&refund["status"]), text(&refund["amount"]))));
        assert_eq!(stored.collect::<BTreeMap<_, _>>(), self.refunds);
    }
}
