//! The DynamoDB table: its keys, its items, its indexes and the transaction.
//! `docs/table.md` describes the format, which every later release must still read.

mod alert;
mod attributes;
mod cursor;
mod feed;
mod index;
mod items;
pub(crate) mod keys;
mod list;
mod outbox;
mod policy;
mod read;
mod round;
mod write;

use std::time::Duration;

use aws_config::SdkConfig;
use aws_sdk_dynamodb::Client;

pub(crate) use alert::{About, SANDBOX_MARK};
pub use alert::{Alert, AlertKind};
pub use cursor::Cursor;
pub(crate) use feed::FeedMessage;
pub use index::INDEXES;
pub use items::{Archived, Entry, Outcome};
pub(crate) use items::{Arrival, StoredOrder};
pub use list::{List, Listed};
pub(crate) use outbox::{LEASE, Outgoing};
pub use policy::Policy;
pub use read::History;
pub(crate) use round::Along;
pub use round::{Round, Tally};
pub(crate) use write::{Guard, Write};

/// One table.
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
