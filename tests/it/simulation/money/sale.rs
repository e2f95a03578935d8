//! One order's true life over months, and the poor account of it that Amwal may send.

use std::time::Duration;

use amwal_webhooks::values::time::Time;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{
    DAY, START,
    life::{Life, TOTAL},
};

const DISPUTES: &[&[&str]] = &[
    &[],
    &[],
    &["PENDING", "UNDER_REVIEW", "LOST"],
    &["PENDING", "LOST", "RESOLVED"],
    &["PENDING", "RESOLVED", "PENDING", "PENDING"],
    &["PENDING", "RESOLVED", "PENDING", "LOST", "PENDING", "RESOLVED"],
];

pub struct Sale {
    pub id: String,
    /// What truly happened, oldest first.
    pub moments: Vec<Moment>,
    /// So many of its first webhooks are lost, beside those from before the installation.
    pub lost_prefix: usize,
    pub has_timestamps: bool,
    /// Whether its deliveries have all their fields.
    pub is_told_in_full: bool,
    /// No delivery and no reply ever has this field.
    never_sent: Option<&'static str>,
}

pub struct Moment {
    pub time: Time,
    /// The whole truth, as a webhook.
    pub payload: Value,
}

impl Sale {
    pub fn draw(id: &str, mut life: Life, rng: &mut Rng) -> Self {
        if rng.bool() {
            life.chargeback = rng.choice(DISPUTES).unwrap();
        }
        let seconds = Duration::from_secs;
        let installed_at: Time = START.parse().unwrap();
        let created_at = installed_at.minus(seconds(40 * DAY)).plus(seconds(rng.u64(..100 * DAY)));

        let (mut time, mut moments) = (created_at, Vec::new());
        for step in life.tell(id) {
            let mut payload = step.payload;
            let is_at_checkout = moments.iter().all(|earlier: &Moment| !earlier.is_paid());
            time = time.plus(seconds(if is_at_checkout { 20 } else { rng.u64(600..12 * DAY) }));
            let data = &mut payload["data"];
            (data["created_at"], data["payment_amount"]) = (json!(created_at), json!(TOTAL));
            data["amwal_fee"] = json!("2.50");
            for record in data["refund_tracker"].as_array_mut().into_iter().flatten() {
                record["rrn"] = format!("rrn-{id}-{}", record["id"].as_str().unwrap()).into();
            }
            moments.push(Moment { time, payload });
        }
        let is_told_in_full = rng.u8(..3) == 0;
        let fields = ["total_amount", "payment_amount", "type", "payment_option", "amwal_fee"];
        Self {
            id: id.to_owned(),
            lost_prefix: if rng.u8(..3) == 0 { rng.usize(..moments.len()) } else { 0 },
            has_timestamps: rng.bool(),
            is_told_in_full,
            never_sent: rng.choice(fields).filter(|_| !is_told_in_full),
            moments,
        }
    }

    /// Any field may be missing, but for the order's id and the one field that the event is about.
    /// Without that, the webhook is as good as lost, and only reconciling can make up for it.
    pub fn webhook(&self, moment: &Moment, rng: &mut Rng) -> Value {
        let mut payload = self.reply(moment);
        if self.has_timestamps {
            payload["timestamp"] = json!(moment.time);
        }
        if self.is_told_in_full {
            return payload;
        }
        let its_news = match payload["event_type"].as_str().unwrap() {
            "order.updated" => "refund_tracker",
            "order.disputed" => "disputed_status",
            "order.success" => "status",
            _ => "",
        };
        let data = payload["data"].as_object_mut().unwrap();
        data.retain(|name, _| name == "id" || name == its_news || rng.u8(..6) > 0);
        let records = data.get_mut("refund_tracker").and_then(Value::as_array_mut);
        for record in records.into_iter().flatten() {
            record.as_object_mut().unwrap().retain(|name, _| name == "status" || rng.u8(..12) > 0);
        }
        payload
    }

    pub fn reply(&self, moment: &Moment) -> Value {
        let mut payload = moment.payload.clone();
        payload["data"].as_object_mut().unwrap().remove(self.never_sent.unwrap_or_default());
        payload
    }

    /// Each true movement, as its time and its amount. Nobody can know of a refund or a chargeback
    /// that came and went before the first report.
    pub fn movements(&self, first_heard: usize) -> Vec<(Time, i64)> {
        let (mut movements, known) = (Vec::new(), self.moments[first_heard].balance());
        for (number, moment) in self.moments.iter().enumerate() {
            let before = number.checked_sub(1).map(|earlier| self.moments[earlier].balance());
            let (before, after) = (before.unwrap_or_default(), moment.balance());
            let can_be_known = |part: &&(String, i64)| number > first_heard || known.contains(part);
            let came = after.iter().filter(|part| !before.contains(part)).filter(can_be_known);
            let went = before.iter().filter(|part| !after.contains(part)).filter(can_be_known);
            movements.extend(came.map(|(_, amount)| (moment.time, *amount)));
            movements.extend(went.map(|(_, amount)| (moment.time, -amount)));
        }
        movements
    }
}

impl Moment {
    fn is_paid(&self) -> bool {
        !["pending", "fail"].contains(&self.payload["data"]["status"].as_str().unwrap())
    }

    /// The payment, each completed refund and a lost chargeback, by name and with their amounts.
    fn balance(&self) -> Vec<(String, i64)> {
        let (data, total) = (&self.payload["data"], i64::from(TOTAL));
        let mut parts = Vec::from_iter(self.is_paid().then(|| ("payment".into(), total)));
        let records = data["refund_tracker"].as_array().into_iter().flatten();
        for record in records.filter(|record| record["status"] == "R") {
            parts.push((record["id"].to_string(), -record["amount"].as_i64().unwrap()));
        }
        parts.extend((data["disputed_status"] == "LOST").then(|| ("chargeback".into(), -total)));
        parts
    }

    pub fn has_open_dispute(&self) -> bool {
        ["PENDING", "UNDER_REVIEW"]
            .iter()
            .any(|open| self.payload["data"]["disputed_status"] == *open)
    }

    /// Whether it is a dispute, a rejection, a failed payment, or a refund that is not cancelled.
    pub fn is_bad_news(&self) -> bool {
        let data = &self.payload["data"];
        match self.payload["event_type"].as_str().unwrap() {
            "order.disputed" => data["disputed_status"] != "RESOLVED",
            "order.updated" => {
                data["refund_tracker"].as_array().unwrap().last().unwrap()["status"] != "C"
            }
            event_type => ["order.failed", "installment.tracker.rejected"].contains(&event_type),
        }
    }
}
