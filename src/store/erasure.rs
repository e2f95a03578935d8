//! The writes that take personal data out of an item. Each is an update, so that the item keeps its
//! expiry and its place in any list, and so that erasing needs no other permission.

use aws_sdk_dynamodb::types::{AttributeValue, TransactWriteItem, Update, builders::UpdateBuilder};

use super::{Archived, Store, StoredOrder, items::attributes::number, keys::Key};
use crate::{aws::Fault, values::time::Time};

impl Store {
    /// The signature goes too, because it was made from the customer's name.
    pub(super) fn erasure(
        &self,
        archived: &Archived,
        redacted: &str,
        now: Time,
    ) -> Result<TransactWriteItem, Fault> {
        let update = self
            .update_of(archived.key(&archived.home()))
            .update_expression(
                "SET payload = :payload, erased_at = :now REMOVE signature, signed_form",
            )
            .condition_expression("outcome = :outcome")
            .expression_attribute_values(":payload", AttributeValue::S(redacted.into()))
            .expression_attribute_values(":now", AttributeValue::S(now.into()))
            .expression_attribute_values(
                ":outcome",
                AttributeValue::S(archived.outcome.to_string()),
            );
        as_item(update)
    }

    pub(super) fn note_erasure(&self, act: Key, now: Time) -> Result<TransactWriteItem, Fault> {
        let update =
            self.update_of(act).update_expression("SET erased_at = :now REMOVE note, tracking");
        as_item(update.expression_attribute_values(":now", AttributeValue::S(now.into())))
    }

    /// Nothing that decides changes, so neither the order's sale nor any list needs a write.
    pub(super) fn order_erasure(
        &self,
        next: &StoredOrder,
        now: Time,
    ) -> Result<TransactWriteItem, Fault> {
        let mut item = next.encode(now)?;
        let mut update = self
            .update_of(Key::of(&item))
            .condition_expression("version = :read")
            .expression_attribute_values(":read", number(next.version - 1));
        let mut assignments = Vec::new();
        for name in ["version", "evidence", "casework", "erased_at"] {
            let Some(value) = item.remove(name) else { continue };
            assignments.push(format!("{name} = :{name}"));
            update = update.expression_attribute_values(format!(":{name}"), value);
        }
        as_item(update.update_expression(format!("SET {}", assignments.join(", "))))
    }

    pub(super) fn alert_erasure(
        &self,
        alert: Key,
        message: &str,
    ) -> Result<TransactWriteItem, Fault> {
        let update = self.update_of(alert).update_expression("SET message = :message");
        as_item(update.expression_attribute_values(":message", AttributeValue::S(message.into())))
    }

    fn update_of(&self, key: Key) -> UpdateBuilder {
        let update = Update::builder().table_name(&self.table).set_key(Some(key.into_item()));
        update.condition_expression("attribute_exists(pk)")
    }
}

fn as_item(update: UpdateBuilder) -> Result<TransactWriteItem, Fault> {
    let update = update.build().map_err(|error| Fault::invalid("Update", error))?;
    Ok(TransactWriteItem::builder().update(update).build())
}
