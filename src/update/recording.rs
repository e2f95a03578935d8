//! Records one delivery: its payload, its order's new state, and the messages that it calls for.

use super::{
    CommitEvidence, Delivery, Feed, Merge, Messages, Plan, PlanInputs, Recorded, Update,
    delivery::Source, order_id_of, order_writes::MAX_LOOKUPS_AT_ONCE, rebuild, replace_order,
};
use crate::{
    amwal::Refusal,
    aws::Fault,
    context::Context,
    notify::alert,
    order::{
        self, Order, Overruled,
        ledger::{self, Balance, Posting, SourceDelivery},
    },
    store::{
        About, Alert, Archived, Arrival, Arrivals, ChoreKind, Outcome, ReadForDelivery,
        StoredOrder, Transaction, Write, lookup,
    },
    values::time::Time,
};

pub(crate) struct Recording<'a> {
    pub delivery: &'a Delivery,
    pub sender: Sender,
}

/// Who sends the messages that a delivery calls for.
#[derive(Clone, Copy)]
pub(crate) enum Sender {
    /// The caller, at once.
    Caller,
    Sweep,
}

pub(crate) struct Loaded {
    order_id: Option<String>,
    /// Empty if the table has no such order.
    stored: StoredOrder,
    /// The same order under today's rules, if another release wrote it last.
    rebuilt: Option<StoredOrder>,
    prior: PriorRecord,
    /// The case of this body, if it has ever been unmatched.
    case: Option<StoredOrder>,
}

/// What the table has of this very delivery.
enum PriorRecord {
    /// A webhook, whose body has arrived at these times before, if at any.
    Arrivals(Arrivals),
    StillSetAside(Box<Archived>),
    /// It was set aside, and somebody has applied it since.
    NoLongerSetAside,
    /// A reply of Amwal's API is not remembered. It is new if it changes the order.
    NotRemembered,
}

impl Update for Recording<'_> {
    type Loaded = Loaded;
    type Outcome = Recorded;

    async fn load(&self, context: Context<'_>) -> Result<Loaded, Fault> {
        let Context { store, deadline, .. } = context;
        let arrived = &self.delivery.arrived;

        let order_id = order_id_of(context, self.delivery).await?;
        let may_have_case = self.delivery.envelope.order_id.is_none();
        let ReadForDelivery { arrivals, order, case } = store
            .read_for_delivery(&arrived.body_id, order_id.as_deref(), may_have_case, deadline)
            .await?;
        let stored = order.unwrap_or_else(|| StoredOrder::empty(order_id.as_deref()));
        let prior = match self.delivery.source {
            Source::Webhook => PriorRecord::Arrivals(arrivals),
            Source::Fetched => PriorRecord::NotRemembered,
            Source::SetAside => match store.archived_now(arrived, deadline).await? {
                Some(archived) if archived.set_aside_in().is_some() => {
                    PriorRecord::StillSetAside(archived.into())
                }
                _ => PriorRecord::NoLongerSetAside,
            },
        };
        let rebuilt = if self.delivery.is_from_other_environment(store.policy()) {
            None
        } else {
            rebuild::if_outdated(context, &stored).await?
        };
        Ok(Loaded { order_id, stored, rebuilt, prior, case })
    }

    fn plan(&self, loaded: Loaded, inputs: &PlanInputs) -> Plan<Recorded> {
        let Loaded { order_id, stored, rebuilt, prior, case } = loaded;
        let merged = self.merge(&stored, rebuilt.as_ref().unwrap_or(&stored), inputs);
        let mut archived = self.archive_entry(order_id.clone(), &prior, &stored.order, &merged);
        let outcome = archived.outcome;

        if let Some(evidence) = self.evidence_of_earlier_commit(&prior, &stored, &merged) {
            let outcome = Recorded {
                order_id,
                outcome,
                merge: before_and_after(stored, merged),
                messages: None,
            };
            return Plan::AlreadyDone { evidence, outcome };
        }

        let mut transaction = match self.sender {
            Sender::Caller => Transaction::sent_by_caller(inputs.now),
            Sender::Sweep => Transaction::new(inputs.now),
        };
        let messages = match (&merged, &order_id) {
            (Ok(next), Some(_)) => {
                end_case(&mut transaction, case);
                self.apply(&mut transaction, &stored, next.clone(), &archived, inputs)
            }
            (Ok(reported), None) => {
                let case = open_case(&mut transaction, case, &archived);
                self.add_lookups(&mut transaction, &reported.order, &archived.home(), inputs);
                let alerts = self.alerts(&archived, &stored.order, &reported.order, inputs.now);
                Messages::of(&archived, alerts, case.as_ref())
            }
            (Err(_refusal), _) => Messages::of(&archived, Vec::new(), None),
        };

        for alert in &messages.alerts {
            archived.alert_ids.push(alert.alert_id.clone());
            transaction.add(Write::Alert { pk: messages.pk.clone(), alert: alert.clone().into() });
        }
        add_payload(&mut transaction, archived, prior, inputs);

        let merge = before_and_after(stored, merged);
        let outcome = Recorded { order_id, outcome, merge, messages: Some(messages) };
        Plan::Commit { transaction, outcome }
    }
}

