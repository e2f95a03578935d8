//! What `amwalctl` needs beside the public items. **It is outside the promise to keep public items
//! working**: anything here may change or go in any release.

pub use crate::archive::quarantine::{
    Acceptance, accept, copies_of, order_ids as order_ids_in_quarantine,
};
use crate::{
    aws::{Deadline, Fault},
    store::{Archived, Cursor, Store},
};

/// Notes that every order of the table has been replayed under today's rules.
pub async fn mark_as_replayed(store: &Store) -> Result<(), Fault> {
    store.mark_as_replayed(Deadline::interactive()).await
}

/// The deliveries that were applied to an order or wait for one, oldest first.
pub fn accepted_deliveries(store: &Store) -> Cursor<'_> {
    store.accepted()
}

/// Whether the table has the order.
pub async fn has_order(store: &Store, order_id: &str) -> Result<bool, Fault> {
    Ok(store.stored_order(order_id, Deadline::interactive()).await?.is_some())
}

/// The payload with only the fields that an erasure would keep. Those are all that can change an order.
pub fn without_customers_data(archived: &Archived) -> String {
    archived.redacted()
}
