//! Records one verified delivery exactly once: read, merge, and write on the condition that
//! nothing changed since the read. After a conflict or a fault it starts again from the read.

use std::sync::{Mutex, PoisonError};

use crate::{
    alert::{self, Context},
    amwal::{Envelope, Environment, Refusal, SignedForm},
    aws::{Fault, Limit, MANY_TRIES},
    order::{self, Order},
    store::{About, Alert, Archived, Arrival, Found, Outcome, Store, StoredOrder, Write, keys},
    text,
    time::{Clock, Time},
};

/// A body whose signature verified.
pub(crate) struct Delivery<'a> {
    pub body: &'a [u8],
    pub body_id: String,
    pub signature: &'a str,
    pub signed_form: SignedForm,
    pub received_at: Time,
}

impl<'a> Delivery<'a> {
    pub fn new(
        body: &'a [u8],
        signature: &'a str,
        signed_form: SignedForm,
        received_at: Time,
    ) -> Self {
        Self { body, body_id: text::hash(body), signature, signed_form, received_at }
    }
}

/// What became of a delivery.
#[derive(Clone)]
pub(crate) struct Recorded {
    pub pk: String,
    pub outcome: Outcome,
    pub refusal: Option<Refusal>,
    pub duplicate: bool,
    /// Stored, and still to be published.
    pub alerts: Vec<Alert>,
}

pub(crate) async fn record(
    store: &Store,
    delivery: &Delivery<'_>,
    envelope: &Envelope,
    clock: Clock,
    limit: Limit,
) -> Result<Recorded, Fault> {
    // A write that seemed to fail may have committed. A later read then finds its id, and this
    // delivery is not a duplicate of itself: its alerts are still owed.
    let attempted = Mutex::new(Vec::<(String, Recorded)>::new());
    let attempted = || attempted.lock().unwrap_or_else(PoisonError::into_inner);

    let attempt = || async {
        let (write, recorded) = prepare(store, delivery, envelope, clock.now(), limit).await?;
        if let Some(first) = write.seen.copy_near(delivery.received_at) {
            let own = attempted().iter().find(|(id, _)| *id == first.write_id).cloned();
            return Ok(own.map_or(recorded, |(_, own)| own));
        }
        attempted().push((write.arrival.write_id.clone(), recorded.clone()));
        store.commit(write, limit).await?;
        Ok(recorded)
    };
    limit.retry(MANY_TRIES, attempt).await
}

/// Reads what is stored, and works out what the delivery would write.
pub(crate) async fn prepare(
    store: &Store,
    delivery: &Delivery<'_>,
    envelope: &Envelope,
    now: Time,
    limit: Limit,
) -> Result<(Write, Recorded), Fault> {
    let order_id = match (&envelope.order_id, &envelope.ref_id) {
        (None, Some(ref_id)) => {
            let environment = envelope.environment.clone().map(Environment::from);
            store.only_order_with(ref_id, environment.as_ref(), limit).await?
        }
        (order_id, _) => order_id.clone(),
    };
    let found = store.find(&delivery.body_id, order_id.as_deref(), limit).await?;
    Ok(plan(delivery, envelope, order_id.as_deref(), found, now))
}

fn plan(
    delivery: &Delivery,
    envelope: &Envelope,
    order_id: Option<&str>,
    found: Found,
    now: Time,
) -> (Write, Recorded) {
    let Delivery { body, ref body_id, signature, signed_form, received_at } = *delivery;
    // An unmatched delivery is merged into an empty order, which gives its alerts and is dropped.
    let before =
        found.order.unwrap_or_else(|| StoredOrder::new(Order::new(order_id.unwrap_or_default())));
    let merged = before.order.merged(envelope, received_at);

    let outcome = match (&merged, order_id) {
        (Ok(_), Some(_)) => Outcome::Applied,
        (Ok(_), None) => Outcome::Unmatched,
        (Err(Refusal::Unsupported(_)), _) => Outcome::Unsupported,
        (Err(_), _) => Outcome::Refused,
    };
    let refusal = merged.as_ref().err().cloned();
    let (changes, alerts) = merged.as_ref().map_or_else(
        |_| Default::default(),
        |order| {
            let changes = order::changes(&before.order, order);
            let context = Context { order, unmatched_body: order_id.is_none().then_some(body_id) };
            let triggered = alert::triggered(&before.order, order, &changes, &[]).into_iter();
            let alerts: Vec<Alert> = triggered
                .map(|(kind, changes)| {
                    alert::compose(kind, About { changes, received_at }, &context, body_id, now)
                })
                .collect();
            (changes, alerts)
        },
    );

    let duplicate = found.seen.copy_near(received_at).is_some();
    let alerts = if duplicate { Vec::new() } else { alerts };

    let pk = order_id.map_or_else(|| keys::unmatched(body_id), keys::order);
    let write = Write {
        pk: pk.clone(),
        order: merged
            .ok()
            .filter(|_| order_id.is_some())
            .map(|order| before.next(order, before.deliveries + 1)),
        archived: Archived {
            event_time: envelope.time(received_at),
            signed_form: Some(signed_form),
            event_type: envelope.event_type.clone(),
            order_id: order_id.map(str::to_owned),
            ref_id: envelope.ref_id.clone(),
            reason: refusal.as_ref().map(ToString::to_string),
            changes,
            alert_ids: alerts.iter().map(|alert| alert.alert_id.clone()).collect(),
            not_understood: envelope.notes.keys().cloned().collect(),
            ..Archived::new(body, body_id.clone(), Some(signature), received_at, outcome)
        },
        alerts: alerts.clone(),
        seen: found.seen,
        arrival: Arrival { received_at, write_id: format!("{:032x}", fastrand::u128(..)) },
        now,
    };
    (write, Recorded { pk, outcome, refusal, duplicate, alerts })
}
