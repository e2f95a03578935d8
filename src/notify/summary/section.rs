//! One heading of the summary, with its oldest lines.

use crate::{
    order::Order,
    store::Archived,
    values::{text, time::Time},
};

/// A longer section is cut. Even at their longest, all sections together then fit an SNS message.
pub(crate) const MAX_LINES: usize = 20;

pub(super) struct Section {
    title: &'static str,
    action: &'static str,
    /// What to type after `amwalctl` to see all of it.
    command: &'static str,
    now: Time,
    /// Oldest first.
    lines: Vec<(Time, String)>,
    pub count: u64,
    /// There was no time to read all of its list.
    pub is_partial: bool,
}

/// Whose a line is.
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
                Some(body_id) => format!("message {body_id}"),
                None => format!("order {}", order.order_id),
            },
            amount: order.total_amount.map(|amount| order.in_currency(amount)),
            is_sandbox: order.is_sandbox(),
        }
    }

    /// Its cells, and then those of these that are not empty.
    pub fn line(self, more_cells: &[String]) -> String {
        let mut cells = vec![
            self.reference.unwrap_or("no reference".into()),
            self.id,
            self.amount.unwrap_or("no amount".into()),
        ];
        cells.extend(more_cells.iter().filter(|cell| !cell.is_empty()).cloned());
        let mark = if self.is_sandbox { "[SANDBOX] " } else { "" };
        text::plain(&format!("- {mark}{}", cells.join(" | ")))
    }

    /// What a delivery says of itself, though it changed no order.
    pub fn delivery(archived: &Archived) -> Self {
        let (envelope, empty) = (archived.envelope(), Order::new(""));
        let told = empty.merged(&envelope, archived.received_at).unwrap_or(empty);
        let id = match envelope.order_id {
            Some(id) => format!("order {id}"),
            None => format!("message {}", archived.body_id),
        };
        Self { reference: told.shop_order.clone().or(envelope.ref_id), id, ..Self::order(&told) }
    }
}

pub(super) fn age(since: Time, now: Time) -> String {
    if since.is_just_before(now) { "just now".into() } else { since.age_at(now) }
}

impl Section {
    pub fn new(
        title: &'static str,
        action: &'static str,
        command: &'static str,
        now: Time,
    ) -> Self {
        Self { title, action, command, now, lines: Vec::new(), count: 0, is_partial: false }
    }

    pub fn add(&mut self, subject: Subject, since: Time, detail: &str) {
        let line = subject.line(&[age(since, self.now), text::bounded(detail, 300)]);
        self.count += 1;
        let place = self.lines.partition_point(|(other, _)| *other <= since);
        self.lines.insert(place, (since, line));
        self.lines.truncate(MAX_LINES);
    }

    pub fn needs_a_person(&self) -> bool {
        self.count > 0 || self.is_partial
    }

    pub fn text(&self) -> String {
        let at_least = if self.is_partial { "at least " } else { "" };
        let mut lines =
            vec![format!("{} ({at_least}{})", self.title, self.count), self.action.into()];
        lines.extend(self.lines.iter().map(|(_, line)| line.clone()));
        let rest = self.count - self.lines.len() as u64;
        if rest > 0 || self.is_partial {
            lines.push(format!(
                "... and {at_least}{rest} more. To see all: amwalctl {}",
                self.command
            ));
        }
        lines.join("\n") + "\n"
    }
}
