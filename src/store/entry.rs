//! Tells the kinds of item apart.

use super::{
    Alert, Archived, StoredOrder,
    items::attributes::{Item, decode},
    keys::{self, Key},
};
use crate::{aws::Fault, cases::Act, ledger::rules::Posting, order::Order};

/// An item from a list or from an order's history.
#[non_exhaustive]
pub enum Entry {
    /// An order.
    Order(Box<Order>),
    /// An archived delivery.
    Archived(Box<Archived>),
    /// An alert.
    Alert(Alert),
    /// What a person did.
    Act(Act),
    /// Rows of the ledger.
    Posting(Box<Posting>),
}

impl Entry {
    /// `None` for any other item, such as a newer release's or a merchant's own.
    pub(super) fn decode(item: Item) -> Result<Option<Self>, Fault> {
        let key = Key::of(&item);
        if key.sk == keys::STATE || key.sk == keys::CASE {
            Ok(Some(Self::Order(StoredOrder::decode(item)?.order.into())))
        } else if key.sk.starts_with(keys::EVENT) || key.sk.starts_with(keys::FETCHED) {
            Ok(Some(Self::Archived(Archived::decode(item)?.into())))
        } else if key.is_of_an_alert() {
            Ok(Some(Self::Alert(decode(item)?)))
        } else if key.sk.starts_with(keys::ACT) {
            Ok(Some(Self::Act(decode(item)?)))
        } else if key.sk.starts_with(keys::LEDGER) {
            Ok(Some(Self::Posting(decode(item)?)))
        } else {
            Ok(None)
        }
    }
}
