//! Records one delivery: its payload, its order's new state, and the messages that it calls for.

use super::{
    CommitEvidence, Delivery, Feed, Merge, Messages, Plan, PlanInputs, Recorded, SaleChange,
    Support, Update, delivery::Source, order_id_of, order_writes::MAX_LOOKUPS_AT_ONCE,
};
use crate::{
    amwal::Refusal,
    aws::Fault,
    context::Context,
    ledger::rules::{Balance, Posting, Source as PostingSource, SourceDelivery},
    notify::alert,
    order::{self, Order, Overruled},
    sales::{Relatives, rules::SaleName},
    store::{
        About, Alert, Archived, Arrival, Arrivals, Outcome, Policy, ReadForDelivery, StoredOrder,
        Transaction, Write, lookup,
    },
    upgrade::{rebuild, steps},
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
    /// The order's next item, before its sale is looked at. Or why this delivery gives it none.
    merged: Result<StoredOrder, Refusal>,
    relatives: Relatives,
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
        let Delivery { arrived, envelope, .. } = self.delivery;

        let order_id = order_id_of(context, self.delivery).await?;
        let may_have_case = envelope.order_id.is_none();
        let names = SaleName::all_of(envelope.shop_order(), envelope.ref_id.as_deref());
        let ReadForDelivery { arrivals, order, case, sale_items } = store
            .read_for_delivery(
                &arrived.body_id,
                order_id.as_deref(),
                may_have_case,
                names,
                deadline,
            )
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

        // Only the merged order says which names its sale has now.
        let merged =
            self.merge(&stored, rebuilt.as_ref().unwrap_or(&stored), store.policy(), context.now());
        let relatives = match (&merged, &order_id) {
            (Ok(next), Some(_)) => {
                Relatives::of_order(context, sale_items, &[&stored.order, &next.order]).await?
            }
            _ => Relatives::default(),
        };
        Ok(Loaded { order_id, stored, merged, relatives, prior, case })
    }

    fn plan(&self, loaded: Loaded, inputs: &PlanInputs) -> Plan<Recorded> {
        let Loaded { order_id, stored, merged, relatives, prior, case } = loaded;
        let merged = merged.map(|next| SaleChange::new(&relatives, &stored, next, inputs.now));
        let after = merged.as_ref().map(SaleChange::order);
        let mut archived = self.archive_entry(order_id.clone(), &prior, &stored.order, after);
        let evidence = self.evidence_of_earlier_commit(&prior, &stored.order, after.ok());
        let merge = before_and_after(&stored, after);
        let mut outcome = Recorded { order_id, outcome: archived.outcome, merge, messages: None };
        if let Some(evidence) = evidence {
            return Plan::AlreadyDone { evidence, outcome };
        }

        let alerts = after.map(|after| self.alerts(&archived, &stored.order, after, inputs.now));
        let mut messages = Messages::of(&archived, alerts.unwrap_or_default(), after.ok());
        let mut transaction = match self.sender {
            Sender::Caller => Transaction::sent_by_caller(inputs.now),
            Sender::Sweep => Transaction::new(inputs.now),
        };
        for alert in &messages.alerts {
            archived.alert_ids.push(alert.alert_id.clone());
            transaction.add(Write::Alert { pk: messages.pk.clone(), alert: alert.clone().into() });
        }
        let new_case = StoredOrder::case_of_unmatched(&archived).filter(|_| case.is_none());
        add_payload(&mut transaction, archived, prior, inputs);

        match (merged, &outcome.order_id) {
            (Ok(change), Some(_)) => {
                end_case(&mut transaction, case);
                let support = support_for(&stored.order);
                messages.change =
                    change.add_to(&mut transaction, Feed::IfItIsNews, support, inputs);
            }
            (Ok(unmatched), None) => {
                self.add_lookups(&mut transaction, unmatched.order(), &messages.pk, inputs);
                messages.about = new_case.map(|case| open_case(&mut transaction, case));
            }
            (Err(_refusal), _) => {}
        }
        outcome.messages = Some(messages);
        Plan::Commit { transaction, outcome }
    }
}

impl Recording<'_> {
    /// The order's next item, or why this delivery gives it none.
    fn merge(
        &self,
        stored: &StoredOrder,
        base: &StoredOrder,
        policy: &Policy,
        now: Time,
    ) -> Result<StoredOrder, Refusal> {
        self.delivery.check_environment(policy)?;
        let Delivery { arrived: Archived { body_id, received_at, .. }, envelope, .. } =
            self.delivery;
        let cause = SourceDelivery::of(envelope, body_id, *received_at, PostingSource::Delivery);
        let mut order = base.order.merged(envelope, *received_at)?;
        order.note_news_for_cases(&base.order, cause.stamp.time);

        let mut postings = base.owed_postings.clone();
        postings.extend(Posting::between(&Balance::of(&base.order), &order, cause, now));
        Ok(stored.next(order, base.deliveries + 1).owing(postings))
    }

    /// `None` if the delivery is new to the table.
    fn evidence_of_earlier_commit(
        &self,
        prior: &PriorRecord,
        before: &Order,
        after: Option<&Order>,
    ) -> Option<CommitEvidence> {
        match prior {
            PriorRecord::Arrivals(arrivals) => {
                let first = arrivals.near(self.delivery.arrived.received_at)?;
                Some(CommitEvidence::WriteId(first.write_id.clone()))
            }
            PriorRecord::StillSetAside(_) => None,
            PriorRecord::NoLongerSetAside => Some(CommitEvidence::Nothing),
            PriorRecord::NotRemembered => match after {
                Some(after) if steps::facts_differ(before, after) => None,
                _ if before.has_reply_of(self.delivery.arrived.received_at) => {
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
        merged: Result<&Order, &Refusal>,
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
        if let Ok(after) = merged {
            not_understood.extend(self.delivery.notes_after_merging(after).into_keys());
            changes = order::changes(before, after);
        }
        Archived {
            outcome,
            reason: merged.err().map(ToString::to_string),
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
    stored: &StoredOrder,
    after: Result<&Order, &Refusal>,
) -> Result<Box<Merge>, Refusal> {
    let after = after.map_err(Refusal::clone)?.clone();
    Ok(Merge { before: stored.exists().then(|| stored.order.clone()), after }.into())
}

/// A payment that an earlier release knew is no news, whatever today's rules make of it.
fn support_for(stored: &Order) -> Support {
    if !stored.rules().has_sales() && stored.account().is_paid {
        Support::SeesOnlyTheCase
    } else {
        Support::IsEmailed
    }
}

/// Returns what the unmatched delivery says of its order.
fn open_case(transaction: &mut Transaction, case: StoredOrder) -> Box<Order> {
    transaction.add(Write::Order { next: case.next(case.order.clone(), 1).into(), replaces: 0 });
    case.order.into()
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
        store::WriteId,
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
            let (recording, stored) =
                (Recording { delivery, sender: Sender::Caller }, StoredOrder::empty(Some("o1")));
            let loaded = Loaded {
                order_id: Some("o1".into()),
                merged: recording.merge(&stored, &stored, &policy, now),
                stored,
                relatives: Relatives::default(),
                prior: PriorRecord::Arrivals(Arrivals::default()),
                case: None,
            };
            recording
                .plan(loaded, &PlanInputs { now, policy: &policy, write_id: WriteId::random() });
            assert_eq!(words::is_loaded(), sends_email, "{refund}");
        }
    }
}
