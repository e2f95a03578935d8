//! The transactions that took effect, as the wire saw them.

use amwal_webhooks::values::time::Time;
use serde_json::{Value, json};

use super::model::Arrived;
use crate::support::{App, Call, plain};

/// What one delivery wrote.
pub struct Commit {
    pub order: Value,
    pub archived: Value,
}

impl Commit {
    pub fn arrived(&self) -> Arrived {
        let arrival: Time = self.archived["received_at"].as_str().unwrap().parse().unwrap();
        Arrived {
            payload: serde_json::from_str(self.archived["payload"].as_str().unwrap()).unwrap(),
            arrival: arrival.timestamp().as_microsecond(),
        }
    }
}

/// The items that a call has put, if it is a transaction.
pub fn items_put_by(call: &Call) -> Vec<Value> {
    let writes = call.body["TransactItems"].as_array().into_iter().flatten();
    let items = writes.map(|write| &write["Put"]["Item"]).filter(|item| !item.is_null());
    items.map(|item| plain(&json!({ "M": item }))).collect()
}

/// Those of deliveries, in the sequence in which DynamoDB carried them out.
pub fn commits(app: &App) -> Vec<Commit> {
    let mut commits = Vec::new();
    for items in app.wire().effects.iter().map(items_put_by) {
        if let Some(archived) = items.iter().find(|item| item["payload"].is_string()) {
            let order = items.iter().find(|item| item["sk"] == "STATE").unwrap();
            commits.push(Commit { order: order.clone(), archived: archived.clone() });
        }
    }
    commits
}
