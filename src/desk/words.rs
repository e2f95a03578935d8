//! Codes, times and decisions in the words of the people who read the desk.

use jiff::civil::Date;

use crate::{
    cases::{Act, Action, Case, CaseKind, CaseState},
    order::{Fulfillment, Order},
    sales::rules::{SaleState, Shipment},
    values::time::Time,
    words::{Message, say},
};

/// Nobody reads more of a long id in a list.
const CHARS_OF_SHORT_ID: usize = 8;

/// The first thing that a person reads of an order: the decision for its whole sale.
pub(super) struct Verdict {
    pub tone: Tone,
    pub title: Message,
    pub meaning: &'static str,
}

/// The style sheet has a colour for each. Only a sale that may go out now is green.
#[derive(Clone, Copy, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Tone {
    Ready,
    Waiting,
    Blocked,
    Shipped,
}

impl Verdict {
    pub fn of(order: &Order, now: Time) -> Self {
        // One delivery alone does not show where an order stands.
        if order.unmatched_body_id().is_some() {
            let meaning = say("desk-unmatched-meaning").as_str();
            return Self { tone: Tone::Waiting, title: decision(Fulfillment::Waiting), meaning };
        }
        let mut meaning = order.meaning();
        let (tone, title) = match (order.goods_left(now), order.fulfillment) {
            (Some(left), _) if left.should_be_stopped => {
                (Tone::Blocked, say("desk-stop-the-parcel"))
            }
            (Some(_), _) => (Tone::Shipped, say("desk-shipped")),
            (None, Fulfillment::Ready) if order.sale.state == Some(SaleState::Waiting) => {
                (Tone::Waiting, decision(Fulfillment::Waiting))
            }
            (None, Fulfillment::Ready) if order.sale.state == Some(SaleState::CheckFirst) => {
                if !order.sale.larger_is_not_ready {
                    meaning = say("may-have-left").as_str();
                }
                (Tone::Waiting, say("desk-check-first"))
            }
            (None, Fulfillment::Ready) => (Tone::Ready, decision(Fulfillment::Ready)),
            _ if order.sale.another_is_ready => (Tone::Waiting, say("desk-see-the-other-payment")),
            (None, Fulfillment::Waiting) => (Tone::Waiting, decision(Fulfillment::Waiting)),
            (None, Fulfillment::Blocked) => (Tone::Blocked, decision(Fulfillment::Blocked)),
        };
        Self { tone, title, meaning }
    }
}

/// How long a case has been open.
pub(super) fn case_age(case: &Case, now: Time) -> Message {
    if case.since.is_just_before(now) {
        say("case-began-just-now")
    } else {
        say("case-age").with("age", case.since.age_at(now))
    }
}

/// Such as `3 May 2026, 22:05`. Every page says that this is Riyadh's time.
pub(super) fn time(time: Time) -> String {
    let time = time.in_riyadh();
    let date = format!("{} {} {}", time.day(), calendar_word(time.date(), "%b"), time.year());
    say("date-and-time").with("date", date).with("clock", time.strftime("%H:%M")).into()
}

/// Such as `Sunday 3 May`.
pub(super) fn day(day: Date) -> String {
    format!("{} {} {}", calendar_word(day, "%A"), day.day(), calendar_word(day, "%B"))
}

/// Such as `Sun 3`.
pub(super) fn day_of_week(day: Date) -> String {
    format!("{} {}", calendar_word(day, "%a"), day.day())
}

/// The name of the day's month or weekday, as `pattern` asks for it.
fn calendar_word(day: Date, pattern: &str) -> Message {
    let in_english = day.strftime(pattern).to_string();
    let code: String = in_english.to_lowercase().chars().take(3).collect();
    say("calendar-word").with("code", code).with("text", in_english)
}

/// With a capital letter and a full stop.
pub(super) fn sentence(clause: &str) -> String {
    let mut characters = clause.chars();
    let first: String = characters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", characters.as_str())
}

/// The name by which the shop knows the order.
pub(super) fn name(order: &Order) -> String {
    let own_name = order.sale_shop_order().or(order.ref_id.as_deref());
    own_name.or(order.unmatched_body_id()).unwrap_or(&order.order_id).to_owned()
}

/// The start of an id that is only a long row of hex digits. Any other stays whole.
pub(super) fn shortened(id: &str) -> String {
    let is_hex = id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    match id.get(..CHARS_OF_SHORT_ID) {
        Some(start) if is_hex && id.len() >= 32 => format!("{start}…"),
        _ => id.to_owned(),
    }
}

/// Its carrier and its tracking number.
pub(super) fn parcel(parcel: &Shipment) -> String {
    Vec::from_iter([&parcel.carrier, &parcel.tracking].into_iter().flatten().map(String::as_str))
        .join(" · ")
}

pub(super) fn total(order: &Order) -> String {
    order.total_amount.map(|total| order.in_currency(total)).unwrap_or_default()
}

pub(super) fn decision(fulfillment: Fulfillment) -> Message {
    match fulfillment {
        Fulfillment::Ready => say("desk-may-ship"),
        Fulfillment::Waiting => say("desk-do-not-ship-yet"),
        Fulfillment::Blocked => say("desk-do-not-ship"),
    }
}

/// What somebody must know before they act on the order's decision.
pub(super) fn warnings(order: &Order) -> Vec<Message> {
    let mut warnings = Vec::new();
    if order.is_sandbox() {
        warnings.push(say("desk-warning-sandbox"));
    }
    if order.sale.customers_differ {
        warnings.push(say("news-two-customers"));
    } else if order.second_payment_of().is_some() {
        warnings.push(say("desk-warning-second-payment"));
    }
    if order.warning_of_unsettled_rejection().is_some() {
        warnings.push(say("warning-unsettled-rejection"));
    }
    warnings.extend(order.messages_before_shipping());
    if order.needs_replay() {
        warnings.push(say("desk-warning-needs-replay"));
    }
    warnings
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
        Action::Ship if act.is_correction => say("timeline-correct-shipment"),
        Action::Ship => say("timeline-ship"),
        Action::UndoShipment if act.is_return() => say("timeline-returned"),
        Action::UndoShipment => say("timeline-undo-shipment"),
        Action::Newer(word) => return word.to_string(),
    };
    let until = act.until.map(|until| day(until.in_riyadh().date()));
    words
        .with("case", act.kind.map(CaseKind::title).unwrap_or_default())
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
pub(super) struct WrittenNote {
    pub who: String,
    pub text: String,
}

impl WrittenNote {
    pub fn of(act: &Act) -> Self {
        let erased = act.erased_at.map(|_| say("case-note-erased").into());
        Self { who: act.who(), text: act.note.clone().or(erased).unwrap_or_default() }
    }
}
