//! Loads the order, judges the request against it, and plans the act.

use super::{Deed, Done, Refused, Request, shipping};
use crate::{
    aws::Fault,
    cases::{Act, Action, CaseKind, CaseState, wakes_at},
    context::Context,
    order::{Fulfillment, Order},
    sales::{Relatives, rules::MAX_PARCELS},
    store::{StoredOrder, Transaction, Write},
    update::{CommitEvidence, OrderChange, Plan, PlanInputs, Update},
    upgrade::LoadedOrder,
    values::{fingerprints::FactFingerprints, time::Time},
};

pub(super) struct Acting<'a> {
    pub request: &'a Request,
}

pub(super) struct Loaded {
    /// The order, or the case of an unmatched delivery.
    pub order: LoadedOrder,
    pub relatives: Relatives,
    /// This very act, if an earlier try has stored it.
    pub stored_act: Option<Act>,
}

impl Update for Acting<'_> {
    /// `None` if there is no such order.
    type Loaded = Option<Loaded>;
    type Outcome = Result<Done, Refused>;

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let (Context { store, deadline, .. }, Request { pk, act_id, .. }) = (context, self.request);
        let (mut stored, stored_act) = store.subject_and_act(pk, act_id, deadline).await?;
        if stored.is_none() {
            // An unmatched delivery may have no item for its case until `replay --all` stores one.
            let history = store.history(pk, deadline).await?.unwrap_or_default();
            stored = history.deliveries.iter().find_map(StoredOrder::case_of_unmatched);
        }
        let Some(stored) = stored else { return Ok(None) };
        if stored.order.unmatched_body_id().is_some() {
            let order = LoadedOrder::as_it_is(stored);
            return Ok(Some(Loaded { order, relatives: Relatives::default(), stored_act }));
        }
        let order = LoadedOrder::of(context, stored).await?;
        let relatives = Relatives::of_loaded(context, &order).await?;
        Ok(Some(Loaded { order, relatives, stored_act }))
    }

    fn plan(&self, loaded: Self::Loaded, inputs: &PlanInputs) -> Plan<Self::Outcome> {
        let Some(Loaded { order, relatives, stored_act }) = loaded else {
            return Plan::Refuse { outcome: Err(Refused::NoOrder) };
        };
        if let Some(act) = stored_act {
            let outcome = Ok(Done { act, order: order.stored().order.clone() });
            return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome };
        }
        let mut transaction = Transaction::new(inputs.now);
        let outcome = match order.order().unmatched_body_id() {
            Some(_) => self.act_on_unmatched(&order, &mut transaction, inputs.now),
            None => self.act_on_order(&order, &relatives, &mut transaction, inputs),
        };
        if outcome.is_ok() {
            Plan::Commit { transaction, outcome }
        } else {
            Plan::Refuse { outcome }
        }
    }
}

