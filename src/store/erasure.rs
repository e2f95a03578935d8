//! What an erasure takes out of each kind of item, and the writes that do so. Each is an update, so
//! that the item keeps its expiry and its place in any list, and erasing needs no other permission.

use std::collections::BTreeSet;

use aws_sdk_dynamodb::types::{AttributeValue, TransactWriteItem, Update, builders::UpdateBuilder};

use super::{Archived, Store, StoredOrder, items::attributes::number, keys::Key};
use crate::{
    aws::Fault,
    values::{text, time::Time},
};

/// A payload also loses these attributes. Its signature was made from the customer's name, and an
/// engineer's note may have it.
pub(super) const ERASED_FROM_PAYLOAD: [&str; 3] = ["signature", "signed_form", "accepted_note"];
pub(super) const ERASED_FROM_ACT: [&str; 2] = ["note", "tracking"];

/// An email's text without each line that has one of these tracking numbers. `None` if no line has.
///
/// It goes by the numbers and not by a label, since a stored email may be in any release's words.
pub(super) fn without_tracking(message: &str, numbers: &BTreeSet<String>) -> Option<String> {
    let has_none = |line: &&str| !numbers.iter().any(|number| has_word(line, &text::plain(number)));
    let kept: String = message.split_inclusive('\n').filter(has_none).collect();
    (kept != message).then_some(kept)
}

/// `RR7` is a word of `Tracking number: RR7`, and not of `Order: RR77`.
fn has_word(line: &str, word: &str) -> bool {
    line.match_indices(word).any(|(start, _)| {
        let (before, after) = (&line[..start], &line[start + word.len()..]);
        !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
    })
}

impl Store {
    pub(super) fn erasure(
        &self,
        archived: &Archived,
        redacted: &str,
        now: Time,
    ) -> Result<TransactWriteItem, Fault> {
        let update = self
            .update_of(archived.key(&archived.home()))
            .update_expression(format!(
                "SET payload = :payload, erased_at = :now REMOVE {}",
                ERASED_FROM_PAYLOAD.join(", ")
            ))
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
        let update = self.update_of(act).update_expression(format!(
            "SET erased_at = :now REMOVE {}",
            ERASED_FROM_ACT.join(", ")
        ));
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
        // An erasure rebuilds nothing, so an old order must not pass for one of today's rules.
        if next.order.needs_replay()
            && let Some(AttributeValue::M(evidence)) = item.get_mut("evidence")
        {
            evidence.remove("rules");
        }
        for name in ["version", "evidence", "casework", "sale", "erased_at"] {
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
