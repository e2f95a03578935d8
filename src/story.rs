//! For the tests beside the rules: an order's life in one line of text, with no database.
//!
//! `"paid; refund a F 80; wait 2d; close refund_failed"` is four steps, a minute apart. Each goes
//! through the real plan of a delivery or of an act. The order is `o1`, for 250.00.
//!
//! | Step | It is |
//! |---|---|
//! | `created`, `paid`, `failed`, `updated` | That event of the order |
//! | `refund a F 80, b R 40` | An `order.updated` with these refunds. `?` leaves a value out |
//! | `bank R`, `bank t2 A`, `bank t2 R Limit` | An installment tracker, `t1` unless it is named, with its status and the bank's reason |
//! | `dispute PENDING` | An `order.disputed` |
//! | `wait 5d`, `wait 3h` | Time passes |
//! | `hold`, `release`, `ship`, `answered` | What a person does |
//! | `close KIND`, `reopen KIND`, `note KIND`, `snooze KIND 3d`, `deadline KIND 6d` | The same, to a case |
//!
//! A delivery may end with fields of `data`, such as `status=refunded` or `total_amount=null`.
//! `sent=2h` gives it a `timestamp` that long before its arrival.

use std::time::Duration;

use serde_json::{Value, json};

use crate::{
    cases::{Case, CaseKind},
    order::Order,
    people::{self, Deed},
    store::Alert,
    update,
    values::time::{DAY, HOUR, Time},
};

pub(crate) struct Story {
    pub order: Order,
    pub alerts: Vec<Alert>,
    pub now: Time,
}

impl Story {
    pub fn told(steps: &str) -> Self {
        Self::of_order("o1", steps)
    }

    pub fn of_order(order_id: &str, steps: &str) -> Self {
        let now = "2026-05-01T09:00:00Z".parse().unwrap();
        let mut story = Self { order: Order::new(order_id), alerts: Vec::new(), now };
        story.then(steps);
        story
    }

    pub fn then(&mut self, steps: &str) -> &mut Self {
        for step in steps.split(';') {
            self.now = self.now.plus(Duration::from_secs(60));
            let words = Vec::from_iter(step.split_whitespace());
            if let ["wait", span] = words[..] {
                self.now = self.now.plus(span_of(span));
            } else if let Some(deed) = self.deed_of(&words) {
                let done = people::act_without_a_table(&self.order, deed, self.now);
                self.order = done.unwrap_or_else(|refused| panic!("{step}: {refused}"));
            } else {
                let body = payload(&self.order.order_id, step, self.now).to_string();
                let (order, alerts) = update::record_without_a_table(&self.order, &body, self.now);
                self.order = order;
                self.alerts.extend(alerts);
            }
        }
        self
    }

    pub fn cases(&self) -> Vec<Case> {
        self.order.cases(self.now)
    }

    fn deed_of(&self, words: &[&str]) -> Option<Deed> {
        let kind = |name: &str| serde_json::from_value::<CaseKind>(json!(name)).unwrap();
        let day = |span| self.now.plus(span_of(span));
        Some(match *words {
            ["hold"] => Deed::Hold,
            ["release"] => Deed::Release,
            ["ship"] => Deed::Ship,
            ["answered"] => Deed::Answered,
            ["close", case] => Deed::Close(kind(case)),
            ["reopen", case] => Deed::Reopen(kind(case)),
            ["note", case] => Deed::Note(kind(case), None),
            ["snooze", case, span] => Deed::Snooze(kind(case), day(span)),
            ["deadline", case, span] => Deed::Note(kind(case), Some(day(span))),
            _ => return None,
        })
    }
}

/// The webhook of one step.
pub(crate) fn payload(order_id: &str, step: &str, now: Time) -> Value {
    let (fields, words): (Vec<&str>, Vec<&str>) =
        step.split_whitespace().partition(|word| word.contains('='));
    let tracker = |id, status, message: Option<&str>| json!({ "payment_option": "Installment", "installment_tracker": { "id": id, "status": status, "message": message } });
    let (event_type, own_fields) = match words[..] {
        ["created"] => ("order.created", json!({ "status": "pending" })),
        ["paid"] => ("order.success", json!({})),
        ["failed"] => ("order.failed", json!({ "status": "fail" })),
        ["updated"] => ("order.updated", json!({})),
        ["dispute", status] => ("order.disputed", json!({ "disputed_status": status })),
        ["bank", status] => ("installment.tracker.approved", tracker("t1", status, None)),
        ["bank", id, status] => ("installment.tracker.approved", tracker(id, status, None)),
        ["bank", id, status, message] => {
            ("installment.tracker.approved", tracker(id, status, Some(message)))
        }
        ["refund", ref records @ ..] => {
            ("order.updated", json!({ "refund_tracker": refunds(records) }))
        }
        _ => panic!("`{step}` is no step"),
    };
    let mut data = json!({
        "id": order_id, "ref_id": "r1", "status": "success", "type": "PRODUCTION",
        "total_amount": "250.00", "payment_option": "Pay In Full",
    });
    data.as_object_mut().unwrap().extend(own_fields.as_object().unwrap().clone());
    let mut timestamp = None;
    for field in fields {
        match field.split_once('=').unwrap() {
            ("sent", span) => timestamp = Some(now.minus(span_of(span))),
            (name, "null") => data[name] = Value::Null,
            (name, value) => data[name] = value.into(),
        }
    }
    json!({ "event_type": event_type, "timestamp": timestamp, "data": data })
}

/// Each refund is an id, a status, an amount, and perhaps an RRN.
fn refunds(words: &[&str]) -> Vec<Value> {
    let record = |words: &str| {
        let fields = ["id", "status", "amount", "rrn"].into_iter().zip(words.split_whitespace());
        fields.filter(|(_, value)| *value != "?").collect()
    };
    words.join(" ").split(',').map(record).collect()
}

fn span_of(text: &str) -> Duration {
    match text.split_at(text.len() - 1) {
        (days, "d") => DAY * days.parse().unwrap(),
        (hours, _) => HOUR * hours.parse().unwrap(),
    }
}
