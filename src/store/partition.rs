//! All the items that share one `pk`, as they are stored. A restore joins those of a backup with
//! the table's own, and carries along whatever it does not know.

use std::collections::{BTreeMap, BTreeSet};

use aws_sdk_dynamodb::types::AttributeValue;

use super::{
    Archived, History, Outcome, Store, StoredOrder, Write,
    erasure::{ERASED_FROM_ACT, ERASED_FROM_PAYLOAD, without_tracking},
    items::{
        acts,
        attributes::{FORMAT, Item, string},
        policy, rules_mark, sale_name,
    },
    keys::{self, Key},
    work::chore::ChoreKind,
};
use crate::{
    amwal::Environment,
    aws::{Deadline, Fault},
    cases::Act,
    values::time::Time,
};

/// The items of one order, or of whatever else has a `pk` of its own.
#[derive(Clone)]
pub struct Partition {
    pk: String,
    /// By their `sk`.
    items: BTreeMap<String, Item>,
}

/// What one item of a backup says of the table that it came from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Origin {
    /// No release wrote it.
    Foreign,
    /// Only a newer release can read it.
    NewerFormat,
    /// Its table accepted only this environment.
    Settings(Environment),
    /// It is an order of this environment.
    Order(Environment),
    /// It is ours, and says no more.
    Other,
}

impl Origin {
    /// Reads it from the item.
    pub fn of(item: &Item) -> Self {
        let format = item.get("format").and_then(|format| format.as_n().ok()?.parse::<f64>().ok());
        let environment =
            string(item, "environment").map(|name| Environment::from(name.to_owned()));
        let key = Key::of(item);
        match (format, environment) {
            (None, _) => Self::Foreign,
            (Some(format), _) if format > f64::from(FORMAT) => Self::NewerFormat,
            (_, Some(only)) if key == Key::system(policy::SETTINGS) => Self::Settings(only),
            (_, Some(environment)) if key.sk == keys::STATE => Self::Order(environment),
            _ => Self::Other,
        }
    }
}

impl Partition {
    /// Every order's `pk` starts with this.
    pub const OF_AN_ORDER: &str = keys::ORDER;

    /// The items must all have this `pk`.
    pub fn new(pk: &str, items: impl IntoIterator<Item = Item>) -> Self {
        let items = items.into_iter().map(|item| (Key::of(&item).sk, item)).collect();
        Self { pk: pk.to_owned(), items }
    }

    /// Its `pk`.
    pub fn pk(&self) -> &str {
        &self.pk
    }

