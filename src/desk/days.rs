//! The days of Shipping: what was stopped, what became ready and what left, day by day for a week.

use jiff::civil::Date;

use super::{
    PageResponse, Visit,
    list::{Found, Heading, Line, ListPage, Row, Section},
    visit::MenuEntry,
    words::{self, Verdict},
};
use crate::{
    aws::Fault,
    order::Order,
    sales::rules::SaleState,
    store::{List, ListRange},
    values::time::{DAY, Time},
    words::say,
};

const DAYS: u32 = 7;

const STOPPED: Heading = Heading {
    name: "stopped",
    title: say("shipping-stopped"),
    when_empty: say("shipping-stopped-empty"),
};
const READY: Heading = Heading {
    name: "ready",
    title: say("shipping-ready"),
    when_empty: say("shipping-ready-empty"),
};

const SHIPPED: Heading = Heading {
    name: "shipped",
    title: say("shipping-left"),
    when_empty: say("shipping-left-empty"),
};

/// `work_list` is the address of the list of work, if this link may open it.
pub(super) async fn page(
    visit: &Visit<'_>,
    work_list: Option<MenuEntry>,
) -> Result<PageResponse, Fault> {
    let week: Vec<Date> =
        (0..DAYS).map(|days_ago| visit.now.minus(DAY * days_ago).in_riyadh().date()).collect();
    let chosen = week.iter().copied().find(|day| visit.field("day") == Some(&day.to_string()));
    let first_day = chosen.or(week.last().copied());
    let from = first_day.and_then(Time::ends_of_day_in_riyadh).map(|(start, _)| start);
    let to = chosen.and_then(Time::ends_of_day_in_riyadh).map(|(_, end)| end);

    let introduction = say("shipping-days-introduction");
    let mut page = ListPage::new(visit, say("desk-shipping"), introduction);
    page.awaits_replay = visit.context.store.awaits_replay(visit.context.deadline).await?;
    let records_shipments = work_list.is_some();
    page.views = work_list.into_iter().chain(menu_of_days(visit, &week, chosen)).collect();
    if STOPPED.is_shown(visit) {
        let range = ListRange::newest_first(List::Stopped, from, to);
        page.sections.push(section(visit, STOPPED, range, Order::stops_its_sale_since).await?);
    }
    if READY.is_shown(visit) {
        let range = ListRange::newest_first(List::Ready, from, to);
        page.sections.push(section(visit, READY, range, Order::ready_since).await?);
    }
    if records_shipments && SHIPPED.is_shown(visit) {
        let range = ListRange::newest_first(List::Shipped, from, to);
        page.sections.push(section(visit, SHIPPED, range, left_at).await?);
    }
    Ok(page.into_response())
}

/// A sale that was marked as shipped without a date is on no day.
pub(super) fn left_at(order: &Order) -> Option<Time> {
    order.sale_listed_at(SaleState::Shipped).and(order.shipped_at())
}

fn menu_of_days(visit: &Visit, week: &[Date], chosen: Option<Date>) -> Vec<MenuEntry> {
    let whole_week = MenuEntry {
        title: say("shipping-whole-week").into(),
        address: visit.address("shipping", &[("day", "week")]),
        is_current: chosen.is_none(),
    };
    let days = week.iter().map(|day| MenuEntry {
        title: words::day_of_week(*day),
        address: visit.address("shipping", &[("day", &day.to_string())]),
        is_current: chosen == Some(*day),
    });
    [whole_week].into_iter().chain(days).collect()
}

/// `since` asks the order itself, so that a lagging index never shows a stopped order as ready.
async fn section(
    visit: &Visit<'_>,
    heading: Heading,
    range: ListRange,
    since: fn(&Order) -> Option<Time>,
) -> Result<Section, Fault> {
    let found = Found::read(visit, range, |entry| {
        since(&entry.order).is_some_and(|time| range.contains(time))
    })
    .await?;
    let (mut rows, mut last_day) = (Vec::new(), None);
    for order in found.entries.iter().map(|entry| &entry.order) {
        let time = since(order).unwrap_or_default().in_riyadh();
        let line = Line {
            title: time.strftime("%H:%M").to_string(),
            text: Verdict::of(order, visit.now).meaning.into(),
            ..Line::default()
        };
        let is_first_of_day = last_day.replace(time.date()) != Some(time.date());
        let day = is_first_of_day.then(|| words::day(time.date()));
        rows.push(Row { day, ..Row::of(visit, order, vec![line]) });
    }
    Ok(found.section(visit, "shipping", heading, rows))
}
