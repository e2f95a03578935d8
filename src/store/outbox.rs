//! The outbox. A stored message, for support or for the change feed, is unsent, claimed by a
//! sweep, and then sent.
//!
//! An unsent message's place in its list is the time from which a sweep may take it. A claim moves
//! that time on. So two sweeps never hold the same one, and one that keeps failing goes to the back.

use std::time::Duration;

use aws_sdk_dynamodb::{
    operation::update_item::builders::UpdateItemFluentBuilder,
    types::{AttributeValue, ReturnValue},
};

use serde::de::DeserializeOwned;

use super::{
    Alert, AlertKind, Cursor, FeedMessage, List, Store,
    attributes::{Item, decode, encode, number},
    index::{UNSENT_ALERTS, UNSENT_CHANGES, UNSENT_NOTICES},
    keys::{self, Key},
};
use crate::{
    aws::{self, Fault, FaultKind, Limit},
    time::{DAY, Time},
};

/// How long an alert is left to the delivery that stored it, or to the sweep that claimed it.
/// Both give up well before, and it is over by the next minute's sweep.
pub(crate) const LEASE: Duration = Duration::from_secs(30);

/// How long a message of the feed stays in the table once it is sent.
const KEEP_CHANGES: Duration = DAY.saturating_mul(7);

/// A message as it goes out.
#[derive(Clone, Copy)]
pub(crate) enum Outgoing<'a> {
    AsStored(&'a Alert),
    /// The table is given the new text, so that it shows what support read.
    Rewritten(&'a Alert),
    Change(&'a FeedMessage),
}

pub(super) fn unsent_item(pk: &str, alert: &Alert, due: Time) -> Result<Item, Fault> {
    let mut item = encode(alert.key(pk), alert, None)?;
    let place = if alert.kind.is_original() { UNSENT_ALERTS } else { UNSENT_NOTICES };
    place.enter(&mut item, due);
    Ok(item)
}

pub(super) fn unsent_change(change: &FeedMessage, due: Time) -> Result<Item, Fault> {
    let mut item = encode(change.key(), change, None)?;
    UNSENT_CHANGES.enter(&mut item, due);
    Ok(item)
}

impl Store {
    /// Stores an alert that says it is a test. The function's next sweep sends it like any other.
    pub async fn add_test_alert(&self, now: Time) -> Result<Alert, Fault> {
        let mut alert = Alert::new(AlertKind::Test, &now.to_string(), now);
        alert.subject = "[TEST] Amwal alerts reach this address".into();
        alert.message = format!(
            "This is only a test. No order and no money is involved.\n\n\
             What to do: Tell the engineer who sent it that it arrived.\n\n{}\n",
            alert.id_line()
        );
        self.put_item(unsent_item(keys::SYSTEM, &alert, now)?, Limit::interactive()).await?;
        Ok(alert)
    }

    /// The alerts that nobody held at `now`, longest waiting first. The index may lag.
    pub(crate) fn due_alerts(&self, now: Time) -> Cursor<'_> {
        self.list(List::Unsent, None, Some(now))
    }

    pub(crate) fn due_changes(&self, now: Time) -> Cursor<'_> {
        self.cursor([UNSENT_CHANGES], None, Some(now))
    }

    /// Takes the message for one lease. `None` means that it has been sent or that another holds it.
    pub(crate) async fn claim<T: DeserializeOwned>(
        &self,
        key: &Key,
        now: Time,
        limit: Limit,
    ) -> Result<Option<T>, Fault> {
        let request = self
            .update(key.clone(), now)
            .update_expression("SET list_sk = :until")
            .condition_expression("list_sk < :now")
            .expression_attribute_values(":until", AttributeValue::S(now.plus(LEASE).into()))
            .return_values(ReturnValue::AllNew);
        match aws::call("UpdateItem", limit, || request.clone().send()).await {
            Ok(reply) => decode(reply.attributes.unwrap_or_default()).map(Some),
            Err(fault) if fault.kind == FaultKind::ConditionFailed => Ok(None),
            Err(fault) => Err(fault),
        }
    }

    pub(crate) async fn mark_sent(
        &self,
        key: Key,
        sent: Outgoing<'_>,
        now: Time,
        limit: Limit,
    ) -> Result<(), Fault> {
        let text = |text: &String| AttributeValue::S(text.clone());
        let also = match sent {
            Outgoing::AsStored(_) => Vec::new(),
            Outgoing::Rewritten(alert) => {
                vec![("subject", text(&alert.subject)), ("message", text(&alert.message))]
            }
            Outgoing::Change(_) => {
                vec![("expires_at", number(now.plus(KEEP_CHANGES).timestamp().as_second()))]
            }
        };
        let mut request = self.update(key, now).condition_expression("attribute_exists(pk)");
        let mut set = "SET sent_at = :now".to_owned();
        for (name, value) in also {
            set += &format!(", {name} = :{name}");
            request = request.expression_attribute_values(format!(":{name}"), value);
        }
        let request = request.update_expression(set + " REMOVE list_pk, list_sk");
        aws::call("UpdateItem", limit, || request.clone().send()).await.map(drop)
    }

    pub(super) fn update(&self, key: Key, now: Time) -> UpdateItemFluentBuilder {
        let request =
            self.client.update_item().table_name(&self.table).set_key(Some(key.into_item()));
        request.expression_attribute_values(":now", AttributeValue::S(now.into()))
    }
}
