//! How many cases of each kind are not closed, and how much money they are about.

use std::collections::BTreeMap;

use super::Visit;
use crate::{
    cases::{CaseKind, CaseState},
    store::{PageEntry, PageOfEntries},
    values::money::Money,
};

/// There is no grand total, since one order's money can be in cases of several kinds.
#[derive(Default)]
pub(super) struct Sums {
    /// The most urgent kind first.
    pub kinds: Vec<KindSum>,
    pub is_partial: bool,
}

pub(super) struct KindSum {
    pub title: String,
    /// The page with only this kind.
    pub address: String,
    pub is_chosen: bool,
    pub count: u64,
    /// One for each currency.
    pub amounts: Vec<String>,
}

#[derive(Default)]
struct Tally {
    count: u64,
    by_currency: BTreeMap<String, Money>,
}

impl Sums {
    /// `pages` are the first ones of the list of cases. If it has more, the sums say so.
    pub fn of(visit: &Visit, pages: &[PageOfEntries]) -> Self {
        let environment = visit.context.store.policy().shipping_environment();
        let mut tallies = BTreeMap::<CaseKind, Tally>::new();
        for PageEntry { order, .. } in pages.iter().flat_map(|page| &page.entries) {
            let cases = order.cases(visit.now).into_iter();
            for case in cases.filter(|case| case.state != CaseState::Closed) {
                let tally = tallies.entry(case.kind).or_default();
                tally.count += 1;
                // A test order's money is not added to real money.
                if order.is_in(&environment) {
                    let currency = order.currency.clone().unwrap_or_default();
                    let sum = tally.by_currency.entry(currency).or_default();
                    *sum = *sum + order.money_at_risk(case.kind);
                }
            }
        }
        let has_more = pages.last().is_some_and(|page| page.next.is_some());
        let has_unreadable = pages.iter().any(|page| page.unreadable > 0);
        let kinds = tallies.into_iter().map(|(kind, tally)| KindSum::new(visit, kind, tally));
        Self { kinds: kinds.collect(), is_partial: has_more || has_unreadable }
    }
}

impl KindSum {
    fn new(visit: &Visit, kind: CaseKind, tally: Tally) -> Self {
        let name = kind.to_string();
        Self {
            title: kind.title(),
            address: visit.address("cases", &[("kind", &name)]),
            is_chosen: visit.field("kind") == Some(&name),
            count: tally.count,
            amounts: tally
                .by_currency
                .iter()
                .map(|(currency, sum)| format!("{sum} {currency}"))
                .collect(),
        }
    }
}
