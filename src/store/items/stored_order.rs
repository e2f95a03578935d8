//! An order's own item. The case of an unmatched delivery is stored in the same form.

use std::sync::LazyLock;

use aws_sdk_dynamodb::types::AttributeValue;
use serde_aux::serde_introspection::serde_introspect;

use super::{
    attributes::{Item, decode, encode, number, unreadable},
    keys::{self, Key},
};
use crate::{
    aws::Fault,
    cases::Unmatched,
    order::{Change, Order},
    store::{Archived, INDEXES, List, Outcome, lists::list},
    upgrade::steps,
    values::{text, time::Time},
};

/// After a rollback, 5e29f55 would make a sale `check_first` if an order's `rules` were not 3. So that
/// attribute stays 3, and a later number is kept inside `evidence`. 5e29f55 drops what it does not know
/// of that map, which shows that it wrote the item last.
const RULES_OF_5E29F55: u32 = 3;

#[derive(Clone, Default)]
pub(crate) struct StoredOrder {
    pub order: Order,
    /// Counts the writes, each of which is conditional on the one before. It is 0 before the first.
    pub version: u64,
    /// Counts the merged deliveries, by which a replay knows whether the archive is whole.
    pub deliveries: u64,
    /// The item was lost and made again, so nobody can tell whether the archive is whole.
    pub rebuilt: bool,
    /// The attributes that only a newer release knows. They are written back as they were read.
    newer_attributes: Item,
}

impl StoredOrder {
    /// Stands for an order of which the table has no item.
    pub fn absent(order_id: &str) -> Self {
        Self { order: Order::new(order_id), ..Self::default() }
    }

    /// The case of an unmatched delivery, with what that delivery says of its order. It is not
    /// stored yet. `None` for any other delivery.
    pub fn case_of_unmatched(archived: &Archived) -> Option<Self> {
        if archived.outcome != Outcome::Unmatched {
            return None;
        }
        let mut order =
            Order::unidentified().merged_or_noted(&archived.envelope(), archived.received_at)?;
        let event = archived.event_type.iter().map(ToString::to_string);
        let news =
            archived.changes.iter().filter(|change| !matches!(change, Change::Fulfillment { .. }));
        let reported: Vec<String> = event.chain(news.map(ToString::to_string)).collect();
        order.casework.unmatched = Some(Unmatched {
            body_id: archived.body_id.clone(),
            reported: text::bounded(&reported.join("; "), 300),
            since: archived.received_at,
            has_found_order: false,
        });
        Some(Self { order, deliveries: 1, ..Self::default() })
    }

    /// Whether the table has an item for it.
    pub fn exists(&self) -> bool {
        self.version > 0
    }

    /// The item that replaces this one.
    pub fn next(&self, order: Order) -> Self {
        Self { version: self.version + 1, ..self.holding(order) }
    }

    /// The same item, with another state of its order.
    pub fn holding(&self, order: Order) -> Self {
        Self { order, newer_attributes: self.newer_attributes.clone(), ..*self }
    }

    /// Also with the attributes that a newer release has given another item of this order.
    pub fn carrying_along(mut self, other: &Self) -> Self {
        for (name, value) in &other.newer_attributes {
            self.newer_attributes.entry(name.clone()).or_insert_with(|| value.clone());
        }
        self
    }

    /// A consumer of the feed drops a message whose `version` is not above the last that it saw.
    /// After a restore we do not know that version. So jump to the Unix time in seconds, which no
    /// count of writes can have reached.
    pub fn raise_version_above_any_lost(&mut self, now: Time) {
        self.version = self.version.max(now.timestamp().as_second().unsigned_abs());
    }

    pub fn has_raised_version(&self) -> bool {
        const MORE_THAN_ANY_COUNT_OF_WRITES: u64 = 1_000_000_000;
        self.version >= MORE_THAN_ANY_COUNT_OF_WRITES
    }

    pub(in crate::store) fn encode(&self, now: Time) -> Result<Item, Fault> {
        let mut item =
            encode(Key::subject_of(&keys::partition_of(&self.order)), &self.order, None)?;
        item.insert("version".into(), number(self.version));
        item.insert("deliveries".into(), number(self.deliveries));
        if self.rebuilt {
            item.insert("rebuilt".into(), AttributeValue::Bool(true));
        }
        item.insert("rules".into(), number(RULES_OF_5E29F55));
        if let Some(AttributeValue::M(evidence)) = item.get_mut("evidence") {
            evidence.insert("rules".into(), number(steps::TODAYS_NUMBER));
        }
        item.extend(self.newer_attributes.clone());
        if self.order.unmatched_body_id().is_none() {
            list::enter_order(&mut item, &self.order);
        } else if let Some(time) = self.order.listed_for_cases_at(now) {
            List::Cases.home().enter(&mut item, time);
        }
        Ok(item)
    }

    pub(in crate::store) fn decode(mut item: Item) -> Result<Self, Fault> {
        let newer_attributes = item.extract_if(|name, _| !is_known_attribute(name)).collect();
        let (version, deliveries) = (count(&item, "version"), count(&item, "deliveries"));
        let rebuilt = item.contains_key("rebuilt");
        let rules_in = |map: &Item| map.get("rules")?.as_n().ok()?.parse().ok();
        let later_rules = || rules_in(item.get("evidence")?.as_m().ok()?);
        let rules = match rules_in(&item) {
            Some(RULES_OF_5E29F55) => later_rules().or(Some(RULES_OF_5E29F55)),
            other => other,
        };

        let mut order: Order = decode(item)?;
        steps::on_reading(&mut order, rules);
        let (version, deliveries) = (version?, deliveries?);
        Ok(Self { order, version, deliveries, rebuilt, newer_attributes })
    }
}

/// Reads a counter. One that is near the largest number is damaged, and could not rise any more.
fn count(item: &Item, name: &str) -> Result<u64, Fault> {
    const MAX_COUNT: u64 = u64::MAX / 2;

    match item.get(name).and_then(|value| value.as_n().ok()?.parse().ok()) {
        Some(count @ ..=MAX_COUNT) => Ok(count),
        Some(_) => Err(unreadable(&Key::of(item), format_args!("its {name} is too large"))),
        None => Err(unreadable(&Key::of(item), format_args!("it has no {name}"))),
    }
}

/// Whether this release writes the attribute in an order's item.
fn is_known_attribute(name: &str) -> bool {
    static OF_ORDER: LazyLock<&[&str]> = LazyLock::new(serde_introspect::<Order>);

    let index = name.strip_suffix("_pk").or(name.strip_suffix("_sk"));
    OF_ORDER.contains(&name)
        || ["pk", "sk", "format", "version", "deliveries", "rebuilt", "rules"].contains(&name)
        || index.is_some_and(|index| INDEXES.contains(&index))
}
