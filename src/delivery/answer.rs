//! The answer to a webhook. Amwal never retries a 4xx, so a fault of the receiver is never answered
//! with one.

use lambda_http::http::StatusCode;
use serde_json::{Value, json};

use crate::{
    amwal::{
        DisputeReport, Envelope, EventType, InstallmentRecord, InstallmentStatus, Refusal, Snapshot,
    },
    update::Recorded,
};

pub(crate) struct Answer {
    pub status: StatusCode,
    pub body: Value,
}

impl Answer {
    pub fn refused(status: StatusCode, reason: &str) -> Self {
        Self { status, body: json!({ "accepted": false, "reason": reason }) }
    }

    pub fn unavailable() -> Self {
        Self::refused(
            StatusCode::SERVICE_UNAVAILABLE,
            "The webhook cannot be received now. Try again.",
        )
    }

    pub fn queued() -> Self {
        Self { status: StatusCode::OK, body: json!({ "accepted": true, "status": "queued" }) }
    }

    pub fn recorded(envelope: &Envelope, recorded: &Recorded) -> Self {
        let snapshot = match (&recorded.refusal, &envelope.snapshot) {
            (Some(refusal), _) | (_, Err(refusal)) => {
                return Self::only_archived(refusal, recorded);
            }
            (None, Ok(snapshot)) => snapshot,
        };
        let mut body = event_fields(envelope.event_type.as_ref(), snapshot);
        body["accepted"] = true.into();
        body["eventType"] = json!(envelope.event_type);
        body["orderId"] = envelope.order_id.as_deref().into();
        body["refId"] = envelope.ref_id.as_deref().into();
        body["duplicate"] = recorded.is_duplicate.into();
        Self { status: StatusCode::OK, body }
    }

    fn only_archived(refusal: &Refusal, recorded: &Recorded) -> Self {
        let status = match refusal {
            Refusal::Unsupported(_) | Refusal::OtherEnvironment(_) => StatusCode::OK,
            Refusal::Malformed(_) | Refusal::NoDisputedStatus => StatusCode::BAD_REQUEST,
            Refusal::TooMany { .. } => StatusCode::UNPROCESSABLE_ENTITY,
        };
        let mut answer = Self::refused(status, &refusal.to_string());
        if recorded.is_duplicate {
            answer.body["duplicate"] = true.into();
        }
        answer
    }
}

/// The result that Amwal's own examples give for each kind of event.
fn event_fields(event_type: Option<&EventType>, snapshot: &Snapshot) -> Value {
    match event_type {
        Some(EventType::InstallmentApproved | EventType::InstallmentRejected) => {
            match &snapshot.installment {
                Some(tracker) => installment_fields(tracker),
                None => json!({ "status": "ignored" }),
            }
        }
        Some(EventType::OrderUpdated) => match snapshot.refunds_sent {
            None => json!({ "status": "ignored" }),
            Some(0) => json!({ "status": "empty" }),
            Some(records) => json!({ "status": "processed", "records": records }),
        },
        Some(EventType::OrderDisputed) => {
            json!({ "disputedStatus": snapshot.dispute.as_ref().map(DisputeReport::status) })
        }
        _ => json!({ "status": "processed" }),
    }
}

fn installment_fields(tracker: &InstallmentRecord) -> Value {
    let word = tracker.status.as_ref().map_or("unknown", InstallmentStatus::word);
    let mut fields = json!({ "status": word, "tracker_id": tracker.id });
    match &tracker.status {
        Some(InstallmentStatus::Approved | InstallmentStatus::Pending) => {}
        Some(InstallmentStatus::Rejected) => {
            fields["message"] =
                tracker.message.as_deref().unwrap_or("No rejection message provided").into();
        }
        unknown => fields["raw_status"] = json!(unknown),
    }
    fields
}
