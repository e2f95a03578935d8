//! Classifies a body: which event it is, which order it names, and whether it can be applied.

use super::{
    Body, Code, Environment, EventType, Shop, Snapshot, Unreadable, bad_news,
    fields::{CODE_BYTES, Fields, NotUnderstood, ORDER_ID_BYTES},
    json::Object,
};
use crate::values::{text, time::Time};

/// What a body says.
pub(crate) struct Envelope {
    pub event_type: Option<EventType>,
    pub order_id: Option<String>,
    pub ref_id: Option<String>,
    pub environment: Option<Environment>,
    pub timestamp: Option<Time>,
    /// The facts to merge into the order, or why the body gives none.
    pub snapshot: Result<Snapshot, Refusal>,
    pub not_understood: NotUnderstood,
    /// What [`Self::remains`] gives if `snapshot` is a refusal.
    remains: Option<Box<Remains>>,
}

/// What is kept of a delivery that is not applied: whose it is, and what bad news it may be.
#[derive(Clone)]
struct Remains {
    shop: Shop,
    unreadable: Vec<Unreadable>,
}

/// Why a signed body is not applied to its order. The message is the answer's `reason`.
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
    /// Reads a webhook.
    pub fn read(body: &Body) -> Self {
        let mut not_understood = NotUnderstood::default();
        let (mut event_type, mut timestamp) = (None, None);
        if let Ok(top) = &body.top {
            let mut top = Fields::new(top, "", &mut not_understood);
            event_type = top.text("event_type", CODE_BYTES).map(EventType::from);
            timestamp = top.time("timestamp");
        }
        let snapshot = classify(body, event_type.as_ref(), &mut not_understood)
            .map(|snapshot| Snapshot { sent_at: timestamp, ..snapshot });

        let mut envelope =
            Self { event_type, timestamp, ..Self::with_owner(snapshot, body, not_understood) };
        if envelope.lacks_its_tracker() {
            envelope.not_understood.entry("data.installment_tracker".into()).or_insert(1);
        }
        if envelope.snapshot.is_err() {
            envelope.look_for_bad_news(body);
        }
        envelope
    }

    /// Looks through a refused body, in its `data` and at its top.
    fn look_for_bad_news(&mut self, body: &Body) {
        let event = self.event_type.as_ref();
        let known_event = event.filter(|event| event.is_known());
        // The body is refused as a whole, so its single fields are not reported.
        let ignored = &mut NotUnderstood::new();
        let (mut shop, mut unreadable) = (None, Vec::new());
        for object in body.data.iter().chain(&body.top) {
            let seen = Snapshot::read(object, known_event, ignored);
            unreadable.extend(bad_news::claims_of(&seen, event));
            if shop.is_none() {
                if let Some(event) = known_event {
                    unreadable.extend(bad_news::unreadable_parts(object, event, &seen));
                }
                shop = Some(seen.shop);
            }
        }
        let Some(shop) = shop.filter(|_| !unreadable.is_empty()) else { return };
        self.remains = Some(Box::new(Remains { shop, unreadable }));

        let is_an_envelope = self.event_type.is_some() && body.data.is_some();
        if !is_an_envelope && let Ok(top) = &body.top {
            let (order_id, ref_id, environment) = owner_in(top, ignored);
            self.order_id = self.order_id.take().or(order_id);
            self.ref_id = self.ref_id.take().or(ref_id);
            self.environment = self.environment.take().or(environment);
        }
    }

    /// For a delivery that is not applied: a snapshot with only the order's names, and the bad news
    /// that the delivery may be. `None` if there is no sign of any.
    pub fn remains(&self) -> Option<Snapshot> {
        let Remains { shop, mut unreadable } = match &self.snapshot {
            Ok(seen) => {
                let claims = bad_news::claims_of(seen, self.event_type.as_ref());
                Remains {
                    shop: seen.shop.clone(),
                    unreadable: [&claims[..], &seen.unreadable].concat(),
                }
            }
            Err(_) => Remains::clone(self.remains.as_ref()?),
        };
        // The delivery's refunds are not merged, so none of them counts as pending.
        unreadable.iter_mut().for_each(|part| part.is_counted = false);
        let (ref_id, environment) = (self.ref_id.clone(), self.environment.clone());
        (!unreadable.is_empty()).then(|| Snapshot {
            ref_id,
            environment,
            shop,
            unreadable,
            ..Snapshot::default()
        })
    }

    fn shop(&self) -> Option<&Shop> {
        match &self.snapshot {
            Ok(seen) => Some(&seen.shop),
            Err(_) => Some(&self.remains.as_ref()?.shop),
        }
    }

    /// Reads a reply of Amwal's API, which has no event type and no time of its own.
    pub fn of_reply(body: &Body) -> Self {
        let mut not_understood = NotUnderstood::default();
        let snapshot = match &body.top {
            Ok(data) => Ok(Snapshot::read(data, None, &mut not_understood)),
            Err(reason) => Err(Refusal::Malformed(reason.clone())),
        };
        Self::with_owner(snapshot, body, not_understood)
    }

    /// Adds the order and the environment that the body names. A refused body has them too.
    fn with_owner(
        mut snapshot: Result<Snapshot, Refusal>,
        body: &Body,
        mut not_understood: NotUnderstood,
    ) -> Self {
        let (order_id, ref_id, environment) =
            body.data.as_ref().map(|data| owner_in(data, &mut not_understood)).unwrap_or_default();
        if let Ok(snapshot) = &mut snapshot {
            snapshot.ref_id = ref_id.clone();
            snapshot.environment = environment.clone();
        }
        Self {
            event_type: None,
            order_id,
            ref_id,
            environment,
            timestamp: None,
            snapshot,
            not_understood,
            remains: None,
        }
    }

    /// Whether this is an installment event without an `installment_tracker`. The bank has then
    /// decided something, and the delivery does not say what.
    fn lacks_its_tracker(&self) -> bool {
        let is_tracker_event = self.event_type.as_ref().is_some_and(EventType::is_about_tracker);
        let names_an_order = self.order_id.is_some() || self.ref_id.is_some();
        let has_no_tracker =
            self.snapshot.as_ref().is_ok_and(|snapshot| snapshot.installment.is_none());
        is_tracker_event && names_an_order && has_no_tracker
    }

    /// The merchant that the delivery names.
    pub fn merchant_id(&self) -> Option<&str> {
        self.shop()?.merchant_id.as_deref()
    }

    /// The shop's own number for the order.
    pub fn shop_order(&self) -> Option<&str> {
        let number = self.shop()?.order_number.as_ref()?;
        Some(&number.text)
    }

    /// The delivery's time: its arrival, or its own timestamp where that is earlier.
    pub fn time(&self, received_at: Time) -> Time {
        self.timestamp.map_or(received_at, |sent_at| sent_at.min(received_at))
    }
}

