//! Finds two payments for one basket, and has each of the two orders keep a note of the other.
//!
//! A delivery has no round trip to spare for this, so it leaves a chore to the sweep.

use std::collections::BTreeSet;

use super::{CommitEvidence, Feed, Mode, Plan, PlanInputs, Update, rebuild, replace_order};
use crate::{
    aws::Fault,
    context::Context,
    notify::alert,
    order::{CaseKind, DuplicatePayments, Order},
    store::{StoredOrder, Transaction, Write, keys},
};

/// Whether support is emailed about a second payment that is found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Support {
    IsEmailed,
    /// For a replay, which sends no email about the past.
    SeesOnlyTheCase,
}

/// Brings the order's note of its duplicate payments up to date, and then theirs of it.
/// Returns how many emails that has put into the outbox.
pub(crate) async fn link(
    context: Context<'_>,
    order_id: &str,
    support: Support,
) -> Result<u32, Fault> {
    let own = super::run(context, &Linking { order_id, support }, Mode::Commit).await?;
    let mut emails = u32::from(own.has_email);
    for order_id in &own.duplicate_payments {
        let theirs = super::run(context, &Linking { order_id, support }, Mode::Commit).await?;
        emails += u32::from(theirs.has_email);
    }
    Ok(emails)
}

struct Linking<'a> {
    order_id: &'a str,
    support: Support,
}

struct Loaded {
    stored: StoredOrder,
    current: StoredOrder,
    named_alike: Vec<Order>,
}

#[derive(Default)]
struct Linked {
    /// The ids of its duplicate payments, and of those that were until now.
    duplicate_payments: BTreeSet<String>,
    has_email: bool,
}

impl Update for Linking<'_> {
    /// `None` if the order is gone.
    type Loaded = Option<Loaded>;
    type Outcome = Linked;

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let Context { store, deadline, .. } = context;
        let Some(stored) = store.stored_order(self.order_id, deadline).await? else {
            return Ok(None);
        };
        let current = rebuild::up_to_date(context, &stored).await?;
        let mut named_alike = Vec::new();
        for other in store.orders_named_like(&stored.order, deadline).await? {
            // An order that an earlier release wrote has its shop's number only in its archive.
            named_alike.push(rebuild::up_to_date(context, &other).await?.order);
        }
        Ok(Some(Loaded { stored, current, named_alike }))
    }

    fn plan(&self, loaded: Self::Loaded, inputs: &PlanInputs) -> Plan<Linked> {
        let Some(Loaded { stored, current, named_alike }) = loaded else {
            return Plan::Refuse { outcome: Linked::default() };
        };
        let StoredOrder { mut order, deliveries, owed_postings, .. } = current;
        let (known, found) = (
            &stored.order.casework.duplicate_payments,
            order.duplicate_payments_among(&named_alike),
        );
        let mut outcome = Linked {
            duplicate_payments: known.order_ids().chain(found.order_ids()).cloned().collect(),
            has_email: false,
        };
        if found == *known {
            return Plan::AlreadyDone { evidence: CommitEvidence::Nothing, outcome };
        }

        let first_payment = new_first_payment(known, &found);
        order.casework.duplicate_payments = found;
        if self.support == Support::IsEmailed {
            order.note_news_for_cases(&stored.order, inputs.now);
        }
        let mut transaction = Transaction::new(inputs.now);
        if let Some(first_payment) = first_payment
            && self.support == Support::IsEmailed
            && order.has_cause_for(CaseKind::PaidTwice)
        {
            let alert = alert::paid_twice(&order, &first_payment, inputs.now);
            transaction.add(Write::Alert { pk: keys::order(self.order_id), alert: alert.into() });
            outcome.has_email = true;
        }
        let next = stored.next(order, deliveries).owing(owed_postings);
        replace_order(&mut transaction, &stored, next, Feed::IfItIsNews, inputs);
        Plan::Commit { transaction, outcome }
    }
}

/// An earlier payment that stands, and that the order did not know of.
fn new_first_payment(known: &DuplicatePayments, found: &DuplicatePayments) -> Option<String> {
    found
        .earlier_that_stand()
        .find(|order_id| !known.order_ids().any(|known_id| known_id == *order_id))
        .cloned()
}