impl Recording<'_> {
    /// The order's next item, or why this delivery gives it none.
    fn merge(
        &self,
        stored: &StoredOrder,
        base: &StoredOrder,
        inputs: &PlanInputs,
    ) -> Result<StoredOrder, Refusal> {
        self.delivery.check_environment(inputs.policy)?;
        let Delivery { arrived: Archived { body_id, received_at, .. }, envelope, .. } =
            self.delivery;
        let cause = SourceDelivery::of(envelope, body_id, *received_at, ledger::Source::Delivery);
        let mut order = base.order.merged(envelope, *received_at)?;
        order.note_news_for_cases(&base.order, cause.stamp.time);

        let mut postings = base.owed_postings.clone();
        postings.extend(Posting::between(&Balance::of(&base.order), &order, cause, inputs.now));
        Ok(stored.next(order, base.deliveries + 1).owing(postings))
    }

    /// Adds the order's new state, and returns the messages that it calls for.
    fn apply(
        &self,
        transaction: &mut Transaction,
        stored: &StoredOrder,
        next: StoredOrder,
        archived: &Archived,
        inputs: &PlanInputs,
    ) -> Messages {
        let alerts = self.alerts(archived, &stored.order, &next.order, inputs.now);
        let messages = Messages::of(archived, alerts, Some(&next.order));
        if next.order.concerns_duplicate_payments_since(&stored.order) {
            let (order_id, version) = (next.order.order_id.clone(), next.version);
            transaction.add(Write::Chore { kind: ChoreKind::DuplicatePayments, order_id, version });
        }
        let change = replace_order(transaction, stored, next, Feed::IfItIsNews, inputs);
        Messages { change, ..messages }
    }

    /// `None` if the delivery is new to the table.
    fn evidence_of_earlier_commit(
        &self,
        prior: &PriorRecord,
        stored: &StoredOrder,
        merged: &Result<StoredOrder, Refusal>,
    ) -> Option<CommitEvidence> {
        match prior {
            PriorRecord::Arrivals(arrivals) => {
                let first = arrivals.near(self.delivery.arrived.received_at)?;
                Some(CommitEvidence::WriteId(first.write_id.clone()))
            }
            PriorRecord::StillSetAside(_) => None,
            PriorRecord::NoLongerSetAside => Some(CommitEvidence::Nothing),
            PriorRecord::NotRemembered => match merged {
                Ok(next) if order::facts_differ(&stored.order, &next.order) => None,
                _ if stored.order.has_reply_of(self.delivery.arrived.received_at) => {
                    Some(CommitEvidence::Nothing)
                }
                _ => Some(CommitEvidence::SomebodyElse),
            },
        }
    }

    /// The delivery as the archive is to have it, still without the ids of its alerts.
    fn archive_entry(
        &self,
        order_id: Option<String>,
        prior: &PriorRecord,
        before: &Order,
        merged: &Result<StoredOrder, Refusal>,
    ) -> Archived {
        let envelope = &self.delivery.envelope;
        let arrived = match prior {
            // It may have been erased since the caller read it.
            PriorRecord::StillSetAside(as_it_is_now) => as_it_is_now,
            _ => &self.delivery.arrived,
        };
        let outcome = match (merged, &order_id) {
            (Ok(_), Some(_)) => Outcome::Applied,
            (Ok(_), None) => Outcome::Unmatched,
            (Err(Refusal::Unsupported(_)), _) => Outcome::Unsupported,
            (Err(_), _) => Outcome::Refused,
        };
        let mut not_understood: Vec<String> = envelope.notes.keys().cloned().collect();
        let mut changes = Vec::new();
        if let Ok(next) = merged {
            not_understood.extend(self.delivery.notes_after_merging(&next.order).into_keys());
            changes = order::changes(before, &next.order);
        }
        Archived {
            outcome,
            reason: merged.as_ref().err().map(ToString::to_string),
            other_environment: matches!(merged, Err(Refusal::OtherEnvironment(_))),
            event_time: envelope.time(arrived.received_at),
            event_type: envelope.event_type.clone(),
            order_id,
            ref_id: envelope.ref_id.clone(),
            changes,
            alert_ids: Vec::new(),
            not_understood,
            ..arrived.clone()
        }
    }

    fn alerts(&self, archived: &Archived, before: &Order, after: &Order, now: Time) -> Vec<Alert> {
        // While it was unmatched, the delivery has told support of these already.
        let already_alerted = &self.delivery.arrived.changes;
        let topic = match archived.order_id {
            Some(_) => alert::Topic::Order(after),
            None => alert::Topic::Unmatched { reported: after, body_id: &archived.body_id },
        };
        let was_released = before.overruled == Some(Overruled::Released);
        let ended_release = was_released && after.overruled.is_none();
        let mut alerts = Vec::new();
        for (kind, changes) in alert::triggered(before, topic, &archived.changes, already_alerted) {
            let about = About {
                changes,
                received_at: archived.received_at,
                fetched: archived.fetched,
                ended_release,
            };
            alerts.push(alert::compose(kind, about, topic, &archived.body_id, now));
        }
        alerts
    }

    /// So that support finds an unmatched delivery by the names in its email.
    fn add_lookups(
        &self,
        transaction: &mut Transaction,
        reported: &Order,
        pk: &str,
        inputs: &PlanInputs,
    ) {
        let expires =
            inputs.policy.retention.map(|span| self.delivery.arrived.received_at.plus(span));
        for name in lookup::names_to_write(reported).into_iter().take(MAX_LOOKUPS_AT_ONCE) {
            transaction.add(Write::Lookup { name, leads_to: pk.into(), expires });
        }
    }
}

