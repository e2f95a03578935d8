//! Which page a path names. Every path is `/desk/KEY`, and then the page's name if it has one.

use super::visit::{ROOT, Visit};
use crate::link::Link;

#[derive(strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Page {
    /// An order, or a delivery that has none.
    Order {
        pk: String,
    },
    Cases,
    Shipping,
    Search,
}

pub(crate) fn has_path(path: &str) -> bool {
    path.strip_prefix(ROOT).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The key, and what follows it.
pub(super) fn split(path: &str) -> (&str, &str) {
    let path = path.strip_prefix(ROOT).and_then(|rest| rest.strip_prefix('/')).unwrap_or_default();
    path.split_once('/').unwrap_or((without_pasted_ending(path), ""))
}

/// A link that is copied out of a sentence may bring the full stop, a bracket, a space or an
/// invisible mark with it. No key ends in any of these.
fn without_pasted_ending(key: &str) -> &str {
    let before_escapes = key.split('%').next().unwrap_or_default();
    before_escapes.trim_end_matches(|character: char| !character.is_ascii_alphanumeric())
}

impl Page {
    pub fn of(visit: &Visit) -> Option<Self> {
        match visit.page {
            "" => Some(match visit.link.only.clone() {
                Some(pk) => Self::Order { pk },
                None if visit.link.opens_page_of_cases() => Self::Cases,
                None => Self::Shipping,
            }),
            "order" => Some(Self::Order { pk: visit.partition()? }),
            "cases" => Some(Self::Cases),
            "shipping" => Some(Self::Shipping),
            "search" => Some(Self::Search),
            _ => None,
        }
    }

    pub fn is_opened_by(&self, link: &Link) -> bool {
        match self {
            Self::Order { pk } => link.opens(pk),
            Self::Cases => link.opens_page_of_cases(),
            Self::Shipping | Self::Search => link.opens_every_page(),
        }
    }
}
