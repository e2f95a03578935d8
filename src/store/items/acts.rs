//! People's acts, as the table holds them.

use super::{
    attributes::{Item, decode, encode},
    keys::{self, Key},
};
use crate::{
    aws::{Deadline, Fault},
    cases::{Act, Action, Case},
    order::Order,
    store::{
        Store, StoredOrder,
        lists::{
            cursor::{LAST, PAGE},
            index::CLOSED_OR_PUT_OFF,
        },
    },
    values::time::Time,
};

pub fn item(pk: &str, act: &Act) -> Result<Item, Fault> {
    let mut item = encode(Key::act(pk, &act.act_id), act, None)?;
    if matches!(act.action, Action::Close | Action::Snooze) {
        CLOSED_OR_PUT_OFF.enter(&mut item, act.at);
    }
    Ok(item)
}

/// The cases that people closed or put off in some period.
#[derive(Default)]
pub(crate) struct Handled {
    pub count: u64,
    /// The newest of them, each with its order.
    pub newest: Vec<(Act, Order)>,
}

impl Store {
    /// The acts of one partition, oldest first.
    pub(crate) async fn acts(&self, pk: &str, deadline: Deadline) -> Result<Vec<Act>, Fault> {
        let mut items = self.pages(None, pk, keys::ACT, &format!("{}{LAST}", keys::ACT));
        let mut acts: Vec<Act> = Vec::new();
        while let Some(item) = items.next(deadline.renewed()).await? {
            acts.push(decode(item)?);
        }
        acts.sort_by_key(|act| act.at);
        Ok(acts)
    }

    /// The order or the unmatched delivery of this partition, and one of its acts, in one round trip.
    pub(crate) async fn subject_and_act(
        &self,
        pk: &str,
        act_id: &str,
        deadline: Deadline,
    ) -> Result<(Option<StoredOrder>, Option<Act>), Fault> {
        let mut items =
            self.get(&[Key::subject_of(pk), Key::act(pk, act_id)], deadline).await?.into_iter();
        let subject = items.next().flatten().map(StoredOrder::decode).transpose()?;
        let act = items.next().flatten().map(decode).transpose()?;
        Ok((subject, act))
    }

    /// For each case, the act that holds its last note, in the same sequence as the cases. It is
    /// `None` for a case without a note, and for a note that cannot be read.
    pub async fn last_notes(
        &self,
        cases: &[(&Order, &Case)],
        deadline: Deadline,
    ) -> Result<Vec<Option<Act>>, Fault> {
        let key_of = |(order, case): &(&Order, &Case)| {
            Some(Key::act(&keys::partition_of(order), case.last_note_id.as_ref()?))
        };
        let keys: Vec<Option<Key>> = cases.iter().map(key_of).collect();
        let wanted: Vec<Key> = keys.iter().flatten().cloned().collect();
        let mut found = Vec::new();
        for batch in wanted.chunks(PAGE) {
            found.extend(self.get(batch, deadline.renewed()).await?);
        }
        let mut found = found.into_iter();
        // A note that cannot be read must not hide its case.
        Ok(keys.iter().map(|key| key.as_ref().and_then(|_| decode(found.next()??).ok())).collect())
    }

    /// It counts all of them, and reads only the newest `most`.
    pub(crate) async fn closed_or_put_off(
        &self,
        from: Time,
        to: Time,
        most: usize,
        deadline: Deadline,
    ) -> Result<Handled, Fault> {
        let mut cursor = self.cursor([CLOSED_OR_PUT_OFF], Some(from), Some(to)).backwards();
        let (mut handled, mut acts, mut subjects) = (Handled::default(), Vec::new(), Vec::new());
        while let Some(key) = cursor.next_key(deadline.renewed()).await? {
            handled.count += 1;
            if acts.len() < most {
                let subject = Key::subject_of(&key.pk);
                if !subjects.contains(&subject) {
                    subjects.push(subject);
                }
                acts.push(key);
            }
        }

        let orders = self.get(&subjects, deadline.renewed()).await?.into_iter().flatten();
        let orders: Vec<Order> =
            orders.filter_map(|item| Some(StoredOrder::decode(item).ok()?.order)).collect();
        for (key, item) in acts.iter().zip(self.get(&acts, deadline.renewed()).await?) {
            let act = item.and_then(|item| decode(item).ok());
            let order = orders.iter().find(|order| keys::partition_of(order) == key.pk);
            handled.newest.extend(act.zip(order.cloned()));
        }
        Ok(handled)
    }
}
