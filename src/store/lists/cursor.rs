//! Walks a list a page at a time, so that memory does not grow with it.

use std::collections::{HashSet, VecDeque};

use aws_sdk_dynamodb::{operation::query::builders::QueryFluentBuilder, types::AttributeValue};

use super::index::IndexPartition;
use crate::{
    aws::{self, Deadline, Fault, FaultKind},
    store::{
        Entry, List, Store,
        items::attributes::{Item, string},
        keys::{self, Key},
    },
    values::time::Time,
};

/// The most keys that one `BatchGetItem` takes.
pub(crate) const PAGE: usize = 100;
/// Below and above every sort key, all of which start with a digit or a capital letter.
pub const FIRST: &str = "!";
pub const LAST: &str = "~";

/// One query, and what has been read of it.
pub struct Pages {
    query: QueryFluentBuilder,
    sort_key: String,
    page: VecDeque<Item>,
    finished: bool,
}

enum Direction {
    OldestFirst,
    NewestFirst,
}

/// The entries of a list. Where it lies in several partitions, they are merged by time.
pub struct Cursor<'a> {
    store: &'a Store,
    sources: Vec<Pages>,
    direction: Direction,
    /// Whole items, each with the time under which the index had it.
    ready: VecDeque<(Option<Time>, Item)>,
    position: Option<Time>,
    /// The ids of the orders that were returned so far, for a list in which an order can be in two
    /// partitions.
    given: Option<HashSet<String>>,
}

impl Store {
    /// The list's entries between two times, both included, oldest first.
    pub fn list(&self, list: List, from: Option<Time>, to: Option<Time>) -> Cursor<'_> {
        let cursor = self.cursor(list.partitions(), from, to);
        if list == List::WAITING { cursor.each_order_once() } else { cursor }
    }

    /// The list's own partition, without those that it shares or keeps apart.
    pub(crate) fn main_part_of(&self, list: List, from: Option<Time>) -> Cursor<'_> {
        self.cursor([list.home()], from, None)
    }

    pub(in crate::store) fn cursor(
        &self,
        partitions: impl IntoIterator<Item = IndexPartition>,
        from: Option<Time>,
        to: Option<Time>,
    ) -> Cursor<'_> {
        let sources = partitions
            .into_iter()
            .map(|partition| self.pages_between(partition, from, to))
            .collect();
        Cursor {
            store: self,
            sources,
            direction: Direction::OldestFirst,
            ready: VecDeque::new(),
            position: None,
            given: None,
        }
    }

    pub(in crate::store) fn pages_between(
        &self,
        partition: IndexPartition,
        from: Option<Time>,
        to: Option<Time>,
    ) -> Pages {
        let from = from.map_or_else(|| FIRST.into(), String::from);
        let to = to.map_or_else(|| LAST.into(), String::from);
        self.pages(Some(partition.index), partition.name, &from, &to)
    }

    /// Whatever its sort keys are, since a merchant may keep items of their own in the table.
    pub(in crate::store) fn whole_partition(&self, pk: &str) -> Pages {
        let pages = self.pages(None, pk, FIRST, LAST);
        let values = Item::from([(":pk".into(), AttributeValue::S(pk.into()))]);
        let query = pages
            .query
            .key_condition_expression("pk = :pk")
            .set_expression_attribute_values(Some(values));
        Pages { query, ..pages }
    }

    /// A query of an index gives only keys. One of the table gives whole items, as they are now.
    pub(in crate::store) fn pages(
        &self,
        index: Option<&str>,
        partition: &str,
        from: &str,
        to: &str,
    ) -> Pages {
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
            .limit(PAGE as i32);
        Pages { query, sort_key: format!("{prefix}sk"), page: VecDeque::new(), finished: from > to }
    }
}

impl Pages {
    pub fn backwards(self) -> Self {
        Self { query: self.query.scan_index_forward(false), ..self }
    }

    /// The same query, with this many items in each page.
    pub fn of(self, items: usize) -> Self {
        Self { query: self.query.limit(items as i32), ..self }
    }

    pub async fn next(&mut self, deadline: Deadline) -> Result<Option<Item>, Fault> {
        self.fill(deadline).await?;
        Ok(self.page.pop_front())
    }

    /// The same query, for these attributes alone.
    pub fn only(self, attributes: &[&str]) -> Self {
        let names = attributes.iter().map(|name| (format!("#{name}"), (*name).to_owned()));
        let query = self.query.set_expression_attribute_names(Some(names.collect()));
        Self { query: query.projection_expression(format!("#{}", attributes.join(", #"))), ..self }
    }

    /// Its first page, and whether that is all of it.
    pub async fn first_page(mut self, deadline: Deadline) -> Result<(VecDeque<Item>, bool), Fault> {
        self.fill(deadline).await?;
        Ok((self.page, self.finished))
    }

    async fn fill(&mut self, deadline: Deadline) -> Result<(), Fault> {
        while self.page.is_empty() && !self.finished {
            let reply = aws::call("Query", deadline, || self.query.clone().send()).await?;
            self.page = reply.items.unwrap_or_default().into();
            let resume = reply.last_evaluated_key.filter(|key| !key.is_empty());
            self.finished = resume.is_none();
            self.query = self.query.clone().set_exclusive_start_key(resume);
        }
        Ok(())
    }

