//! Rows as CSV that a spreadsheet opens without running any of it.

use anyhow::Result;
use jiff::tz::TimeZone;

use crate::output::rows::{Cell, Row};

pub struct Csv {
    pub delimiter: u8,
    pub has_decimal_comma: bool,
}

impl Csv {
    pub fn header(&self, headings: Vec<String>) -> Result<Vec<u8>> {
        // Without the byte-order mark, Excel reads Arabic in the system's code page.
        Ok(["\u{feff}".as_bytes(), &self.line(headings.into_iter())?].concat())
    }

    pub fn row(&self, Row(cells): &Row, zone: &TimeZone) -> Result<Vec<u8>> {
        self.line(cells.iter().map(|(_, cell)| match (cell, cell.show(zone).unwrap_or_default()) {
            (Cell::Amount(_), text) if self.has_decimal_comma => text.replace('.', ","),
            // It is our own number, so its minus sign starts no formula.
            (Cell::Amount(_), text) => text,
            (_, text) => inert(&text),
        }))
    }

    fn line(&self, cells: impl Iterator<Item = String>) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(self.delimiter)
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::new());
        writer.write_record(cells)?;
        Ok(writer.into_inner()?)
    }
}

/// Puts an apostrophe before whatever could start a formula: at the start of the cell, and after
/// a comma or semicolon, where a spreadsheet that expects the other delimiter starts a new one.
fn inert(cell: &str) -> String {
    let mut inert = String::with_capacity(cell.len());
    for part in cell.split_inclusive([',', ';']) {
        let start = part
            .trim_start_matches(|character: char| character.is_whitespace() || character == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            inert.push('\'');
        }
        inert.push_str(part);
    }
    inert
}
