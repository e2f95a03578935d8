//! What really happens to an order, how Amwal tells it, and what the merchant needs at each step.
//! Nothing here knows the decision table.

use proptest::{collection::vec, prelude::*, sample::select};
use serde_json::{Value, json};

pub const TOTAL: u32 = 250;

#[derive(Clone, Debug)]
pub struct Life {
    pub is_declined_first: bool,
    pub is_paid: bool,
    pub bank: Option<Bank>,
    /// Each amount that the merchant decided to give back, and what became of it.
    pub refunds: Vec<(u32, Fate)>,
    /// The dispute's statuses, in sequence.
    pub chargeback: &'static [&'static str],
    pub reports_refunded_amount: bool,
}

#[derive(Clone, Debug)]
pub struct Bank {
    /// The one field by which Amwal shows that the order is on installments.
    pub sign: &'static str,
    pub sends_pending_tracker: bool,
    pub answer: Answer,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Approved,
    NotYet,
    Rejected,
    RejectedThenApproved,
    RejectedThenPaidInFull,
}

/// The statuses of a refund, and then of each new try at it.
pub type Fate = &'static [&'static str];
const FATES: &[Fate] = &[
    &["PR"],
    &["P"],
    &["PC"],
    &["PF"],
    &["F"],
    &["PFR"],
    &["PRF"],
    &["PF", "PR"],
    &["PF", "P"],
    &["PF", "PF"],
];

/// One webhook, and the truth at that moment.
#[derive(Clone, Debug)]
pub struct Step {
    pub payload: Value,
    pub may_ship: bool,
}

pub fn lives() -> impl Strategy<Value = Life> {
    use Answer::*;
    let answers = &[Approved, NotYet, Rejected, RejectedThenApproved, RejectedThenPaidInFull];
    let signs = &["payment_option", "payment_method", "installment_duration"];
    let bank = (select(signs), any::<bool>(), select(answers)).prop_map(
        |(sign, sends_pending_tracker, answer)| Bank { sign, sends_pending_tracker, answer },
    );
    // No two amounts are equal, since nobody could tell those from a second try.
    let amounts: &[&[u32]] =
        &[&[], &[], &[40], &[150], &[TOTAL], &[100, 150], &[40, 90], &[10, 90, 150]];
    let chargebacks: &[&[&str]] =
        &[&[], &[], &[], &["PENDING"], &["PENDING", "RESOLVED"], &["PENDING", "LOST"], &["LOST"]];
    let refunds = (select(amounts), vec(select(FATES), 3))
        .prop_map(|(amounts, fates)| amounts.iter().copied().zip(fates).collect());
    let flags = (any::<bool>(), proptest::bool::weighted(0.9), any::<bool>());
    (flags, proptest::option::of(bank), refunds, select(chargebacks)).prop_map(
        |((is_declined_first, is_paid, reports_refunded_amount), bank, refunds, chargeback)| Life {
            is_declined_first,
            is_paid,
            bank,
            refunds,
            chargeback,
            reports_refunded_amount,
        },
    )
}

/// Amwal's record of the order, and the merchant's position.
struct Telling {
    data: Value,
    has_money: bool,
    /// What the customer has been promised back, whether or not it has reached them.
    promised: u32,
    is_contested: bool,
    steps: Vec<Step>,
}

impl Telling {
    fn send(&mut self, event_type: &str) {
        let may_ship = self.has_money && self.promised < TOTAL && !self.is_contested;
        // The number keeps two reports of one state from being the same bytes.
        let payload = json!({ "event_type": event_type, "n": self.steps.len(), "data": self.data });
        self.steps.push(Step { payload, may_ship });
    }

    fn tracker(&mut self, id: &str, status: &str) {
        self.data["installment_tracker"] = json!({ "id": id, "status": status });
        self.has_money = status == "A";
        self.send(if status == "R" {
            "installment.tracker.rejected"
        } else {
            "installment.tracker.approved"
        });
    }

    fn bank(&mut self, bank: &Bank) {
        if bank.sends_pending_tracker {
            self.tracker("t1", "P");
        }
        match bank.answer {
            Answer::NotYet => {}
            Answer::Approved => self.tracker("t1", "A"),
            _ => self.tracker("t1", "R"),
        }
        if bank.answer == Answer::RejectedThenApproved {
            self.tracker("t2", "A");
        } else if bank.answer == Answer::RejectedThenPaidInFull {
            self.data[bank.sign] = Value::Null;
            (self.data["payment_option"], self.has_money) = ("Pay In Full".into(), true);
            self.send("order.success");
        }
    }

