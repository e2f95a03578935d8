//! Records a delivery that belongs to no known order. Support is told what it says, and it gets a
//! case of its own, which ends when it finds its order.

use super::{Delivery, Plan, PlanInputs, Recorded, Sender, Update, receipt::Receipt};
use crate::{
    aws::Fault,
    context::Context,
    notify::alert::{self, AlertedOrder},
    order::{self, Order},
    store::{StoredOrder, Write, keys, lookup},
};

pub(super) struct RecordingUnmatched<'a> {
    pub delivery: &'a Delivery,
    pub sender: Sender,
}

impl Update for RecordingUnmatched<'_> {
    /// With its case, if the same body has been unmatched before.
    type Loaded = (Receipt, Option<StoredOrder>);
    type Outcome = Recorded;

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let Delivery { arrived, envelope, .. } = self.delivery;
        let read = context
            .store
            .read_for_delivery(&arrived.body_id, envelope, None, context.deadline)
            .await?;
        Ok((Receipt::load(context, self.delivery, read.arrivals).await?, read.case))
    }

    fn plan(&self, (receipt, stored_case): Self::Loaded, inputs: &PlanInputs) -> Plan<Recorded> {
        let (delivery, nothing_known) = (self.delivery, &Order::unidentified());
        if let Some(evidence) = receipt.evidence_of_duplicate(delivery) {
            let outcome = Recorded::duplicate(delivery, None, nothing_known, inputs.policy);
            return Plan::AlreadyDone { evidence, outcome };
        }
        let (reported, refusal) = match delivery.merged_into(nothing_known, inputs.policy) {
            Ok(reported) => (reported, None),
            Err(refusal) => match delivery.noted_in(nothing_known, inputs.policy) {
                Some(noted) => (noted, Some(refusal)),
                None => return receipt.plan_refusal(delivery, None, refusal, inputs),
            },
        };

        let reported = &reported;
        let arrived = &delivery.arrived;
        let alerted = AlertedOrder::Unmatched { reported, body_id: &arrived.body_id };
        let mut changes = order::changes(nothing_known, reported);
        changes.extend(reported.newly_unreadable(nothing_known));
        let alerts = alert::for_delivery(arrived, nothing_known, alerted, &changes, inputs.now);
        let mut recorded = Recorded { refusal, changes, alerts, ..Recorded::default() };
        let case = StoredOrder::case_of_unmatched(&receipt.archive_entry(delivery, &recorded));

        let mut transaction = receipt.payload_and_alerts(delivery, &recorded, self.sender, inputs);
        if let (None, Some(case)) = (stored_case, case) {
            transaction.add(opening_of_case(&case));
            recorded.alerted_order = Some(case.order.into());
        }
        // Support looks the delivery up by the names in its email, for as long as it is archived.
        let expires = inputs.policy.retention.map(|span| arrived.received_at.plus(span));
        for name in lookup::names_to_write(reported).into_iter().take(lookup::MAX_AT_ONCE) {
            transaction.add(Write::Lookup {
                name,
                leads_to: keys::unmatched(&arrived.body_id),
                expires,
            });
        }
        Plan::Commit { transaction, outcome: recorded }
    }
}

pub(crate) fn opening_of_case(case: &StoredOrder) -> Write {
    Write::Order { next: case.next(case.order.clone()).into(), replaces: 0 }
}

/// For a delivery that has found its order at last.
pub(super) fn end_of_case(case: StoredOrder) -> Write {
    let mut next = case.next(case.order.clone());
    if let Some(unmatched) = &mut next.order.casework.unmatched {
        unmatched.has_found_order = true;
    }
    Write::Order { next: next.into(), replaces: case.version }
}
