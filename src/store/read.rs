//! Reading by key. Nothing scans, and every read of an item is strongly consistent.

use aws_sdk_dynamodb::types::KeysAndAttributes;

use super::{
    Alert, Archived, Entry, List, Outcome, Store, StoredOrder,
    attributes::{Item, decode},
    cursor::{FIRST, LAST, PAGE},
    index::{ACCEPTED, BY_REF},
    items::Seen,
    keys::{self, Key},
};
use crate::{
    amwal::{Environment, order_key},
    aws::{self, Backoff, Fault, Limit, MANY_TRIES},
    order::Order,
    time::Time,
};

/// What a delivery must know before it writes.
#[derive(Default)]
pub(crate) struct Found {
    pub seen: Seen,
    pub order: Option<StoredOrder>,
}

/// All that is stored for one order, or for one body that belongs to none.
#[derive(Default)]
#[non_exhaustive]
pub struct History {
    /// The id of the order, also where its state is missing.
    pub order_id: Option<String>,
    /// The order's state, if any delivery was applied.
    pub order: Option<Order>,
    /// Its deliveries, in order of arrival.
    pub deliveries: Vec<Archived>,
    /// Its alerts, oldest first.
    pub alerts: Vec<Alert>,
}

impl Store {
    /// Reads both items in one round trip. They may be from different moments, which the
    /// transaction's conditions catch.
    pub(crate) async fn find(
        &self,
        body_id: &str,
        order_id: Option<&str>,
        limit: Limit,
    ) -> Result<Found, Fault> {
        let keys: Vec<_> =
            [Key::seen(body_id)].into_iter().chain(order_id.map(Key::state)).collect();
        let mut items = self.get(&keys, limit).await?.into_iter();
        Ok(Found {
            seen: items.next().flatten().map(decode).transpose()?.unwrap_or_default(),
            order: items.next().flatten().map(StoredOrder::decode).transpose()?,
        })
    }

    /// The delivery as the table has it now, if it is still set aside.
    pub(crate) async fn still_set_aside(
        &self,
        archived: &Archived,
        limit: Limit,
    ) -> Result<Option<Archived>, Fault> {
        let item = self.get_one(archived.key(&archived.home()), limit).await?;
        let now = item.map(Archived::decode).transpose()?;
        Ok(now.filter(|it| it.other_environment || it.outcome == Outcome::Unmatched))
    }

    pub(crate) async fn stored_order(
        &self,
        order_id: &str,
        limit: Limit,
    ) -> Result<Option<StoredOrder>, Fault> {
        self.get_one(Key::state(order_id), limit).await?.map(StoredOrder::decode).transpose()
    }

    /// The order of each id, where it can be read. There may be at most a page of ids.
    pub(crate) async fn readable_orders(
        &self,
        ids: &[&str],
        limit: Limit,
    ) -> Result<Vec<Option<Order>>, Fault> {
        let keys: Vec<Key> = ids.iter().copied().map(Key::state).collect();
        let items = self.get(&keys, limit).await?.into_iter();
        Ok(items.map(|item| Some(StoredOrder::decode(item?).ok()?.order)).collect())
    }

    /// The id of the order that has this reference, if exactly one has in this environment.
    pub(crate) async fn only_order_with(
        &self,
        ref_id: &str,
        environment: Option<&Environment>,
        limit: Limit,
    ) -> Result<Option<String>, Fault> {
        let mut with_reference = self.pages(Some(BY_REF), ref_id, keys::STATE, keys::STATE);
        let mut keys = Vec::new();
        while let Some(item) = with_reference.next(limit).await? {
            if keys.len() == PAGE {
                return Ok(None);
            }
            keys.push(Key::of(&item));
        }
        let mut ids = Vec::new();
        for item in self.get(&keys, limit).await?.into_iter().flatten() {
            let order = StoredOrder::decode(item)?.order;
            if environment.is_none_or(|environment| order.may_be_in(environment)) {
                ids.push(order.order_id);
            }
        }
        Ok(ids.pop().filter(|_| ids.is_empty()))
    }

    /// When the newest accepted delivery arrived.
    pub async fn last_accepted_at(&self) -> Result<Option<Time>, Fault> {
        let mut accepted = self.cursor([ACCEPTED, List::Unmatched.home()], None, None).backwards();
        accepted.next_key(Limit::interactive()).await?;
        // Deliveries from before an upgrade are in no list, and the newest order stands in for them.
        if accepted.position().is_none()
            && let Some(Entry::Order(order)) =
                self.list(List::Orders, None, None).backwards().next().await?
        {
            return Ok(order.last_event_at);
        }
        Ok(accepted.position())
    }

