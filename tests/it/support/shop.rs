//! Calls the shop's API, as its gateway would.

use amwal_local::gateway;
use serde_json::{Value, json};

use super::App;

impl App {
    /// `target` is the path after `/shop/v1/`, with its query.
    pub fn shop_event(&self, method: &str, target: &str, body: &str) -> Value {
        let mut event = gateway::page_event(method, &format!("/shop/v1/{target}"), body.as_bytes());
        event["headers"] =
            json!({ "authorization": "Bearer shop_local", "idempotency-key": "key" });
        event
    }

    pub async fn shop_asks(&self, target: &str) -> (u16, Value) {
        self.answer(&self.shop_event("GET", target, "")).await
    }

    pub async fn shop_ships(&self, idempotency_key: &str, body: Value) -> (u16, Value) {
        let mut event = self.shop_event("POST", "shipments", &body.to_string());
        event["headers"]["idempotency-key"] = idempotency_key.into();
        self.answer(&event).await
    }
}
