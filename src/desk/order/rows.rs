//! An order's refunds and its timeline, a part at a time.

use std::cmp::Reverse;

use crate::{
    desk::{
        Visit,
        timeline::{self, Moment, Step},
        words,
    },
    order::{Order, Refund},
    values::time::Time,
    words::{Message, say},
};

/// The most that one page shows of each.
pub(super) const ROWS: usize = 20;

/// Some rows of a long list, newest first.
pub(super) struct Rows<T> {
    pub rows: Vec<T>,
    pub newest: Option<String>,
    pub older: Option<String>,
}

pub(super) struct RefundRow<'a> {
    pub id: &'a str,
    pub amount: String,
    pub status: Message,
    pub since: String,
    pub rrn: &'a str,
}

impl<'a> RefundRow<'a> {
    fn new(order: &Order, id: &'a str, refund: &'a Refund) -> Self {
        Self {
            id,
            amount: refund
                .amount
                .map_or(say("not-given").into(), |amount| order.in_currency(amount)),
            status: refund.status.as_ref().map_or(say("not-given"), |status| status.in_words()),
            since: words::time(refund.status_since.unwrap_or(refund.first_seen_at)),
            rrn: refund.rrn.as_deref().unwrap_or(say("not-given").as_str()),
        }
    }
}

/// The query's field `name` says where that section begins. It is also the section's anchor.
fn address_of_rows(visit: &Visit, pk: &str, name: &str, from: impl ToString) -> String {
    format!("{}#{name}", visit.address_of_order(pk, &[(name, &from.to_string())]))
}

impl<'a> Rows<RefundRow<'a>> {
    pub fn of_refunds(visit: &Visit, pk: &str, order: &'a Order) -> Self {
        let mut all = Vec::from_iter(&order.refunds);
        all.sort_by_key(|(_, refund)| Reverse(refund.first_seen_at));
        let skipped = visit.field("refunds").and_then(|count| count.parse().ok());
        let skipped = skipped.filter(|skipped| *skipped < all.len()).unwrap_or(0);
        let from = |row: usize| address_of_rows(visit, pk, "refunds", row);
        let shown = all.iter().skip(skipped).take(ROWS);
        Self {
            rows: shown.map(|(id, refund)| RefundRow::new(order, id, refund)).collect(),
            newest: (skipped > 0).then(|| from(0)),
            older: (skipped + ROWS < all.len()).then(|| from(skipped + ROWS)),
        }
    }
}

impl Rows<Step> {
    /// `moments` are those up to `until`.
    pub fn of_timeline(visit: &Visit, pk: &str, moments: &[Moment], until: Option<Time>) -> Self {
        let rows = timeline::as_many_as_fit(&moments[..moments.len().min(ROWS)]);
        let next = moments.get(rows.len());
        Self {
            rows,
            newest: until.map(|_| address_of_rows(visit, pk, "timeline", 0)),
            older: next.map(|next| address_of_rows(visit, pk, "timeline", next.time())),
        }
    }
}
