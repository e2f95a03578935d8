//! Finds an order by any of its names, as `amwalctl show` does.

use super::{
    PageResponse, Visit,
    list::{Heading, ListPage, Row, SearchBox, Section},
};
use crate::{
    aws::Fault,
    order::Order,
    store::{History, keys, lookup::Extent},
    words::say,
};

const MAX_FOUND: usize = 20;
/// Longer than any name.
const MAX_TYPED_CHARS: usize = 300;

const FOUND: Heading =
    Heading { name: "found", title: say("search-found"), when_empty: say("search-empty") };

pub(super) async fn page(visit: &Visit<'_>) -> Result<PageResponse, Fault> {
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
        // A quarantined delivery has no order, so nothing unverified is shown.
        let orders: Vec<Order> = histories.iter().filter_map(History::subject).collect();
        let is_cut_short = histories.len() == MAX_FOUND;
        if let Some(pk) = only_page_of(&orders).filter(|_| !is_cut_short) {
            return Ok(PageResponse::see_other(visit.address_of_order(&pk, &[])));
        }
        let rows = orders.iter().map(|order| Row::with_verdict(visit, order)).collect();
        let mut heading = FOUND;
        if is_cut_short {
            heading.title = say("search-cut-short").counting(MAX_FOUND as u64);
        }
        page.sections.push(Section { heading, rows, unreadable: 0, more: None });
    }
    page.search_box = Some(SearchBox::new(visit, "search", say("search-label"), typed));
    Ok(page.into_response())
}

/// The one page that shows all these orders, if they are the payments of one sale.
fn only_page_of(orders: &[Order]) -> Option<String> {
    let page_of_sale = |order: &Order| match &order.sale.listed_as {
        Some(order_id) => keys::order(order_id),
        None => keys::partition_of(order),
    };
    match orders {
        [] => None,
        [order] => Some(keys::partition_of(order)),
        [first, rest @ ..] => Some(page_of_sale(first))
            .filter(|page| rest.iter().all(|other| page_of_sale(other) == *page)),
    }
}
