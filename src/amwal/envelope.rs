//! Classifies a body: which event it is, which order it names, and whether it can be applied.

use super::{
    Body, Environment, EventType, Snapshot,
    fields::{CODE_BYTES, Fields, Notes, ORDER_ID_BYTES},
};
use crate::{text, time::Time};

/// What a body says.
pub(crate) struct Envelope {
    pub event_type: Option<EventType>,
    pub order_id: Option<String>,
    pub ref_id: Option<String>,
    pub environment: Option<String>,
    pub timestamp: Option<Time>,
    /// What there is to merge, or why there is nothing.
    pub snapshot: Result<Snapshot, Refusal>,
    pub notes: Notes,
}

/// Why a signed body changes no order. The message is the answer's `reason`.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("{0}")]
    Malformed(String),
    #[error("Unsupported event type: {0}")]
    Unsupported(String),
    #[error("Missing disputed_status in order.disputed payload.")]
    NoDisputedStatus,
    #[error("An order can have at most {limit} {what}.")]
    TooMany { what: &'static str, limit: usize },
    #[error("This receiver takes only {0} deliveries.")]
    OtherEnvironment(Environment),
}

impl Envelope {
    pub fn read(body: &Body) -> Self {
        let mut notes = Notes::default();
        let (mut event_type, mut timestamp) = (None, None);
        if let Ok(top) = &body.top {
            let mut top = Fields::new(top, "", &mut notes);
            event_type = top.text("event_type", CODE_BYTES).map(EventType::from);
            timestamp = top.time("timestamp");
        }
        let (mut order_id, mut ref_id, mut environment) = (None, None, None);
        if let Some(data) = &body.data {
            let mut data = Fields::new(data, "data.", &mut notes);
            order_id = data.text("id", ORDER_ID_BYTES);
            ref_id = data.text("ref_id", ORDER_ID_BYTES);
            environment = data.text("type", CODE_BYTES).map(|code| code.to_ascii_uppercase());
        }
        let snapshot = classify(body, event_type.as_ref(), &mut notes).map(|snapshot| Snapshot {
            ref_id: ref_id.clone(),
            environment: environment.clone(),
            ..snapshot
        });

        // The bank has decided something about this order, and the delivery does not say what.
        if event_type.as_ref().is_some_and(EventType::is_about_tracker)
            && snapshot.as_ref().is_ok_and(|snapshot| snapshot.installment.is_none())
            && (order_id.is_some() || ref_id.is_some())
        {
            notes.entry("data.installment_tracker".into()).or_insert(1);
        }
        Self { event_type, order_id, ref_id, environment, timestamp, snapshot, notes }
    }

    /// The delivery's time: its arrival, or its own timestamp where that is earlier.
    pub fn time(&self, received_at: Time) -> Time {
        self.timestamp.map_or(received_at, |sent| sent.min(received_at))
    }
}

fn classify(
    body: &Body,
    event_type: Option<&EventType>,
    notes: &mut Notes,
) -> Result<Snapshot, Refusal> {
    if let Err(reason) = &body.top {
        return Err(Refusal::Malformed(reason.clone()));
    }
    let missing =
        |what| Refusal::Malformed(format!("The body is not an envelope: it has no {what}."));
    let event_type = event_type.ok_or_else(|| missing("event_type"))?;
    if let EventType::Unknown(name) = event_type {
        return Err(Refusal::Unsupported(name.clone()));
    }
    let is_dispute = *event_type == EventType::OrderDisputed;
    let snapshot = body.data.as_ref().map(|data| Snapshot::read(data, event_type, notes));
    if is_dispute && snapshot.as_ref().is_none_or(|snapshot| snapshot.dispute.is_none()) {
        return Err(Refusal::NoDisputedStatus);
    }
    snapshot.ok_or_else(|| missing("data object"))
}

/// An order's id or reference as it is stored: trimmed, and shortened if it is too long.
pub fn order_key(id: &str) -> String {
    text::bounded(id.trim(), ORDER_ID_BYTES)
}
