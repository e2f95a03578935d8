//! Reads one page of a list, and a bookmark from which a later request can go on.

use std::{fmt, str::FromStr};

use super::index::{CLOSED_OR_PUT_OFF, IndexPartition};
use crate::{
    aws::{Deadline, Fault},
    cases::Act,
    order::Order,
    store::{
        List, Store, StoredOrder,
        items::attributes::decode,
        keys::{self, Key},
    },
    values::time::Time,
};

/// With an act and an order for each, a page still takes only one read of items.
pub(crate) const ENTRIES: usize = 50;
/// DynamoDB's limit on a sort key.
const MAX_KEY_BYTES: usize = 1024;

/// The part of a list that lies between two times, both included.
#[derive(Clone, Copy)]
pub(crate) struct ListRange {
    partition: IndexPartition,
    from: Option<Time>,
    to: Option<Time>,
    newest_first: bool,
    page_size: usize,
}

/// The last entry of a page.
#[derive(Clone)]
pub(crate) struct Bookmark {
    time: Time,
    key: Key,
}

#[derive(Default)]
pub(crate) struct PageOfEntries {
    /// An index lags, so ask each order whether it still belongs here.
    pub entries: Vec<PageEntry>,
    /// How many more could not be read.
    pub unreadable: usize,
    /// `None` on the last page.
    pub next: Option<Bookmark>,
}

pub(crate) struct PageEntry {
    pub order: Order,
    /// Only in a list of acts.
    pub act: Option<Act>,
}

impl ListRange {
    pub fn oldest_first(list: List, from: Option<Time>, to: Option<Time>) -> Self {
        Self { partition: list.home(), from, to, newest_first: false, page_size: ENTRIES }
    }

    pub fn newest_first(list: List, from: Option<Time>, to: Option<Time>) -> Self {
        Self { partition: list.home(), from, to, newest_first: true, page_size: ENTRIES }
    }

    /// The acts that closed a case or put one off, newest first.
    pub fn of_acts_since(from: Time) -> Self {
        Self {
            partition: CLOSED_OR_PUT_OFF,
            from: Some(from),
            to: None,
            newest_first: true,
            page_size: ENTRIES,
        }
    }

    /// It cannot be more than [`ENTRIES`].
    pub fn in_pages_of(self, entries: usize) -> Self {
        Self { page_size: entries.min(ENTRIES), ..self }
    }

    pub fn contains(self, time: Time) -> bool {
        self.from.is_none_or(|from| from <= time) && self.to.is_none_or(|to| time <= to)
    }

    /// Whether the range, which moves with the clock, ends before this time.
    fn ends_before(self, time: Time) -> bool {
        if self.newest_first {
            self.from.is_some_and(|from| time < from)
        } else {
            self.to.is_some_and(|to| to < time)
        }
    }
}

impl Store {
    pub(crate) async fn list_page(
        &self,
        range: ListRange,
        after: Option<&Bookmark>,
        deadline: Deadline,
    ) -> Result<PageOfEntries, Fault> {
        if after.is_some_and(|bookmark| range.ends_before(bookmark.time)) {
            return Ok(PageOfEntries::default());
        }
        let mut cursor =
            self.cursor([range.partition], range.from, range.to).in_pages_of(range.page_size + 1);
        if range.newest_first {
            cursor = cursor.backwards();
        }
        if let Some(bookmark) = after.filter(|bookmark| range.contains(bookmark.time)) {
            let mut start = bookmark.key.clone().into_item();
            range.partition.enter(&mut start, bookmark.time);
            cursor = cursor.after(start);
        }

        let (mut keys, mut last, mut next) = (Vec::new(), None, None);
        while let Some(key) = cursor.next_key(deadline).await? {
            if keys.len() == range.page_size {
                next = last;
                break;
            }
            last = cursor.position().map(|time| Bookmark { time, key: key.clone() });
            keys.push(key);
        }
        Ok(PageOfEntries { next, ..self.read_entries(&keys, deadline).await? })
    }

    async fn read_entries(
        &self,
        listed: &[Key],
        deadline: Deadline,
    ) -> Result<PageOfEntries, Fault> {
        let is_of_act = |key: &&Key| key.sk.starts_with(keys::ACT);
        let mut wanted: Vec<Key> = listed.iter().filter(is_of_act).cloned().collect();
        for subject in listed.iter().map(|key| Key::subject_of(&key.pk)) {
            if !wanted.contains(&subject) {
                wanted.push(subject);
            }
        }
        let items = self.get(&wanted, deadline).await?;
        let item_of = |key: &Key| items[wanted.iter().position(|other| other == key)?].clone();

        let mut page = PageOfEntries::default();
        for key in listed {
            let Some(subject) = item_of(&Key::subject_of(&key.pk)) else { continue };
            let act = Some(key).filter(is_of_act).and_then(item_of).map(decode).transpose();
            match (StoredOrder::decode(subject), act) {
                (Ok(stored), Ok(act)) => page.entries.push(PageEntry { order: stored.order, act }),
                _ => page.unreadable += 1,
            }
        }
        Ok(page)
    }
}

/// The partition comes last, because only it can hold a space.
impl fmt::Display for Bookmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.time, self.key.sk, self.key.pk)
    }
}

impl FromStr for Bookmark {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let [time, sk, pk] = text.splitn(3, ' ').collect::<Vec<_>>()[..] else { return Err(()) };
        if [sk, pk].iter().any(|key| !(1..=MAX_KEY_BYTES).contains(&key.len())) {
            return Err(());
        }
        Ok(Self { time: time.parse().map_err(drop)?, key: Key { pk: pk.into(), sk: sk.into() } })
    }
}
