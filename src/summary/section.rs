//! One heading of the summary, with its oldest lines.

use crate::{money::Money, order::Order, store::Archived, text, time::Time};

/// A longer section is cut. Even at their longest, all sections together then fit an SNS message.
pub(crate) const MAX_LINES: usize = 20;

pub(super) struct Section {
    title: &'static str,
    action: &'static str,
    /// What to type after `amwalctl` to see all of it.
    command: &'static str,
    /// Oldest first.
    lines: Vec<(Time, String)>,
    pub count: u64,
    /// There was no time to read all of its list.
    pub is_partial: bool,
}

/// Whose a line is.
pub(super) struct Subject {
    reference: Option<String>,
    id: String,
    amount: Option<String>,
    is_sandbox: bool,
}

impl Subject {
    /// `amount` is a refund's. Without one, the line has the order's total.
    pub fn order(order: &Order, amount: Option<Option<Money>>) -> Self {
        Self {
            reference: order.ref_id.clone(),
            id: format!("order {}", order.order_id),
            amount: amount.unwrap_or(order.total_amount).map(|amount| order.in_currency(amount)),
            is_sandbox: order.is_sandbox(),
        }
    }

    /// What a delivery says of itself, though it changed no order.
    pub fn delivery(archived: &Archived) -> Self {
        let (envelope, empty) = (archived.envelope(), Order::new(""));
        let told = empty.merged(&envelope, archived.received_at).unwrap_or(empty);
        let id = match envelope.order_id {
            Some(id) => format!("order {id}"),
            None => format!("message {}", archived.body_id),
        };
        Self { reference: envelope.ref_id, id, ..Self::order(&told, None) }
    }
}

impl Section {
    pub fn new(title: &'static str, action: &'static str, command: &'static str) -> Self {
        Self { title, action, command, lines: Vec::new(), count: 0, is_partial: false }
    }

    pub fn add(&mut self, subject: Subject, since: Time, now: Time, detail: &str) {
        let Subject { reference, id, amount, is_sandbox } = subject;
        let cells = [
            reference.unwrap_or("no reference".into()),
            id,
            amount.unwrap_or("no amount".into()),
            since.age_at(now),
            text::bounded(detail, 300),
        ];
        let cells: Vec<String> = cells.into_iter().filter(|cell| !cell.is_empty()).collect();
        let line = format!("- {}{}", if is_sandbox { "[SANDBOX] " } else { "" }, cells.join(" | "));

        self.count += 1;
        let place = self.lines.partition_point(|(other, _)| *other <= since);
        self.lines.insert(place, (since, text::plain(&line)));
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
