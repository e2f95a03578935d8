//! The outbox. A stored message, for support or for the change feed, is unsent, claimed by a
//! sweep, and then sent.
//!
//! An unsent message's place in its list is the time from which a sweep may take it. A claim moves
//! that time on. So two sweeps never hold the same one, and one that keeps failing goes to the back.

use std::{collections::BTreeSet, time::Duration};

use aws_sdk_dynamodb::{
    operation::update_item::builders::UpdateItemFluentBuilder,
    types::{AttributeValue, ReturnValue},
};
use serde::de::DeserializeOwned;

use crate::{
    aws::{self, Deadline, Fault, FaultKind},
    store::{
        Alert, AlertKind, Cursor, FeedMessage, KEEP_QUARANTINE_FOR, List, Store,
        items::attributes::{Item, decode, encode, number},
        keys::{self, Key},
        lists::{
            cursor::{LAST, PAGE},
            index::{SENT_ALERTS, UNSENT_ALERTS, UNSENT_CHANGES, UNSENT_EMAILS, UNSENT_NOTICES},
        },
    },
    values::time::{DAY, Time},
    words::say,
};

/// How long an alert is left to the delivery that stored it, or to the sweep that claimed it.
/// Both give up well before, and it is over by the next minute's sweep.
pub const LEASE: Duration = Duration::from_secs(30);

/// How long a message of the feed stays in the table once it is sent.
const KEEP_CHANGES: Duration = DAY.saturating_mul(7);

