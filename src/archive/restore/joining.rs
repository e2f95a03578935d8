//! Plans the writes that merge one partition of a backup into the table.

use super::{OrderOutcome, Restored, sides::Sides};
use crate::{
    aws::Fault,
    context::Context,
    store::{Partition, StoredOrder, Transaction, Write, lookup::Extent},
    update::{CommitEvidence, Feed, OrderWrite, PaidTwiceEmail, Plan, PlanInputs, Update},
    values::time::Time,
};

pub(super) struct Joining<'a> {
    pub backup: &'a Partition,
}

pub(super) struct Loaded {
    live: Partition,
    /// For a quarantined or unmatched payload: when the order that it names was erased.
    order_erased_at: Option<Time>,
}

impl Update for Joining<'_> {
    type Loaded = Loaded;
    type Outcome = Restored;

    async fn load(&self, context: Context<'_>) -> Result<Loaded, Fault> {
        let live = context.store.partition(self.backup.pk(), context.deadline).await?;
        let order_erased_at = match self.backup.order_id() {
            Some(_) => None,
            None => self.erasure_of_named_order(context).await?,
        };
        Ok(Loaded { live, order_erased_at })
    }

    fn plan(&self, loaded: Loaded, inputs: &PlanInputs) -> Plan<Restored> {
        let backup = self.backup.clone().without_expired(inputs.now);
        let mut transaction = Transaction::new(inputs.now);
        let outcome =
            self.add_writes(&mut transaction, &loaded, &backup, inputs).unwrap_or_else(|fault| {
                // An item cannot be read, so nothing can be merged. The backup's items are copied
                // as they are only if the table has none that they could overwrite.
                let copies = if loaded.live.is_empty() {
                    backup.all_copies_into(&loaded.live)
                } else {
                    Vec::new()
                };
                let copied = copies.len();
                transaction.add_records(copies);
                Restored { copied, order: OrderOutcome::NoOrder, unreadable: Some(fault) }
            });
        if transaction.is_empty() {
            Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome }
        } else {
            Plan::Commit { transaction, outcome }
        }
    }
}

impl Joining<'_> {
    async fn erasure_of_named_order(&self, context: Context<'_>) -> Result<Option<Time>, Fault> {
        let payloads = self.backup.history().map(|history| history.deliveries).unwrap_or_default();
        let Some((order_id, ref_id)) = payloads.first().map(|payload| payload.names_in_payload())
        else {
            return Ok(None);
        };
        let Some(name) = order_id.or(ref_id) else { return Ok(None) };
        let named = context.store.look_up_name(&name, Extent::Whole, context.deadline).await?;
        let archived = named.iter().flat_map(|history| &history.deliveries);
        Ok(archived.filter_map(|archived| archived.erased_at).max())
    }

    /// Fails before it adds any write, if an item of the table or of the backup cannot be read.
    fn add_writes(
        &self,
        transaction: &mut Transaction,
        Loaded { live, order_erased_at }: &Loaded,
        backup: &Partition,
        inputs: &PlanInputs,
    ) -> Result<Restored, Fault> {
        let mut joined = live.joined_with(backup);
        joined.add_missing_acts_of(backup)?;
        if let Some(erased_at) = live.erased_at().max(self.backup.erased_at()).max(*order_erased_at)
        {
            let tracking_numbers = &live.tracking_numbers()? | &backup.tracking_numbers()?;
            joined.erase_up_to(erased_at, &tracking_numbers)?;
        }
        let copies = joined.copies_into(live);
        let copied = copies.len();
        let order = match backup.order_id() {
            Some(order_id) => {
                let sides = Sides::read(order_id, live, backup, &joined, inputs.now)?;
                add_order(transaction, &sides, copies, inputs)
            }
            None => {
                let case = joined_case(live, backup, &joined)?;
                transaction.add_all(case);
                transaction.add_records(copies);
                OrderOutcome::NoOrder
            }
        };
        Ok(Restored { copied, order, unreadable: None })
    }
}

fn add_order(
    transaction: &mut Transaction,
    sides: &Sides,
    copies: Vec<Write>,
    inputs: &PlanInputs,
) -> OrderOutcome {
    let (mut next, ledger_writes) = sides.join(inputs.now);
    transaction.add_records(copies.into_iter().chain(ledger_writes));
    // Every payload of this order was refused, so there is no order to store.
    if next.order.last_event_at.is_none() {
        return OrderOutcome::NoOrder;
    }

    let (live, backup) = (sides.live.stored(), sides.backup.stored());
    let has_all =
        transaction.is_empty() && next.order == live.order && next.deliveries == live.deliveries;
    if has_all && live.has_raised_version() && live.version >= backup.version {
        return OrderOutcome::Unchanged;
    }
    let (outcome, feed) = if !live.exists() {
        // The change feed has published this state already, or a later one.
        (OrderOutcome::Added, Feed::Silent)
    } else if has_all {
        (OrderOutcome::Unchanged, Feed::Silent)
    } else {
        // The shop may have dropped the new table's feed messages, because their versions began
        // again at 1.
        let (before, after) = (live.order.clone().into(), next.order.clone().into());
        (OrderOutcome::Merged { before, after }, Feed::InAnyCase)
    };
    // A later step of the restore works out the order's sale. Until then it must not be `to_ship`.
    next.order.distrust_sale_note();
    next.version = live.version.max(backup.version) + 1;
    next.raise_version_above_any_lost(inputs.now);
    let write = OrderWrite {
        loaded: &sides.live.loaded,
        next,
        postings: Vec::new(),
        acts: Vec::new(),
        feed,
        paid_twice_email: PaidTwiceEmail::Skip,
    };
    write.add_to(transaction, inputs);
    outcome
}

/// The case of an unmatched delivery, with the acts of both the table and the backup. `None` if
/// nothing changes.
fn joined_case(
    live: &Partition,
    backup: &Partition,
    joined: &Partition,
) -> Result<Option<Write>, Fault> {
    let Some(theirs) = backup.subject()? else { return Ok(None) };
    let ours = live.subject()?.unwrap_or_default();

    let has_found_order = |case: &StoredOrder| {
        case.order.casework.unmatched.as_ref().is_some_and(|unmatched| unmatched.has_found_order)
    };
    let reported = if has_found_order(&ours) { &ours.order } else { &theirs.order };
    let case =
        reported.clone().with_casework_from(&joined.history()?.acts, reported.casework.clone());
    let mut next = ours.next(case);
    next.deliveries = 1;
    Ok((next.order != ours.order)
        .then(|| Write::Order { next: next.into(), replaces: ours.version }))
}
