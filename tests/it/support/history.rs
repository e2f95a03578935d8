//! The short histories in `tests/fixtures/`, each with the right order and the right emails.
//!
//! A delivery names its `event`, and then only what differs from the paid order `o1` of 250.00.
//! A field that is null there is left out.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{App, DAY, assert_has, event};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct History {
    pub name: String,
    deliveries: Vec<Map<String, Value>>,
    /// Attributes of the last order that a delivery names.
    #[serde(default)]
    pub order: Value,
    /// The kind of each email, in sequence, unless the history is about the ledger.
    alerts: Option<Vec<String>>,
    /// Each row of the ledger: its day, kind, gross, fee, VAT and net.
    rows: Option<Vec<String>>,
    /// Text that the last email has.
    #[serde(default)]
    says: Vec<String>,
    /// The kind of each case that is open in the end, if the history is about cases.
    cases: Option<Vec<String>>,
}

impl History {
    pub fn all_in(fixture: &str) -> Vec<Self> {
        serde_json::from_slice(&std::fs::read(format!("tests/fixtures/{fixture}")).unwrap())
            .unwrap()
    }

    pub fn of_decisions() -> Vec<Self> {
        Self::all_in("decisions.json")
    }

    pub fn payloads(&self) -> Vec<Value> {
        self.deliveries.iter().cloned().map(payload).collect()
    }

    /// Tells it to a new function, and checks the order and the emails.
    pub async fn tell_and_check(&self) -> App {
        println!("{}", self.name);
        let (app, payloads) = (App::new().await, self.payloads());
        if self.rows.is_some() {
            // A timestamp counts only if it lies before the arrival.
            app.after(30 * DAY).await;
        }
        for payload in &payloads {
            app.apply(payload.clone()).await;
        }
        if let Some(cases) = &self.cases {
            app.after(60).await;
            app.sweep().await.unwrap();
            assert_eq!(&app.open_cases().await, cases);
        }
        if !self.order.is_null() {
            let order_id =
                payloads.iter().rev().find_map(|payload| payload["data"]["id"].as_str()).unwrap();
            assert_has(&app.order(order_id), self.order.clone());
        }
        match &self.rows {
            Some(rows) => assert_eq!(&app.ledger().await.rows, rows),
            None => assert_eq!(Some(app.kinds()), self.alerts),
        }
        for words in &self.says {
            assert!(
                app.last_email().message.contains(words),
                "{words} in {}",
                app.last_email().message
            );
        }
        app
    }
}

fn payload(mut differences: Map<String, Value>) -> Value {
    let event_type = differences.remove("event").unwrap();
    let timestamp = differences.remove("timestamp");
    differences.entry("ref_id").or_insert(json!("shop-1"));

    let mut payload = event(event_type.as_str().unwrap(), differences.into());
    payload["data"].as_object_mut().unwrap().retain(|_, value| !value.is_null());
    if let Some(timestamp) = timestamp {
        payload["timestamp"] = timestamp;
    }
    payload
}
