//! One request that has been let in.

use super::{language, words};
use crate::{
    context::Context,
    link::Link,
    store::keys,
    values::time::Time,
    words::{Language, Message, link_names, say},
};

pub(super) const ROOT: &str = "/desk";

/// Longer than any id that an order is stored under.
const MAX_ID_BYTES: usize = 1000;
/// A longer name is not carried from page to page, so that addresses stay short.
const MAX_CARRIED_NAME_CHARS: usize = 60;

#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    pub context: Context<'a>,
    pub now: Time,
    pub link: &'a Link,
    /// The link as text, which every address on a page repeats.
    pub key: &'a str,
    /// What follows the key in the path.
    pub page: &'a str,
    pub query: &'a [(String, String)],
    /// What the person last typed as their name. There is no cookie, so every address carries it.
    pub name: &'a str,
}

/// What stands around every page.
pub(super) struct Frame {
    pub title: String,
    /// It is empty if the link opens only one order.
    pub menu: Vec<MenuEntry>,
    pub address_of_switch: String,
    pub shown_at: String,
    pub made_for: String,
    pub expires_at: String,
}

pub(super) struct MenuEntry {
    pub title: String,
    pub address: String,
    pub is_current: bool,
}

impl<'a> Visit<'a> {
    pub fn field(&self, name: &str) -> Option<&'a str> {
        self.query.iter().find(|(field, _)| field == name).map(|(_, value)| value.as_str())
    }

    pub fn id_in(&self, field: &str) -> Option<&'a str> {
        self.field(field).filter(|id| id.len() <= MAX_ID_BYTES)
    }

    /// The fields that choose what a list shows, which its next page and its search keep.
    pub fn filters(&self) -> Vec<(&'static str, &'a str)> {
        let names = ["day", "environment", "kind"].into_iter();
        names.filter_map(|name| Some((name, self.id_in(name)?))).collect()
    }

    pub fn with_name(self, name: &'a str) -> Self {
        let is_short = name.chars().count() <= MAX_CARRIED_NAME_CHARS;
        Self { name: if is_short { name.trim() } else { "" }, ..self }
    }

    /// The fields that every address of a page has.
    pub fn carried_fields(&self) -> Vec<(&'static str, String)> {
        let name = (!self.name.is_empty()).then(|| ("name", self.name.to_owned()));
        let switch = language::switch_in(self.query).map(|language| ("lang", language.to_string()));
        name.into_iter().chain(switch).collect()
    }

    /// This very page, in the other language.
    fn address_of_switch(&self) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(self.query.iter().filter(|(field, _)| field != "lang"));
        query.append_pair("lang", &Language::current().other().to_string());
        format!("{}?{}", self.path(self.page), query.finish())
    }

    pub fn path(&self, page: &str) -> String {
        format!("{ROOT}/{}/{page}", self.key)
    }

    pub fn address(&self, page: &str, fields: &[(&str, &str)]) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        let query = query.extend_pairs(fields).extend_pairs(self.carried_fields()).finish();
        let separator = if query.is_empty() { "" } else { "?" };
        format!("{}{separator}{query}", self.path(page))
    }

    /// The hidden fields of a form that leads to an order. A page or a browser would change some
    /// characters of an id, so the field that names the order is encoded once more, as `of`.
    pub fn query_of_order(&self, pk: &str) -> Vec<(&'static str, String)> {
        let of =
            form_urlencoded::Serializer::new(String::new()).extend_pairs([field_of(pk)]).finish();
        [vec![("of", of)], self.carried_fields()].concat()
    }

    /// The partition that the query names.
    pub fn partition(&self) -> Option<String> {
        let of = form_urlencoded::parse(self.field("of").unwrap_or_default().as_bytes());
        let query = [self.query.to_vec(), of.into_owned().collect()].concat();
        let decoded = Visit { query: &query, ..*self };
        decoded.id_in("id").map(keys::order).or(decoded.id_in("message").map(keys::unmatched))
    }

    pub fn address_of_order(&self, pk: &str, more_fields: &[(&str, &str)]) -> String {
        self.address("order", &[&[field_of(pk)], more_fields].concat())
    }

    pub fn frame(&self, page_title: Message) -> Frame {
        let (page_title, mut menu) = (String::from(page_title), Vec::new());
        for (title, page, is_opened) in [
            (say("desk-cases"), "cases", self.link.opens_page_of_cases()),
            (say("desk-shipping"), "shipping", self.link.opens_every_page()),
            (say("desk-search"), "search", self.link.opens_every_page()),
        ] {
            if is_opened {
                let (address, is_current) = (self.address(page, &[]), title.as_str() == page_title);
                menu.push(MenuEntry { title: title.into(), address, is_current });
            }
        }
        Frame {
            title: page_title,
            menu,
            address_of_switch: self.address_of_switch(),
            shown_at: words::time(self.now),
            made_for: link_names::in_words(&self.link.made_for),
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
