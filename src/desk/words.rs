//! Codes, times and decisions in the words of the people who read the desk.

use jiff::civil::Date;

use crate::{
    order::{Act, Action, Case, CaseKind, CaseState, Fulfillment, Order, SaleState},
    values::time::{DAY, Time},
    words::{Message, say},
};

/// A case of this age fills its bar.
const DAYS_IN_FULL_BAR: u64 = 14;

/// How long a case has been open.
pub(super) struct Age {
    pub words: String,
    /// How much of the bar is filled.
    pub percent: u64,
}

impl Age {
    pub fn of(case: &Case, now: Time) -> Self {
        let seconds = now.max(case.since).distance(case.since).as_secs();
        let percent = (100 * seconds / (DAYS_IN_FULL_BAR * DAY.as_secs())).clamp(3, 100);
        let words = if case.since.is_just_before(now) {
            say("case-began-just-now").into()
        } else {
            say("case-age").with("age", case.since.age_at(now)).into()
        };
        Self { words, percent }
    }
}

/// Such as `3 May 2026, 22:05`. Every page says that this is Riyadh's time.
pub(super) fn time(time: Time) -> String {
    time.in_riyadh().strftime("%-d %b %Y, %H:%M").to_string()
}

/// Such as `Sunday 3 May`.
pub(super) fn day(day: Date) -> String {
    day.strftime("%A %-d %B").to_string()
}

/// With a capital letter and a full stop.
pub(super) fn sentence(clause: &str) -> String {
    let mut characters = clause.chars();
    let first: String = characters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", characters.as_str())
}

/// The name by which the shop knows the order.
pub(super) fn name(order: &Order) -> String {
    let own_name = order.shop_order.as_ref().or(order.ref_id.as_ref());
    match (own_name, order.unmatched_body_id()) {
        (Some(name), _) => name.clone(),
        (None, Some(body_id)) => body_id.to_owned(),
        (None, None) => order.order_id.clone(),
    }
}

pub(super) fn decision(fulfillment: Fulfillment) -> Message {
    match fulfillment {
        Fulfillment::Ready => say("desk-may-ship"),
        Fulfillment::Waiting => say("desk-do-not-ship-yet"),
        Fulfillment::Blocked => say("desk-do-not-ship"),
    }
}

/// The decision for the order's whole sale.
pub(super) fn decision_of_sale(order: &Order) -> (Fulfillment, Message) {
    match order.fulfillment {
        _ if order.has_shipped() && order.sale.another_is_ready => {
            (Fulfillment::Ready, say("desk-shipped"))
        }
        own if order.has_shipped() => (own, say("desk-shipped")),
        Fulfillment::Waiting | Fulfillment::Blocked if order.sale.another_is_ready => {
            (Fulfillment::Waiting, say("desk-see-the-other-payment"))
        }
        own => (own, decision(own)),
    }
}

/// What somebody must know before they act on the order's decision.
pub(super) fn warnings(order: &Order) -> Vec<Message> {
    let mut warnings = Vec::new();
    if order.is_sandbox() {
        warnings.push(say("desk-warning-sandbox"));
    }
    if order.second_payment_of().is_some() {
        warnings.push(say("desk-warning-second-payment"));
    }
    if order.sale.state == Some(SaleState::CheckFirst) {
        warnings.push(say("may-have-left"));
    }
    if order.needs_replay() {
        warnings.push(say("desk-warning-needs-replay"));
    }
    warnings
}

pub(super) fn case_title(kind: CaseKind) -> String {
    let title = match kind {
        CaseKind::Chargeback => say("case-chargeback"),
        CaseKind::Overpaid => say("case-overpaid"),
        CaseKind::PaidTwice => say("case-paid-twice"),
        CaseKind::RefundFailed => say("case-refund-failed"),
        CaseKind::InstallmentRejected => say("case-installment-rejected"),
        CaseKind::RefundSlow => say("case-refund-slow"),
        CaseKind::Held => say("case-held"),
        CaseKind::Unmatched => say("case-unmatched"),
        CaseKind::Newer(word) => return word.to_string(),
    };
    title.into()
}

pub(super) fn case_state(case: &Case, now: Time) -> String {
    let day_of = |time: Time| day(time.in_riyadh().date());
    let state = match case.state {
        CaseState::Open => say("case-open"),
        CaseState::PutOff { until } => say("case-put-off").with("day", day_of(until)),
        CaseState::Closed => return say("case-closed").into(),
    };
    let Some(due) = case.due else { return state.into() };
    let words = if due < now { say("case-overdue") } else { say("case-due") };
    words.with("state", state).with("day", day_of(due)).into()
}

pub(super) fn act(act: &Act) -> String {
    let words = match act.action {
        Action::Close => say("timeline-close"),
        Action::Snooze => say("timeline-snooze"),
        Action::Note if act.until.is_some() => say("timeline-deadline"),
        Action::Note if act.kind.is_none() => say("timeline-note-on-order"),
        Action::Note => say("timeline-note"),
        Action::Reopen => say("timeline-reopen"),
        Action::Answered => say("timeline-answered"),
        Action::Hold => say("timeline-hold"),
        Action::LiftHold => say("timeline-lift-hold"),
        Action::Release => say("timeline-release"),
        Action::Ship => say("timeline-ship"),
        Action::UndoShipment => say("timeline-undo-shipment"),
        Action::Newer(word) => return word.to_string(),
    };
    let until = act.until.map(|until| day(until.in_riyadh().date()));
    words
        .with("case", act.kind.map(case_title).unwrap_or_default())
        .with("day", until.unwrap_or_default())
        .into()
}

/// The markup for a name inside a message. A name may be Arabic, and then needs its own direction.
pub(super) fn isolated(name: &str) -> String {
    let Ok(escaped) = askama::filters::escape(name, askama::filters::Html);
    format!("<bdi>{escaped}</bdi>")
}

/// What a person wrote.
#[derive(Clone)]
pub(super) struct Note {
    pub who: String,
    pub text: String,
}

impl Note {
    pub fn of(act: &Act) -> Self {
        let erased = act.erased_at.map(|_| say("case-note-erased").into());
        Self { who: act.who(), text: act.note.clone().or(erased).unwrap_or_default() }
    }
}
