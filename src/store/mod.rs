//! The DynamoDB table: its keys, its items, its indexes and the transaction.
//! `docs/reference/table.md` describes the format, which every later release must still read.

mod entry;
mod erasure;
mod items;
mod lists;
pub(crate) mod lookup;
mod newest;
mod partition;
mod read;
mod transaction;
mod work;

use std::time::Duration;

use aws_config::SdkConfig;
use aws_sdk_dynamodb::Client;
pub use entry::Entry;
pub(crate) use items::quarantine::KEEP_QUARANTINE_FOR;
pub(crate) use items::{
    acts::ActList,
    alert::About,
    arrivals::{Arrival, Arrivals, WriteId},
    feed::FeedMessage,
    keys,
    rules_mark::RulesMark,
    sale_name::{SaleItems, StoredName, Wanted},
    stored_order::StoredOrder,
};
pub use items::{
    alert::{Alert, AlertKind},
    archived::{Archived, Outcome},
    attributes::Item,
    policy::Policy,
};
pub use lists::{
    cases::{CaseFile, Missed},
    cursor::Cursor,
    index::INDEXES,
    list::{List, Listed},
};
pub(crate) use lists::{
    cursor::PAGE,
    list_page::{Bookmark, ENTRIES, ListRange, PageEntry, PageOfEntries},
    listing::{Listing, StoredListings},
};
pub use partition::{Origin, Partition};
pub use read::History;
pub(crate) use transaction::{Transaction, Write};
pub(crate) use work::daily_limit::{Allowance, EMAILS_A_DAY};
pub use work::round::{CheckProgress, Round};
pub(crate) use work::{
    chore::ChoreKind,
    outbox::{Claim, Outgoing},
};

#[doc(hidden)]
pub use crate::released_paths::in_store::*;

/// One table.
///
/// This prints the orders that have an open dispute:
///
/// ```no_run
/// use amwal_webhooks::{aws, store::{Entry, List, Store}};
///
/// # async fn example() -> Result<(), aws::Fault> {
/// let store = Store::new(&aws::loader().load().await, "orders", None);
/// let mut disputes = store.list(List::OpenDisputes, None, None);
/// while let Some(Entry::Order(order)) = disputes.next().await? {
///     println!("{} is {}", order.order_id, order.fulfillment);
/// }
/// # Ok(())
/// # }
/// ```
pub struct Store {
    client: Client,
    table: String,
    policy: Policy,
}

impl Store {
    /// `retention` is how long the payloads that this store archives are kept; `None` is for ever.
    pub fn new(config: &SdkConfig, table: &str, retention: Option<Duration>) -> Self {
        let policy = Policy { retention, ..Policy::default() };
        Self { client: Client::new(config), table: table.to_owned(), policy }
    }
}