/// The order's id, its reference and its environment.
fn owner_in(
    object: &Object,
    not_understood: &mut NotUnderstood,
) -> (Option<String>, Option<String>, Option<Environment>) {
    let mut fields = Fields::new(object, "data.", not_understood);
    let (order_id, ref_id) =
        (fields.text("id", ORDER_ID_BYTES), fields.text("ref_id", ORDER_ID_BYTES));
    let environment = fields.text("type", CODE_BYTES).map(|code| code.to_ascii_uppercase().into());
    (order_id, ref_id, environment)
}

fn classify(
    body: &Body,
    event_type: Option<&EventType>,
    not_understood: &mut NotUnderstood,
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
    let snapshot = body.data.as_ref().map(|data| {
        let seen = Snapshot::read(data, Some(event_type), not_understood);
        Snapshot { unreadable: bad_news::unreadable_parts(data, event_type, &seen), ..seen }
    });
    let has_dispute = snapshot.as_ref().is_some_and(|snapshot| snapshot.dispute.is_some());
    if *event_type == EventType::OrderDisputed && !has_dispute {
        return Err(Refusal::NoDisputedStatus);
    }
    snapshot.ok_or_else(|| missing("data object"))
}

/// An order's id or reference as it is stored: trimmed, and shortened if it is too long.
pub fn order_key(id: &str) -> String {
    text::bounded(id.trim(), ORDER_ID_BYTES)
}
