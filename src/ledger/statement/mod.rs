//! One period of the ledger, as finance reads it: its rows, their totals, and what to check.
//!
//! It is read a page at a time, through lists that are sorted by time. So the reads grow with the
//! period, and memory only with the number of things to check.

mod checks;
mod totals;

use std::collections::{BTreeSet, HashSet};

pub use totals::{Total, Totals};

use crate::{
    aws::{Deadline, Fault},
    ledger::rules::{Doubt, DoubtKind, Movement, Posting},
    order::Order,
    store::{Cursor, Entry, PAGE, Store},
    values::time::{HOUR, Time},
};

/// Which rows a statement has.
#[derive(Clone, Copy)]
pub struct Period {
    /// The first moment.
    pub from: Option<Time>,
    /// The last moment.
    pub to: Option<Time>,
    /// Whether it is of the sandbox's money. The two are never added together.
    pub is_sandbox: bool,
}

/// Takes a statement's lines as they are read.
pub trait Reader {
    /// Why it may stop the reading.
    type Error: From<Fault>;

    /// One row, in the sequence of their dates.
    fn movement(&mut self, posting: &Posting, movement: &Movement) -> Result<(), Self::Error>;

    /// The same row, with its order as it is today, if that can be read.
    fn movement_of_order(
        &mut self,
        posting: &Posting,
        movement: &Movement,
        _order: Option<&Order>,
    ) -> Result<(), Self::Error> {
        self.movement(posting, movement)
    }

    /// One thing to check.
    fn to_check(&mut self, line: ToCheck) -> Result<(), Self::Error>;

    /// One more posting has been read, whether or not its rows belong here.
    fn progress(&mut self) {}
}

/// A doubt, and the order that it is about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ToCheck {
    /// What is to be checked.
    pub doubt: Doubt,
    /// The date of the row, or else of the order.
    pub date: Time,
    /// When the row entered the ledger, if the doubt is about a row.
    pub booked_at: Option<Time>,
    /// Amwal's id of the order. It is empty for a delivery that has no order.
    pub order_id: String,
    /// The shop's own number for it.
    pub shop_order: Option<String>,
    /// The merchant's reference.
    pub ref_id: Option<String>,
    /// The currency of the doubt's amount.
    pub currency: Option<String>,
}

/// What is known once the whole period has been read.
#[derive(Default)]
#[non_exhaustive]
pub struct Statement {
    /// The sums of its rows.
    pub totals: Totals,
    /// How many things there are to check.
    pub to_check: u64,
    /// How many rows of this period entered the ledger after its end.
    pub added_since_the_end: u64,
    /// How many rows of earlier periods entered the ledger during this one.
    pub late_for_earlier_periods: u64,
    /// How many rows are estimates, because the payloads that would date them have expired. Their
    /// movements may have been in this period.
    pub estimated: u64,
    /// Whether some orders lack their rows until `amwalctl replay --all` has run.
    pub awaits_replay: bool,
    /// Whether an order has its rows, but lacks what the newer columns and checks are made from.
    pub lacks_details: bool,
    /// When the stack's first delivery arrived, if the period begins before that. The period then
    /// has only the orders that were heard of since.
    pub heard_only_since: Option<Time>,
    /// Whether deliveries for this period can still come in the usual way.
    pub is_still_open: bool,
    /// How many rows of the other environment were left out.
    pub left_out: u64,
}

impl Statement {
    /// Reads the period, and gives each of its lines to `reader`.
    pub async fn read<R: Reader>(
        store: &Store,
        period: Period,
        now: Time,
        reader: &mut R,
    ) -> Result<Self, R::Error> {
        // Read the mark before the rows. If a replay ended in between, rows could be missing from a
        // statement that is called complete.
        let rules = store.rules_reached(Deadline::interactive()).await?;
        let statement = Self {
            awaits_replay: !rules.has_cases_and_ledger(),
            lacks_details: rules.has_cases_and_ledger() && !rules.has_sales(),
            heard_only_since: store.first_delivery_after(period.from).await?,
            is_still_open: period.to.is_none_or(|to| now < to.plus(HOUR)),
            ..Self::default()
        };
        let mut reading = Reading { store, period, reader, statement, reported: HashSet::new() };
        reading.read_movements().await?;
        reading.check_late_rows_of_earlier_periods().await?;
        reading.check_estimates().await?;
        reading.check_rejected_installments().await?;
        let end = period.to.unwrap_or(now).min(now);
        reading.check_undecided(end).await?;
        reading.check_uncertain_movements().await?;
        reading.check_open_cases(end, now).await?;
        reading.check_unmatched_deliveries().await?;
        Ok(reading.statement)
    }

    /// Whether its totals have every movement that the table knows of.
    pub fn is_complete(&self) -> bool {
        !self.awaits_replay && self.estimated == 0
    }
}

struct Reading<'a, R> {
    store: &'a Store,
    period: Period,
    reader: &'a mut R,
    statement: Statement,
    /// An order can be met twice, and each doubt about it is reported once.
    reported: HashSet<(String, DoubtKind)>,
}

impl<R: Reader> Reading<'_, R> {
    async fn read_movements(&mut self) -> Result<(), R::Error> {
        let mut postings = self.store.postings(self.period.from, self.period.to);
        let mut page = Vec::new();
        while let Some(mut posting) = next_posting(&mut postings).await? {
            self.reader.progress();
            self.statement.left_out += self.period.keep_own_rows(&mut posting);
            if !posting.movements.is_empty() {
                page.push(posting);
            }
            if page.len() == PAGE {
                self.take_page(&std::mem::take(&mut page)).await?;
            }
        }
        self.take_page(&page).await
    }

    async fn take_page(&mut self, postings: &[Posting]) -> Result<(), R::Error> {
        let ids = BTreeSet::from_iter(postings.iter().map(|posting| posting.order_id.as_str()));
        let orders =
            self.store.readable_orders(&Vec::from_iter(ids), Deadline::interactive()).await?;
        for posting in postings {
            let order = orders.iter().flatten().find(|order| order.order_id == posting.order_id);
            for movement in &posting.movements {
                self.statement.totals.add(movement, order);
                self.reader.movement_of_order(posting, movement, order)?;
            }
            self.check_posting(posting, order)?;
        }
        Ok(())
    }
}

impl Period {
    fn overlaps(self, earliest: Time, latest: Time) -> bool {
        self.from.is_none_or(|from| from <= latest) && self.to.is_none_or(|to| earliest <= to)
    }

    /// Takes out the other environment's rows, and says how many those were.
    fn keep_own_rows(self, posting: &mut Posting) -> u64 {
        let is_foreign = |movement: &mut Movement| movement.book.is_sandbox != self.is_sandbox;
        posting.movements.extract_if(.., is_foreign).count() as u64
    }
}

async fn next_posting(cursor: &mut Cursor<'_>) -> Result<Option<Posting>, Fault> {
    while let Some(entry) = cursor.next().await? {
        if let Entry::Posting(posting) = entry {
            return Ok(Some(*posting));
        }
    }
    Ok(None)
}