fn before_and_after(
    stored: StoredOrder,
    merged: Result<StoredOrder, Refusal>,
) -> Result<Box<Merge>, Refusal> {
    Ok(Merge { before: stored.exists().then_some(stored.order), after: merged?.order }.into())
}

/// An unmatched delivery opens a case, unless an earlier copy has. Returns the new one.
fn open_case(
    transaction: &mut Transaction,
    stored: Option<StoredOrder>,
    archived: &Archived,
) -> Option<Order> {
    let new = StoredOrder::case_of_unmatched(archived).filter(|_| stored.is_none())?;
    transaction.add(Write::Order { next: new.next(new.order.clone(), 1).into(), replaces: 0 });
    Some(new.order)
}

/// A delivery that was unmatched ends its case by finding its order.
fn end_case(transaction: &mut Transaction, stored: Option<StoredOrder>) {
    let Some(stored) = stored else { return };
    let mut reported = stored.order.clone();
    let Some(unmatched) = &mut reported.casework.unmatched else { return };
    unmatched.has_found_order = true;
    let next = stored.next(reported, stored.deliveries).into();
    transaction.add(Write::Order { next, replaces: stored.version });
}

/// Adds the payload, with the write that keeps it from being recorded twice.
fn add_payload(
    transaction: &mut Transaction,
    archived: Archived,
    prior: PriorRecord,
    inputs: &PlanInputs,
) {
    match prior {
        PriorRecord::Arrivals(arrivals) => {
            let arrival =
                Arrival { received_at: archived.received_at, write_id: inputs.write_id.clone() };
            let next = arrivals.with(arrival, inputs.now);
            transaction.add(Write::Arrivals { body_id: archived.body_id.clone(), next });
            transaction.add(Write::Payload(archived.into()));
        }
        PriorRecord::StillSetAside(old) => {
            if old.home() == archived.home() {
                transaction.add(Write::InPlaceOfSetAside { old, next: archived.into() });
            } else {
                // The function may not delete, so the old place gets a pointer without the payload.
                transaction.add(Write::InPlaceOfSetAside { old, next: archived.pointer().into() });
                transaction.add(Write::Payload(archived.into()));
            }
        }
        // The order's own version is guard enough.
        PriorRecord::NotRemembered | PriorRecord::NoLongerSetAside => {
            transaction.add(Write::Payload(archived.into()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        amwal::{Body, Envelope},
        store::{Policy, WriteId},
        words,
    };

    /// No other test of this crate's own may put a message into words.
    #[test]
    fn only_a_delivery_that_sends_an_email_loads_the_catalogue() {
        let (now, policy) = (Time::default(), Policy::default());
        for (refund, sends_email) in
            [(r#""status": "P""#, false), (r#""status": "R""#, false), (r#""status": "F""#, true)]
        {
            let data =
                format!(r#"{{"id": "o1", "status": "success", "refund_tracker": [{{{refund}}}]}}"#);
            let body = format!(r#"{{"event_type": "order.updated", "data": {data}}}"#).into_bytes();
            let delivery =
                &Delivery::webhook(&body, Envelope::read(&Body::parse(&body)), "", None, now);
            let loaded = Loaded {
                order_id: Some("o1".into()),
                stored: StoredOrder::empty(Some("o1")),
                rebuilt: None,
                prior: PriorRecord::Arrivals(Arrivals::default()),
                case: None,
            };
            let inputs = PlanInputs { now, policy: &policy, write_id: WriteId::random() };
            Recording { delivery, sender: Sender::Caller }.plan(loaded, &inputs);
            assert_eq!(words::is_loaded(), sends_email, "{refund}");
        }
    }
}
