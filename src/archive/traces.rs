//! Erases what an order's own item and its stored emails have of the customer.

use std::collections::BTreeSet;

use crate::{
    aws::Fault,
    context::Context,
    order::Order,
    store::{StoredOrder, Transaction, Write},
    update::{CommitEvidence, Plan, PlanInputs, Update},
};

/// One order's tracking numbers, and perhaps the hashes of its customer's contact.
pub struct Traces {
    pub(super) pk: String,
    /// `false` for an order that only shares a shipment with the erased order.
    pub(super) is_of_erased_order: bool,
    /// Those of the sale's acts. An email may have one that was corrected since, on another order.
    pub(super) tracking_numbers: BTreeSet<String>,
}

impl Traces {
    fn erased_from(&self, order: &Order) -> Order {
        let mut order = order.clone();
        order.parcels_mut().for_each(|parcel| parcel.tracking = None);
        if self.is_of_erased_order {
            order.evidence.customer = Default::default();
        }
        order
    }
}

impl Update for Traces {
    /// The order, and the writes that erase its emails.
    type Loaded = (Option<StoredOrder>, Vec<Write>);
    /// Whether there was anything to erase.
    type Outcome = bool;

    async fn load(
        &self,
        Context { store, deadline, .. }: Context<'_>,
    ) -> Result<Self::Loaded, Fault> {
        let partition = store.partition(&self.pk, deadline).await?;
        Ok((partition.subject()?, partition.erasures_of_emails(&self.tracking_numbers)?))
    }

    fn plan(&self, (stored, erasures_of_emails): Self::Loaded, inputs: &PlanInputs) -> Plan<bool> {
        let mut transaction = Transaction::new(inputs.now);
        transaction.add_records(erasures_of_emails);
        if let Some(stored) = stored {
            let mut order = self.erased_from(&stored.order);
            if order != stored.order {
                // A restore learns of the erasure from `erased_at`, if no erased payload is left to
                // show it.
                order.erased_at = Some(inputs.now);
                transaction.add(Write::OrderErasure(stored.next(order).into()));
            }
        }
        if transaction.is_empty() {
            return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome: false };
        }
        Plan::Commit { transaction, outcome: true }
    }
}
