//! Records one delivery for its order: is it a duplicate, merge, what changed, which alerts, write.

use super::{
    Delivery, OrderChange, Plan, PlanInputs, Recorded, Sender, Update, receipt::Receipt, unmatched,
};
use crate::{
    amwal::Refusal,
    aws::Fault,
    context::Context,
    notify::alert::{self, AlertedOrder},
    order,
    sales::Relatives,
    store::StoredOrder,
    upgrade::LoadedOrder,
};

pub(super) struct Recording<'a> {
    pub delivery: &'a Delivery,
    pub order_id: &'a str,
    pub sender: Sender,
}

pub(crate) struct Loaded {
    receipt: Receipt,
    pub order: LoadedOrder,
    /// The other orders that may be of the same sale. There are nearly always none.
    pub relatives: Relatives,
    /// The case of this body, if it was unmatched before it found this order.
    unmatched_case: Option<StoredOrder>,
}

impl Update for Recording<'_> {
    type Loaded = Loaded;
    type Outcome = Recorded;

    async fn load(&self, context: Context<'_>) -> Result<Loaded, Fault> {
        let Delivery { arrived, envelope, .. } = self.delivery;
        let order_id = Some(self.order_id);
        let read = context
            .store
            .read_for_delivery(&arrived.body_id, envelope, order_id, context.deadline)
            .await?;

        let receipt = Receipt::load(context, self.delivery, read.arrivals).await?;
        let stored = read.order.unwrap_or_else(|| StoredOrder::absent(self.order_id));
        let order = LoadedOrder::of(context, stored).await?;
        let relatives =
            Relatives::of_delivery(context, read.sale_items, &order, envelope, arrived.received_at)
                .await?;
        Ok(Loaded { receipt, order, relatives, unmatched_case: read.case })
    }

    fn plan(&self, loaded: Loaded, inputs: &PlanInputs) -> Plan<Recorded> {
        let Loaded { receipt, order, relatives, unmatched_case } = loaded;
        let (delivery, order_id) = (self.delivery, Some(self.order_id));

        // Is it a duplicate?
        if let Some(evidence) = receipt.evidence_of_duplicate(delivery) {
            let outcome = Recorded::duplicate(delivery, order_id, order.order(), inputs.policy);
            return Plan::AlreadyDone { evidence, outcome };
        }

        // Merge it into its order. A refused one is only noted there, and only if it may be bad news.
        let (change, refusal) = match self.merge(&order, &relatives, inputs) {
            Ok(change) => (change, None),
            Err(refusal) => match delivery.noted_in(order.order(), inputs.policy) {
                Some(noted) => (
                    OrderChange::by_refused_delivery(&order, noted, &relatives, inputs.now),
                    Some(refusal),
                ),
                None => return receipt.plan_refusal(delivery, order_id, refusal, inputs),
            },
        };

        // What changed, and which alerts does that call for?
        let (before, after) = (&order.stored().order, change.order());
        let mut changes = order::changes(before, after);
        changes.extend(after.newly_unreadable(order.order()));
        let alerts = alert::for_delivery(
            &delivery.arrived,
            before,
            AlertedOrder::Known(after),
            &changes,
            inputs.now,
        );
        let mut recorded = Recorded {
            order_id: order_id.map(str::to_owned),
            not_understood: delivery.not_understood_after_merging(after),
            alerted_order: (!alerts.is_empty()).then(|| after.clone().into()),
            refusal,
            changes,
            alerts,
            ..Recorded::default()
        };

        // Write the payload, the alerts and the order. `OrderWrite::add_to` lists what follows.
        let mut transaction = receipt.payload_and_alerts(delivery, &recorded, self.sender, inputs);
        transaction.add_all(unmatched_case.map(unmatched::end_of_case));
        recorded.feed_message = change.add_to(&mut transaction, inputs);
        Plan::Commit { transaction, outcome: recorded }
    }
}

impl Recording<'_> {
    /// The order with the delivery merged in, or why the delivery is refused.
    pub fn merge<'a>(
        &self,
        order: &'a LoadedOrder,
        relatives: &'a Relatives,
        inputs: &PlanInputs,
    ) -> Result<OrderChange<'a>, Refusal> {
        let merged = self.delivery.merged_into(order.order(), inputs.policy)?;
        Ok(OrderChange::by_delivery(
            order,
            merged,
            self.delivery.for_the_ledger(),
            relatives,
            inputs.now,
        ))
    }
}

/// The order after a webhook, and the alerts, as the plan has them. The order is alone in its sale.
#[cfg(test)]
pub(crate) fn record_without_a_table(
    order: &order::Order,
    body: &str,
    now: crate::values::time::Time,
) -> (order::Order, Vec<crate::store::Alert>) {
    use crate::amwal::{Body, Envelope};

    let envelope = Envelope::read(&Body::parse(body.as_bytes()));
    let delivery = &Delivery::webhook(body.as_bytes(), envelope, "", None, now);
    let loaded = Loaded {
        receipt: Receipt::Arrivals(Default::default()),
        order: LoadedOrder::as_it_is(StoredOrder::default().next(order.clone())),
        relatives: Relatives::default(),
        unmatched_case: None,
    };
    let recording = Recording { delivery, order_id: &order.order_id, sender: Sender::Caller };
    match recording.plan(loaded, &PlanInputs::of_test(now)) {
        Plan::Commit { transaction, outcome } => {
            (transaction.order().unwrap().0.clone(), outcome.alerts)
        }
        _ => panic!("{body} was not recorded"),
    }
}

#[cfg(test)]
mod tests {
    use crate::{story::Story, words};

    /// Loading the catalogue of sentences would slow a cold start.
    #[test]
    fn only_a_delivery_that_sends_an_email_puts_a_message_into_words() {
        for (step, sends_email) in [
            ("paid", false),
            ("refund ? P ?", false),
            ("refund ? R ?", false),
            ("refund ? F ?", true),
        ] {
            Story::told(step);
            assert_eq!(words::HAS_SPOKEN.get(), sends_email, "{step}");
        }
    }
}
