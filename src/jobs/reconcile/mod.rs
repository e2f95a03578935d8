//! Asks Amwal about an order, and records the reply as a delivery would be recorded.

mod open_work;
mod unconfirmed;

use std::time::Duration;

pub use open_work::open_work;
pub(super) use open_work::open_work_since;
use tokio::time::Instant;
pub use unconfirmed::Part;

use crate::{
    amwal::{Body, Denials, Envelope, order_key},
    aws::Fault,
    context::Context,
    merchant_api::{ApiError, Call, Client, Reply},
    order::{self, Change, Order},
    store::Store,
    update::{self, Delivery, Mode, RecordingReply, Replied},
    values::time::Time,
};

/// The result of checking one order with Amwal.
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
    let context = Context::interactive(store, now);
    check_order(context, client, order_id, Instant::now() + patience, Mode::dry_run_if(dry_run))
        .await
}

pub(super) async fn check_order(
    context: Context<'_>,
    client: &mut Client,
    order_id: &str,
    reply_by: Instant,
    mode: Mode,
) -> Result<Checked, CheckError> {
    let reply = fetch(client, order_id, reply_by).await?;
    let body = Body::parse_bare(&reply.body);
    // The reply is dated at the time of the request, so that a webhook that came meanwhile counts
    // as later.
    let delivery = &Delivery::fetched(
        &reply.body,
        Envelope::of_reply(&body),
        context.clock.at(reply.asked_at),
    );
    let snapshot = delivery.envelope.snapshot.as_ref().map_err(CheckError::bad_reply)?;
    let is_asked_for = |named: &&str| named.eq_ignore_ascii_case(&order_key(order_id));
    let Some(order_id) = delivery.envelope.order_id.as_deref().filter(is_asked_for) else {
        return Err(CheckError::bad_reply("It has no id, or the id of another order"));
    };

    let replied =
        update::run(context.renewed(), &RecordingReply { reply: delivery, order_id }, mode).await?;
    let Replied { before, after, is_news, alert_count } = replied.map_err(CheckError::bad_reply)?;
    Ok(Checked {
        changed: is_news,
        changes: order::changes(before.as_ref().unwrap_or(&Order::default()), &after),
        unconfirmed: unconfirmed::parts(snapshot, &Denials::read(&body), &after),
        alerts: alert_count,
        before,
        after,
    })
}

async fn fetch(
    client: &mut Client,
    order_id: &str,
    reply_by: Instant,
) -> Result<Reply, CheckError> {
    // The first call may cover only the orders of payment links.
    for call in [Call::Details { order_id }, Call::Transaction { order_id }] {
        match client.call(call, reply_by).await {
            Err(error) if error.status() == Some(404) => {}
            result => return result.map_err(CheckError::Api),
        }
    }
    Err(CheckError::UnknownOrder)
}

impl CheckError {
    fn bad_reply(reason: impl ToString) -> Self {
        Self::BadReply(reason.to_string().trim_end_matches('.').to_owned())
    }
}
