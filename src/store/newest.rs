//! The newest part of a history, for the desk. The function has 128 MB, and an order may have any
//! number of deliveries, so both the reads and the memory are bounded here.

use super::{
    History, Store,
    attributes::Item,
    cursor::{FIRST, LAST, PAGE},
    keys::{self, Key},
};
use crate::{
    aws::{Deadline, Fault},
    values::time::Time,
};

/// Part of a history, without its order's payloads and the text of its emails.
#[derive(Default)]
pub(crate) struct NewestPart {
    pub history: History,
    /// It has more acts or emails than were read. Their keys do not sort by time.
    pub lacks_acts_or_emails: bool,
}

impl Store {
    /// It has at least the newest `deliveries` of those that arrived by `until`.
    pub(crate) async fn newest_part(
        &self,
        pk: &str,
        until: Option<Time>,
        deliveries: usize,
        deadline: Deadline,
    ) -> Result<NewestPart, Fault> {
        let mut part =
            NewestPart { history: History::of_partition(pk), lacks_acts_or_emails: false };
        // Nearly every order fits one page.
        if let Some(items) = self.pages(None, pk, FIRST, LAST).if_one_page(deadline).await? {
            items.into_iter().try_for_each(|item| part.add(item))?;
            return Ok(part.sorted());
        }

        if let Some(subject) = self.get_one(Key::subject_of(pk), deadline).await? {
            part.add(subject)?;
        }
        let until = until.map(String::from).unwrap_or_default();
        for (prefix, until, most) in [
            (keys::EVENT, until.as_str(), deliveries),
            (keys::FETCHED, &until, deliveries),
            (keys::ACT, "", PAGE),
            (keys::ALERT, "", PAGE),
            (keys::NOTICE, "", PAGE),
            (keys::EMAIL, "", PAGE),
        ] {
            let last = format!("{prefix}{until}{LAST}");
            let mut items = self.pages(None, pk, prefix, &last).backwards().of(most);
            let mut count = 0;
            while count < most
                && let Some(item) = items.next(deadline).await?
            {
                part.add(item)?;
                count += 1;
            }
            part.lacks_acts_or_emails |= count == PAGE;
        }
        Ok(part.sorted())
    }
}

impl NewestPart {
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
