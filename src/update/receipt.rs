//! The table's record of one delivery: whether it has it already, and the writes that archive it.

use super::{CommitEvidence, Delivery, Plan, PlanInputs, Recorded, delivery::Channel};
use crate::{
    amwal::Refusal,
    aws::Fault,
    context::Context,
    store::{Archived, Arrival, Arrivals, Transaction, Write},
};

/// Who sends the messages that a delivery calls for.
#[derive(Clone, Copy)]
pub(crate) enum Sender {
    /// The caller, at once.
    Caller,
    Sweep,
}

/// What the table has of this very delivery.
pub(super) enum Receipt {
    /// A webhook, whose body has arrived at these times before, if at any.
    Arrivals(Arrivals),
    /// It waits in the archive, for its order or for the right environment.
    StillSetAside(Box<Archived>),
    /// It was set aside, and somebody has applied it since.
    NoLongerSetAside,
    /// A reply of Amwal's API is not remembered. `RecordingReply` judges whether it is new.
    NotRemembered,
}

impl Receipt {
    pub async fn load(
        context: Context<'_>,
        delivery: &Delivery,
        arrivals: Arrivals,
    ) -> Result<Self, Fault> {
        Ok(match delivery.channel {
            Channel::Webhook => Self::Arrivals(arrivals),
            Channel::Fetched => Self::NotRemembered,
            Channel::SetAside => {
                match context.store.archived_now(&delivery.arrived, context.deadline).await? {
                    Some(archived) if archived.set_aside_in().is_some() => {
                        Self::StillSetAside(archived.into())
                    }
                    _ => Self::NoLongerSetAside,
                }
            }
        })
    }

    /// `None` if the delivery is new to the table.
    pub fn evidence_of_duplicate(&self, delivery: &Delivery) -> Option<CommitEvidence> {
        match self {
            Self::Arrivals(arrivals) => {
                let first = arrivals.near(delivery.arrived.received_at)?;
                Some(CommitEvidence::WriteId(first.write_id.clone()))
            }
            Self::NoLongerSetAside => Some(CommitEvidence::NoTrace),
            Self::StillSetAside(_) | Self::NotRemembered => None,
        }
    }

    /// A refused delivery is archived, and changes nothing else.
    pub fn plan_refusal(
        self,
        delivery: &Delivery,
        order_id: Option<&str>,
        refusal: Refusal,
        inputs: &PlanInputs,
    ) -> Plan<Recorded> {
        let order_id = order_id.map(str::to_owned);
        let outcome = Recorded { order_id, refusal: Some(refusal), ..Recorded::default() };
        let transaction = self.payload_and_alerts(delivery, &outcome, Sender::Sweep, inputs);
        Plan::Commit { transaction, outcome }
    }

    /// The delivery as the archive is to have it.
    pub fn archive_entry(&self, delivery: &Delivery, recorded: &Recorded) -> Archived {
        let envelope = &delivery.envelope;
        let arrived = match self {
            // The customer's data may have been erased from it since the caller read it.
            Self::StillSetAside(as_it_is_now) => as_it_is_now,
            _ => &delivery.arrived,
        };
        Archived {
            outcome: recorded.outcome(),
            reason: recorded.refusal.as_ref().map(ToString::to_string),
            other_environment: matches!(recorded.refusal, Some(Refusal::OtherEnvironment(_))),
            event_time: envelope.time(arrived.received_at),
            event_type: envelope.event_type.clone(),
            order_id: recorded.order_id.clone(),
            ref_id: envelope.ref_id.clone(),
            changes: recorded.changes.clone(),
            alert_ids: recorded.alerts.iter().map(|alert| alert.alert_id.clone()).collect(),
            not_understood: envelope
                .not_understood
                .keys()
                .chain(recorded.not_understood.keys())
                .cloned()
                .collect(),
            ..arrived.clone()
        }
    }

    /// Begins the delivery's transaction. It has the alerts, the payload, and the write that keeps
    /// the delivery from being recorded twice.
    pub fn payload_and_alerts(
        self,
        delivery: &Delivery,
        recorded: &Recorded,
        sender: Sender,
        inputs: &PlanInputs,
    ) -> Transaction {
        let mut transaction = match sender {
            Sender::Caller => Transaction::sent_by_caller(inputs.now),
            Sender::Sweep => Transaction::new(inputs.now),
        };
        let archived = Box::new(self.archive_entry(delivery, recorded));
        for alert in &recorded.alerts {
            transaction.add(Write::Alert { pk: archived.home(), alert: alert.clone().into() });
        }
        match self {
            Self::Arrivals(arrivals) => {
                let write_id = inputs.write_id.clone();
                let next = arrivals
                    .with(Arrival { received_at: archived.received_at, write_id }, inputs.now);
                transaction.add(Write::Arrivals { body_id: archived.body_id.clone(), next });
                transaction.add(Write::Payload(archived));
            }
            Self::StillSetAside(old) if old.home() == archived.home() => {
                transaction.add(Write::InPlaceOfSetAside { old, next: archived });
            }
            Self::StillSetAside(old) => {
                // The function may not delete, so the payload's old item is replaced by a pointer
                // to its order.
                transaction.add(Write::InPlaceOfSetAside { old, next: archived.pointer().into() });
                transaction.add(Write::Payload(archived));
            }
            // No further write is needed. The condition on the order's version keeps a reply from
            // being recorded twice.
            Self::NotRemembered | Self::NoLongerSetAside => {
                transaction.add(Write::Payload(archived))
            }
        }
        transaction
    }
}
