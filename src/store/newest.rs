//! The newest part of a history, for the desk. The function has 128 MB, and an order may have any
//! number of deliveries, so both the reads and the memory are bounded here.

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
#[derive(Default)]
pub(crate) struct NewestPart {
    pub history: History,
    /// It may have more acts than were read. Their keys do not sort by time.
    pub lacks_acts: bool,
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
        let mut part = NewestPart { history: History::of_partition(pk), lacks_acts: false };
        let between = |from: &str, to: &str| self.pages(None, pk, from, &format!("{to}{LAST}"));
        let until = until.map(String::from).unwrap_or_default();
        let newest = |prefix: &str| between(prefix, &format!("{prefix}{until}")).backwards();

        // From the end, the keys are the order itself, notices, fetched replies and then deliveries.
        let (items, is_all) =
            between(FIRST, "").backwards().of(USUAL_ITEMS).first_page(deadline).await?;
        if is_all {
            items.into_iter().try_for_each(|item| part.add(item))?;
            return Ok(part.sorted());
        }
        let last_key = items.back().map(|item| Key::of(item).sk).unwrap_or_default();
        let (was_read, unread): (Vec<_>, Vec<_>) = [keys::NOTICE, keys::FETCHED]
            .into_iter()
            .partition(|prefix| last_key.as_str() < *prefix);
        for item in items {
            let sk = Key::of(&item).sk;
            if sk == keys::STATE || was_read.iter().any(|prefix| sk.starts_with(prefix)) {
                part.add(item)?;
            }
        }
        if part.history.order.is_none()
            && let Some(subject) = self.get_one(Key::subject_of(pk), deadline).await?
        {
            part.add(subject)?;
        }

        for prefix in unread.into_iter().chain([keys::EVENT]) {
            let is_delivery_of_order = prefix != keys::NOTICE && part.history.order_id.is_some();
            let items = if is_delivery_of_order {
                newest(prefix).only(WITHOUT_PAYLOAD)
            } else {
                newest(prefix)
            };
            part.add_up_to(most, items, deadline).await?;
        }

        // The acts and the other emails lie together before those, and are nearly always few.
        let (items, is_all) =
            between(keys::ACT, keys::EMAIL).of(USUAL_ITEMS).first_page(deadline).await?;
        if is_all {
            items.into_iter().try_for_each(|item| part.add(item))?;
            return Ok(part.sorted());
        }
        for prefix in [keys::ALERT, keys::EMAIL] {
            part.add_up_to(most, newest(prefix), deadline).await?;
        }
        part.add_up_to(PAGE, between(keys::ACT, keys::ACT), deadline).await?;
        part.lacks_acts = part.history.acts.len() == PAGE;
        Ok(part.sorted())
    }
}

impl NewestPart {
    async fn add_up_to(
        &mut self,
        most: usize,
        items: Pages,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let mut items = items.of(most);
        for _ in 0..most {
            let Some(mut item) = items.next(deadline).await? else { break };
            // A delivery that was read without its payload is not a damaged one.
            item.entry("payload".into()).or_insert(AttributeValue::S(String::new()));
            self.add(item)?;
        }
        Ok(())
    }

    fn add(&mut self, item: Item) -> Result<(), Fault> {
        let history = &mut self.history;
        history.add(item)?;
        if let Some(alert) = history.alerts.last_mut() {
            (alert.message, alert.about) = (String::new(), None);
        }
        // An unmatched delivery's payload may be all that shows its case.
        if let Some(archived) = history.deliveries.last_mut().filter(|_| history.order_id.is_some())
        {
            archived.payload = Vec::new();
        }
        Ok(())
    }

    fn sorted(self) -> Self {
        Self { history: self.history.sorted(), ..self }
    }
}
