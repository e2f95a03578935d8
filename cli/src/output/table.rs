//! Rows in columns, for a terminal.

use amwal_webhooks::values::text;
use anyhow::Result;
use jiff::tz::TimeZone;
use unicode_width::UnicodeWidthStr;

use crate::output::{self, rows::Row};

/// How many rows are held back to measure the columns. A later, wider cell widens its column.
const SAMPLE_ROWS: usize = 1000;

/// Prints rows as they come, so that memory does not grow with their number.
#[derive(Default)]
pub struct Table {
    widths: Vec<usize>,
    held: Vec<Vec<String>>,
}

impl Table {
    /// Adds a row, after a header if it is the first.
    pub fn push(&mut self, Row(cells): &Row, zone: &TimeZone) -> Result<()> {
        if self.widths.is_empty() {
            self.push_cells(cells.iter().map(|(name, _)| name.to_uppercase()).collect())?;
        }
        self.push_cells(
            cells.iter().map(|(_, cell)| cell.show(zone).unwrap_or("-".into())).collect(),
        )
    }

    fn push_cells(&mut self, cells: Vec<String>) -> Result<()> {
        let cells: Vec<String> = cells.iter().map(|cell| text::plain(cell)).collect();
        self.widths.resize(self.widths.len().max(cells.len()), 0);
        for (width, cell) in self.widths.iter_mut().zip(&cells) {
            *width = cell.width().max(*width);
        }
        self.held.push(cells);
        if self.held.len() > SAMPLE_ROWS { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let padded =
            |(cell, width): (String, &usize)| cell.clone() + &" ".repeat(width + 2 - cell.width());
        let line = |cells: Vec<String>| {
            let line: String = cells.into_iter().zip(&self.widths).map(padded).collect();
            line.trim_end().to_owned() + "\n"
        };
        output::bytes(self.held.drain(..).map(line).collect::<String>().as_bytes())
    }
}

/// Prints the rows under their column names.
pub fn print(rows: &[Row], zone: &TimeZone) -> Result<()> {
    let mut table = Table::default();
    rows.iter().try_for_each(|row| table.push(row, zone))?;
    table.flush()
}

/// Prints cells in columns, without a header.
pub fn aligned(rows: impl IntoIterator<Item = Vec<String>>) -> Result<()> {
    let mut table = Table::default();
    rows.into_iter().try_for_each(|cells| table.push_cells(cells))?;
    table.flush()
}
