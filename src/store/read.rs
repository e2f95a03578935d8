//! Reading by key. Nothing scans, and every read of an item is strongly consistent.

use aws_sdk_dynamodb::types::KeysAndAttributes;
use std::collections::{BTreeMap, BTreeSet};

use super::{
    Alert, Archived, Cursor, Entry, List, SaleItems, Store, StoredListings, StoredOrder, Wanted,
    items::{
        arrivals::Arrivals,
        attributes::{Item, decode},
    },
    keys::{self, Key},
    lists::{
        cursor::{FIRST, LAST, PAGE},
        index::{ACCEPTED, BY_REF},
    },
};
use crate::{
    amwal::Envelope,
    aws::{self, Backoff, Deadline, Fault, MANY_TRIES},
    cases::{Act, CaseKind},
    ledger::rules::Posting,
    order::Order,
    sales::rules::SaleName,
    values::time::Time,
};

#[derive(Default)]
pub(crate) struct ReadForDelivery {
    pub arrivals: Arrivals,
    pub order: Option<StoredOrder>,
    /// The case of this body, if it has ever been unmatched.
    pub case: Option<StoredOrder>,
    pub sale_items: SaleItems,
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
    /// What people have done, oldest first.
    pub acts: Vec<Act>,
    /// Its rows in the ledger, by date.
    pub postings: Vec<Posting>,
    stored_case: Option<Order>,
    pub(crate) listings: StoredListings,
    /// Why each alert that is missing from those could not be read.
    pub unreadable_alerts: Vec<Fault>,
}

impl History {
    pub(super) fn of_partition(pk: &str) -> Self {
        Self { order_id: pk.strip_prefix(keys::ORDER).map(str::to_owned), ..Self::default() }
    }

    pub(super) fn add(&mut self, item: Item) -> Result<(), Fault> {
        let key = Key::of(&item);
        let is_alert = key.is_of_an_alert();
        if key.sk.starts_with(keys::LISTED) {
            self.listings.add(key.sk, &item);
        }
        match Entry::decode(item) {
            Ok(Some(Entry::Order(order))) if self.order_id.is_some() => self.order = Some(*order),
            Ok(Some(Entry::Order(case))) => self.stored_case = Some(*case),
            Ok(Some(Entry::Act(act))) => self.acts.push(act),
            Ok(Some(Entry::Archived(archived))) => self.deliveries.push(*archived),
            Ok(Some(Entry::Alert(alert))) => self.alerts.push(alert),
            Ok(Some(Entry::Posting(posting))) => self.postings.push(*posting),
            Ok(None) => {}
            // A damaged email must not keep anybody from its order.
            Err(fault) if is_alert => self.unreadable_alerts.push(fault),
            Err(fault) => return Err(fault),
        }
        Ok(())
    }

    pub(super) fn sorted(mut self) -> Self {
        self.deliveries.sort_by_key(|archived| archived.received_at);
        self.alerts.sort_by_key(|alert| alert.created_at);
        self.acts.sort_by_key(|act| act.at);
        self
    }

    /// What has the cases: the order, or else what an unmatched delivery says of its order.
    pub fn subject(&self) -> Option<Order> {
        let not_stored_yet = || {
            self.deliveries.iter().find_map(StoredOrder::case_of_unmatched).map(|case| case.order)
        };
        let unmatched = || {
            self.stored_case
                .clone()
                .or_else(not_stored_yet)
                .filter(|case| case.has_cause_for(CaseKind::Unmatched))
        };
        self.order.clone().or_else(unmatched)
    }

    pub(super) fn is_empty(&self) -> bool {
        let has_acts_of_order = self.order_id.is_some() && !self.acts.is_empty();
        self.deliveries.is_empty()
            && self.alerts.is_empty()
            && self.postings.is_empty()
            && !has_acts_of_order
            && self.subject().is_none()
    }
}

