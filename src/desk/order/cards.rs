//! A case on its order's page, and the steps of a chargeback.

use super::tasks::{Offers, Tasks};
use crate::{
    amwal::RefundStatus,
    cases::{Case, CaseKind, CaseState},
    desk::{
        Visit,
        words::{self, WrittenNote},
    },
    order::Order,
    store::History,
    values::text,
    words::{Message, say},
};

/// The table of refunds has the rest.
const MAX_REFUNDS_AS_EVIDENCE: usize = 5;

pub(super) struct CaseCard<'a> {
    pub case: &'a Case,
    pub title: String,
    pub state: String,
    pub age: Message,
    pub detail: String,
    pub last_note: Option<WrittenNote>,
    pub steps: Vec<ChargebackStep>,
    pub tasks: Tasks,
    /// The case opened after the email with this link was sent, so the link cannot act on it.
    pub is_beyond_the_link: bool,
}

pub(super) struct ChargebackStep {
    pub title: Message,
    pub lines: Vec<Message>,
    pub is_done: bool,
    pub is_current: bool,
}

/// The open cases come first.
pub(super) fn of_cases<'a>(
    visit: &Visit,
    order: &Order,
    cases: &'a [Case],
    history: &History,
    offers: &Offers,
) -> Vec<CaseCard<'a>> {
    let card = |case: &'a Case| {
        let last_note =
            history.acts.iter().find(|act| Some(&act.act_id) == case.last_note_id.as_ref());
        let tasks = offers.about(Some(case.kind));
        let has_steps = case.kind == CaseKind::Chargeback
            && case.state != CaseState::Closed
            && !tasks.is_empty();
        CaseCard {
            case,
            title: case.kind.title(),
            state: words::case_state(case, visit.now),
            age: words::case_age(case, visit.now),
            detail: text::bounded(&case.detail, 600),
            last_note: last_note.map(WrittenNote::of),
            steps: if has_steps { steps_of_chargeback(order, case) } else { Vec::new() },
            tasks,
            is_beyond_the_link: !visit.link.may_act_on(case),
        }
    };
    let mut cards: Vec<CaseCard> = cases.iter().map(card).collect();
    cards.sort_by_key(|card| card.case.state != CaseState::Open);
    cards
}

fn steps_of_chargeback(order: &Order, case: &Case) -> Vec<ChargebackStep> {
    let has_deadline = case.due.is_some() || case.is_answered;
    let step =
        |title, lines, is_done, is_current| ChargebackStep { title, lines, is_done, is_current };
    vec![
        step(say("chargeback-deadline"), Vec::new(), has_deadline, !has_deadline),
        step(
            say("chargeback-evidence"),
            evidence(order),
            case.is_answered,
            has_deadline && !case.is_answered,
        ),
        step(say("chargeback-answered"), Vec::new(), case.is_answered, false),
        step(say("chargeback-wait"), Vec::new(), false, case.is_answered),
    ]
}

/// A refund that is not complete proves nothing.
fn evidence(order: &Order) -> Vec<Message> {
    let or_not_given = |value: &Option<String>| value.clone().unwrap_or(say("not-given").into());
    let mut lines = Vec::new();
    for (shipped_at, parcel) in order.parcels_as_evidence() {
        let words = say("evidence-shipment").with("time", words::time(shipped_at));
        lines.push(
            words
                .with("carrier", or_not_given(&parcel.carrier))
                .with("tracking", or_not_given(&parcel.tracking)),
        );
        lines.extend(
            parcel.returned_at.map(|at| say("evidence-came-back").with("time", words::time(at))),
        );
    }
    if lines.is_empty() {
        lines.push(say("evidence-no-shipment"));
    }
    let refunds = Vec::from_iter(order.refunds_in(RefundStatus::Refunded));
    for (_, refund) in refunds.iter().take(MAX_REFUNDS_AS_EVIDENCE) {
        let amount = refund.amount.map(|amount| order.in_currency(amount));
        let words = say("evidence-refund").with("amount", or_not_given(&amount));
        lines.push(words.with("rrn", or_not_given(&refund.rrn)));
    }
    if refunds.len() > MAX_REFUNDS_AS_EVIDENCE {
        lines.push(say("evidence-more-refunds"));
    }
    lines.push(say("evidence-invoice"));
    lines
}
