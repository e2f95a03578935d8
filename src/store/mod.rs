//! The DynamoDB table: its keys, its items, its indexes and the transaction.
//! `docs/table.md` describes the format, which every later release must still read.

mod acts;
mod alert;
mod archived;
mod arrivals;
mod attributes;
mod cases;
mod chore;
mod cursor;
mod entry;
mod feed;
mod index;
pub(crate) mod keys;
mod ledger;
pub(crate) mod legacy;
mod list;
mod list_page;
mod listing;
pub(crate) mod lookup;
mod newest;
mod outbox;
mod partition;
mod policy;
mod quarantine;
mod read;
mod round;
mod stored_order;
mod transaction;

use std::time::Duration;

pub(crate) use alert::About;
pub use alert::{Alert, AlertKind};
pub use archived::{Archived, Outcome};
pub(crate) use arrivals::{Arrival, Arrivals, WriteId};
pub use attributes::Item;
use aws_config::SdkConfig;
use aws_sdk_dynamodb::Client;
pub use cases::{CaseFile, Missed};
pub(crate) use chore::ChoreKind;
pub use cursor::Cursor;
pub(crate) use cursor::PAGE;
pub use entry::Entry;
pub(crate) use feed::FeedMessage;
pub use index::INDEXES;
pub use list::{List, Listed};
pub(crate) use list_page::{Bookmark, PageEntry, Stretch};
pub(crate) use listing::Listing;
pub(crate) use outbox::{Claim, Outgoing};
pub use partition::{Origin, Partition};
pub use policy::Policy;
pub use read::History;
pub(crate) use read::ReadForDelivery;
pub use round::{CheckProgress, Round};
pub(crate) use stored_order::StoredOrder;
pub(crate) use transaction::{Transaction, Write};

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
