//! Records one delivery exactly once: read, merge, and write on the condition that nothing
//! changed since the read. After a conflict or a fault it starts again from the read.

use std::sync::{Mutex, PoisonError};

use crate::{
    alert::{self, Context},
    amwal::{Envelope, Environment, Refusal, SignedForm},
    aws::{Fault, Limit, MANY_TRIES},
    order::{self, Change, Order},
    rebuild,
    store::{
        About, Alert, Archived, Arrival, FeedMessage, Guard, LEASE, Outcome, Store, StoredOrder,
        Write,
    },
    text,
    time::{Clock, Time},
};

/// A body that is known to be Amwal's.
pub(crate) struct Delivery {
    /// The body, its time and its signature. Recording fills in the rest.
    pub arrived: Archived,
    pub envelope: Envelope,
    source: Source,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Webhook,
    /// The archive has it as unmatched, or as from the other environment.
    SetAside,
    /// Amwal's API gave it.
    Fetched,
}

/// Who sends the alerts that a delivery raises.
#[derive(Clone, Copy)]
pub(crate) enum Sender {
    /// The caller, at once. A sweep leaves them alone for a while.
    Caller,
    Sweep,
}

/// What became of a delivery.
#[derive(Clone)]
pub(crate) struct Recorded {
    pub pk: String,
    pub order_id: Option<String>,
    pub outcome: Outcome,
    pub refusal: Option<Refusal>,
    /// The table had all of it already, so nothing was written.
    pub duplicate: bool,
    /// For a fetched reply: the order before it, if there was one, and after it.
    pub orders: Option<Box<(Option<Order>, Order)>>,
    /// Stored, and still to be published.
    pub alerts: Vec<Alert>,
    pub change: Option<FeedMessage>,
}

impl Delivery {
    pub fn webhook(
        body: &[u8],
        envelope: Envelope,
        signature: &str,
        form: SignedForm,
        received_at: Time,
    ) -> Self {
        let mut arrived =
            Archived::new(body, text::hash(body), Some(signature), received_at, Outcome::Applied);
        arrived.signed_form = Some(form);
        Self { arrived, envelope, source: Source::Webhook }
    }

    pub fn fetched(body: &[u8], envelope: Envelope, asked_at: Time) -> Self {
        let mut arrived = Archived::new(body, text::hash(body), None, asked_at, Outcome::Applied);
        arrived.fetched = true;
        Self { arrived, envelope, source: Source::Fetched }
    }

    pub fn set_aside(arrived: Archived) -> Self {
        Self { envelope: arrived.envelope(), arrived, source: Source::SetAside }
    }

    pub fn is_from_other_environment(&self, store: &Store) -> bool {
        let pair = self.environment().zip(store.policy().environment.as_ref());
        pair.is_some_and(|(sent, accepted)| sent.excludes(accepted))
    }

    fn environment(&self) -> Option<Environment> {
        self.envelope.environment.clone().map(Environment::from)
    }

    /// The order that it names, or else the one order that has its reference.
    pub async fn order_id(&self, store: &Store, limit: Limit) -> Result<Option<String>, Fault> {
        match (&self.envelope.order_id, &self.envelope.ref_id) {
            (None, Some(ref_id)) if !self.is_from_other_environment(store) => {
                let environment = self.environment().or(store.policy().environment.clone());
                store.only_order_with(ref_id, environment.as_ref(), limit).await
            }
            (order_id, _) => Ok(order_id.clone()),
        }
    }
}

pub(crate) async fn record(
    store: &Store,
    delivery: &Delivery,
    sender: Sender,
    clock: Clock,
    limit: Limit,
) -> Result<Recorded, Fault> {
    // A write that seemed to fail may have committed. A later read then finds its id, and this
    // delivery is not a duplicate of itself: its alerts are still owed.
    let attempts = Mutex::new(Vec::<(String, Recorded)>::new());
    let earlier = || attempts.lock().unwrap_or_else(PoisonError::into_inner);

    let attempt = || async {
        let write_id = format!("{:032x}", fastrand::u128(..));
        let (step, recorded) =
            prepare(store, delivery, &write_id, sender, clock.now(), limit).await?;
        match step {
            Step::Write(write) => {
                earlier().push((write_id, recorded.clone()));
                store.commit(*write, limit).await?;
                Ok(recorded)
            }
            Step::Done { write_id } => {
                let is_own = |id: &String| write_id.as_ref().is_none_or(|stored| stored == id);
                let own = earlier().iter().rfind(|(id, _)| is_own(id)).cloned();
                Ok(own.map_or(recorded, |(_, own)| own))
            }
        }
    };
    limit.retry(MANY_TRIES, attempt).await
}

/// What recording would come to. It writes nothing.
pub(crate) async fn preview(
    store: &Store,
    delivery: &Delivery,
    now: Time,
    limit: Limit,
) -> Result<Recorded, Fault> {
    Ok(prepare(store, delivery, "", Sender::Sweep, now, limit).await?.1)
}