    fn next_time(&self) -> Option<Time> {
        string(self.page.front()?, &self.sort_key)?.parse().ok()
    }
}

impl Cursor<'_> {
    /// Newest first.
    pub fn backwards(self) -> Self {
        let sources = self.sources.into_iter().map(Pages::backwards).collect();
        Self { sources, direction: Direction::NewestFirst, ..self }
    }

    /// The next entry, as it is now. An index lags, so it may have just left the list.
    pub async fn next(&mut self) -> Result<Option<Entry>, Fault> {
        self.next_within(Deadline::interactive()).await
    }

    /// The next entry that can be read. Why each one before it cannot is added to `passed_over`.
    pub async fn next_readable(
        &mut self,
        deadline: Deadline,
        passed_over: &mut Vec<Fault>,
    ) -> Result<Option<Entry>, Fault> {
        loop {
            match self.next_within(deadline.renewed()).await {
                Err(fault) if fault.kind == FaultKind::Unreadable => passed_over.push(fault),
                result => return result,
            }
        }
    }

    /// The time under which the index held the last entry. No row of that entry is later.
    pub fn position(&self) -> Option<Time> {
        self.position
    }

    /// The id of the next order. It reads only keys.
    pub async fn next_order_id(&mut self) -> Result<Option<String>, Fault> {
        self.next_order_id_within(Deadline::interactive()).await
    }

    /// How many entries there are. It reads only their keys.
    pub async fn count(mut self) -> Result<u64, Fault> {
        for source in &mut self.sources {
            source.query = source.query.clone().set_limit(None);
        }
        let mut count = 0;
        while self.next_key(Deadline::interactive()).await?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    pub(in crate::store) fn in_pages_of(self, items: usize) -> Self {
        Self { sources: self.sources.into_iter().map(|source| source.of(items)).collect(), ..self }
    }

    /// The same list, from the entry after this key. It is for a list that lies in one partition.
    pub(in crate::store) fn after(mut self, key: Item) -> Self {
        for source in &mut self.sources {
            source.query = source.query.clone().set_exclusive_start_key(Some(key.clone()));
        }
        self
    }

    /// The same list, with each order only once, even if it moves in the list during the walk.
    pub(in crate::store) fn each_order_once(self) -> Self {
        Self { given: Some(HashSet::new()), ..self }
    }

    /// Whether the next entry needs no call.
    pub(crate) fn has_entries_at_hand(&self) -> bool {
        !self.ready.is_empty()
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.ready.is_empty()
            && self.sources.iter().all(|source| source.finished && source.page.is_empty())
    }

    pub(crate) async fn next_within(&mut self, deadline: Deadline) -> Result<Option<Entry>, Fault> {
        loop {
            while let Some((position, item)) = self.ready.pop_front() {
                if let Some(entry) = Entry::decode(item)? {
                    self.position = position;
                    return Ok(Some(entry));
                }
            }
            let (times, keys) = self.next_page_of_keys(deadline).await?;
            if keys.is_empty() {
                return Ok(None);
            }
            let items = times.into_iter().zip(self.store.get(&keys, deadline).await?);
            self.ready = items.filter_map(|(time, item)| Some((time, item?))).collect();
        }
    }

    /// As many keys as one read takes, and the time under which the index has each.
    async fn next_page_of_keys(
        &mut self,
        deadline: Deadline,
    ) -> Result<(Vec<Option<Time>>, Vec<Key>), Fault> {
        let (mut times, mut keys) = (Vec::new(), Vec::new());
        while keys.len() < PAGE
            && let Some(key) = self.next_key(deadline).await?
        {
            let stands_for_order = key.sk.starts_with(keys::LISTED);
            let key = if stands_for_order { Key::subject_of(&key.pk) } else { key };
            // An item that moves during the walk can come twice, which a batch may not have.
            if !keys.contains(&key) {
                times.push(self.position);
                keys.push(key);
            }
        }
        Ok((times, keys))
    }

    pub(crate) async fn next_order_id_within(
        &mut self,
        deadline: Deadline,
    ) -> Result<Option<String>, Fault> {
        while let Some(key) = self.next_key(deadline).await? {
            if let Some(order_id) = key.order_id() {
                return Ok(Some(order_id.to_owned()));
            }
        }
        Ok(None)
    }

    pub(crate) async fn next_key(&mut self, deadline: Deadline) -> Result<Option<Key>, Fault> {
        while let Some(key) = self.next_in_time(deadline).await? {
            let is_new = match &mut self.given {
                Some(given) => given.insert(key.pk.clone()),
                None => true,
            };
            if is_new {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    async fn next_in_time(&mut self, deadline: Deadline) -> Result<Option<Key>, Fault> {
        for source in &mut self.sources {
            source.fill(deadline).await?;
        }
        let unread = self.sources.iter_mut().filter(|source| !source.page.is_empty());
        let next = match self.direction {
            Direction::OldestFirst => unread.min_by_key(|source| source.next_time()),
            Direction::NewestFirst => unread.max_by_key(|source| source.next_time()),
        };
        let Some(source) = next else { return Ok(None) };
        self.position = source.next_time();
        Ok(source.page.pop_front().as_ref().map(Key::of))
    }
}
