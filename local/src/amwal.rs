//! A stand-in for Amwal's merchant API. It knows each order as the last payload showed it.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use axum::{
    Router,
    extract::{Path, State},
    http::{HeaderMap, StatusCode},
    routing::{get, post},
};
use serde_json::Value;

/// The only key that the stand-in takes. The local Secrets Manager gives it for any secret.
pub const SECRET_KEY: &str = "local-secret-key";

type Answer = Result<String, StatusCode>;

#[derive(Clone, Default)]
pub struct Amwal(Arc<Mutex<BTreeMap<String, Value>>>);

impl Amwal {
    /// Takes a webhook's `data` for the order's true state, whether or not it is delivered.
    pub fn learn(&self, payload: &Value) {
        let mut data = payload["data"].clone();
        if let Some(id) = data["id"].as_str().map(str::to_owned) {
            let mut orders = self.orders();
            // Only some events carry the dispute, and the others do not end it.
            let known = orders.get(&id).map(|order| order["disputed_status"].clone());
            if let Some(fields) = data.as_object_mut() {
                fields.entry("disputed_status").or_insert(known.unwrap_or_default());
            }
            orders.insert(id, data);
        }
    }

    /// Each order's details, by id.
    pub fn orders(&self) -> MutexGuard<'_, BTreeMap<String, Value>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn routes(&self) -> Router {
        Router::new()
            .route("/payment_links/transaction/{id}/details", get(details))
            .route("/transactions/{id}", get(details))
            .route("/accounting/merchant_statement/", post(statement))
            .with_state(self.clone())
    }
}

fn authorize(headers: &HeaderMap) -> Result<(), StatusCode> {
    let is_known = headers.get("authorization").is_some_and(|key| key == SECRET_KEY);
    is_known.then_some(()).ok_or(StatusCode::UNAUTHORIZED)
}

async fn details(State(amwal): State<Amwal>, Path(id): Path<String>, headers: HeaderMap) -> Answer {
    authorize(&headers)?;
    amwal.orders().get(&id).map(Value::to_string).ok_or(StatusCode::NOT_FOUND)
}

/// Amwal does not document the columns. This lists every order, whatever the days.
async fn statement(State(amwal): State<Amwal>, headers: HeaderMap) -> Answer {
    authorize(&headers)?;
    headers.get("x-amwal-key").ok_or(StatusCode::BAD_REQUEST)?;
    let rows: String =
        (1..).zip(amwal.orders().keys()).map(|(n, id)| format!("{n},{id}\r\n")).collect();
    Ok(format!("row,transaction\r\n{rows}"))
}
