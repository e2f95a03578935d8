//! What people do: close a case, put it off, note on it, answer it or reopen it, hold or
//! release goods, and record that they have left.
//!
//! ```no_run
//! use amwal_webhooks::{order::CaseKind, people::{self, Deed, Request}, store::Store, values::time::Time};
//!
//! # async fn example(store: &Store) -> Result<(), Box<dyn std::error::Error>> {
//! let order = store.look_up("000000412").await?[0].subject().ok_or("it is no order")?;
//! let request = Request::new(&order, Time::now(), Deed::Close(CaseKind::RefundFailed), "support")
//!     .with_note("Paid by bank transfer.");
//! people::act(store, &request, Time::now()).await?;
//! # Ok(())
//! # }
//! ```

mod acting;
mod by_link;
mod by_shop;
mod request;
mod shipping;

use acting::Acting;
#[cfg(test)]
pub(crate) use acting::act_without_a_table;
pub(crate) use by_link::FilledIn;
pub(crate) use by_shop::{ShopAnswer, ShopRequest};
pub(crate) use request::MAX_PUT_OFF;
pub use request::{Deed, MAX_NAME_CHARS, MAX_NOTE_CHARS, MAX_PARCEL_CHARS, Refused, Request};

pub use crate::released_paths::in_people::*;
use crate::{
    aws::Fault,
    cases::Act,
    context::Context,
    order::Order,
    store::Store,
    update::{self, Mode},
    values::time::Time,
};

/// An act that is stored.
#[non_exhaustive]
pub struct Done {
    /// As it is kept.
    pub act: Act,
    /// The order after it.
    pub order: Order,
}

/// Why nothing was done.
#[derive(Debug, thiserror::Error)]
pub enum ActError {
    /// The act is not allowed. Nothing was written.
    #[error(transparent)]
    Refused(#[from] Refused),
    /// The table could not be read or written. The same request can safely be made again.
    #[error(transparent)]
    Store(#[from] Fault),
}

/// Stores the act and changes its order, in one transaction. The sweep sends any change of the feed.
pub async fn act(store: &Store, request: &Request, now: Time) -> Result<Done, ActError> {
    act_within(Context::interactive(store, now), request).await
}

pub(crate) async fn act_within(context: Context<'_>, request: &Request) -> Result<Done, ActError> {
    request.check_role()?;
    request.check(context.clock.started_at)?;
    Ok(update::run(context, &Acting { request }, Mode::Commit).await??)
}
