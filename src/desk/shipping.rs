//! The warehouse's list of work: parcels to stop, then to ship, then to check first, then what left.

use super::{
    PageResponse, Visit, days,
    list::{Found, Heading, Line, ListPage, Row, SearchBox, Section, Tick},
    visit::MenuEntry,
    words::{self, Verdict},
};
use crate::{
    amwal::Environment,
    aws::Fault,
    context::Context,
    order::Order,
    people::Deed,
    sales::{self, FindError, SaleQuery, rules::SaleState},
    store::{List, ListRange, keys},
    values::{
        text,
        time::{DAY, Time},
    },
    words::say,
};

const DAYS_SHOWN: u32 = 7;

/// The sections, in the sequence of the page.
#[derive(Clone, Copy, PartialEq)]
enum Work {
    Stop,
    Ship,
    CheckFirst,
    Left,
}

pub(super) async fn page(visit: &Visit<'_>) -> Result<PageResponse, Fault> {
    if !has_a_work_list(visit).await? {
        return days::page(visit, None).await;
    }
    if visit.field("day").is_some() {
        return days::page(visit, Some(work_list_entry(visit, false))).await;
    }
    let Context { store, deadline, .. } = visit.context;
    let mut page = ListPage::new(visit, say("desk-shipping"), say("shipping-introduction"));
    page.awaits_replay = store.awaits_replay(deadline).await?;
    page.views = menu(visit);
    page.search_box = Some(SearchBox::new(visit, "shipping", say("shipping-scan"), String::new()));

    if let Some(scanned) = visit.field("q").filter(|scanned| !scanned.trim().is_empty()) {
        return scan(visit, scanned, page).await;
    }
    if let Some(order_id) = visit.id_in("shipped") {
        let order = store.subject(&keys::order(order_id), deadline).await?;
        let shipped = order.filter(|order| order.has_shipped() && order.has_a_ready_payment());
        page.saved = shipped.map(|order| words::name(&order));
    }
    for work in [Work::Stop, Work::Ship, Work::CheckFirst, Work::Left] {
        if work.heading().is_shown(visit) {
            page.sections.push(work.section(visit).await?);
        }
    }
    Ok(page.into_response())
}

/// For a merchant who records no shipment, every sale would stay in "To ship" for ever.
async fn has_a_work_list(visit: &Visit<'_>) -> Result<bool, Fault> {
    if visit.link.role.is_some() {
        return Ok(true);
    }
    let first = ListRange::oldest_first(List::Shipped, None, None).in_pages_of(1);
    let shipped = visit.context.store.list_page(first, None, visit.context.deadline).await?;
    Ok(!shipped.entries.is_empty())
}

/// Test orders are never among the real ones. Where a stack takes both, they have a list of their own.
fn environment(visit: &Visit) -> Environment {
    let policy = visit.context.store.policy();
    match (&policy.environment, visit.field("environment")) {
        (None, Some("sandbox")) => Environment::Sandbox,
        _ => policy.shipping_environment(),
    }
}

fn work_list_entry(visit: &Visit, is_current: bool) -> MenuEntry {
    let (title, address) = (say("shipping-work-list").into(), visit.address("shipping", &[]));
    MenuEntry { title, address, is_current }
}

fn menu(visit: &Visit) -> Vec<MenuEntry> {
    let takes_both = visit.context.store.policy().environment.is_none();
    let shows_test_orders = takes_both && environment(visit) == Environment::Sandbox;
    let mut menu = vec![work_list_entry(visit, !shows_test_orders)];
    if takes_both {
        menu.push(MenuEntry {
            title: say("shipping-test-orders").into(),
            address: visit.address("shipping", &[("environment", "sandbox")]),
            is_current: shows_test_orders,
        });
    }
    menu.push(MenuEntry {
        title: say("shipping-whole-week").into(),
        address: visit.address("shipping", &[("day", "week")]),
        is_current: false,
    });
    menu
}

