//! One request that has been let in.

use super::words;
use crate::{
    context::Context,
    link::Link,
    store::keys,
    values::time::Time,
    words::{Message, say},
};

pub(super) const ROOT: &str = "/desk";

pub(super) struct Visit<'a> {
    pub context: Context<'a>,
    pub now: Time,
    pub link: &'a Link,
    /// The link as text, which every address on a page repeats.
    pub key: &'a str,
    pub query: &'a [(String, String)],
}

/// What stands around every page.
pub(super) struct Frame {
    pub title: String,
    /// It is empty if the link opens only one order.
    pub menu: Vec<MenuEntry>,
    pub shown_at: String,
    pub made_for: String,
    pub expires_at: String,
}

pub(super) struct MenuEntry {
    pub title: String,
    pub address: String,
    pub is_current: bool,
}

impl Visit<'_> {
    pub fn field(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(field, _)| field == name).map(|(_, value)| value.as_str())
    }

    pub fn address(&self, page: &str, fields: &[(&str, &str)]) -> String {
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let separator = if query.is_empty() { "" } else { "?" };
        format!("{}/{}/{page}{separator}{query}", ROOT, self.key)
    }

    pub fn address_of_order(&self, pk: &str, more_fields: &[(&str, &str)]) -> String {
        self.address("order", &[&[field_of(pk)], more_fields].concat())
    }

    pub fn frame(&self, page_title: Message) -> Frame {
        let (page_title, mut menu) = (String::from(page_title), Vec::new());
        if self.link.opens_every_page() {
            for (title, page) in [
                (say("desk-cases"), "cases"),
                (say("desk-shipping"), "shipping"),
                (say("desk-search"), "search"),
            ] {
                if page == "cases" && self.link.is_for_the_warehouse() {
                    continue;
                }
                let (address, is_current) = (self.address(page, &[]), title.as_str() == page_title);
                menu.push(MenuEntry { title: title.into(), address, is_current });
            }
        }
        Frame {
            title: page_title,
            menu,
            shown_at: words::time(self.now),
            made_for: self.link.made_for.clone(),
            expires_at: words::time(self.link.expires_at()),
        }
    }
}

/// The query's field that names this partition.
fn field_of(pk: &str) -> (&'static str, &str) {
    match pk.strip_prefix(keys::ORDER) {
        Some(order_id) => ("id", order_id),
        None => ("message", pk.strip_prefix(keys::UNMATCHED).unwrap_or_default()),
    }
}