    pub(crate) fn order_id(&self) -> Option<&str> {
        self.pk.strip_prefix(keys::ORDER)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub(crate) fn history(&self) -> Result<History, Fault> {
        let mut history = History::of_partition(&self.pk);
        self.items.values().try_for_each(|item| history.add(item.clone()))?;
        Ok(history.sorted())
    }

    /// Its order, or the case of its unmatched delivery.
    pub(crate) fn subject(&self) -> Result<Option<StoredOrder>, Fault> {
        let item = self.items.get(&Key::subject_of(&self.pk).sk);
        item.cloned().map(StoredOrder::decode).transpose()
    }

    /// DynamoDB deletes such items within days, and a payload must not outlive its retention.
    pub(crate) fn without_expired(mut self, now: Time) -> Self {
        let expiry = |item: &Item| item.get("expires_at")?.as_n().ok()?.parse::<i64>().ok();
        let now = now.timestamp().as_second();
        self.items.retain(|_, item| expiry(item).is_none_or(|expiry| expiry > now));
        self
    }

    /// These items, and those of the backup that are missing here or have got further.
    pub(crate) fn joined_with(&self, backup: &Self) -> Self {
        let mut joined = self.clone();
        for (sk, theirs) in &backup.items {
            if self.items.get(sk).is_none_or(|ours| has_got_further(theirs, ours)) {
                joined.items.insert(sk.clone(), theirs.clone());
            }
        }
        joined
    }

    /// Adds an act for each hold and shipment that the backup's order shows and its acts lack. A
    /// backup reads one item after another, so it can miss an act that was made meanwhile, and a
    /// replay would then drop the hold or the shipment.
    pub(crate) fn add_missing_acts_of(&mut self, backup: &Self) -> Result<(), Fault> {
        let casework = backup.subject()?.unwrap_or_default().order.casework;
        let holds = casework.holds().into_iter().map(Act::of_restored_hold);
        for act in holds.chain(casework.shipments.into_iter().map(Act::of_restored_shipment)) {
            let is_that_act = |(sk, item): (&String, &Item)| match &act.shipment {
                Some(shipment) => string(item, "shipment_id") == Some(&shipment.shipment_id),
                None => sk.starts_with(keys::ACT) && time(item, "at") == Some(act.at),
            };
            if !self.items.iter().any(is_that_act) {
                let item = acts::item(&self.pk, &act)?;
                self.items.insert(Key::of(&item).sk, item);
            }
        }
        Ok(())
    }

    /// When any of its payloads or notes was last erased.
    pub(crate) fn erased_at(&self) -> Option<Time> {
        self.items.values().filter_map(|item| time(item, "erased_at")).max()
    }

    /// Every tracking number that its acts or its order still have.
    pub(crate) fn tracking_numbers(&self) -> Result<BTreeSet<String>, Fault> {
        let of_acts =
            self.items.values().filter_map(|item| string(item, "tracking")).map(str::to_owned);
        let mut order = self.subject()?.unwrap_or_default().order;
        Ok(of_acts.chain(order.parcels_mut().filter_map(|parcel| parcel.tracking.take())).collect())
    }

    /// The writes that take those numbers, and these further ones, out of its stored emails.
    pub(crate) fn erasures_of_emails(
        &self,
        further: &BTreeSet<String>,
    ) -> Result<Vec<Write>, Fault> {
        let numbers = &self.tracking_numbers()? | further;
        let erasure = |item: &Item| {
            let key = Some(Key::of(item)).filter(Key::is_of_an_alert)?;
            let message = without_tracking(string(item, "message")?, &numbers)?;
            Some(Write::AlertErasure { key, message })
        };
        Ok(self.items.values().filter_map(erasure).collect())
    }

    /// Erases every payload, note and email from before that time, as the erasure would have done
    /// if they had been in the table then.
    pub(crate) fn erase_up_to(
        &mut self,
        erased_at: Time,
        tracking_numbers: &BTreeSet<String>,
    ) -> Result<(), Fault> {
        for (sk, item) in &mut self.items {
            if item.contains_key("erased_at") {
                continue;
            }
            if sk.starts_with(keys::EVENT) || sk.starts_with(keys::FETCHED) {
                erase_earlier_payload(item, erased_at)?;
            } else if sk.starts_with(keys::ACT) {
                erase_earlier_act(item, erased_at);
            } else if Key::of(item).is_of_an_alert() {
                erase_earlier_alert(item, erased_at, tracking_numbers);
            }
        }
        Ok(())
    }

    /// The writes that make `live` like this, for the items that can be copied as they are.
    pub(crate) fn copies_into(&self, live: &Self) -> Vec<Write> {
        self.writes_into(live, |sk| !self.is_worked_out(sk))
    }

    /// The same for every item, where nothing can be worked out.
    pub(crate) fn all_copies_into(&self, live: &Self) -> Vec<Write> {
        self.writes_into(live, |_| true)
    }

    fn writes_into(&self, live: &Self, is_wanted: impl Fn(&str) -> bool) -> Vec<Write> {
        let differing = self
            .items
            .iter()
            .filter(|(sk, item)| is_wanted(sk) && live.items.get(*sk) != Some(item));
        let write = |(sk, item): (&String, &Item)| Write::Copy {
            item: item.clone(),
            is_new: !live.items.contains_key(sk),
        };
        differing.map(write).collect()
    }

    /// Whether a restore does not copy this item: it is worked out from the joined order, or
    /// describes only the table that has it.
    fn is_worked_out(&self, sk: &str) -> bool {
        if self.pk == keys::SYSTEM {
            return [policy::SETTINGS, rules_mark::RULES_MARK, sale_name::RESTORED].contains(&sk);
        }
        let is_chore_of_lookups = sk == format!("{}{}", keys::CHORE, ChoreKind::Lookups);
        match self.order_id() {
            Some(_) => {
                sk == keys::STATE
                    || sk.starts_with(keys::LEDGER)
                    || sk.starts_with(keys::LISTED)
                    || is_chore_of_lookups
            }
            None => sk == keys::CASE || self.pk.starts_with(keys::SALE),
        }
    }
}

fn erase_earlier_payload(item: &mut Item, erased_at: Time) -> Result<(), Fault> {
    let has_text = string(item, "payload") != Some("");
    if has_text && time(item, "received_at") <= Some(erased_at) {
        let redacted = Archived::decode(item.clone())?.redacted();
        item.insert("payload".into(), AttributeValue::S(redacted));
        item.retain(|name, _| !ERASED_FROM_PAYLOAD.contains(&name.as_str()));
        item.insert("erased_at".into(), AttributeValue::S(erased_at.into()));
    }
    Ok(())
}

fn erase_earlier_act(item: &mut Item, erased_at: Time) {
    let has_text = ERASED_FROM_ACT.iter().any(|name| item.contains_key(*name));
    if has_text && time(item, "at") <= Some(erased_at) {
        item.retain(|name, _| !ERASED_FROM_ACT.contains(&name.as_str()));
        item.insert("erased_at".into(), AttributeValue::S(erased_at.into()));
    }
}

fn erase_earlier_alert(item: &mut Item, erased_at: Time, tracking_numbers: &BTreeSet<String>) {
    if time(item, "created_at") <= Some(erased_at)
        && let Some(kept) =
            string(item, "message").and_then(|text| without_tracking(text, tracking_numbers))
    {
        item.insert("message".into(), AttributeValue::S(kept));
    }
}

/// Whether the backup's copy of an item is further on than the table's: a message that was sent, or
/// a payload that has found its order.
fn has_got_further(theirs: &Item, ours: &Item) -> bool {
    let is_same_message = theirs.get("created_at") == ours.get("created_at");
    let is_applied = |item| string(item, "outcome") == Some(&Outcome::Applied.to_string());
    let only_theirs_is_sent = theirs.contains_key("sent_at") && !ours.contains_key("sent_at");
    (is_same_message && only_theirs_is_sent) || (is_applied(theirs) && !is_applied(ours))
}

fn time(item: &Item, name: &str) -> Option<Time> {
    string(item, name)?.parse().ok()
}

impl Store {
    /// The partition as it is now. Its order is read first, so that a delivery that lands while the
    /// rest is read fails the write that follows.
    pub(crate) async fn partition(&self, pk: &str, deadline: Deadline) -> Result<Partition, Fault> {
        let subject = Key::subject_of(pk);
        let may_have_subject = pk.starts_with(keys::ORDER) || pk.starts_with(keys::UNMATCHED);
        let first =
            if may_have_subject { self.get_one(subject.clone(), deadline).await? } else { None };

        let (mut pages, mut items) = (self.whole_partition(pk), Vec::new());
        while let Some(item) = pages.next(deadline.renewed()).await? {
            items.push(item);
        }
        let partition = Partition::new(pk, items);
        if may_have_subject && partition.items.get(&subject.sk) != first.as_ref() {
            return Err(Fault::changed_meanwhile());
        }
        Ok(partition)
    }
}
