//! The newest part of a history, for the desk. The function has 128 MB, and an order may have any
//! number of deliveries, so both the reads and the memory are bounded here.

use std::collections::VecDeque;

use aws_sdk_dynamodb::types::AttributeValue;

use super::{
    History, Store,
    items::attributes::Item,
    keys::{self, Key},
    lists::cursor::{FIRST, LAST, PAGE, Pages},
};
use crate::{
    aws::{Deadline, Fault},
    values::time::Time,
};

/// Nearly every order has fewer items, and so takes one call.
const USUAL_ITEMS: usize = 24;
/// All that a timeline needs of a delivery. Reading the payloads would be most of a page's time.
const WITHOUT_PAYLOAD: &[&str] = &[
    "pk",
    "sk",
    "format",
    "body_id",
    "received_at",
    "event_time",
    "outcome",
    "order_id",
    "changes",
    "alert_ids",
    "not_understood",
    "fetched",
];

/// Part of a history, without its order's payloads and the text of its emails.
pub(crate) struct NewestPart {
    pub history: History,
    /// It may have more acts than were read. Their keys do not sort by time.
    pub lacks_acts: bool,
}

/// One reading of a partition, which gathers its newest part.
struct NewestPartReader<'a> {
    store: &'a Store,
    pk: &'a str,
    until: Option<Time>,
    most: usize,
    deadline: Deadline,
    part: NewestPart,
}

impl Store {
    /// It has at least the newest `most` of the deliveries and emails up to `until`.
    pub(crate) async fn newest_part(
        &self,
        pk: &str,
        until: Option<Time>,
        most: usize,
        deadline: Deadline,
    ) -> Result<NewestPart, Fault> {
        let part = NewestPart { history: History::of_partition(pk), lacks_acts: false };
        let mut reading = NewestPartReader { store: self, pk, until, most, deadline, part };

        let from_the_end = reading.between(FIRST, "").backwards();
        let (last_items, is_all) = from_the_end.of(USUAL_ITEMS).first_page(deadline).await?;
        if is_all {
            reading.add_all(last_items)?;
        } else {
            reading.add_order_notices_and_deliveries(last_items).await?;
            reading.add_acts_and_other_emails().await?;
        }
        let NewestPart { history, lacks_acts } = reading.part;
        Ok(NewestPart { history: history.sorted(), lacks_acts })
    }
}

impl NewestPartReader<'_> {
    /// Reads the partition from its end, where the keys sort as: the order itself, notices, fetched
    /// replies, webhooks. A kind that `last_items` has whole is not read again.
    async fn add_order_notices_and_deliveries(
        &mut self,
        last_items: VecDeque<Item>,
    ) -> Result<(), Fault> {
        let read_back_to = last_items.back().map(|item| Key::of(item).sk).unwrap_or_default();
        let (whole_kinds, unread_kinds): (Vec<_>, Vec<_>) = [keys::NOTICE, keys::FETCHED]
            .into_iter()
            .partition(|prefix| read_back_to.as_str() < *prefix);
        let is_of_whole_kind = |item: &Item| {
            let sk = Key::of(item).sk;
            sk == keys::STATE || whole_kinds.iter().any(|prefix| sk.starts_with(prefix))
        };
        self.add_all(last_items.into_iter().filter(is_of_whole_kind))?;

        if self.part.history.order.is_none() {
            let case = self.store.get_one(Key::subject_of(self.pk), self.deadline).await?;
            self.add_all(case)?;
        }
        for prefix in unread_kinds.into_iter().chain([keys::EVENT]) {
            let mut items = self.newest(prefix);
            if prefix != keys::NOTICE && self.is_of_an_order() {
                items = items.only(WITHOUT_PAYLOAD);
            }
            self.add_up_to(self.most, items).await?;
        }
        Ok(())
    }

    /// These lie together at the start of the partition, and are nearly always few.
    async fn add_acts_and_other_emails(&mut self) -> Result<(), Fault> {
        let together = self.between(keys::ACT, keys::EMAIL).of(USUAL_ITEMS);
        let (items, is_all) = together.first_page(self.deadline).await?;
        if is_all {
            return self.add_all(items);
        }
        for prefix in [keys::ALERT, keys::EMAIL] {
            self.add_up_to(self.most, self.newest(prefix)).await?;
        }
        self.add_up_to(PAGE, self.between(keys::ACT, keys::ACT)).await?;
        self.part.lacks_acts = self.part.history.acts.len() == PAGE;
        Ok(())
    }

    /// The items from the first prefix up to the last, both included.
    fn between(&self, first_prefix: &str, last_prefix: &str) -> Pages {
        self.store.pages(None, self.pk, first_prefix, &format!("{last_prefix}{LAST}"))
    }

    /// The items of one kind, from `until` backwards.
    fn newest(&self, prefix: &str) -> Pages {
        let until = self.until.map(String::from).unwrap_or_default();
        self.between(prefix, &format!("{prefix}{until}")).backwards()
    }

    /// Otherwise it is an unmatched delivery, whose payload may be all that shows its case.
    fn is_of_an_order(&self) -> bool {
        self.part.history.order_id.is_some()
    }

    async fn add_up_to(&mut self, most: usize, items: Pages) -> Result<(), Fault> {
        let mut items = items.of(most);
        for _ in 0..most {
            let Some(mut item) = items.next(self.deadline).await? else { break };
            // A delivery that was read without its payload is not a damaged one.
            item.entry("payload".into()).or_insert(AttributeValue::S(String::new()));
            self.add(item)?;
        }
        Ok(())
    }

    fn add_all(&mut self, items: impl IntoIterator<Item = Item>) -> Result<(), Fault> {
        items.into_iter().try_for_each(|item| self.add(item))
    }

    /// It drops the long texts at once, so that they never add up.
    fn add(&mut self, item: Item) -> Result<(), Fault> {
        let needs_no_payload = self.is_of_an_order();
        let history = &mut self.part.history;
        history.add(item)?;
        if let Some(alert) = history.alerts.last_mut() {
            (alert.message, alert.about) = (String::new(), None);
        }
        if needs_no_payload && let Some(archived) = history.deliveries.last_mut() {
            archived.payload = Vec::new();
        }
        Ok(())
    }
}