impl Store {
    /// What a delivery must know before it writes, in one round trip. The items may be from
    /// different moments, which the transaction's conditions catch.
    pub(crate) async fn read_for_delivery(
        &self,
        body_id: &str,
        envelope: &Envelope,
        order_id: Option<&str>,
        deadline: Deadline,
    ) -> Result<ReadForDelivery, Fault> {
        let mut keys = vec![Key::arrivals(body_id)];
        keys.extend(order_id.map(Key::state));
        if envelope.order_id.is_none() {
            keys.push(Key::subject_of(&keys::unmatched(body_id)));
        }

        let mut read = ReadForDelivery::default();
        let names = SaleName::all_of(envelope.shop_order(), envelope.ref_id.as_deref());
        let wanted = Wanted { names: names.into_iter().collect(), ..Wanted::default() };
        let items =
            self.get_beside_sale_items(keys, &mut read.sale_items, wanted, deadline).await?;
        for item in items.into_iter().flatten() {
            match Key::of(&item).sk.as_str() {
                keys::STATE => read.order = Some(StoredOrder::decode(item)?),
                keys::CASE => read.case = Some(StoredOrder::decode(item)?),
                _ => read.arrivals = decode(item)?,
            }
        }
        Ok(read)
    }

    /// The item in which this delivery was archived, as the table has it now.
    pub(crate) async fn archived_now(
        &self,
        archived: &Archived,
        deadline: Deadline,
    ) -> Result<Option<Archived>, Fault> {
        let item = self.get_one(archived.key(&archived.home()), deadline).await?;
        item.map(Archived::decode).transpose()
    }

    pub(crate) async fn stored_order(
        &self,
        order_id: &str,
        deadline: Deadline,
    ) -> Result<Option<StoredOrder>, Fault> {
        self.get_one(Key::state(order_id), deadline).await?.map(StoredOrder::decode).transpose()
    }

    /// The order of this partition, or the case of its unmatched delivery.
    pub(crate) async fn subject(
        &self,
        pk: &str,
        deadline: Deadline,
    ) -> Result<Option<Order>, Fault> {
        let item = self.get_one(Key::subject_of(pk), deadline).await?;
        Ok(item.map(StoredOrder::decode).transpose()?.map(|stored| stored.order))
    }

    /// The order or the unmatched delivery of each partition, where it can be read. A partition may
    /// be named twice, and there may be at most a page of them.
    pub(crate) async fn readable_subjects(
        &self,
        partitions: &[&str],
        deadline: Deadline,
    ) -> Result<Vec<Option<Order>>, Fault> {
        let distinct = BTreeSet::from_iter(partitions.iter().copied());
        let keys = Vec::from_iter(distinct.iter().map(|pk| Key::subject_of(pk)));
        let items = self.get(&keys, deadline.renewed()).await?.into_iter();
        let orders = items.map(|item| Some(StoredOrder::decode(item?).ok()?.order));
        let by_partition = BTreeMap::from_iter(distinct.into_iter().zip(orders));
        Ok(partitions.iter().map(|pk| by_partition[pk].clone()).collect())
    }

    /// The order of each id, where it can be read. There may be at most a page of ids.
    pub(crate) async fn readable_orders(
        &self,
        ids: &[&str],
        deadline: Deadline,
    ) -> Result<Vec<Option<Order>>, Fault> {
        let keys: Vec<Key> = ids.iter().copied().map(Key::state).collect();
        let items = self.get(&keys, deadline).await?.into_iter();
        Ok(items.map(|item| Some(StoredOrder::decode(item?).ok()?.order)).collect())
    }

    /// The orders that have this reference. There are none if over a page of orders share it, since
    /// it then identifies nothing.
    pub(crate) async fn orders_with_reference(
        &self,
        ref_id: &str,
        deadline: Deadline,
    ) -> Result<Vec<StoredOrder>, Fault> {
        let mut with_reference = self.pages(Some(BY_REF), ref_id, keys::STATE, keys::STATE);
        let mut keys = Vec::new();
        while let Some(item) = with_reference.next(deadline).await? {
            if keys.len() == PAGE {
                return Ok(Vec::new());
            }
            keys.push(Key::of(&item));
        }
        self.get(&keys, deadline).await?.into_iter().flatten().map(StoredOrder::decode).collect()
    }

