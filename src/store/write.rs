//! The transaction, which is the only place where an order's state changes.

use std::time::Duration;

use aws_sdk_dynamodb::{
    error::SdkError,
    operation::transact_write_items::TransactWriteItemsError,
    types::{AttributeValue, Put, TransactWriteItem},
};

use super::{
    Alert, Archived, Arrival, FeedMessage, List, Store, StoredOrder,
    attributes::{Item, encode, number},
    index,
    items::Seen,
    keys::Key,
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
    pub order: Option<StoredOrder>,
    pub archived: Archived,
    pub alerts: Vec<Alert>,
    pub change: Option<FeedMessage>,
    pub guard: Guard,
    pub now: Time,
    /// From when a sweep may send the messages.
    pub due: Time,
}

/// What keeps a delivery from being recorded twice.
pub(crate) enum Guard {
    /// The body's arrivals as they were read, and the one to add.
    Arrival(Seen, Arrival),
    /// The delivery as it was set aside, which must still be so.
    SetAside(Box<Archived>),
    /// The order's version is enough: a reply is written only if it changes the order.
    Order,
}

/// What the table must hold for a put to succeed.
pub(super) enum Expect {
    Anything,
    /// This version of the item, where 0 is no item.
    Version(u64),
    /// A delivery that is still in this list.
    Listed(List),
}

impl Store {
    /// Writes all of it or none, provided that the order and the guard are as they were read.
    pub(crate) async fn commit(&self, write: Write, limit: Limit) -> Result<(), Fault> {
        let Write { order, archived, alerts, change, guard, now, due } = write;
        let pk = archived.home();
        let item = archive_item(&pk, &archived, self.policy.retention)?;

        let mut puts = match guard {
            Guard::Arrival(mut seen, arrival) => {
                let read = Expect::Version(seen.version);
                seen.arrivals.retain(|earlier| earlier.received_at > now.minus(REMEMBER_FOR));
                seen.arrivals.push(arrival);
                seen.version += 1;
                let seen =
                    encode(Key::seen(&archived.body_id), &seen, Some(now.plus(REMEMBER_FOR)))?;
                vec![(seen, read), (item, Expect::Anything)]
            }
            Guard::Order => vec![(item, Expect::Anything)],
            Guard::SetAside(old) if old.home() == pk => vec![(item, Expect::listed(&old))],
            // The function may not delete, so the old place gets a pointer without the payload.
            Guard::SetAside(old) => {
                let pointer =
                    archive_item(&old.home(), &archived.pointer(), self.policy.retention)?;
                vec![(pointer, Expect::listed(&old)), (item, Expect::Anything)]
            }
        };
        if let Some(order) = &order {
            puts.extend(order_puts(order, change.as_ref(), due)?);
        }
        for alert in &alerts {
            puts.push((outbox::unsent_item(&pk, alert, due)?, Expect::Anything));
        }
        self.transact(puts, limit).await
    }

    /// Replaces the order without a delivery, provided that it is as it was read.
    pub(crate) async fn commit_order(
        &self,
        order: &StoredOrder,
        change: Option<&FeedMessage>,
        now: Time,
        limit: Limit,
    ) -> Result<(), Fault> {
        self.transact(order_puts(order, change, now)?, limit).await
    }

    fn put(&self, (item, expect): (Item, Expect)) -> Result<TransactWriteItem, Fault> {
        let put = Put::builder().table_name(&self.table).set_item(Some(item));
        let put = match expect {
            Expect::Anything => put,
            Expect::Version(0) => put.condition_expression("attribute_not_exists(pk)"),
            Expect::Version(version) => put
                .condition_expression("version = :read")
                .expression_attribute_values(":read", number(version)),
            Expect::Listed(list) => {
                put.condition_expression("list_pk = :list").expression_attribute_values(
                    ":list",
                    AttributeValue::S(list.home().partition.into()),
                )
            }
        };
        let put = put.build().map_err(|error| Fault::invalid("Put", error))?;
        Ok(TransactWriteItem::builder().put(put).build())
    }

    /// One try. The caller reads again before the next, which also shows whether this one committed.
    pub(super) async fn transact(
        &self,
        puts: Vec<(Item, Expect)>,
        limit: Limit,
    ) -> Result<(), Fault> {
        let puts = puts.into_iter().map(|put| self.put(put)).collect::<Result<_, _>>()?;
        let request =
            Box::pin(self.client.transact_write_items().set_transact_items(Some(puts)).send());
        limit.once(TRANSACT, async { request.await.map(drop).map_err(transaction_fault) }).await
    }

    pub(crate) async fn quarantine(&self, archived: &Archived, limit: Limit) -> Result<(), Fault> {
        let item = archive_item(&archived.home(), archived, Some(QUARANTINE_FOR))?;
        self.put_item(item, limit).await
    }

    pub(super) async fn put_item(&self, item: Item, limit: Limit) -> Result<(), Fault> {
        let request = self.client.put_item().table_name(&self.table).set_item(Some(item));
        limit
            .retry(MANY_TRIES, || aws::call("PutItem", limit, || request.clone().send()))
            .await
            .map(drop)
    }

    /// Replaces an archived payload, and drops the signature, which was made from a customer's name.
    pub(crate) async fn erase(
        &self,
        archived: &Archived,
        payload: String,
        now: Time,
        limit: Limit,
    ) -> Result<(), Fault> {
        let request = self
            .update(archived.key(&archived.home()), now)
            .update_expression(
                "SET payload = :payload, erased_at = :now REMOVE signature, signed_form",
            )
            .condition_expression("outcome = :outcome")
            .expression_attribute_values(":payload", AttributeValue::S(payload))
            .expression_attribute_values(
                ":outcome",
                AttributeValue::S(archived.outcome.to_string()),
            );
        match aws::call("UpdateItem", limit, || request.clone().send()).await {
            // It has expired, or moved to its order.
            Err(fault) if fault.kind == FaultKind::ConditionFailed => Ok(()),
            result => result.map(drop),
        }
    }

    /// Takes a delivery out of the quarantine, once it is in the archive.
    pub(crate) async fn release(&self, archived: &Archived, limit: Limit) -> Result<(), Fault> {
        let key = archived.key(&archived.home());
        let request =
            self.client.delete_item().table_name(&self.table).set_key(Some(key.into_item()));
        aws::call("DeleteItem", limit, || request.clone().send()).await.map(drop)
    }
}

impl Expect {
    fn listed(archived: &Archived) -> Self {
        Self::Listed(if archived.other_environment {
            List::OtherEnvironment
        } else {
            List::Unmatched
        })
    }
}

fn order_puts(
    stored: &StoredOrder,
    change: Option<&FeedMessage>,
    due: Time,
) -> Result<Vec<(Item, Expect)>, Fault> {
    let mut item = encode(Key::state(&stored.order.order_id), stored, None)?;
    index::enter_order(&mut item, &stored.order);
    let mut puts = vec![(item, Expect::Version(stored.replaces))];
    if let Some(change) = change {
        puts.push((outbox::unsent_change(change, due)?, Expect::Anything));
    }
    Ok(puts)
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
    let has = |reason| reasons.contains(&reason);
    let kind = match () {
        () if has("ValidationError") => FaultKind::Invalid,
        () if has("ConditionalCheckFailed") || has("TransactionConflict") => FaultKind::Conflict,
        () => FaultKind::Retryable,
    };
    Fault { cause: format!("{} [{}]", fault.cause, reasons.join(", ")), kind, ..fault }
}