/// Only an exact name counts, because a near one may be another customer's parcel.
async fn scan(visit: &Visit<'_>, scanned: &str, mut page: ListPage) -> Result<PageResponse, Fault> {
    let name = text::as_scanned(scanned);
    let mut query = SaleQuery::new(&name, visit.context.store);
    query.environment = environment(visit);
    let (title, sales) = match sales::find_sale_within(visit.context, &query).await {
        Ok(sale) => {
            let pk = keys::partition_of(sale.payment_to_ship(&query.id));
            return Ok(PageResponse::see_other(visit.address_of_order(&pk, &[])));
        }
        Err(FindError::Store(fault)) => return Err(fault),
        Err(FindError::Ambiguous(sales)) => (say("shipping-scan-ambiguous"), sales),
        Err(FindError::Unknown | FindError::OtherEnvironment) => (say("search-found"), Vec::new()),
    };
    let rows = sales.iter().map(|sale| Row::with_verdict(visit, &sale.main_payment)).collect();
    let heading = Heading { name: "found", title, when_empty: say("shipping-scan-empty") };
    page.sections.push(Section { heading, rows, unreadable: 0, more: None });
    Ok(page.into_response())
}

impl Work {
    fn heading(self) -> Heading {
        let (name, title, when_empty) = match self {
            Self::Stop => ("stopped", say("shipping-stopped"), say("shipping-stopped-empty")),
            Self::Ship => ("to_ship", say("shipping-to-ship"), say("shipping-ready-empty")),
            Self::CheckFirst => {
                ("check_first", say("desk-check-first"), say("shipping-check-first-empty"))
            }
            Self::Left => ("shipped", say("shipping-left-lately"), say("shipping-left-empty")),
        };
        Heading { name, title, when_empty }
    }

    fn range(self, now: Time) -> ListRange {
        let lately = Some(now.minus(DAY * DAYS_SHOWN));
        match self {
            Self::Stop => ListRange::newest_first(List::Stopped, lately, None),
            Self::Ship => ListRange::oldest_first(List::ToShip, None, None),
            // Newest first, because the old sales of this list have nearly all been sent.
            Self::CheckFirst => ListRange::newest_first(List::CheckFirst, None, None),
            Self::Left => ListRange::newest_first(List::Shipped, lately, None),
        }
    }

    /// When the order entered this section, if it is still in it. The order itself is asked, so
    /// that a lagging index never offers a stopped sale.
    fn listed_at(self, order: &Order, now: Time) -> Option<Time> {
        let can_be_stopped = order.goods_left(now).is_none_or(|left| left.should_be_stopped);
        match self {
            Self::Stop => order.stops_its_sale_since().filter(|_| can_be_stopped),
            Self::Ship => order.sale_listed_at(SaleState::ToShip),
            Self::CheckFirst => order.sale_listed_at(SaleState::CheckFirst),
            Self::Left => days::left_at(order),
        }
    }

    async fn section(self, visit: &Visit<'_>) -> Result<Section, Fault> {
        let environment = environment(visit);
        let belongs =
            |order: &Order| order.is_in(&environment) && self.listed_at(order, visit.now).is_some();
        let found =
            Found::read(visit, self.range(visit.now), |entry| belongs(&entry.order)).await?;
        let rows = found.entries.iter().map(|entry| self.row(visit, &entry.order)).collect();
        Ok(found.section(visit, "shipping", self.heading(), rows))
    }

    fn row(self, visit: &Visit, order: &Order) -> Row {
        let time = words::time(self.listed_at(order, visit.now).unwrap_or_default());
        let verdict = Verdict::of(order, visit.now);
        let line = match self {
            Self::Stop => Line::new(verdict.title, verdict.meaning),
            Self::Ship | Self::CheckFirst => {
                Line::new("", say("shipping-ready-since").with("time", time))
            }
            Self::Left => Line::new(
                time,
                Vec::from_iter(order.shipments().iter().map(words::parcel)).join(", "),
            ),
        };
        let may_ship = Deed::Ship.is_open_to(visit.link);
        let tick = (self == Self::Ship && may_ship).then(|| Tick::of(visit, order));
        Row { tick, ..Row::of(visit, order, vec![line]) }
    }
}
