//! The daily limit on emails about doubt. If Amwal differs from our guess in every delivery, or a
//! leaked API key is used, support still gets few emails.

use aws_sdk_dynamodb::types::{AttributeValue, ReturnValue};

use crate::{
    amwal::OrderPart,
    aws::{self, Deadline, Fault, FaultKind},
    store::{
        Alert, List, Store,
        items::attributes::{FORMAT, number},
        keys::Key,
    },
    values::time::{DAY, Time},
};

/// For each kind of email and each part of an order, on one date in Riyadh.
pub(crate) const EMAILS_A_DAY: usize = 10;

/// Whether an email is within its daily limit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Allowance {
    Within,
    LastOfTheDay,
    Over,
}

impl Store {
    /// Counts the alert towards today's limit. The item holds the ids of the alerts that it has let
    /// through, so an alert that is tried again counts once.
    pub(crate) async fn count_towards_limit(
        &self,
        alert: &Alert,
        part: OrderPart,
        now: Time,
        deadline: Deadline,
    ) -> Result<Allowance, Fault> {
        let key = Key::system(&format!("LIMIT#{}#{}#{part}", now.in_riyadh().date(), alert.kind));
        let expires_at = now.plus(DAY * 2).timestamp().as_second();
        let request = self
            .update(key, now)
            .update_expression(
                "SET #format = :format, expires_at = :expires_at, counted_at = :now ADD alert_ids :ids",
            )
            .condition_expression(
                "attribute_not_exists(alert_ids) OR size(alert_ids) < :limit OR contains(alert_ids, :id)",
            )
            .expression_attribute_names("#format", "format")
            .expression_attribute_values(":format", number(FORMAT))
            .expression_attribute_values(":expires_at", number(expires_at))
            .expression_attribute_values(":limit", number(EMAILS_A_DAY))
            .expression_attribute_values(":id", AttributeValue::S(alert.alert_id.clone()))
            .expression_attribute_values(":ids", AttributeValue::Ss(vec![alert.alert_id.clone()]))
            .return_values(ReturnValue::AllNew);
        let item = match aws::call("UpdateItem", deadline, || request.clone().send()).await {
            Ok(reply) => reply.attributes.unwrap_or_default(),
            Err(fault) if fault.kind == FaultKind::ConditionFailed => return Ok(Allowance::Over),
            Err(fault) => return Err(fault),
        };
        let count = item.get("alert_ids").and_then(|ids| ids.as_ss().ok()).map_or(0, Vec::len);
        Ok(if count < EMAILS_A_DAY { Allowance::Within } else { Allowance::LastOfTheDay })
    }

    /// Moves an alert that is over its limit from the outbox to the list that the summary reads.
    pub(crate) async fn withhold(
        &self,
        key: Key,
        now: Time,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let request = self
            .update(key, now)
            .update_expression(
                "SET withheld_at = :now, list_pk = :list, list_sk = :now REMOVE #translation",
            )
            .condition_expression("attribute_exists(pk)")
            .expression_attribute_names("#translation", "translation")
            .expression_attribute_values(
                ":list",
                AttributeValue::S(List::Withheld.home().name.into()),
            );
        aws::call("UpdateItem", deadline, || request.clone().send()).await.map(drop)
    }
}
