//! The life of a stored alert: unsent, claimed by a sweep, sent.
//!
//! An unsent alert's place in its list is the time from which a sweep may take it. A claim moves
//! that time on. So two sweeps never hold one alert, and one that keeps failing goes to the back.

use std::time::Duration;

use aws_sdk_dynamodb::{
    operation::update_item::builders::UpdateItemFluentBuilder,
    types::{AttributeValue, ReturnValue},
};

use super::{
    Alert, AlertKind, Cursor, List, Store,
    attributes::{Item, decode, encode},
    index::{UNSENT_ALERTS, UNSENT_NOTICES},
    keys::{self, Key},
};
use crate::{
    aws::{self, Fault, FaultKind, Limit},
    time::Time,
};

/// How long an alert is left to the delivery that stored it, or to the sweep that claimed it.
/// Both give up well before, and it is over by the next minute's sweep.
pub(crate) const LEASE: Duration = Duration::from_secs(30);

pub(super) fn unsent_item(pk: &str, alert: &Alert, due: Time) -> Result<Item, Fault> {
    let mut item = encode(alert.key(pk), alert, None)?;
    let place = if alert.kind.is_original() { UNSENT_ALERTS } else { UNSENT_NOTICES };
    place.enter(&mut item, due);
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

    /// Takes the alert for one lease. `None` means that it has been sent or that another holds it.
    pub(crate) async fn claim(
        &self,
        key: &Key,
        now: Time,
        limit: Limit,
    ) -> Result<Option<Alert>, Fault> {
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

    /// `rewritten` is the alert as it went out, if that is not as it was stored.
    pub(crate) async fn mark_sent(
        &self,
        key: Key,
        rewritten: Option<&Alert>,
        now: Time,
        limit: Limit,
    ) -> Result<(), Fault> {
        let request = self.update(key, now).condition_expression("attribute_exists(pk)");
        let request = match rewritten {
            None => request.update_expression("SET sent_at = :now REMOVE list_pk, list_sk"),
            Some(alert) => request
                .update_expression(
                    "SET sent_at = :now, subject = :subject, message = :message \
                     REMOVE list_pk, list_sk",
                )
                .expression_attribute_values(":subject", AttributeValue::S(alert.subject.clone()))
                .expression_attribute_values(":message", AttributeValue::S(alert.message.clone())),
        };
        aws::call("UpdateItem", limit, || request.clone().send()).await.map(drop)
    }

    fn update(&self, key: Key, now: Time) -> UpdateItemFluentBuilder {
        let request =
            self.client.update_item().table_name(&self.table).set_key(Some(key.into_item()));
        request.expression_attribute_values(":now", AttributeValue::S(now.into()))
    }
}
