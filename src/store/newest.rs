//! The newest part of a history, for the desk. The function has 128 MB, and an order may have any
//! number of deliveries, so both the reads and the memory are bounded here.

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
        // Nearly every order fits one page.
        if let Some(items) = self.pages(None, pk, FIRST, LAST).if_one_page(deadline).await? {
            items.into_iter().try_for_each(|item| part.add(item))?;
            return Ok(part.sorted());
        }

        if let Some(subject) = self.get_one(Key::subject_of(pk), deadline).await? {
            part.add(subject)?;
        }
        let until = until.map(String::from).unwrap_or_default();
        for prefix in [keys::EVENT, keys::FETCHED, keys::ALERT, keys::NOTICE, keys::EMAIL] {
            let items = self.pages(None, pk, prefix, &format!("{prefix}{until}{LAST}"));
            part.add_up_to(most, items.backwards(), deadline).await?;
        }
        let acts = self.pages(None, pk, keys::ACT, &format!("{}{LAST}", keys::ACT));
        part.add_up_to(PAGE, acts, deadline).await?;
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
            let Some(item) = items.next(deadline).await? else { break };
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
