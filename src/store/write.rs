//! The transaction, which is the only place where an order's state changes.

use std::time::Duration;

use aws_sdk_dynamodb::{
    error::SdkError,
    operation::transact_write_items::TransactWriteItemsError,
    types::{Put, TransactWriteItem},
};

use super::{
    Alert, Archived, Arrival, Store, StoredOrder,
    attributes::{Item, encode, number},
    index,
    items::Seen,
    keys::{self, Key},
    outbox,
};
use crate::{
    aws::{self, Fault, FaultKind, Limit, MANY_TRIES},
    time::{DAY, Time},
};

const QUARANTINE_FOR: Duration = DAY.saturating_mul(30);
/// Longer than a copy can wait in the quarantine or the spool.
const REMEMBER_FOR: Duration = DAY.saturating_mul(35);

/// All that one delivery writes.
pub(crate) struct Write {
    pub pk: String,
    pub order: Option<StoredOrder>,
    pub archived: Archived,
    pub alerts: Vec<Alert>,
    /// The body's arrivals as they were read, and the one to add.
    pub seen: Seen,
    pub arrival: Arrival,
    pub now: Time,
}

impl Store {
    /// Writes all of it or none, provided that the order and the arrivals are as they were read.
    pub(crate) async fn commit(&self, write: Write, limit: Limit) -> Result<(), Fault> {
        let Write { pk, order, archived, alerts, mut seen, arrival, now } = write;
        seen.arrivals.retain(|earlier| earlier.received_at > now.minus(REMEMBER_FOR));
        seen.arrivals.push(arrival);
        seen.version += 1;
        let seen_item = encode(Key::seen(&archived.body_id), &seen, Some(now.plus(REMEMBER_FOR)))?;

        let mut puts = vec![
            self.put(seen_item, Some(seen.version - 1))?,
            self.put(archive_item(&pk, &archived, self.retention)?, None)?,
        ];
        if let Some(order) = &order {
            puts.push(self.put_order(order)?);
        }
        for alert in &alerts {
            puts.push(self.put(outbox::unsent_item(&pk, alert)?, None)?);
        }
        self.transact(puts, limit).await
    }

    /// Replaces the order alone, provided that it is as it was read.
    pub(crate) async fn commit_order(
        &self,
        order: &StoredOrder,
        limit: Limit,
    ) -> Result<(), Fault> {
        self.transact(vec![self.put_order(order)?], limit).await
    }

    fn put_order(&self, stored: &StoredOrder) -> Result<TransactWriteItem, Fault> {
        let mut item = encode(Key::state(&stored.order.order_id), stored, None)?;
        index::enter_order(&mut item, &stored.order);
        self.put(item, Some(stored.replaces))
    }

    /// A put. With a `version`, it succeeds only over that version, where 0 is no item.
    fn put(&self, item: Item, version: Option<u64>) -> Result<TransactWriteItem, Fault> {
        let put = Put::builder().table_name(&self.table).set_item(Some(item));
        let put = match version {
            None => put,
            Some(0) => put.condition_expression("attribute_not_exists(pk)"),
            Some(version) => put
                .condition_expression("version = :read")
                .expression_attribute_values(":read", number(version)),
        };
        let put = put.build().map_err(|error| Fault::invalid("Put", error))?;
        Ok(TransactWriteItem::builder().put(put).build())
    }

    /// One try. The caller reads again before the next, which also shows whether this one committed.
    async fn transact(&self, puts: Vec<TransactWriteItem>, limit: Limit) -> Result<(), Fault> {
        let request =
            Box::pin(self.client.transact_write_items().set_transact_items(Some(puts)).send());
        limit.once(TRANSACT, async { request.await.map(drop).map_err(transaction_fault) }).await
    }

    pub(crate) async fn quarantine(&self, archived: &Archived, limit: Limit) -> Result<(), Fault> {
        let item =
            archive_item(&keys::quarantine(&archived.body_id), archived, Some(QUARANTINE_FOR))?;
        let request = self.client.put_item().table_name(&self.table).set_item(Some(item));
        limit
            .retry(MANY_TRIES, || aws::call("PutItem", limit, || request.clone().send()))
            .await
            .map(drop)
    }

    /// Takes a delivery out of the quarantine, once it is in the archive.
    pub(crate) async fn release(&self, archived: &Archived, limit: Limit) -> Result<(), Fault> {
        let key = archived.key(&keys::quarantine(&archived.body_id));
        let request =
            self.client.delete_item().table_name(&self.table).set_key(Some(key.into_item()));
        aws::call("DeleteItem", limit, || request.clone().send()).await.map(drop)
    }
}

fn archive_item(pk: &str, archived: &Archived, keep_for: Option<Duration>) -> Result<Item, Fault> {
    let mut item = archived.encode(pk, keep_for)?;
    index::enter_archived(&mut item, archived);
    Ok(item)
}

const TRANSACT: &str = "TransactWriteItems";

/// A cancelled transaction gives a reason for each item. Only a faulty item is no use retrying;
/// the rest are a failed condition, a conflict with another transaction, or throttling.
fn transaction_fault(error: SdkError<TransactWriteItemsError>) -> Fault {
    let fault = Fault::of_sdk(TRANSACT, &error);
    let Some(TransactWriteItemsError::TransactionCanceledException(cancelled)) =
        error.as_service_error()
    else {
        return fault;
    };
    let reasons: Vec<&str> =
        cancelled.cancellation_reasons().iter().filter_map(|reason| reason.code()).collect();
    Fault {
        cause: format!("{} [{}]", fault.cause, reasons.join(", ")),
        kind: if reasons.contains(&"ValidationError") {
            FaultKind::Invalid
        } else {
            FaultKind::Retryable
        },
        ..fault
    }
}
