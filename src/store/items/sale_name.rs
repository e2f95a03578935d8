//! The item of each name that a sale can have, and the mark that a restore leaves.
//!
//! A transaction that changes an order also writes the items of its names, on the condition that
//! they are as they were read. So two changes to one sale never pass each other unseen.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{
    attributes::{Item, decode, encode},
    keys::{self, Key},
};
use crate::{
    aws::{Deadline, Fault},
    sales::rules::{NamedOrders, SaleName},
    store::{PAGE, Store, StoredOrder},
    values::time::Time,
};

pub const RESTORED: &str = "RESTORED";

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct StoredName {
    #[serde(flatten)]
    pub listed: NamedOrders,
    /// Counts the writes. It is 0 before the first.
    pub version: u32,
    /// The item cannot be read. It then counts as listing no orders, and is never written over.
    #[serde(skip)]
    pub is_unreadable: bool,
}

#[derive(Serialize, Deserialize)]
struct RestoreMark {
    restored_at: Time,
}

/// What has been read of some sales so far.
#[derive(Default)]
pub(crate) struct SaleItems {
    /// A name that the table lacks is here too, with no orders.
    pub names: BTreeMap<SaleName, StoredName>,
    /// `None` for an order that is missing or cannot be read.
    pub orders: BTreeMap<String, Option<StoredOrder>>,
    /// A fault for each item that could not be read. If there is any, none of these sales is
    /// `to_ship`.
    pub unreadable: Vec<Fault>,
    pub restored_at: Option<Time>,
    has_begun: bool,
}

/// The items that the next round trip is to read.
#[derive(Default)]
pub(crate) struct Wanted {
    pub names: BTreeSet<SaleName>,
    pub order_ids: BTreeSet<String>,
}

impl SaleItems {
    /// Goes on without an item that cannot be read.
    fn without<T>(&mut self, fault: Fault) -> Option<T> {
        self.unreadable.push(fault);
        None
    }

    /// Leaves out what has been read. `None` if that is all of it.
    pub fn unread_part_of(&self, mut wanted: Wanted) -> Option<Wanted> {
        wanted.names.retain(|name| !self.names.contains_key(name));
        wanted.order_ids.retain(|order_id| !self.orders.contains_key(order_id));
        let has_all = self.has_begun && wanted.names.is_empty() && wanted.order_ids.is_empty();
        (!has_all).then_some(wanted)
    }
}

fn key(name: &SaleName) -> Key {
    let pk = match name {
        SaleName::ShopOrder(number) => format!("{}shop_order#{number}", keys::SALE),
        SaleName::Reference(reference) => format!("{}ref_id#{reference}", keys::SALE),
    };
    Key { pk, sk: "NAME".into() }
}

pub fn item(name: &SaleName, stored: &StoredName) -> Result<Item, Fault> {
    encode(key(name), stored, None)
}

impl Store {
    pub(crate) async fn read_sale_items(
        &self,
        read: &mut SaleItems,
        wanted: Wanted,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        self.get_beside_sale_items(Vec::new(), read, wanted, deadline).await.map(drop)
    }

    /// Reads the wanted sale items, and in the same round trip the items of `keys`, which it
    /// returns.
    pub(in crate::store) async fn get_beside_sale_items(
        &self,
        mut keys: Vec<Key>,
        read: &mut SaleItems,
        wanted: Wanted,
        deadline: Deadline,
    ) -> Result<Vec<Option<Item>>, Fault> {
        let own_count = keys.len();
        keys.extend(wanted.names.iter().map(key));
        keys.extend(wanted.order_ids.iter().map(|order_id| Key::state(order_id)));
        keys.extend((!read.has_begun).then(|| Key::system(RESTORED)));

        let mut items = Vec::new();
        for batch in keys.chunks(PAGE) {
            items.extend(self.get(batch, deadline).await?);
        }
        let mut of_sales = items.split_off(own_count).into_iter();
        // One damaged item must not keep a delivery, or its email, from being stored.
        for (name, item) in wanted.names.into_iter().zip(&mut of_sales) {
            let stored = item.map(decode).transpose().unwrap_or_else(|fault| {
                read.unreadable.push(fault);
                Some(StoredName { is_unreadable: true, ..StoredName::default() })
            });
            read.names.insert(name, stored.unwrap_or_default());
        }
        for (order_id, item) in wanted.order_ids.into_iter().zip(&mut of_sales) {
            let stored = item.map(StoredOrder::decode).transpose();
            let stored = stored.unwrap_or_else(|fault| read.without(fault));
            read.orders.insert(order_id, stored);
        }
        if let Some(mark) = of_sales.next().flatten() {
            let restored_at = decode(mark).map(|mark: RestoreMark| Some(mark.restored_at));
            read.restored_at = restored_at.unwrap_or_else(|fault| read.without(fault));
        }
        read.has_begun = true;
        Ok(items)
    }

    /// From now on, no sale that was made by this time is `to_ship`.
    pub(crate) async fn note_restore(
        &self,
        restored_at: Time,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        self.put_item(encode(Key::system(RESTORED), &RestoreMark { restored_at }, None)?, deadline)
            .await
    }
}
