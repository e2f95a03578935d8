//! Removes a customer's personal data from the archive, from people's notes and from shipments, and
//! keeps the record of the money.

use std::collections::BTreeSet;

pub use super::traces::Traces;
use crate::{
    amwal::order_key,
    aws::{Deadline, Fault},
    cases::Act,
    context::Context,
    order::Order,
    sales::Relatives,
    store::{Archived, Entry, History, List, SaleItems, Store, Transaction, Write, keys},
    update::{self, CommitEvidence, Mode, Plan, PlanInputs, Update},
    values::time::Time,
};

/// Whose payloads are to be erased.
#[derive(Default)]
pub struct Customer {
    order_ids: BTreeSet<String>,
    references: BTreeSet<String>,
    /// Names under which the table has no order. A quarantined or unmatched payload may still
    /// contain them.
    unknown_names: BTreeSet<String>,
    found: Vec<Archived>,
    /// The partition keys of the orders and unmatched deliveries that were found.
    partitions: BTreeSet<String>,
    orders_with_shipments: Vec<Order>,
}

/// An act whose note or tracking number is still to be erased.
pub struct Note {
    pk: String,
    /// The act.
    pub act: Act,
}

impl Customer {
    /// Adds what [`Store::look_up`] found under `name`, which may be nothing.
    pub fn add(&mut self, name: &str, histories: Vec<History>) {
        if histories.iter().all(|history| history.order_id.is_none()) {
            self.unknown_names.insert(order_key(name).to_ascii_lowercase());
        }
        for history in histories {
            self.partitions.extend(history.order_id.as_deref().map(keys::order));
            self.partitions.extend(history.subject().as_ref().map(keys::partition_of));
            let History { order_id, order, deliveries, acts, .. } = history;
            // A parcel may have been recorded on another order of the sale.
            let may_have_parcels = |order: &Order| {
                order.sale.has_other_orders || acts.iter().any(|act| act.shipment.is_some())
            };
            self.orders_with_shipments.extend(order.clone().filter(may_have_parcels));
            self.order_ids.extend(order_id.map(|id| id.to_ascii_lowercase()));
            self.references.extend(order.and_then(|order| order.ref_id));
            self.references
                .extend(deliveries.iter().filter_map(|archived| archived.ref_id.clone()));
            self.found.extend(deliveries);
        }
    }

    /// Every payload of this customer, erased already or not, oldest first.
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
        let place =
            |archived: &Archived| (archived.received_at, archived.home(), archived.body_id.clone());
        self.found.sort_by_key(place);
        self.found.dedup_by_key(|archived| place(archived));
        Ok(self.found)
    }

    /// Every note that still has its text, on their orders and on their unmatched deliveries.
    pub async fn notes(&self, store: &Store) -> Result<Vec<Note>, Fault> {
        let mut partitions = self.partitions.clone();
        // An unmatched delivery that found its order later keeps its notes in its old partition.
        partitions.extend(
            self.found
                .iter()
                .filter(|archived| archived.envelope().order_id.is_none())
                .map(|archived| keys::unmatched(&archived.body_id)),
        );
        let mut unmatched = store.list(List::Unmatched, None, None);
        while let Some(Entry::Archived(archived)) = unmatched.next().await? {
            if self.owns(&archived) {
                partitions.insert(archived.home());
            }
        }

        let mut notes = Vec::new();
        for pk in partitions {
            let acts = store.acts(&pk, Deadline::interactive()).await?.into_iter();
            notes.extend(acts.filter(Act::has_text).map(|act| Note { pk: pk.clone(), act }));
        }
        for pk in self.other_payments(store).await? {
            let acts = store.acts(&pk, Deadline::interactive()).await?.into_iter();
            notes.extend(acts.filter(Act::has_tracking).map(|act| Note { pk: pk.clone(), act }));
        }
        Ok(notes)
    }

    /// The orders that still have a hash of the customer's contact or a tracking number, in the
    /// order's item or in a stored email.
    pub async fn traces(&self, store: &Store) -> Result<Vec<Traces>, Fault> {
        let partitions = &self.partitions | &self.other_payments(store).await?;
        let mut tracking_numbers = BTreeSet::new();
        for pk in &partitions {
            let acts = store.acts(pk, Deadline::interactive()).await?.into_iter();
            tracking_numbers.extend(acts.filter_map(|act| act.shipment?.tracking));
        }
        let mut left = Vec::new();
        for pk in partitions {
            let is_of_erased_order = self.partitions.contains(&pk);
            let traces =
                Traces { pk, is_of_erased_order, tracking_numbers: tracking_numbers.clone() };
            let context = Context::interactive(store, Time::now());
            if update::run(context, &traces, Mode::DryRun).await? {
                left.push(traces);
            }
        }
        Ok(left)
    }

    /// The partitions of the other payments of the customer's sales. Each shows the sale's parcels.
    async fn other_payments(&self, store: &Store) -> Result<BTreeSet<String>, Fault> {
        let mut partitions = BTreeSet::new();
        for order in &self.orders_with_shipments {
            let context = Context::interactive(store, Time::now());
            let relatives = Relatives::of_order(context, SaleItems::default(), &[order]).await?;
            let sales = relatives.sales(Some(order.clone()), context.now());
            let own_sale = sales.places().find(|places| places.contains(&0)).unwrap_or_default();
            partitions.extend(own_sale.iter().map(|place| keys::partition_of(sales.order(*place))));
        }
        Ok(&partitions - &self.partitions)
    }

    fn owns(&self, archived: &Archived) -> bool {
        let envelope = archived.envelope();
        let mut names = [&envelope.order_id, &envelope.ref_id].into_iter().flatten();
        if names.any(|name| self.unknown_names.contains(&name.to_ascii_lowercase())) {
            return true;
        }
        match (&envelope.order_id, &envelope.ref_id) {
            (Some(id), _) => self.order_ids.contains(&id.to_ascii_lowercase()),
            (None, Some(reference)) => self.references.contains(reference),
            (None, None) => self.is_named_in(&archived.payload),
        }
    }

    /// For a payload that could not be read: whether it has one of their names as a JSON string.
    fn is_named_in(&self, payload: &[u8]) -> bool {
        let text = String::from_utf8_lossy(payload).to_ascii_lowercase();
        let mut names = self.order_ids.iter().chain(&self.references).chain(&self.unknown_names);
        names.any(|name| text.contains(&format!("\"{}\"", name.to_ascii_lowercase())))
    }
}

