//! What the pages of cases, of shipping and of a search share: sections of rows, a page at a time.

use std::collections::BTreeSet;

use askama::Template;
use lambda_http::http::StatusCode;

use super::{
    PageResponse, Visit,
    sums::Sums,
    visit::{Frame, MenuEntry},
    words::{self, Verdict, WrittenNote},
};
use crate::{
    aws::Fault,
    context::Context,
    order::Order,
    people::MAX_PARCEL_CHARS,
    store::{Bookmark, ListRange, PageEntry, PageOfEntries, keys},
    words::{Message, say},
};

/// The most that one request reads of one list, so that its reads stay bounded.
const MAX_PAGES_READ: usize = 3;

#[derive(Template)]
#[template(path = "list.html", config = "src/desk/askama.toml")]
pub(super) struct ListPage {
    pub frame: Frame,
    pub introduction: Message,
    /// Some orders are in none of the lists yet.
    pub awaits_replay: bool,
    /// The other ways to see this page.
    pub views: Vec<MenuEntry>,
    /// The name of the sale whose shipment was just recorded.
    pub saved: Option<String>,
    pub search_box: Option<SearchBox>,
    pub sums: Sums,
    pub sections: Vec<Section>,
}

pub(super) struct SearchBox {
    pub path: String,
    pub query: Vec<(&'static str, String)>,
    pub label: Message,
    pub typed: String,
}

/// The form of a row, which records its sale's shipment.
pub(super) struct Tick {
    pub view: String,
    pub shown_at: String,
    pub name: String,
}

/// A list that a page can show.
pub(super) struct Heading {
    /// The list's name in an address.
    pub name: &'static str,
    pub title: Message,
    /// What the page says if the list is empty.
    pub when_empty: Message,
}

pub(super) struct Section {
    pub heading: Heading,
    pub rows: Vec<Row>,
    pub unreadable: usize,
    /// The address of its next page.
    pub more: Option<String>,
}

pub(super) struct Row {
    /// Only the first row of each day has it.
    pub day: Option<String>,
    pub address: String,
    pub name: String,
    pub amount: String,
    pub store: Option<String>,
    pub warnings: Vec<Message>,
    pub lines: Vec<Line>,
    pub tick: Option<Tick>,
}

#[derive(Default)]
pub(super) struct Line {
    pub title: String,
    pub text: String,
    pub age: Option<Message>,
    pub note: Option<WrittenNote>,
}

/// One page of the entries that belong in a section.
#[derive(Default)]
pub(super) struct Found {
    pub entries: Vec<PageEntry>,
    unreadable: usize,
    next: Option<Bookmark>,
}

impl ListPage {
    pub fn new(visit: &Visit, title: Message, introduction: Message) -> Self {
        Self {
            frame: visit.frame(title),
            introduction,
            awaits_replay: false,
            views: Vec::new(),
            saved: None,
            search_box: None,
            sums: Sums::default(),
            sections: Vec::new(),
        }
    }

    /// The store's name is shown only if the rows are of several stores.
    pub fn into_response(mut self) -> PageResponse {
        let rows = self.sections.iter().flat_map(|section| &section.rows);
        if BTreeSet::from_iter(rows.filter_map(|row| row.store.as_ref())).len() == 1 {
            let rows = self.sections.iter_mut().flat_map(|section| &mut section.rows);
            rows.for_each(|row| row.store = None);
        }
        PageResponse::page(StatusCode::OK, &self)
    }
}

impl Heading {
    /// A page shows the start of every section, or else the one that the reader asked more of.
    pub fn is_shown(&self, visit: &Visit) -> bool {
        visit.field("list").is_none_or(|name| name == self.name)
    }
}

/// The pages of a list from the reader's place in it, until one `is_enough`.
pub(super) async fn read_pages(
    visit: &Visit<'_>,
    range: ListRange,
    is_enough: impl Fn(&PageOfEntries) -> bool,
) -> Result<Vec<PageOfEntries>, Fault> {
    let Context { store, deadline, .. } = visit.context;
    // A bookmark is a place in one section, so it means nothing on a page that shows them all.
    let bookmark = visit.field("list").and(visit.field("after"));
    let mut after: Option<Bookmark> = bookmark.and_then(|bookmark| bookmark.parse().ok());
    let mut pages = Vec::new();
    for _ in 0..MAX_PAGES_READ {
        let page = store.list_page(range, after.as_ref(), deadline).await?;
        after = page.next.clone().filter(|_| !is_enough(&page));
        pages.push(page);
        if after.is_none() {
            break;
        }
    }
    Ok(pages)
}

impl Found {
    pub async fn read(
        visit: &Visit<'_>,
        range: ListRange,
        belongs: impl Fn(&PageEntry) -> bool,
    ) -> Result<Self, Fault> {
        let pages = read_pages(visit, range, |page| page.entries.iter().any(&belongs)).await?;
        Ok(Self::among(pages, belongs))
    }

    /// The entries of the first page that has any which belong.
    pub fn among(pages: Vec<PageOfEntries>, belongs: impl Fn(&PageEntry) -> bool) -> Self {
        let mut found = Self::default();
        for page in pages {
            found.entries.extend(page.entries.into_iter().filter(&belongs));
            found.unreadable += page.unreadable;
            found.next = page.next;
            if !found.entries.is_empty() {
                break;
            }
        }
        found
    }

    /// `page` is the name of the page that it stands on.
    pub fn section(&self, visit: &Visit, page: &str, heading: Heading, rows: Vec<Row>) -> Section {
        let more = self.next.as_ref().map(|bookmark| {
            let bookmark = bookmark.to_string();
            let mut fields = vec![("list", heading.name), ("after", &bookmark)];
            fields.extend(visit.filters());
            visit.address(page, &fields)
        });
        Section { heading, rows, unreadable: self.unreadable, more }
    }
}

impl Row {
    pub fn of(visit: &Visit, order: &Order, lines: Vec<Line>) -> Self {
        Self {
            day: None,
            address: visit.address_of_order(&keys::partition_of(order), &[]),
            name: words::shortened(&words::name(order)),
            amount: words::total(order),
            store: order.store.clone(),
            warnings: words::warnings(order),
            lines,
            tick: None,
        }
    }

    /// For an order that was found by a name, which others may share.
    pub fn with_verdict(visit: &Visit, order: &Order) -> Self {
        let line = match order.unmatched_body_id() {
            Some(_) => Line::new(say("case-unmatched"), ""),
            None => Line::new(
                Verdict::of(order, visit.now).title,
                say("search-order")
                    .with("id", &order.order_id)
                    .with("time", words::time(order.date())),
            ),
        };
        Self::of(visit, order, vec![line])
    }
}

impl Line {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into(), ..Self::default() }
    }
}

impl Tick {
    pub fn of(visit: &Visit, order: &Order) -> Self {
        Self {
            view: order.view(visit.now),
            shown_at: visit.now.to_string(),
            name: visit.name.into(),
        }
    }
}

impl SearchBox {
    pub fn new(visit: &Visit, page: &str, label: Message, typed: String) -> Self {
        let mut query = visit.carried_fields();
        query.extend(visit.filters().into_iter().map(|(name, value)| (name, value.to_owned())));
        Self { path: visit.path(page), query, label, typed }
    }
}
