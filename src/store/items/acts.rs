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
            index::{ACTS_TO_CHECK, CLOSED_OR_PUT_OFF},
        },
    },
    values::time::Time,
};

pub fn item(pk: &str, act: &Act) -> Result<Item, Fault> {
    let mut item = encode(Key::act(pk, &act.act_id), act, None)?;
    if matches!(act.action, Action::Close | Action::Snooze) {
        CLOSED_OR_PUT_OFF.enter(&mut item, act.at);
    }
    if act.is_to_be_checked() {
        ACTS_TO_CHECK.enter(&mut item, act.at);
    }
    Ok(item)
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ActList {
    ClosedOrPutOff,
    /// See [`Act::is_to_be_checked`].
    ToCheck,
}

/// The acts of one list in some period.
#[derive(Default)]
pub(crate) struct NewestActs {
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
        let ids = cases
            .iter()
            .map(|(order, case)| (keys::partition_of(order), case.last_note_id.as_deref()));
        self.acts_of_ids(ids, deadline).await
    }

    /// For each partition, its act of that id, if there is an id and the act can be read.
    pub(crate) async fn acts_of_ids(
        &self,
        ids: impl Iterator<Item = (String, Option<&str>)>,
        deadline: Deadline,
    ) -> Result<Vec<Option<Act>>, Fault> {
        let keys = Vec::from_iter(ids.map(|(pk, act_id)| Some(Key::act(&pk, act_id?))));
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
    pub(crate) async fn newest_acts(
        &self,
        list: ActList,
        from: Time,
        to: Time,
        most: usize,
        deadline: Deadline,
    ) -> Result<NewestActs, Fault> {
        let partition = match list {
            ActList::ClosedOrPutOff => CLOSED_OR_PUT_OFF,
            ActList::ToCheck => ACTS_TO_CHECK,
        };
        let mut cursor = self.cursor([partition], Some(from), Some(to)).backwards();
        let (mut count, mut keys) = (0, Vec::new());
        while let Some(key) = cursor.next_key(deadline.renewed()).await? {
            count += 1;
            if keys.len() < most {
                keys.push(key);
            }
        }

        let partitions = Vec::from_iter(keys.iter().map(|key| key.pk.as_str()));
        let orders = self.readable_subjects(&partitions, deadline).await?;
        let acts =
            self.get(&keys, deadline.renewed()).await?.into_iter().map(|item| decode(item?).ok());
        let newest = acts.zip(orders).filter_map(|(act, order)| act.zip(order)).collect();
        Ok(NewestActs { count, newest })
    }
}
