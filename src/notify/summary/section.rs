//! One heading of the summary, with its oldest lines.

use crate::{
    amwal::{Envelope, Environment},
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
    /// What to type after `amwalctl` to see all of it.
    command: &'static str,
    now: Time,
    /// Oldest first.
    lines: Vec<(Time, String)>,
    pub count: u64,
    /// There was no time to read all of its list.
    pub is_partial: bool,
}

/// The order that a line of the summary is about.
pub(super) struct Subject {
    /// The shop's order number, or else the merchant's reference.
    reference: Option<String>,
    id: String,
    amount: Option<String>,
    is_sandbox: bool,
}

impl Subject {
    pub fn order(order: &Order) -> Self {
        Self {
            reference: order.shop_order.clone().or(order.ref_id.clone()),
            id: match order.unmatched_body_id() {
                Some(body_id) => say("summary-message").with("id", body_id).into(),
                None => say("summary-order").with("id", &order.order_id).into(),
            },
            amount: order.total_amount.map(|amount| order.in_currency(amount)),
            is_sandbox: order.is_sandbox(),
        }
    }

    /// Its cells, and then those of these that are not empty.
    pub fn line(self, more_cells: &[String]) -> String {
        let mut cells = vec![
            self.reference.unwrap_or(say("summary-no-reference").into()),
            self.id,
            self.amount.unwrap_or(say("summary-no-amount").into()),
        ];
        cells.extend(more_cells.iter().filter(|cell| !cell.is_empty()).cloned());
        let cells = Vec::from_iter(cells.into_iter().map(embedded));
        let mark =
            if self.is_sandbox { format!("{} ", say("sandbox-mark")) } else { String::new() };
        text::plain(&format!("- {mark}{}", cells.join(" | ")))
    }

    /// A stranger may have written the delivery, so only plain names are quoted, and no amount.
    fn unverified(envelope: &Envelope, body_id: &str) -> Self {
        let number = envelope.shop_order().or(envelope.ref_id.as_deref());
        Self {
            reference: number.and_then(text::if_plain_name).map(str::to_owned),
            id: match envelope.order_id.as_deref().and_then(text::if_plain_name) {
                Some(id) => say("summary-order").with("id", id).into(),
                None => say("summary-message").with("id", body_id).into(),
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
            Some(id) => say("summary-order").with("id", id).into(),
            None => say("summary-message").with("id", &archived.body_id).into(),
        };
        Self {
            reference: reported.shop_order.clone().or(envelope.ref_id),
            id,
            ..Self::order(&reported)
        }
    }
}

pub(super) fn age(since: Time, now: Time) -> String {
    if since.is_just_before(now) { say("summary-just-now").into() } else { since.age_at(now) }
}

impl Section {
    pub fn new(title: Message, action: Message, command: &'static str, now: Time) -> Self {
        Self { title, action, command, now, lines: Vec::new(), count: 0, is_partial: false }
    }

    pub fn add(&mut self, subject: Subject, since: Time, detail: &str) {
        self.add_line(subject.line(&[age(since, self.now), text::bounded(detail, 300)]), since);
    }

    pub fn add_line(&mut self, line: String, since: Time) {
        self.count += 1;
        let place = self.lines.partition_point(|(other, _)| *other <= since);
        self.lines.insert(place, (since, line));
        self.lines.truncate(MAX_LINES);
    }

    pub fn needs_a_person(&self) -> bool {
        self.count > 0 || self.is_partial
    }

    pub fn text(&self) -> String {
        let heading = format!("{} ({})", self.title, count_in_words(self.count, self.is_partial));
        let mut lines = vec![heading, self.action.to_string()];
        lines.extend(self.lines.iter().map(|(_, line)| line.clone()));
        lines.extend(more(self.count - self.lines.len() as u64, self.is_partial, self.command));
        lines.join("\n") + "\n"
    }
}

/// A list that was read only in part has at least that many.
pub(super) fn count_in_words(count: u64, is_partial: bool) -> String {
    if is_partial { say("summary-at-least").counting(count).into() } else { count.to_string() }
}

/// The last line of a list that is cut.
pub(super) fn more(rest: u64, is_partial: bool, command: &str) -> Option<String> {
    let words = say("summary-more")
        .with("count", count_in_words(rest, is_partial))
        .with("command", format!("amwalctl {command}"));
    (rest > 0 || is_partial).then(|| words.into())
}