    /// When the newest accepted delivery arrived.
    pub async fn last_accepted_at(&self) -> Result<Option<Time>, Fault> {
        self.last_accepted_within(Deadline::interactive()).await
    }

    pub(crate) async fn last_accepted_within(
        &self,
        deadline: Deadline,
    ) -> Result<Option<Time>, Fault> {
        let mut accepted = self.accepted().in_pages_of(1).backwards();
        accepted.next_key(deadline).await?;
        if let Some(time) = accepted.position() {
            return Ok(Some(time));
        }
        // Every payload may have expired. An order still has the time of its last delivery.
        match self
            .list(List::Orders, None, None)
            .in_pages_of(1)
            .backwards()
            .next_within(deadline)
            .await?
        {
            Some(Entry::Order(newest)) => Ok(newest.last_event_at),
            _ => Ok(None),
        }
    }

    /// The deliveries that were applied to an order or wait for one, oldest first.
    pub(crate) fn accepted(&self) -> Cursor<'_> {
        self.cursor([ACCEPTED, List::Unmatched.home()], None, None)
    }

    pub(crate) async fn history(
        &self,
        pk: &str,
        deadline: Deadline,
    ) -> Result<Option<History>, Fault> {
        let mut history = History::of_partition(pk);
        let mut items = self.pages(None, pk, FIRST, LAST);
        // The deadline holds for each page, since an order may have any number of deliveries.
        while let Some(item) = items.next(deadline.renewed()).await? {
            history.add(item)?;
        }
        Ok((!history.is_empty()).then(|| history.sorted()))
    }

    /// Only its acts, its rows in the ledger and its listings.
    pub(crate) async fn history_without_deliveries(
        &self,
        pk: &str,
        deadline: Deadline,
    ) -> Result<History, Fault> {
        let mut history = History::of_partition(pk);
        for (first, last) in [(keys::ACT, keys::ACT), (keys::LEDGER, keys::LISTED)] {
            let mut items = self.pages(None, pk, first, &format!("{last}{LAST}"));
            while let Some(item) = items.next(deadline.renewed()).await? {
                history.add(item)?;
            }
        }
        Ok(history.sorted())
    }

    pub(super) async fn get_one(
        &self,
        key: Key,
        deadline: Deadline,
    ) -> Result<Option<Item>, Fault> {
        Ok(self.get(&[key], deadline).await?.pop().flatten())
    }

    /// The item of each key, in the keys' order. DynamoDB may hold some back when it is busy or
    /// the reply is large; those are asked for again, and never taken for absent.
    pub(super) async fn get(
        &self,
        keys: &[Key],
        deadline: Deadline,
    ) -> Result<Vec<Option<Item>>, Fault> {
        const OPERATION: &str = "BatchGetItem";

        let mut items = vec![None; keys.len()];
        let mut wanted: Vec<Item> = keys.iter().cloned().map(Key::into_item).collect();
        let mut backoff = Backoff::new(deadline, MANY_TRIES);
        while !wanted.is_empty() {
            let batch =
                KeysAndAttributes::builder().set_keys(Some(wanted)).consistent_read(true).build();
            let batch = batch.map_err(|error| Fault::invalid(OPERATION, error))?;
            let request = self.client.batch_get_item().request_items(&self.table, batch);
            let reply = aws::call(OPERATION, deadline, || request.clone().send()).await?;

            for item in reply.responses.unwrap_or_default().into_values().flatten() {
                let found = Key::of(&item);
                if let Some(position) = keys.iter().position(|key| *key == found) {
                    items[position] = Some(item);
                }
            }
            let unprocessed = reply.unprocessed_keys.unwrap_or_default();
            wanted = unprocessed.into_values().flat_map(|batch| batch.keys).collect();
            if !wanted.is_empty() {
                backoff
                    .pause_after(Fault::retryable(OPERATION, "keys were left unprocessed"))
                    .await?;
            }
        }
        Ok(items)
    }
}