    fn refund(&mut self, id: &str, amount: u32, status: char, reports_sum: bool) {
        let mut records = self.data["refund_tracker"].as_array().cloned().unwrap_or_default();
        records.retain(|record| record["id"] != id);
        records.push(json!({ "id": id, "status": status, "amount": amount }));
        let moving =
            records.iter().filter(|record| record["status"] == "P" || record["status"] == "R");
        let sum: u64 = moving.map(|record| record["amount"].as_u64().unwrap()).sum();
        self.data["status"] = match sum as u32 {
            0 => "success".into(),
            TOTAL => "refunded".into(),
            _ => "partially_refunded".into(),
        };
        self.data["refunded_amount"] = reports_sum.then_some(sum).into();
        self.data["refund_tracker"] = records.into();
        self.promised -= if status == 'C' { amount } else { 0 };
        self.send("order.updated");
    }
}

impl Life {
    pub fn tell(&self, order_id: &str) -> Vec<Step> {
        let data = json!({
            "id": order_id, "ref_id": format!("ref-{order_id}"), "type": "PRODUCTION", "status": "pending",
            "total_amount": TOTAL, "payment_option": "Pay In Full",
            "installment_tracker": null, "refund_tracker": null, "disputed_status": null,
        });
        let mut telling =
            Telling { data, has_money: false, promised: 0, is_contested: false, steps: vec![] };
        if let Some(bank) = &self.bank {
            telling.data[bank.sign] =
                if bank.sign == "installment_duration" { 6.into() } else { "Installments".into() };
        }
        telling.send("order.created");
        if self.is_declined_first {
            telling.data["status"] = "fail".into();
            telling.send("order.failed");
        }
        if !self.is_paid {
            return telling.steps;
        }
        (telling.data["status"], telling.has_money) = ("success".into(), self.bank.is_none());
        telling.send("order.success");
        self.bank.iter().for_each(|bank| telling.bank(bank));
        for &(amount, fate) in &self.refunds {
            telling.promised += amount;
            for (n, statuses) in fate.iter().enumerate() {
                for status in statuses.chars() {
                    telling.refund(
                        &format!("r{amount}-{n}"),
                        amount,
                        status,
                        self.reports_refunded_amount,
                    );
                }
            }
        }
        for &status in self.chargeback {
            (telling.data["disputed_status"], telling.is_contested) =
                (status.into(), status != "RESOLVED");
            telling.send("order.disputed");
        }
        telling.steps
    }
}

/// Whether a new try at a refund has failed too. That looks like two separate refunds.
pub fn has_failed_again(payload: &Value) -> bool {
    failed_refunds(payload).iter().any(|id| id.ends_with("-1"))
}

/// The ids of the refunds that are in F in this payload.
pub fn failed_refunds(payload: &Value) -> Vec<&str> {
    let records = payload["data"]["refund_tracker"].as_array().into_iter().flatten();
    records
        .filter(|record| record["status"] == "F")
        .map(|record| record["id"].as_str().unwrap())
        .collect()
}

/// What the customer has had back or is going to get, by Amwal's record of the order.
pub fn paid_back(data: &Value) -> u32 {
    let records = data["refund_tracker"].as_array().into_iter().flatten();
    let moving = records.filter(|record| record["status"] == "P" || record["status"] == "R");
    let refunds: u64 = moving.map(|record| record["amount"].as_u64().unwrap()).sum();
    let is_contested = data["disputed_status"] == "PENDING" || data["disputed_status"] == "LOST";
    refunds as u32 + if is_contested { TOTAL } else { 0 }
}

/// The most that somebody who follows this email would refund.
pub fn refund_advised_by(message: &str) -> Option<u32> {
    let message = message.replace("do not refund it", "");
    let (_, advice) = message.split_once(" refund it")?;
    let limit = advice.split_once("no more than ").map(|(_, rest)| rest.split('.').next().unwrap());
    Some(limit.map_or(TOTAL, |riyals| riyals.parse().unwrap()))
}
