//! Asks Amwal about an order, and records the reply as a delivery would be recorded.

mod open_work;
mod unconfirmed;

use std::time::Duration;

pub use open_work::open_work;
pub(crate) use open_work::{RECENT_TROUBLE, open_work_since};
use tokio::time::Instant;
pub use unconfirmed::Part;

use crate::{
    amwal::{Body, Denials, Envelope, order_key},
    aws::{Fault, Limit},
    merchant_api::{ApiError, Call, Client},
    order::{self, Change, Order},
    record::{self, Delivery, Sender},
    store::Store,
    time::{Clock, Time},
};

/// What checking an order came to.
#[non_exhaustive]
pub struct Checked {
    /// The order as it was stored, if any delivery had arrived.
    pub before: Option<Order>,
    /// The order as it is now, or in a dry run would be.
    pub after: Order,
    /// Whether the reply told anything new. Only then is it archived.
    pub changed: bool,
    /// The statuses that it changed.
    pub changes: Vec<Change>,
    /// What the reply left out, or gave otherwise than the order has it.
    pub unconfirmed: Vec<Part>,
    /// How many alerts it raised. The function's sweep sends them.
    pub alerts: usize,
}

/// Why an order was not checked. What it displays is safe for a log and an email.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// Amwal answered 404.
    #[error("Amwal does not know this order")]
    UnknownOrder,
    /// Amwal gave no reply.
    #[error(transparent)]
    Api(ApiError),
    /// The reply cannot be merged.
    #[error("Amwal's reply was refused: {0}")]
    BadReply(String),
    /// The table could not be read or written.
    #[error(transparent)]
    Store(#[from] Fault),
}

impl Checked {
    /// Whether the reply left something in doubt that a person is waiting on.
    pub fn leaves_open_work_in_doubt(&self) -> bool {
        self.unconfirmed.iter().any(|part| part.is_open_in(&self.after))
    }
}

/// Checks one order, for a person who is waiting. `patience` bounds the wait for Amwal.
pub async fn check(
    store: &Store,
    client: &mut Client,
    order_id: &str,
    now: Time,
    patience: Duration,
    dry_run: bool,
) -> Result<Checked, CheckError> {
    let job = Job { store, clock: Clock::start(now), limit: Limit::interactive(), dry_run };
    job.check(client, order_id, Instant::now() + patience).await
}

pub(crate) struct Job<'a> {
    pub store: &'a Store,
    pub clock: Clock,
    pub limit: Limit,
    pub dry_run: bool,
}

impl Job<'_> {
    pub async fn check(
        &self,
        client: &mut Client,
        order_id: &str,
        reply_by: Instant,
    ) -> Result<Checked, CheckError> {
        let Self { store, clock, limit, dry_run } = *self;
        let reply = client.call(Call::Details { order_id }, reply_by).await;
        let reply = reply.map_err(|error| match error.status() {
            Some(404) => CheckError::UnknownOrder,
            _ => CheckError::Api(error),
        })?;

        let body = Body::parse_bare(&reply.body);
        let envelope = Envelope::of_reply(&body);
        let bad_reply =
            |reason: &str| CheckError::BadReply(reason.trim_end_matches('.').to_owned());
        envelope.snapshot.as_ref().map_err(|refusal| bad_reply(&refusal.to_string()))?;
        if !envelope
            .order_id
            .as_ref()
            .is_some_and(|id| id.eq_ignore_ascii_case(&order_key(order_id)))
        {
            return Err(bad_reply("It has no id, or the id of another order"));
        }

        // It is timed at the request, so that a webhook that came meanwhile counts as later.
        let delivery = Delivery::fetched(&reply.body, envelope, clock.at(reply.asked_at));
        let recorded = match dry_run {
            true => record::preview(store, &delivery, clock.now(), limit.renewed()).await?,
            false => {
                record::record(store, &delivery, Sender::Sweep, clock, limit.renewed()).await?
            }
        };
        let (Some(orders), Ok(snapshot)) = (recorded.orders, &delivery.envelope.snapshot) else {
            return Err(bad_reply(&recorded.refusal.map(|it| it.to_string()).unwrap_or_default()));
        };
        let (before, after) = *orders;
        Ok(Checked {
            changed: !recorded.duplicate,
            changes: order::changes(before.as_ref().unwrap_or(&Order::default()), &after),
            unconfirmed: unconfirmed::parts(snapshot, &Denials::read(&body), &after),
            alerts: recorded.alerts.len(),
            before,
            after,
        })
    }
}
