//! One heading of the summary, with its oldest lines.

use crate::{
    amwal::{Envelope, Environment},
    cases::Act,
    order::Order,
    store::{Archived, Outcome},
    values::{text, time::Time},
    words::{Message, embedded, say},
};

/// A longer section is cut. Even at their longest, all sections together then fit an SNS message.
pub(crate) const MAX_LINES: usize = 20;

pub(super) struct Section {
    title: Message,
    action: Message,
    /// What to type after `amwalctl` to see all of it. It is empty if no command lists it.
    command: &'static str,
    /// Oldest first.
    lines: Vec<(Time, Line)>,
    pub count: u64,
    /// Not all of its list could be read.
    pub is_partial: bool,
    /// What the subject says of it, if no email has told all of it yet.
    pub news: Option<Message>,
}

pub(super) enum Line {
    Order { subject: Subject, detail: String },
    Act { subject: Subject, act: Box<Act> },
    SubjectOfEmail(String),
}

/// The order that a line of the summary is about.
#[derive(Clone)]
pub(super) struct Subject {
    /// The shop's order number, or else the merchant's reference.
    pub name: Option<String>,
    id: Message,
    amount: Option<String>,
    is_sandbox: bool,
}

impl Subject {
    pub fn order(order: &Order) -> Self {
        Self {
            name: order.sale_shop_order().or(order.ref_id.as_deref()).map(str::to_owned),
            id: match order.unmatched_body_id() {
                Some(body_id) => say("summary-message").with("id", body_id),
                None => say("summary-order").with("id", &order.order_id),
            },
            amount: order.total_amount.map(|amount| order.in_currency(amount)),
            is_sandbox: order.is_sandbox(),
        }
    }

    /// The name that the shop knows, these cells, the amount, and Amwal's id.
    pub fn line(&self, cells: &[String]) -> String {
        let id = self.id.to_string();
        let cells = self.name.iter().chain(cells).chain(&self.amount).chain([&id]);
        let cells = Vec::from_iter(cells.filter(|cell| !cell.is_empty()).map(embedded));
        let mark =
            if self.is_sandbox { format!("{} ", say("sandbox-mark")) } else { String::new() };
        text::plain(&format!("- {mark}{}", cells.join(" | "))) + "\n"
    }

    /// A stranger may have written the delivery, so only plain names are quoted, and no amount.
    fn unverified(envelope: &Envelope, body_id: &str) -> Self {
        let number = envelope.shop_order().or(envelope.ref_id.as_deref());
        Self {
            name: number.and_then(text::if_plain_name).map(str::to_owned),
            id: match envelope.order_id.as_deref().and_then(text::if_plain_name) {
                Some(id) => say("summary-order").with("id", id),
                None => say("summary-message").with("id", body_id),
            },
            amount: None,
            is_sandbox: envelope.environment == Some(Environment::Sandbox),
        }
    }

    /// What a delivery says of itself, though it changed no order.
    pub fn delivery(archived: &Archived) -> Self {
        let (envelope, empty) = (archived.envelope(), Order::unidentified());
        if archived.outcome == Outcome::Quarantined {
            return Self::unverified(&envelope, &archived.body_id);
        }
        let reported = empty.merged(&envelope, archived.received_at).unwrap_or(empty);
        let id = match envelope.order_id {
            Some(id) => say("summary-order").with("id", id),
            None => say("summary-message").with("id", &archived.body_id),
        };
        Self { name: reported.shop_order.clone().or(envelope.ref_id), id, ..Self::order(&reported) }
    }
}

impl Line {
    fn text(&self, since: Time, now: Time) -> String {
        match self {
            Self::Order { subject, detail } => {
                subject.line(&[text::bounded(detail, 300), age(since, now)])
            }
            Self::SubjectOfEmail(subject) => {
                text::plain(&format!("- {}", embedded(subject))) + "\n"
            }
            Self::Act { subject, act } => {
                let mut words = vec![act.who(), act.in_words()];
                if let Some(until) = act.until {
                    words.push(say("summary-until").with("date", until.in_riyadh().date()).into());
                }
                subject.line(&[words.join(" ")]) + &note_line(act).unwrap_or_default()
            }
        }
    }
}

impl Section {
    pub fn new(title: Message, action: Message, command: &'static str) -> Self {
        Self { title, action, command, lines: Vec::new(), count: 0, is_partial: false, news: None }
    }

    pub fn add(&mut self, since: Time, line: Line) {
        self.count += 1;
        let place = self.lines.partition_point(|(other, _)| *other <= since);
        self.lines.insert(place, (since, line));
        self.lines.truncate(MAX_LINES);
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0 && !self.is_partial
    }

    pub fn text(&self, now: Time) -> String {
        let count = count_in_words(self.count, self.is_partial);
        let mut text = format!("{} ({count})\n{}\n", self.title, self.action);
        text.extend(self.lines.iter().map(|(since, line)| line.text(*since, now)));
        text.extend(more(self.count - self.lines.len() as u64, self.is_partial, self.command));
        text
    }
}

pub(super) fn age(since: Time, now: Time) -> String {
    if since.is_just_before(now) { say("summary-just-now").into() } else { since.age_at(now) }
}

/// A list that was read only in part has at least that many.
pub(super) fn count_in_words(count: u64, is_partial: bool) -> String {
    if is_partial { say("summary-at-least").counting(count).into() } else { count.to_string() }
}

/// The last line of a list that is cut.
pub(super) fn more(rest: u64, is_partial: bool, command: &str) -> Option<String> {
    let words = match command {
        "" => say("summary-more-handled"),
        _ => say("summary-more").with("command", format!("amwalctl {command}")),
    };
    let words = words.with("count", count_in_words(rest, is_partial));
    (rest > 0 || is_partial).then(|| format!("{words}\n"))
}

/// Starts each line that has a person's note. No other line can start so.
pub(super) fn note_mark() -> String {
    format!("  {} ", say("summary-note-by"))
}

pub(super) fn note_line(act: &Act) -> Option<String> {
    let words = say("summary-note").with("who", act.who()).with("date", act.at.in_riyadh().date());
    Some(text::plain(&format!("{}{}", note_mark(), words.with("note", act.note.as_ref()?))) + "\n")
}
