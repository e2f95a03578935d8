//! Finds an order by any of its names, as `amwalctl show` does.

use super::{
    Response, Visit,
    list::{Heading, Line, ListPage, Row, SearchBox, Section},
    words::{self, Verdict},
};
use crate::{
    aws::Fault,
    order::Order,
    store::{History, keys, lookup::Extent},
    values::time::Time,
    words::say,
};

const MAX_FOUND: usize = 20;
/// Longer than any name.
const MAX_TYPED_CHARS: usize = 300;

const FOUND: Heading =
    Heading { name: "found", title: say("search-found"), when_empty: say("search-empty") };

pub(super) async fn page(visit: &Visit<'_>) -> Result<Response, Fault> {
    let typed: String =
        visit.field("q").unwrap_or_default().trim().chars().take(MAX_TYPED_CHARS).collect();
    let introduction = say("search-introduction");
    let mut page = ListPage::new(visit, say("desk-search"), introduction);

    if !typed.is_empty() {
        let histories = visit
            .context
            .store
            .look_up_typed(&typed, Extent::Newest { most: MAX_FOUND }, visit.context.deadline)
            .await?;
        // A delivery whose signature failed is no subject, so nothing unverified is shown.
        let orders: Vec<Order> = histories.iter().filter_map(History::subject).collect();
        let is_cut_short = histories.len() == MAX_FOUND;
        if let ([order], false) = (&orders[..], is_cut_short) {
            return Ok(Response::see_other(
                visit.address_of_order(&keys::partition_of(order), &[]),
            ));
        }
        let rows = orders
            .iter()
            .map(|order| Row::of(visit, order, vec![line(order, visit.now)]))
            .collect();
        let mut heading = FOUND;
        if is_cut_short {
            heading.title = say("search-cut-short").counting(MAX_FOUND as u64);
        }
        page.sections.push(Section { heading, rows, unreadable: 0, more: None });
    }
    page.search_box = Some(SearchBox { address: visit.address("search", &[]), typed });
    Ok(page.into_response())
}

fn line(order: &Order, now: Time) -> Line {
    let (title, text) = match order.unmatched_body_id() {
        Some(_) => (say("case-unmatched"), String::new()),
        None => (
            Verdict::of(order, now).title,
            say("search-order")
                .with("id", &order.order_id)
                .with("time", words::time(order.date()))
                .into(),
        ),
    };
    Line { title: title.into(), text, ..Line::default() }
}
