//! The transaction, which is the only place where an order changes.

use aws_sdk_dynamodb::{
    error::SdkError,
    operation::transact_write_items::TransactWriteItemsError,
    types::{AttributeValue, Delete, Put, TransactWriteItem},
};

use super::{
    Alert, Archived, Arrivals, ChoreKind, FeedMessage, List, Listing, Round, Store, StoredName,
    StoredOrder,
    items::{
        acts,
        attributes::{Item, bytes_in, number},
        ledger, quarantine, sale_name,
    },
    keys::{self, Key},
    lookup,
    work::{chore, outbox, round},
};
use crate::{
    aws::{self, Deadline, Fault, FaultKind, MANY_TRIES},
    cases::Act,
    ledger::rules::Posting,
    order::Order,
    sales::rules::SaleName,
    values::time::Time,
};

/// DynamoDB's own limit.
const MAX_WRITES: usize = 100;

/// These leave room for an order and all that goes with it, in 100 writes and 4 MB.
const MAX_RECORDS_AT_ONCE: usize = 50;
const MAX_BYTES_OF_RECORDS: usize = 2_500_000;

const TRANSACT: &str = "TransactWriteItems";

/// Writes that take effect together or not at all.
pub(crate) struct Transaction {
    writes: Vec<Write>,
    /// See [`Transaction::add_records`].
    records: Vec<Write>,
    /// See [`Transaction::leave_to_sweep`].
    left_to_sweep: Vec<Write>,
    now: Time,
    /// From when a sweep may send its messages.
    due: Time,
}

/// One item of a transaction. A write that replaces an item succeeds only if the item is as it was
/// read.
pub(crate) enum Write {
    /// An order, in place of the version that was read.
    Order { next: Box<StoredOrder>, replaces: u64 },
    /// The orders of a name, in place of the version before.
    SaleName { name: SaleName, next: StoredName },
    /// A body's arrivals, in place of the version before.
    Arrivals { body_id: String, next: Arrivals },
    /// A payload that is new to its partition.
    Payload(Box<Archived>),
    /// What takes the place of a payload that was set aside.
    InPlaceOfSetAside { old: Box<Archived>, next: Box<Archived> },
    /// An archived payload's redacted text, in place of the original.
    Erasure { archived: Box<Archived>, redacted: String },
    /// A person's act, which must be new.
    Act { pk: String, act: Box<Act> },
    /// Takes the note's text and the tracking number out of an act.
    NoteErasure { pk: String, act_id: String },
    /// An order without its customer's hashes and its tracking numbers, in place of the version before.
    OrderErasure(Box<StoredOrder>),
    /// A stored email's text without its tracking numbers.
    AlertErasure { key: Key, message: String },
    /// Rows of the ledger, which must be new.
    Posting(Box<Posting>),
    /// A posting from which a restore has taken what an earlier one has.
    InPlaceOfPosting(Box<Posting>),
    /// Takes out a posting of which a restore has found an earlier copy.
    RemovalOfPosting(Box<Posting>),
    /// An item from a backup. Unless it is new, it takes the place of the table's own.
    Copy { item: Item, is_new: bool },
    /// Where an order stands in a list that its own item has no index for.
    Listing { order_id: String, listing: Listing },
    /// An email, into the outbox.
    Alert { pk: String, alert: Box<Alert> },
    /// Notes that support is told of this claim of an unverified delivery. It must be new.
    ClaimTold(String),
    /// A message of the change feed, into the outbox.
    Change(FeedMessage),
    /// A folded name, and the partition that it leads to.
    Lookup { name: String, leads_to: String, expires: Option<Time> },
    /// Work for the sweep, asked for by this version of the order.
    Chore { kind: ChoreKind, order_id: String, version: u64 },
    /// The day's round, in place of the version before.
    Round(Box<Round>),
    /// The ids of the orders that the round is to check.
    RoundPlan(Vec<String>),
}

/// What the table must hold for a put to succeed.
enum Expect {
    Anything,
    /// This version of the item, where 0 is no item.
    Version(u64),
    /// A delivery that is still in this list, and has not been erased since it was read.
    SetAside {
        list: List,
        was_erased: bool,
    },
}

impl Transaction {
    /// A sweep may send its messages at once.
    pub fn new(now: Time) -> Self {
        Self { writes: Vec::new(), records: Vec::new(), left_to_sweep: Vec::new(), now, due: now }
    }

    /// The caller is going to send its messages, so a sweep leaves them alone for a while.
    pub fn sent_by_caller(now: Time) -> Self {
        Self { due: now.plus(outbox::LEASE), ..Self::new(now) }
    }

    pub fn add(&mut self, write: Write) {
        self.writes.push(write);
    }