enum Step {
    Write(Box<Write>),
    /// The table has the delivery already, from this transaction if that is known.
    Done {
        write_id: Option<String>,
    },
}

/// Reads what is stored, and works out what the delivery would write.
async fn prepare(
    store: &Store,
    delivery: &Delivery,
    write_id: &str,
    sender: Sender,
    now: Time,
    limit: Limit,
) -> Result<(Step, Recorded), Fault> {
    let Archived { ref body_id, received_at, .. } = delivery.arrived;
    let order_id = delivery.order_id(store, limit).await?;
    let found = store.find(body_id, order_id.as_deref(), limit).await?;
    let mut guard = match (delivery.source, found.seen.copy_near(received_at)) {
        (Source::Webhook, Some(first)) => Err(Some(first.write_id.clone())),
        (Source::Webhook, None) => {
            Ok(Guard::Arrival(found.seen, Arrival { received_at, write_id: write_id.into() }))
        }
        (Source::Fetched, _) => Ok(Guard::Order),
        (Source::SetAside, _) => {
            let old = store.still_set_aside(&delivery.arrived, limit).await?;
            old.map(|old| Guard::SetAside(old.into())).ok_or(None)
        }
    };

    // An unmatched delivery is merged into an empty order, which gives its alerts and is dropped.
    let stored = found.order.unwrap_or_else(|| StoredOrder::empty(order_id.as_deref()));
    let merged = match (&store.policy().environment, delivery.is_from_other_environment(store)) {
        (Some(accepted), true) => Err(Refusal::OtherEnvironment(accepted.clone())),
        _ => {
            let base = rebuild::if_outdated(store, &stored, limit).await?;
            let base = base.as_ref().unwrap_or(&stored);
            let merged = base.order.merged(&delivery.envelope, received_at);
            merged.map(|order| stored.next(order, base.deliveries + 1))
        }
    };
    let mut orders = None;
    if delivery.source == Source::Fetched {
        let after = merged.as_ref().ok().map(|next| &next.order);
        if !after.is_some_and(|after| order::facts_differ(&stored.order, after)) {
            guard = Err(None);
        }
        let before = (stored.version > 0).then(|| stored.order.clone());
        orders = after.map(|after| Box::new((before, after.clone())));
    }
    let (archived, alerts) = describe(delivery, order_id, &stored.order, &merged, now);

    let refusal = merged.as_ref().err().cloned();
    let order = merged.ok().filter(|_| archived.order_id.is_some() && guard.is_ok());
    let change = order.as_ref().and_then(|next| store.feed_message(&stored.order, next, now));
    let recorded = Recorded {
        pk: archived.home(),
        order_id: archived.order_id.clone(),
        outcome: archived.outcome,
        refusal,
        change: change.clone(),
        duplicate: guard.is_err(),
        orders,
        alerts: if guard.is_ok() { alerts.clone() } else { Vec::new() },
    };
    let due = match sender {
        Sender::Caller => now.plus(LEASE),
        Sender::Sweep => now,
    };
    let step = match guard {
        Ok(guard) => Step::Write(Write { order, archived, alerts, change, guard, now, due }.into()),
        Err(write_id) => Step::Done { write_id },
    };
    Ok((step, recorded))
}

/// The archive's entry for a delivery, and the alerts that it raises.
fn describe(
    Delivery { arrived, envelope, .. }: &Delivery,
    order_id: Option<String>,
    before: &Order,
    merged: &Result<StoredOrder, Refusal>,
    now: Time,
) -> (Archived, Vec<Alert>) {
    let (body_id, received_at) = (arrived.body_id.as_str(), arrived.received_at);
    let (mut changes, mut alerts) = (Vec::<Change>::new(), Vec::new());
    if let Ok(StoredOrder { order, .. }) = merged {
        changes = order::changes(before, order);
        let context = Context { order, unmatched_body: order_id.is_none().then_some(body_id) };
        for (kind, changes) in alert::triggered(before, order, &changes, &arrived.changes) {
            let about = About { changes, received_at, fetched: arrived.fetched };
            alerts.push(alert::compose(kind, about, &context, body_id, now));
        }
    }
    let archived = Archived {
        outcome: match (merged, &order_id) {
            (Ok(_), Some(_)) => Outcome::Applied,
            (Ok(_), None) => Outcome::Unmatched,
            (Err(Refusal::Unsupported(_)), _) => Outcome::Unsupported,
            (Err(_), _) => Outcome::Refused,
        },
        reason: merged.as_ref().err().map(ToString::to_string),
        other_environment: matches!(merged, Err(Refusal::OtherEnvironment(_))),
        event_time: envelope.time(received_at),
        event_type: envelope.event_type.clone(),
        order_id,
        ref_id: envelope.ref_id.clone(),
        changes,
        alert_ids: alerts.iter().map(|alert| alert.alert_id.clone()).collect(),
        not_understood: envelope.notes.keys().cloned().collect(),
        ..arrived.clone()
    };
    (archived, alerts)
}
