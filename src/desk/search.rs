//! Finds an order by any of its names, as `amwalctl show` does.

use super::{
    Response, Visit,
    list::{Heading, Line, ListPage, Row, SearchBox, Section},
    words,
};
use crate::{
    aws::Fault,
    order::Order,
    store::{History, keys, lookup::Extent},
};

const MAX_FOUND: usize = 20;
/// Longer than any name.
const MAX_TYPED_CHARS: usize = 300;

const FOUND: Heading = Heading {
    name: "found",
    title: "Found",
    when_empty: "No order has that name. Type the whole of it. If it is right, Amwal may have sent nothing about it: ask an engineer.",
};
const CUT_SHORT: Heading =
    Heading { title: "The first 20 that were found. Amwal's order id finds only one", ..FOUND };

pub(super) async fn page(visit: &Visit<'_>) -> Result<Response, Fault> {
    let typed: String =
        visit.field("q").unwrap_or_default().trim().chars().take(MAX_TYPED_CHARS).collect();
    let introduction = "Type the shop's order number, your reference, Amwal's order id, a payment link's id, or a refund's RRN.";
    let mut page = ListPage::new(visit, "Search", introduction);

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
        let rows = orders.iter().map(|order| Row::of(visit, order, vec![line(order)])).collect();
        let heading = if is_cut_short { CUT_SHORT } else { FOUND };
        page.sections.push(Section { heading, rows, unreadable: 0, more: None });
    }
    page.search_box = Some(SearchBox { address: visit.address("search", &[]), typed });
    Ok(page.into_response())
}

fn line(order: &Order) -> Line {
    let (title, text) = match order.unmatched_body_id() {
        Some(_) => ("Message without an order", String::new()),
        None => (
            words::decision(order.fulfillment),
            format!("Order {} of {}", order.order_id, words::time(order.date())),
        ),
    };
    Line { title: title.into(), text, ..Line::default() }
}
