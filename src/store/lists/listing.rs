//! `LISTED#` items, which put an order into a list.
//!
//! An item can be in only one list of each index, and the order's own item has no index left. An
//! index lags, so a reader always asks the order itself whether it still belongs in the list.

use std::collections::BTreeMap;

use super::index::{IndexPartition, UNCERTAIN_MOVEMENTS};
use crate::{
    aws::Fault,
    order::Order,
    sales::rules::ReadinessChange,
    store::{
        List,
        items::{
            attributes::{Item, only_keys, string},
            ledger,
        },
        keys::{self, Key},
    },
    values::time::Time,
};

/// Where an order stands in one of those lists.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Listing {
    /// The end of its item's key.
    name: &'static str,
    /// `None` if the order is in none of this listing's lists.
    entry: Option<(IndexPartition, Time)>,
}

/// The listings that the table holds for one order. Each `sk` leads to the name of its list.
#[derive(Clone, Default)]
pub(crate) struct StoredListings(BTreeMap<String, String>);

impl StoredListings {
    pub(in crate::store) fn add(&mut self, sk: String, item: &Item) {
        self.0.extend(string(item, "list_pk").map(|list| (sk, list.to_owned())));
    }

    /// Whether the table has the order in the listing's list, or in none if the listing is nowhere.
    pub fn has_list_of(&self, listing: &Listing) -> bool {
        self.0.get(&listing.sk()).map(String::as_str) == listing.entry.map(|(list, _)| list.name)
    }
}

impl Listing {
    pub fn all_of(order: &Order, now: Time) -> [Self; 8] {
        let listing = |name, partition, time: Option<Time>| Self {
            name,
            entry: time.map(|time| (partition, time)),
        };
        let shipping =
            order.casework.readiness_change.map(|readiness_change| match readiness_change {
                ReadinessChange::Ready(time) => (List::Ready.home(), time),
                ReadinessChange::Stopped(time) => (List::Stopped.home(), time),
            });
        let waited = order.wait().map(|wait| (ledger::partition_of_wait(wait), wait.until));
        let last_doubt = order.uncertain_movements().iter().map(|movement| movement.latest).max();
        [
            listing("cases", List::Cases.home(), order.listed_for_cases_at(now)),
            Self { name: "shipping", entry: shipping },
            listing("hold", List::Holds.home(), order.casework.held_by_person_since()),
            listing("deadline", List::Deadlines.home(), order.nearest_deadline()),
            listing("put_off", List::PutOff.home(), order.put_off_until()),
            Self { name: "waited", entry: waited },
            listing("doubts", UNCERTAIN_MOVEMENTS, last_doubt),
            Self::of_sale(order),
        ]
    }

    fn of_sale(order: &Order) -> Self {
        let entry_in = |list: List| Some((list.home(), list.rows(order).first()?.since));
        Self {
            name: "sale",
            entry: [List::ToShip, List::CheckFirst, List::Shipped].into_iter().find_map(entry_in),
        }
    }

    pub fn is_nowhere(self) -> bool {
        self.entry.is_none()
    }

    fn sk(self) -> String {
        format!("{}{}", keys::LISTED, self.name)
    }

    pub(in crate::store) fn encode(self, order_id: &str) -> Result<Item, Fault> {
        let key = Key { pk: keys::order(order_id), sk: self.sk() };
        let mut item = only_keys(key, None)?;
        if let Some((partition, time)) = self.entry {
            partition.enter(&mut item, time);
        }
        Ok(item)
    }
}
