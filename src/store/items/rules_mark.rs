//! The item that says which rules every order of the table has reached.

use serde::{Deserialize, Serialize};

use super::{
    attributes::{decode, encode},
    keys::Key,
};
use crate::{
    aws::{Deadline, Fault},
    store::Store,
};

/// The item's `sk`. It is so named because the mark once said only that the ledger was whole.
pub const RULES_MARK: &str = "LEDGER";

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct RulesMark {
    /// The same number as an order's attribute `rules`. An old mark lacks it.
    pub rules: Option<u32>,
}

impl Store {
    /// A mark that cannot be read counts as none.
    pub(crate) async fn rules_mark(&self, deadline: Deadline) -> Result<Option<RulesMark>, Fault> {
        let item = self.get_one(Key::system(RULES_MARK), deadline).await?;
        Ok(item.and_then(|item| decode(item).ok()))
    }

    pub(crate) async fn put_rules_mark(
        &self,
        mark: &RulesMark,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        self.put_item(encode(Key::system(RULES_MARK), mark, None)?, deadline).await
    }
}
