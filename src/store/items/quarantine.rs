//! Keeps a delivery whose signature failed, in case it was the stack's key that was wrong.

use std::time::Duration;

use crate::{
    aws::{self, Deadline, Fault},
    store::{Archived, Store},
    values::time::DAY,
};

const KEEP_FOR: Duration = DAY.saturating_mul(30);

impl Store {
    pub(crate) async fn quarantine(
        &self,
        archived: &Archived,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        self.put_item(archived.encode(&archived.home(), Some(KEEP_FOR))?, deadline).await
    }

    /// Deletes a quarantined delivery once the archive has it. Only `amwalctl` may delete.
    pub(crate) async fn take_out_of_quarantine(
        &self,
        archived: &Archived,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let key = archived.key(&archived.home()).into_item();
        let request = self.client.delete_item().table_name(&self.table).set_key(Some(key));
        aws::call("DeleteItem", deadline, || request.clone().send()).await.map(drop)
    }
}
