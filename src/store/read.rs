//! Reading by key and by index. Nothing scans, and every read of an item is strongly consistent.

use std::collections::VecDeque;

use aws_sdk_dynamodb::{
    operation::query::builders::QueryFluentBuilder,
    types::{AttributeValue, KeysAndAttributes},
};

use super::{
    Alert, Archived, Entry, List, Store, StoredOrder,
    attributes::{Item, decode},
    index::BY_REF,
    items::Seen,
    keys::{self, Key},
};
use crate::{
    amwal::order_key,
    aws::{self, Backoff, Fault, Limit, MANY_TRIES},
    order::Order,
    time::Time,
};

/// The most keys that one `BatchGetItem` takes.
const PAGE: i32 = 100;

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

    pub(crate) async fn stored_order(
        &self,
        order_id: &str,
        limit: Limit,
    ) -> Result<Option<StoredOrder>, Fault> {
        self.get(&[Key::state(order_id)], limit)
            .await?
            .pop()
            .flatten()
            .map(StoredOrder::decode)
            .transpose()
    }

    /// The id of the order that has this reference, if exactly one has.
    pub(crate) async fn only_order_with(
        &self,
        ref_id: &str,
        limit: Limit,
    ) -> Result<Option<String>, Fault> {
        let mut orders = self.cursor(Some(BY_REF), ref_id, keys::STATE, keys::STATE);
        let first = orders.next_key(limit).await?;
        let is_alone = orders.next_key(limit).await?.is_none();
        Ok(first
            .filter(|_| is_alone)
            .and_then(|key| Some(key.pk.strip_prefix(keys::ORDER)?.to_owned())))
    }

    /// What is stored under an order's id, or else under a merchant's reference or a body's id.
    pub async fn look_up(&self, id: &str) -> Result<Vec<History>, Fault> {
        let id = order_key(id);
        if id.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(history) = self.history(&keys::order(&id)).await? {
            return Ok(vec![history]);
        }
        let mut partitions = vec![keys::unmatched(&id), keys::quarantine(&id)];
        let mut with_reference = self.cursor(Some(BY_REF), &id, FIRST, LAST).backwards();
        while let Some(key) = with_reference.next_key(Limit::interactive()).await? {
            if !partitions.contains(&key.pk) {
                partitions.push(key.pk);
            }
        }
        let mut histories = Vec::new();
        for pk in partitions {
            histories.extend(self.history(&pk).await?);
        }
        Ok(histories)
    }

    pub(crate) async fn history(&self, pk: &str) -> Result<Option<History>, Fault> {
        let mut history = None::<History>;
        let mut entries = self.cursor(None, pk, FIRST, LAST);
        while let Some(entry) = entries.next().await? {
            let history = history.get_or_insert_default();
            match entry {
                Entry::Order(order) => history.order = Some(*order),
                Entry::Archived(archived) => history.deliveries.push(*archived),
                Entry::Alert(alert) => history.alerts.push(alert),
            }
        }
        Ok(history)
    }

    /// The list's entries between two times, both included, oldest first.
    pub fn list(&self, list: List, from: Option<Time>, to: Option<Time>) -> Cursor<'_> {
        let (index, partition) = list.place();
        let from = from.map_or_else(|| FIRST.into(), String::from);
        let to = to.map_or_else(|| LAST.into(), String::from);
        let mut cursor = self.cursor(Some(index), partition, &from, &to);
        cursor.finished = from > to;
        cursor
    }

    fn cursor(&self, index: Option<&str>, partition: &str, from: &str, to: &str) -> Cursor<'_> {
        let prefix = index.map(|index| format!("{index}_")).unwrap_or_default();
        let query = self
            .client
            .query()
            .table_name(&self.table)
            .set_index_name(index.map(str::to_owned))
            .consistent_read(index.is_none())
            .key_condition_expression(format!(
                "{prefix}pk = :pk AND {prefix}sk BETWEEN :from AND :to"
            ))
            .expression_attribute_values(":pk", AttributeValue::S(partition.into()))
            .expression_attribute_values(":from", AttributeValue::S(from.into()))
            .expression_attribute_values(":to", AttributeValue::S(to.into()))
            .limit(PAGE);
        Cursor { store: self, query, page: VecDeque::new(), finished: false }
    }

    /// The item of each key, in the keys' order. DynamoDB may hold some back when it is busy or
    /// the reply is large; those are asked for again, and never taken for absent.
    async fn get(&self, keys: &[Key], limit: Limit) -> Result<Vec<Option<Item>>, Fault> {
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

/// Below and above every sort key, all of which start with a digit or a capital letter.
const FIRST: &str = "!";
const LAST: &str = "~";

/// Walks a query a page at a time, so that memory does not grow with the list.
pub struct Cursor<'a> {
    store: &'a Store,
    query: QueryFluentBuilder,
    page: VecDeque<Item>,
    finished: bool,
}

impl Cursor<'_> {
    /// Newest first.
    pub fn backwards(self) -> Self {
        Self { query: self.query.scan_index_forward(false), ..self }
    }

    /// The next entry, as it is now. An index lags, so it may have just left the list.
    pub async fn next(&mut self) -> Result<Option<Entry>, Fault> {
        loop {
            while let Some(item) = self.page.pop_front() {
                if let Some(entry) = Entry::decode(item)? {
                    return Ok(Some(entry));
                }
            }
            if self.finished {
                return Ok(None);
            }
            self.turn_page(Limit::interactive()).await?;
            if self.query.get_index_name().is_some() {
                let keys: Vec<Key> = self.page.iter().map(Key::of).collect();
                self.page = self
                    .store
                    .get(&keys, Limit::interactive())
                    .await?
                    .into_iter()
                    .flatten()
                    .collect();
            }
        }
    }

    /// How many entries there are. It reads only their keys.
    pub async fn count(mut self) -> Result<u64, Fault> {
        self.query = self.query.set_limit(None);
        let mut count = 0;
        while self.next_key(Limit::interactive()).await?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    pub(crate) async fn next_key(&mut self, limit: Limit) -> Result<Option<Key>, Fault> {
        while self.page.is_empty() && !self.finished {
            self.turn_page(limit).await?;
        }
        Ok(self.page.pop_front().as_ref().map(Key::of))
    }

    async fn turn_page(&mut self, limit: Limit) -> Result<(), Fault> {
        let reply = aws::call("Query", limit, || self.query.clone().send()).await?;
        self.page = reply.items.unwrap_or_default().into();
        let resume = reply.last_evaluated_key.filter(|key| !key.is_empty());
        self.finished = resume.is_none();
        self.query = self.query.clone().set_exclusive_start_key(resume);
        Ok(())
    }
}