    pub fn add_all(&mut self, writes: impl IntoIterator<Item = Write>) {
        self.writes.extend(writes);
    }

    /// Adds records of the past, such as the ledger's rows. They are true even if the rest of the
    /// transaction fails.
    ///
    /// A delivery has two at most. An old order or a restore can have more than fit one
    /// transaction, and then the first ones are committed in advance.
    pub fn add_records(&mut self, writes: impl IntoIterator<Item = Write>) {
        self.records.extend(writes);
    }

    /// Takes in further writes. The caller is not going to send their messages, so a sweep may at once.
    pub fn leave_to_sweep(&mut self, further: Self) {
        self.left_to_sweep.extend(further.writes.into_iter().chain(further.left_to_sweep));
        self.records.extend(further.records);
    }

    /// Adds an email that the caller is not going to send, so a sweep may at once.
    pub fn add_for_sweep(&mut self, alert: Option<Write>) {
        self.left_to_sweep.extend(alert);
    }

    /// Whether these further writes fit, and a chore after them.
    pub fn has_room_for(&self, further: &Self) -> bool {
        self.count_at_once() + further.count_at_once() < MAX_WRITES
    }

    fn count_at_once(&self) -> usize {
        self.writes.len() + self.left_to_sweep.len() + self.records.len().min(MAX_RECORDS_AT_ONCE)
    }

    pub fn is_empty(&self) -> bool {
        self.count_at_once() == 0
    }

    /// The order that it writes, and its version.
    pub fn order(&self) -> Option<(&Order, u64)> {
        self.writes.iter().find_map(|write| match write {
            Write::Order { next, .. } => Some((&next.order, next.version)),
            _ => None,
        })
    }
}

impl Store {
    /// One try. The caller reads again before the next, which also shows whether this one committed.
    pub(crate) async fn commit(
        &self,
        transaction: &Transaction,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let Transaction { now, due, .. } = *transaction;
        let encode = |writes: &[Write], due| -> Result<Vec<_>, Fault> {
            writes.iter().map(|write| self.item_of(write, now, due)).collect()
        };
        let mut in_advance = batches(encode(&transaction.records, due)?);
        let mut items = encode(&transaction.writes, due)?;
        items.extend(encode(&transaction.left_to_sweep, now)?);
        items.extend(in_advance.pop().unwrap_or_default());
        for batch in in_advance {
            self.transact(batch, deadline.renewed()).await?;
        }
        self.transact(items, deadline.renewed()).await
    }

    async fn transact(
        &self,
        items: Vec<TransactWriteItem>,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let request =
            Box::pin(self.client.transact_write_items().set_transact_items(Some(items)).send());
        deadline.once(TRANSACT, async { request.await.map(drop).map_err(fault_of) }).await
    }

    fn item_of(&self, write: &Write, now: Time, due: Time) -> Result<TransactWriteItem, Fault> {
        let retention = self.policy.retention;
        let (item, expect) = match write {
            Write::Erasure { archived, redacted } => return self.erasure(archived, redacted, now),
            Write::Order { next, replaces } => (next.encode(now), Expect::Version(*replaces)),
            Write::NoteErasure { pk, act_id } => {
                return self.note_erasure(Key::act(pk, act_id), now);
            }
            Write::AlertErasure { key, message } => {
                return self.alert_erasure(key.clone(), message);
            }
            Write::OrderErasure(next) => return self.order_erasure(next, now),
            Write::Act { pk, act } => (acts::item(pk, act), Expect::Version(0)),
            Write::Posting(posting) => (ledger::item(posting), Expect::Version(0)),
            Write::InPlaceOfPosting(posting) => (ledger::item(posting), Expect::Anything),
            Write::RemovalOfPosting(posting) => return self.removal(ledger::key(posting)),
            Write::Copy { item, is_new: true } => (Ok(item.clone()), Expect::Version(0)),
            Write::Copy { item, is_new: false } => (Ok(item.clone()), Expect::Anything),
            Write::Listing { order_id, listing } => (listing.encode(order_id), Expect::Anything),
            Write::SaleName { name, next } => {
                (sale_name::item(name, next), Expect::Version(u64::from(next.version) - 1))
            }
            Write::Arrivals { body_id, next } => {
                (next.encode(body_id, now), Expect::Version(next.version - 1))
            }
            Write::Payload(archived) => {
                (archived.encode(&archived.home(), retention), Expect::Anything)
            }
            Write::InPlaceOfSetAside { old, next } => {
                let (list, was_erased) =
                    (old.set_aside_in().unwrap_or(List::Unmatched), old.erased_at.is_some());
                (next.encode(&old.home(), retention), Expect::SetAside { list, was_erased })
            }
            Write::Alert { pk, alert } => (outbox::unsent_alert(pk, alert, due), Expect::Anything),
            Write::ClaimTold(claim) => (quarantine::claim_told(claim, now), Expect::Version(0)),
            Write::Change(change) => (outbox::unsent_change(change, due), Expect::Anything),
            Write::Lookup { name, leads_to, expires } => {
                (lookup::item(name, leads_to, *expires), Expect::Anything)
            }
            Write::Chore { kind, order_id, version } => {
                (chore::item(*kind, order_id, *version, due), Expect::Anything)
            }
            Write::Round(next) => (next.encode(), Expect::Version(next.version - 1)),
            Write::RoundPlan(order_ids) => (round::plan_item(order_ids), Expect::Anything),
        };
        self.put(item?, expect)
    }

