//! How many cases of each kind are not closed, and how much money they are about.

use std::collections::BTreeMap;

use super::{Visit, words};
use crate::{
    aws::Fault,
    context::Context,
    order::{CaseKind, CaseState},
    store::{List, ListRange},
    values::money::Money,
};

/// So that the page's reads stay bounded. Past this, the sums say that they are only a part.
const MAX_PAGES_READ: usize = 3;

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
    pub async fn read(visit: &Visit<'_>) -> Result<Self, Fault> {
        let Context { store, deadline, .. } = visit.context;
        let range = ListRange::newest_first(List::Cases, None, Some(visit.now));
        let (mut tallies, mut next, mut unreadable) = (BTreeMap::<CaseKind, Tally>::new(), None, 0);
        for _ in 0..MAX_PAGES_READ {
            let page = store.list_page(range, next.as_ref(), deadline).await?;
            for order in page.entries.iter().map(|entry| &entry.order) {
                let cases = order.cases(visit.now).into_iter();
                for case in cases.filter(|case| case.state != CaseState::Closed) {
                    let tally = tallies.entry(case.kind).or_default();
                    tally.count += 1;
                    // A test order's money is not added to real money.
                    if order.is_in(&store.policy().shipping_environment()) {
                        let currency = order.currency.clone().unwrap_or_default();
                        let sum = tally.by_currency.entry(currency).or_default();
                        *sum = *sum + order.money_at_risk(case.kind);
                    }
                }
            }
            (next, unreadable) = (page.next, unreadable + page.unreadable);
            if next.is_none() {
                break;
            }
        }
        let kinds = tallies.into_iter().map(|(kind, tally)| KindSum::new(visit, kind, tally));
        Ok(Self { kinds: kinds.collect(), is_partial: next.is_some() || unreadable > 0 })
    }
}

impl KindSum {
    fn new(visit: &Visit, kind: CaseKind, tally: Tally) -> Self {
        let name = kind.to_string();
        Self {
            title: words::case_title(kind),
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