    /// What is stored under an order's id, or else under a merchant's reference or a body's id.
    /// An id is also tried in lower case, since people copy UUIDs from anywhere.
    pub async fn look_up(&self, id: &str) -> Result<Vec<History>, Fault> {
        let (id, limit) = (order_key(id), Limit::interactive);
        if id.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(history) = self.history(&keys::order(&id), limit()).await? {
            return Ok(vec![history]);
        }
        let lower = id.to_ascii_lowercase();
        let mut partitions = vec![keys::unmatched(&lower), keys::quarantine(&lower)];
        let mut with_reference = self.pages(Some(BY_REF), &id, FIRST, LAST).backwards();
        while let Some(item) = with_reference.next(limit()).await? {
            partitions.push(Key::of(&item).pk);
        }
        // A reference that is spelt exactly so comes before an id in another case.
        if partitions.len() == 2 && lower != id {
            partitions.push(keys::order(&lower));
        }

        let (mut histories, mut read) = (Vec::new(), Vec::new());
        partitions.reverse();
        while let Some(pk) = partitions.pop() {
            if read.contains(&pk) {
                continue;
            }
            if let Some(mut history) = self.history(&pk, limit()).await? {
                // A delivery that found its order later has left only a pointer here.
                let is_pointer = |it: &mut Archived| {
                    history.order_id.is_none() && it.outcome == Outcome::Applied
                };
                let pointers = history.deliveries.extract_if(.., is_pointer);
                partitions.extend(pointers.filter_map(|it| it.order_id).map(|id| keys::order(&id)));
                if history.order_id.is_some()
                    || !history.deliveries.is_empty()
                    || !history.alerts.is_empty()
                {
                    histories.push(history);
                }
            }
            read.push(pk);
        }
        Ok(histories)
    }

    pub(crate) async fn history(&self, pk: &str, limit: Limit) -> Result<Option<History>, Fault> {
        let order_id = pk.strip_prefix(keys::ORDER).map(str::to_owned);
        let mut history = History { order_id, ..History::default() };
        let mut items = self.pages(None, pk, FIRST, LAST);
        // The limit holds for each page, since an order may have any number of deliveries.
        while let Some(item) = items.next(limit.renewed()).await? {
            match Entry::decode(item)? {
                Some(Entry::Order(order)) => history.order = Some(*order),
                Some(Entry::Archived(archived)) => history.deliveries.push(*archived),
                Some(Entry::Alert(alert)) => history.alerts.push(alert),
                None => {}
            }
        }
        history.deliveries.sort_by_key(|archived| archived.received_at);
        history.alerts.sort_by_key(|alert| alert.created_at);
        let is_empty =
            history.order.is_none() && history.deliveries.is_empty() && history.alerts.is_empty();
        Ok((!is_empty).then_some(history))
    }

    pub(super) async fn get_one(&self, key: Key, limit: Limit) -> Result<Option<Item>, Fault> {
        Ok(self.get(&[key], limit).await?.pop().flatten())
    }

    /// The item of each key, in the keys' order. DynamoDB may hold some back when it is busy or
    /// the reply is large; those are asked for again, and never taken for absent.
    pub(super) async fn get(&self, keys: &[Key], limit: Limit) -> Result<Vec<Option<Item>>, Fault> {
        const OPERATION: &str = "BatchGetItem";

        let mut items = vec![None; keys.len()];
        let mut wanted: Vec<Item> = keys.iter().cloned().map(Key::into_item).collect();
        let mut backoff = Backoff::new(limit, MANY_TRIES);
        while !wanted.is_empty() {
            let batch =
                KeysAndAttributes::builder().set_keys(Some(wanted)).consistent_read(true).build();
            let batch = batch.map_err(|error| Fault::invalid(OPERATION, error))?;
            let request = self.client.batch_get_item().request_items(&self.table, batch);
            let reply = aws::call(OPERATION, limit, || request.clone().send()).await?;

            for item in reply.responses.unwrap_or_default().into_values().flatten() {
                let found = Key::of(&item);
                if let Some(position) = keys.iter().position(|key| *key == found) {
                    items[position] = Some(item);
                }
            }
            let unprocessed = reply.unprocessed_keys.unwrap_or_default();
            wanted = unprocessed.into_values().flat_map(|batch| batch.keys).collect();
            if !wanted.is_empty() && !backoff.pause().await {
                return Err(Fault::retryable(OPERATION, "keys were left unprocessed"));
            }
        }
        Ok(items)
    }
}
