//! Removes a customer's personal data from the archive, and keeps the record of the money.

use std::collections::BTreeSet;

use crate::{
    amwal::{self, Body, order_key},
    aws::{Fault, Limit},
    store::{Archived, Entry, History, List, Store},
    time::Time,
};

/// Whose payloads are to be erased.
#[derive(Default)]
pub struct Customer {
    order_ids: BTreeSet<String>,
    references: BTreeSet<String>,
    /// Names of which the table has no order. A payload that was set aside may still have them.
    unknown: BTreeSet<String>,
    found: Vec<Archived>,
}

impl Customer {
    /// Adds what [`Store::look_up`] found under `name`, which may be nothing.
    pub fn add(&mut self, name: &str, histories: Vec<History>) {
        if histories.iter().all(|history| history.order_id.is_none()) {
            self.unknown.insert(order_key(name));
        }
        for History { order_id, order, deliveries, .. } in histories {
            self.order_ids.extend(order_id.map(|id| id.to_ascii_lowercase()));
            self.references.extend(order.and_then(|order| order.ref_id));
            self.references.extend(deliveries.iter().filter_map(|it| it.ref_id.clone()));
            self.found.extend(deliveries);
        }
    }

    /// Every payload of theirs, erased already or not, oldest first.
    pub async fn payloads(mut self, store: &Store) -> Result<Vec<Archived>, Fault> {
        // No index has the order of a payload that was not verified, or could not be read.
        for list in [List::Quarantine, List::Unmatched, List::Refused] {
            let mut cursor = store.list(list, None, None);
            while let Some(Entry::Archived(archived)) = cursor.next().await? {
                if self.owns(&archived) {
                    self.found.push(*archived);
                }
            }
        }
        let place = |it: &Archived| (it.received_at, it.home(), it.body_id.clone());
        self.found.sort_by_key(place);
        self.found.dedup_by_key(|it| place(it));
        Ok(self.found)
    }

    fn owns(&self, archived: &Archived) -> bool {
        let envelope = archived.envelope();
        let is_unknown = |name: &Option<String>| {
            name.as_ref()
                .is_some_and(|name| self.unknown.iter().any(|it| it.eq_ignore_ascii_case(name)))
        };
        if is_unknown(&envelope.order_id) || is_unknown(&envelope.ref_id) {
            return true;
        }
        match (envelope.order_id, envelope.ref_id) {
            (Some(id), _) => self.order_ids.contains(&id.to_ascii_lowercase()),
            (None, Some(reference)) => self.references.contains(&reference),
            // It could not be read, so look for the id or the reference as a JSON string.
            (None, None) => {
                let text = String::from_utf8_lossy(&archived.payload).to_ascii_lowercase();
                let mut names = self.order_ids.iter().chain(&self.references).chain(&self.unknown);
                names.any(|name| text.contains(&format!("\"{}\"", name.to_ascii_lowercase())))
            }
        }
    }
}

/// Rewrites one payload with only its harmless fields, and marks it with the time.
pub async fn payload(store: &Store, archived: &Archived, now: Time) -> Result<(), Fault> {
    let kept = match archived.fetched {
        true => amwal::harmless_data(&Body::parse_bare(&archived.payload)),
        false => amwal::harmless_webhook(&Body::parse(&archived.payload)),
    };
    store.erase(archived, kept, now, Limit::interactive()).await
}
