//! Work on an order that a delivery has no time or room for, and leaves to the sweep.
//!
//! A chore is stored in the delivery's own transaction, so it cannot be lost. Doing one twice is
//! harmless, so sweeps need not claim it.

use serde::{Deserialize, Serialize};

use crate::{
    aws::{self, Deadline, Fault, FaultKind},
    store::{
        Cursor, Store, StoredOrder,
        items::attributes::{Item, decode, encode, number},
        keys::{self, Key},
        lists::index::CHORES,
    },
    values::time::{DAY, Time},
};

#[derive(Clone, Copy, Debug, PartialEq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum ChoreKind {
    /// Write the lookup items that did not fit the transaction.
    Lookups,
    /// Write the orders of a sale that did not fit the transaction. Its stored name is part of the
    /// table's format.
    #[strum(serialize = "doubles")]
    Sale,
}

/// A chore that is still to be done, with its order as it is now.
pub(crate) struct Chore {
    pub kind: ChoreKind,
    pub stored: StoredOrder,
    key: Key,
    item: ChoreItem,
}

#[derive(Serialize, Deserialize)]
struct ChoreItem {
    /// The version of the order that asked for the chore. A later one may ask again.
    version: u64,
}

pub fn item(kind: ChoreKind, order_id: &str, version: u64, due: Time) -> Result<Item, Fault> {
    let key = Key { pk: keys::order(order_id), sk: format!("{}{kind}", keys::CHORE) };
    let mut item = encode(key, &ChoreItem { version }, None)?;
    CHORES.enter(&mut item, due);
    Ok(item)
}

impl Store {
    /// The keys of the chores that are not done, oldest first.
    pub(crate) fn chores(&self) -> Cursor<'_> {
        self.cursor([CHORES], None, None)
    }

    /// `None` if it is done already, its order is gone, or only a newer release knows its kind.
    pub(crate) async fn chore(&self, key: Key, deadline: Deadline) -> Result<Option<Chore>, Fault> {
        let kind = key.sk.strip_prefix(keys::CHORE).and_then(|kind| kind.parse().ok());
        let (Some(kind), Some(order_id)) = (kind, key.order_id()) else { return Ok(None) };
        let mut items = self.get(&[key.clone(), Key::state(order_id)], deadline).await?.into_iter();
        let (Some(Some(request)), Some(Some(order))) = (items.next(), items.next()) else {
            return Ok(None);
        };
        if !request.contains_key("list_pk") {
            return Ok(None);
        }
        Ok(Some(Chore { kind, stored: StoredOrder::decode(order)?, key, item: decode(request)? }))
    }

    /// Takes the chore off the list, unless a later delivery has asked for it again.
    pub(crate) async fn mark_done(
        &self,
        chore: Chore,
        now: Time,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let request = self
            .update(chore.key, now)
            .update_expression("SET done_at = :now, expires_at = :expires REMOVE list_pk, list_sk")
            .condition_expression("version = :asked")
            .expression_attribute_values(":expires", number(now.plus(DAY).timestamp().as_second()))
            .expression_attribute_values(":asked", number(chore.item.version));
        match aws::call("UpdateItem", deadline, || request.clone().send()).await {
            Err(fault) if fault.kind == FaultKind::ConditionFailed => Ok(()),
            result => result.map(drop),
        }
    }
}
