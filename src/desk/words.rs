//! Codes, times and decisions in the words of the people who read the desk.

use jiff::civil::Date;

use crate::{
    order::{Act, Action, Case, CaseKind, CaseState, Fulfillment, Order},
    values::time::{DAY, Time},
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
            "Began just now".into()
        } else {
            format!("{} old", case.since.age_at(now))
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

pub(super) fn decision(fulfillment: Fulfillment) -> &'static str {
    match fulfillment {
        Fulfillment::Ready => "May ship",
        Fulfillment::Waiting => "Do not ship yet",
        Fulfillment::Blocked => "Do not ship",
    }
}

/// What somebody must know before they act on the order's decision.
pub(super) fn warnings(order: &Order) -> Vec<&'static str> {
    let mut warnings = Vec::new();
    if order.is_sandbox() {
        warnings.push("Sandbox: this is a test order. Send no real goods and no money.");
    }
    if order.second_payment_of().is_some() {
        warnings.push("Second payment for one basket. Send the goods only once.");
    }
    if order.needs_replay() {
        warnings.push("This may be out of date, until an engineer runs amwalctl replay.");
    }
    warnings
}

pub(super) fn case_title(kind: CaseKind) -> String {
    let title = match kind {
        CaseKind::Chargeback => "Chargeback",
        CaseKind::Overpaid => "Too much goes back",
        CaseKind::PaidTwice => "Paid twice",
        CaseKind::RefundFailed => "Refund failed",
        CaseKind::InstallmentRejected => "Installment rejected",
        CaseKind::RefundSlow => "Refund is slow",
        CaseKind::Held => "Goods held for days",
        CaseKind::Unmatched => "Message without an order",
        CaseKind::Newer(word) => return word.to_string(),
    };
    title.into()
}

pub(super) fn case_state(case: &Case, now: Time) -> String {
    let state = match case.state {
        CaseState::Open => "Open".into(),
        CaseState::PutOff { until } => format!("Put off until {}", day(until.in_riyadh().date())),
        CaseState::Closed => return "Closed".into(),
    };
    match case.due {
        Some(due) if due < now => format!("{state}. OVERDUE since {}", day(due.in_riyadh().date())),
        Some(due) => format!("{state}. Due {}", day(due.in_riyadh().date())),
        None => state,
    }
}

pub(super) fn act(act: &Act) -> String {
    let case = act.kind.map(case_title).unwrap_or_default();
    let until = act.until.map(|until| day(until.in_riyadh().date()));
    match (act.action, until) {
        (Action::Close, _) => format!("Case closed: {case}"),
        (Action::Snooze, Some(until)) => format!("Case put off until {until}: {case}"),
        (Action::Note, Some(due)) => format!("Deadline set for {due}: {case}"),
        (Action::Note, None) => format!("Note added: {case}"),
        (Action::Reopen, _) => format!("Case opened again: {case}"),
        (Action::Answered, _) => format!("Evidence sent: {case}"),
        (Action::Hold, _) => "Goods put on hold".into(),
        (Action::LiftHold, _) => "Hold lifted".into(),
        (Action::Release, _) => "Goods released".into(),
        (other, _) => other.to_string(),
    }
}

/// What a person wrote.
#[derive(Clone)]
pub(super) struct Note {
    pub who: String,
    pub text: String,
}

impl Note {
    pub fn of(act: &Act) -> Self {
        let erased = act.erased_at.map(|_| "(The note is erased.)".to_owned());
        Self { who: act.who(), text: act.note.clone().or(erased).unwrap_or_default() }
    }
}
