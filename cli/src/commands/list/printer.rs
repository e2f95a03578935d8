//! Prints a list's rows as a table or as JSON, up to a limit.

use std::collections::BTreeMap;

use amwal_webhooks::{aws::Deadline, store::Store, values::time::Time};
use anyhow::Result;

use crate::{
    Options,
    input::dates,
    output::{self, JsonArray, rows::Row, table::Table},
};

/// Prints rows newest first. A row is held back only while a later entry of the list could still
/// have a newer one.
pub struct Printer<'a> {
    options: &'a Options,
    /// By time, and then so that rows of one time keep their sequence.
    held: BTreeMap<(Time, std::cmp::Reverse<u64>), Row>,
    seen: u64,
    printed: u64,
    limit: u64,
    table: Table,
    json: JsonArray,
}

impl<'a> Printer<'a> {
    pub fn new(options: &'a Options, limit: Option<u32>) -> Self {
        let (held, table, json) = Default::default();
        let limit = limit.map_or(u64::MAX, u64::from);
        Self { options, held, seen: 0, printed: 0, limit, table, json }
    }

    pub fn is_full(&self) -> bool {
        self.printed >= self.limit
    }

    pub fn hold(&mut self, time: Time, row: Row) {
        self.seen += 1;
        self.held.insert((time, std::cmp::Reverse(self.seen)), row);
    }

    pub fn print_down_to(&mut self, oldest: Option<Time>) -> Result<()> {
        while !self.is_full()
            && let Some(newest) =
                self.held.last_entry().filter(|entry| Some(entry.key().0) >= oldest)
        {
            let row = newest.remove();
            self.print(row)?;
        }
        Ok(())
    }

    /// Prints the row at once, for a list that has a sequence of its own.
    pub fn print(&mut self, row: Row) -> Result<()> {
        self.printed += 1;
        if self.options.json {
            return self.json.push(&row);
        }
        self.table.push(&row.without("reported_at"), &self.options.timezone)
    }

    pub fn finish(mut self) -> Result<()> {
        self.print_down_to(None)?;
        if self.options.json {
            return self.json.finish();
        }
        if self.printed == 0 {
            return output::line("None.");
        }
        self.table.flush()?;
        let count = output::counted(self.printed, "row", "rows");
        let zone = dates::zone_name(&self.options.timezone);
        output::lines(&format!("\n{count}. Times are in {zone}."))
    }
}

/// For the lists of cases and of sales, which an old order enters only when it is replayed.
pub async fn note_if_incomplete(store: &Store) -> Result<()> {
    if store.awaits_replay(Deadline::interactive()).await? {
        output::note(
            "note: this list may lack the orders that an earlier release wrote last. Run `amwalctl replay --all`.",
        );
    }
    Ok(())
}