impl Acting<'_> {
    fn act_on_order(
        &self,
        loaded: &LoadedOrder,
        relatives: &Relatives,
        transaction: &mut Transaction,
        inputs: &PlanInputs,
    ) -> Result<Done, Refused> {
        let mut change = OrderChange::new(loaded, relatives, inputs.now);
        let act = self.judge(loaded, change.order(), inputs.now)?;
        change.act(act.clone());
        if self.request.deed == Deed::TakeGoodsBack {
            // One act for each further parcel, and one for the hold.
            for _ in 0..MAX_PARCELS {
                let Some(next) = shipping::next_act_of_return(&act, change.order()) else { break };
                change.act(next);
            }
        }
        let order = change.order().clone();
        if act.action == Action::LiftHold && order.is_held() {
            return Err(Refused::HeldByAnotherSale);
        }
        change.add_to(transaction, inputs);
        Ok(Done { act, order })
    }

    /// An unmatched delivery has a case, but no sale, no ledger and no place on the change feed.
    fn act_on_unmatched(
        &self,
        case: &LoadedOrder,
        transaction: &mut Transaction,
        now: Time,
    ) -> Result<Done, Refused> {
        let act = self.judge(case, case.order(), now)?;
        let order = case.order().clone().with_act(&act);
        let next = case.next_item(order.clone()).into();
        transaction.add(Write::Order { next, replaces: case.stored().version });
        transaction.add(Write::Act { pk: self.request.pk.clone(), act: act.clone().into() });
        Ok(Done { act, order })
    }

    /// The act that the request comes to, or why it is refused. The person's view is compared with
    /// `loaded`, which is what they saw. The deed is judged on `current`, which is that order
    /// within its sale.
    fn judge(&self, loaded: &LoadedOrder, current: &Order, now: Time) -> Result<Act, Refused> {
        let Request { act_id, view, deed, by, note, link, .. } = self.request;
        if let Some(view) = view {
            if *view != loaded.stored().order.view(now) {
                return Err(Refused::OutOfDate);
            }
            if loaded.differs_from(current) {
                return Err(Refused::NeedsReplay);
            }
        }

        let action = match deed {
            Deed::Close(_) => Action::Close,
            Deed::Snooze(..) => Action::Snooze,
            Deed::Note(..) | Deed::NoteOnOrder => Action::Note,
            Deed::Reopen(_) => Action::Reopen,
            Deed::Answered => Action::Answered,
            Deed::Hold => hold(current)?,
            Deed::Release => release(current)?,
            Deed::Ship
            | Deed::ShipAnyway
            | Deed::MarkShippedEarlier
            | Deed::ShipAnotherParcel
            | Deed::CorrectShipment => Action::Ship,
            Deed::UndoShipment | Deed::TakeGoodsBack => Action::UndoShipment,
        };
        let kind = deed.case();
        let at = current.time_of_next_act(now);
        let shipment = shipping::parcel_of(self.request, current, at)?;
        self.request.check_link(current, now)?;
        let (seen, seen_until) = match (kind, action) {
            (Some(kind), _) => {
                check_case(current, kind, *deed, now)?;
                current.case_as_seen(kind, now)
            }
            (None, Action::Release) => (current.bad_news(), current.last_event_at),
            (None, Action::LiftHold) => (current.casework.holds_as_seen(), None),
            (None, _) => (FactFingerprints::default(), None),
        };
        Ok(Act {
            act_id: act_id.clone(),
            action,
            kind,
            at,
            by: by.clone(),
            link_for: link.as_ref().map(|link| link.made_for.clone()),
            note: note.clone(),
            until: deed.day(),
            erased_at: None,
            shipment: shipment.map(Box::new),
            is_correction: *deed == Deed::CorrectShipment,
            seen,
            seen_until,
        })
    }
}

/// Whether the deed makes sense for the case.
fn check_case(order: &Order, kind: CaseKind, deed: Deed, now: Time) -> Result<(), Refused> {
    let case = order
        .cases(now)
        .into_iter()
        .find(|case| case.kind == kind)
        .ok_or(Refused::NoSuchCase(kind))?;
    match deed {
        Deed::Close(_) | Deed::Snooze(..) | Deed::Answered if case.state == CaseState::Closed => {
            Err(Refused::ClosedAlready(kind))
        }
        Deed::Reopen(_) if case.state == CaseState::Open => Err(Refused::OpenAlready(kind)),
        Deed::Snooze(_, until) => match case.due {
            Some(due) if until > wakes_at(due) => Err(Refused::PutOffPastDeadline(due)),
            _ => Ok(()),
        },
        _ => Ok(()),
    }
}

fn hold(order: &Order) -> Result<Action, Refused> {
    if order.unmatched_body_id().is_some() {
        return Err(Refused::NoGoods);
    }
    if order.is_held() {
        return Err(Refused::HeldAlready);
    }
    Ok(Action::Hold)
}

fn release(order: &Order) -> Result<Action, Refused> {
    if order.unmatched_body_id().is_some() {
        return Err(Refused::NoGoods);
    }
    if order.is_held() {
        return Ok(Action::LiftHold);
    }
    if let Some(reason) = order.fulfillment_reason.filter(|reason| reason.means_money_is_gone()) {
        return Err(Refused::MoneyIsGone(reason));
    }
    if order.fulfillment == Fulfillment::Ready {
        return Err(Refused::ReadyAlready);
    }
    Ok(Action::Release)
}

/// The order after a person's deed, as the plan has it. The order is alone in its sale.
#[cfg(test)]
pub(crate) fn act_without_a_table(order: &Order, deed: Deed, now: Time) -> Result<Order, Refused> {
    let request = &Request::new(order, now, deed, "support");
    let order = LoadedOrder::as_it_is(StoredOrder::default().next(order.clone()));
    let loaded = Loaded { order, relatives: Relatives::default(), stored_act: None };
    let (Plan::Commit { outcome, .. }
    | Plan::Refuse { outcome }
    | Plan::AlreadyDone { outcome, .. }) =
        Acting { request }.plan(Some(loaded), &PlanInputs::of_test(now));
    outcome.map(|done| done.order)
}