    fn put(&self, item: Item, expect: Expect) -> Result<TransactWriteItem, Fault> {
        let put = Put::builder().table_name(&self.table).set_item(Some(item));
        let put = match expect {
            Expect::Anything => put,
            Expect::Version(0) => put.condition_expression("attribute_not_exists(pk)"),
            Expect::Version(version) => put
                .condition_expression("version = :read")
                .expression_attribute_values(":read", number(version)),
            Expect::SetAside { list, was_erased } => {
                let condition = if was_erased {
                    "list_pk = :list"
                } else {
                    "list_pk = :list AND attribute_not_exists(erased_at)"
                };
                put.condition_expression(condition).expression_attribute_values(
                    ":list",
                    AttributeValue::S(list.home().name.into()),
                )
            }
        };
        let put = put.build().map_err(|error| Fault::invalid("Put", error))?;
        Ok(TransactWriteItem::builder().put(put).build())
    }

    /// Only `amwalctl` may delete.
    fn removal(&self, key: Key) -> Result<TransactWriteItem, Fault> {
        let delete = Delete::builder().table_name(&self.table).set_key(Some(key.into_item()));
        let delete = delete.build().map_err(|error| Fault::invalid("Delete", error))?;
        Ok(TransactWriteItem::builder().delete(delete).build())
    }

    /// Writes every lookup item of an order. It is safe to do so again.
    pub(crate) async fn write_lookups(
        &self,
        order: &Order,
        now: Time,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let (names, pk) =
            (Vec::from_iter(lookup::names_to_write(order)), keys::order(&order.order_id));
        for batch in names.chunks(MAX_WRITES) {
            let mut transaction = Transaction::new(now);
            for name in batch.iter().cloned() {
                transaction.add(Write::Lookup { name, leads_to: pk.clone(), expires: None });
            }
            deadline.retry(MANY_TRIES, || self.commit(&transaction, deadline)).await?;
        }
        Ok(())
    }

    /// For an item that stands alone, and that is no order's.
    pub(super) async fn put_item(&self, item: Item, deadline: Deadline) -> Result<(), Fault> {
        let request = self.client.put_item().table_name(&self.table).set_item(Some(item));
        let put = || aws::call("PutItem", deadline, || request.clone().send());
        deadline.retry(MANY_TRIES, put).await.map(drop)
    }
}

/// Splits records into as few transactions as they fit, in the same sequence.
fn batches(records: Vec<TransactWriteItem>) -> Vec<Vec<TransactWriteItem>> {
    let (mut batches, mut batch, mut bytes) = (Vec::new(), Vec::new(), 0);
    for record in records {
        let size = record.put().map_or(0, |put| bytes_in(put.item()));
        if batch.len() == MAX_RECORDS_AT_ONCE || bytes + size > MAX_BYTES_OF_RECORDS {
            batches.push(std::mem::take(&mut batch));
            bytes = 0;
        }
        batch.push(record);
        bytes += size;
    }
    batches.push(batch);
    batches
}

/// A cancelled transaction gives a reason for each item. Only a faulty item is no use retrying;
/// the rest are a failed condition, a conflict with another transaction, or throttling.
fn fault_of(error: SdkError<TransactWriteItemsError>) -> Fault {
    let fault = Fault::of_sdk(TRANSACT, &error);
    let Some(TransactWriteItemsError::TransactionCanceledException(cancelled)) =
        error.as_service_error()
    else {
        return fault;
    };
    let reasons: Vec<&str> =
        cancelled.cancellation_reasons().iter().filter_map(|reason| reason.code()).collect();
    let kind = if reasons.contains(&"ValidationError") {
        FaultKind::Invalid
    } else if reasons.contains(&"ConditionalCheckFailed")
        || reasons.contains(&"TransactionConflict")
    {
        FaultKind::Conflict
    } else {
        FaultKind::Retryable
    };
    Fault { cause: format!("{} [{}]", fault.cause, reasons.join(", ")), kind, ..fault }
}