/// A message as it goes out.
#[derive(Clone, Copy)]
pub(crate) enum Outgoing<'a> {
    AsStored(&'a Alert),
    /// The table is given the new text, so that it shows what support read.
    Rewritten(&'a Alert),
    /// The table keeps only this text, which is without people's notes.
    Summary {
        alert: &'a Alert,
        kept: &'a str,
    },
    Change(&'a FeedMessage),
}

/// What came of claiming a message.
pub(crate) enum Claim<T> {
    /// The sweep has it for one lease.
    Taken(T),
    /// It has been sent, or another sweep holds it.
    Gone,
    /// It is damaged, or in a newer format, and so cannot go out.
    Unreadable { is_reported: bool },
}

pub fn unsent_alert(pk: &str, alert: &Alert, due: Time) -> Result<Item, Fault> {
    // Anybody with the API key can cause an `unverified` alert, so it does not stay for ever.
    let is_unverified = alert.kind == AlertKind::Unverified;
    let expires = is_unverified.then(|| alert.created_at.plus(KEEP_QUARANTINE_FOR));
    let mut item = encode(alert.key(pk), alert, expires)?;
    let list = match alert.kind.prefix() {
        keys::ALERT => UNSENT_ALERTS,
        keys::NOTICE => UNSENT_NOTICES,
        _ => UNSENT_EMAILS,
    };
    list.enter(&mut item, due);
    Ok(item)
}

pub fn unsent_change(change: &FeedMessage, due: Time) -> Result<Item, Fault> {
    let mut item = encode(change.key(), change, None)?;
    UNSENT_CHANGES.enter(&mut item, due);
    Ok(item)
}

impl Store {
    /// Stores an alert that says it is a test. The function's next sweep sends it like any other.
    pub async fn add_test_alert(&self, now: Time) -> Result<Alert, Fault> {
        let mut alert = Alert::new(AlertKind::Test, &now.to_string(), now);
        alert.subject = say("test-subject").into();
        alert.message = alert.text_of_test();
        self.put_item(unsent_alert(keys::SYSTEM, &alert, now)?, Deadline::interactive()).await?;
        Ok(alert)
    }

    /// Whether such an alert was ever stored.
    pub async fn has_test_alert(&self) -> Result<bool, Fault> {
        let prefix = AlertKind::Test.prefix();
        let mut notices = self.pages(None, keys::SYSTEM, prefix, &format!("{prefix}{LAST}"));
        while let Some(item) = notices.next(Deadline::interactive()).await? {
            if decode::<Alert>(item).is_ok_and(|alert| alert.kind == AlertKind::Test) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The alerts that nobody held at `now`, longest waiting first. The index may lag.
    pub(crate) fn due_alerts(&self, now: Time) -> Cursor<'_> {
        self.list(List::Unsent, None, Some(now))
    }

    /// The alerts about orders and deliveries that were sent at that time or later.
    pub(crate) fn sent_alerts(&self, from: Time) -> Cursor<'_> {
        self.cursor([SENT_ALERTS], Some(from), None)
    }

    /// Up to a page of those alerts that lie in these partitions, each with its partition.
    pub(crate) async fn alerts_sent_about(
        &self,
        partitions: &BTreeSet<String>,
        from: Time,
        deadline: Deadline,
    ) -> Result<Vec<(String, Alert)>, Fault> {
        let (mut sent, mut keys) = (self.sent_alerts(from), Vec::new());
        while keys.len() < PAGE
            && !partitions.is_empty()
            && let Some(key) = sent.next_key(deadline).await?
        {
            if partitions.contains(&key.pk) && !keys.contains(&key) {
                keys.push(key);
            }
        }
        let items = self.get(&keys, deadline).await?;
        Ok(keys
            .into_iter()
            .zip(items)
            .filter_map(|(key, item)| Some((key.pk, decode(item?).ok()?)))
            .collect())
    }

    pub(crate) fn due_changes(&self, now: Time) -> Cursor<'_> {
        self.cursor([UNSENT_CHANGES], None, Some(now))
    }

    /// Takes the message for one lease.
    pub(crate) async fn claim<T: DeserializeOwned>(
        &self,
        key: &Key,
        now: Time,
        deadline: Deadline,
    ) -> Result<Claim<T>, Fault> {
        let request = self
            .update(key.clone(), now)
            .update_expression("SET list_sk = :until")
            .condition_expression("list_sk < :now")
            .expression_attribute_values(":until", AttributeValue::S(now.plus(LEASE).into()))
            .return_values(ReturnValue::AllNew);
        let item = match aws::call("UpdateItem", deadline, || request.clone().send()).await {
            Ok(reply) => reply.attributes.unwrap_or_default(),
            Err(fault) if fault.kind == FaultKind::ConditionFailed => return Ok(Claim::Gone),
            Err(fault) => return Err(fault),
        };
        let is_reported = item.contains_key("reported_at");
        Ok(decode(item).map_or(Claim::Unreadable { is_reported }, Claim::Taken))
    }

    /// Notes that operations have been told of a message that cannot go out. It stays in the outbox.
    pub(crate) async fn mark_reported(
        &self,
        key: Key,
        now: Time,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let request = self
            .update(key, now)
            .update_expression("SET reported_at = :now")
            .condition_expression("attribute_exists(pk)");
        aws::call("UpdateItem", deadline, || request.clone().send()).await.map(drop)
    }

    pub(crate) async fn mark_sent(
        &self,
        key: Key,
        sent: Outgoing<'_>,
        now: Time,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let text = |text: &String| AttributeValue::S(text.clone());
        let mut also = match sent {
            Outgoing::AsStored(_) => Vec::new(),
            Outgoing::Rewritten(alert) => {
                vec![
                    ("subject".to_owned(), text(&alert.subject)),
                    ("message".into(), text(&alert.message)),
                ]
            }
            Outgoing::Summary { kept, .. } => {
                vec![("message".into(), AttributeValue::S(kept.into()))]
            }
            Outgoing::Change(_) => {
                vec![("expires_at".into(), number(now.plus(KEEP_CHANGES).timestamp().as_second()))]
            }
        };
        if key.is_of_an_alert() && key.pk != keys::SYSTEM {
            let mut index_keys = Item::new();
            SENT_ALERTS.enter(&mut index_keys, now);
            also.extend(index_keys);
        }
        let mut request = self.update(key, now).condition_expression("attribute_exists(pk)");
        let mut set = "SET sent_at = :now".to_owned();
        for (name, value) in also {
            set += &format!(", {name} = :{name}");
            request = request.expression_attribute_values(format!(":{name}"), value);
        }
        // The Arabic text of a summary has people's notes too, so it is removed.
        let request = request
            .update_expression(set + " REMOVE list_pk, list_sk, #translation")
            .expression_attribute_names("#translation", "translation");
        aws::call("UpdateItem", deadline, || request.clone().send()).await.map(drop)
    }

    pub(in crate::store) fn update(&self, key: Key, now: Time) -> UpdateItemFluentBuilder {
        let request =
            self.client.update_item().table_name(&self.table).set_key(Some(key.into_item()));
        request.expression_attribute_values(":now", AttributeValue::S(now.into()))
    }
}