/// Rewrites one payload without the customer's data, and marks it with the time.
pub async fn payload(store: &Store, archived: &Archived, now: Time) -> Result<(), Fault> {
    update::run(Context::interactive(store, now), &Erasure { archived }, Mode::Commit).await
}

/// Takes the note and the tracking number out of an act. Who did what, and when, stays.
pub async fn note(store: &Store, note: &Note, now: Time) -> Result<(), Fault> {
    update::run(Context::interactive(store, now), note, Mode::Commit).await
}

/// Erases the hashes and tracking numbers from an order. Call it after the payloads and the acts
/// are erased, or a replay could copy them from there again.
pub async fn traces(store: &Store, traces: &Traces, now: Time) -> Result<(), Fault> {
    update::run(Context::interactive(store, now), traces, Mode::Commit).await.map(drop)
}

impl Update for Note {
    /// The act, and the writes that erase the emails of its order.
    type Loaded = (Option<Act>, Vec<Write>);
    type Outcome = ();

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let Context { store, deadline, .. } = context;
        let (_, act) = store.subject_and_act(&self.pk, &self.act.act_id, deadline).await?;
        // The emails are erased together with the act, because only the act says which tracking
        // number to look for.
        if act.as_ref().is_some_and(Act::has_tracking) {
            return Ok((
                act,
                store.partition(&self.pk, deadline).await?.erasures_of_emails(&BTreeSet::new())?,
            ));
        }
        Ok((act, Vec::new()))
    }

    fn plan(&self, (act, erasures_of_emails): Self::Loaded, inputs: &PlanInputs) -> Plan<()> {
        let Some(Act { act_id, .. }) = act.filter(Act::has_text) else {
            return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome: () };
        };
        let mut transaction = Transaction::new(inputs.now);
        transaction.add_records(erasures_of_emails);
        transaction.add(Write::NoteErasure { pk: self.pk.clone(), act_id });
        Plan::Commit { transaction, outcome: () }
    }
}

struct Erasure<'a> {
    archived: &'a Archived,
}

impl Update for Erasure<'_> {
    type Loaded = Option<Archived>;
    type Outcome = ();

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let Context { store, deadline, .. } = context;
        match store.archived_now(self.archived, deadline).await? {
            // The payload has moved to its order meanwhile, and left only a pointer here.
            Some(pointer) if pointer.home() != self.archived.home() => {
                store.archived_now(&pointer, deadline).await
            }
            current => Ok(current),
        }
    }

    fn plan(&self, current: Self::Loaded, inputs: &PlanInputs) -> Plan<()> {
        let Some(archived) = current else {
            // The payload has expired.
            return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome: () };
        };
        let redacted = archived.redacted();
        let mut transaction = Transaction::new(inputs.now);
        transaction.add(Write::Erasure { archived: archived.into(), redacted });
        Plan::Commit { transaction, outcome: () }
    }
}
