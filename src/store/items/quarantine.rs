//! Keeps a delivery whose signature failed, in case it was the stack's key that was wrong.

use std::time::Duration;

use super::attributes::{Item, only_keys};
use crate::{
    aws::{self, Deadline, Fault},
    store::{
        Archived, Store,
        keys::{self, Key},
    },
    values::time::{DAY, Time},
};

pub(crate) const KEEP_QUARANTINE_FOR: Duration = DAY.saturating_mul(30);

/// The item that keeps support from being told of one claim twice.
pub(in crate::store) fn claim_told(claim: &str, now: Time) -> Result<Item, Fault> {
    only_keys(key_of_claim(claim), Some(now.plus(KEEP_QUARANTINE_FOR)))
}

fn key_of_claim(claim: &str) -> Key {
    Key { pk: keys::unverified(claim), sk: "TOLD".into() }
}

impl Store {
    pub(crate) async fn claims_told_among(
        &self,
        claims: impl Iterator<Item = &String> + Clone,
        deadline: Deadline,
    ) -> Result<Vec<String>, Fault> {
        let keys: Vec<Key> = claims.clone().map(|claim| key_of_claim(claim)).collect();
        let items = self.get(&keys, deadline).await?;
        Ok(claims
            .zip(items)
            .filter(|(_, item)| item.is_some())
            .map(|(claim, _)| claim.clone())
            .collect())
    }

    /// Every copy of one body that the quarantine has, oldest first.
    pub(crate) async fn quarantined(&self, body_id: &str) -> Result<Vec<Archived>, Fault> {
        let history = self.history(&keys::quarantine(body_id), Deadline::interactive()).await?;
        Ok(history.map(|history| history.deliveries).unwrap_or_default())
    }

    pub(crate) async fn quarantine(
        &self,
        archived: &Archived,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        self.put_item(archived.encode(&archived.home(), Some(KEEP_QUARANTINE_FOR))?, deadline).await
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
