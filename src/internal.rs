//! What `amwalctl` needs beside the public items. **It is outside the promise to keep public items
//! working**: anything here may change or go in any release.

use crate::{
    aws::{Deadline, Fault},
    store::Store,
};

/// Notes that every order of the table has been replayed under today's rules.
pub async fn mark_as_replayed(store: &Store) -> Result<(), Fault> {
    store.mark_as_replayed(Deadline::interactive()).await
}
