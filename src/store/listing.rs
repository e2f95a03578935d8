//! Items that only stand in a list for their order.
//!
//! An order's own item has no index left for these lists, and an upgrade adds none. A listing can
//! be out of date after a rollback, so a reader always asks the order itself.

use serde::Serialize;

use super::{
    List,
    attributes::{Item, encode},
    index::UNCERTAIN_MOVEMENTS,
    keys::{self, Key},
    ledger,
};
use crate::{
    aws::Fault,
    order::{Order, Turn, ledger::Wait},
    values::time::Time,
};

/// Where an order stands in one of those lists. `None` is nowhere.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Listing {
    Cases(Option<Time>),
    Shipping(Option<Turn>),
    Hold(Option<Time>),
    Deadline(Option<Time>),
    PutOff(Option<Time>),
    Waited(Option<Wait>),
    Doubts(Option<Time>),
}

impl Listing {
    /// Those of an order that is in none of the lists.
    pub const NONE: [Self; 7] = [
        Self::Cases(None),
        Self::Shipping(None),
        Self::Hold(None),
        Self::Deadline(None),
        Self::PutOff(None),
        Self::Waited(None),
        Self::Doubts(None),
    ];

    pub fn all_of(order: &Order, now: Time) -> [Self; 7] {
        [
            Self::Cases(order.listed_for_cases_at(now)),
            Self::Shipping(order.casework.turn),
            Self::Hold(order.casework.held_by_person_since()),
            Self::Deadline(order.nearest_deadline()),
            Self::PutOff(order.put_off_until()),
            Self::Waited(order.wait()),
            Self::Doubts(order.uncertain_movements().iter().map(|movement| movement.latest).max()),
        ]
    }

    pub(super) fn encode(self, order_id: &str) -> Result<Item, Fault> {
        #[derive(Serialize)]
        struct OnlyKeys {}

        let in_list = |list: List, time: Option<Time>| time.map(|time| (list.home(), time));
        let (name, entry) = match self {
            Self::Cases(time) => ("cases", in_list(List::Cases, time)),
            Self::Deadline(time) => ("deadline", in_list(List::Deadlines, time)),
            Self::PutOff(time) => ("put_off", in_list(List::PutOff, time)),
            Self::Hold(time) => ("hold", in_list(List::Holds, time)),
            Self::Shipping(None) => ("shipping", None),
            Self::Shipping(Some(Turn::Ready(time))) => {
                ("shipping", in_list(List::Ready, Some(time)))
            }
            Self::Shipping(Some(Turn::Stopped(time))) => {
                ("shipping", in_list(List::Stopped, Some(time)))
            }
            Self::Doubts(time) => ("doubts", time.map(|time| (UNCERTAIN_MOVEMENTS, time))),
            Self::Waited(wait) => {
                ("waited", wait.map(|wait| (ledger::place_of_wait(wait), wait.until)))
            }
        };
        let key = Key { pk: keys::order(order_id), sk: format!("{}{name}", keys::LISTED) };
        let mut item = encode(key, &OnlyKeys {}, None)?;
        if let Some((place, time)) = entry {
            place.enter(&mut item, time);
        }
        Ok(item)
    }
}
