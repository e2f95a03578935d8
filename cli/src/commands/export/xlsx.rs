//! Rows as a workbook. They go to temporary files as they come, so memory does not grow.

use std::io::Write;

use amwal_webhooks::values::money::Money;
use anyhow::{Context, Result};
use jiff::{civil::DateTime, tz::TimeZone};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use unicode_width::UnicodeWidthStr;

use crate::output::rows::{Cell, Row};

/// What a sheet holds below its header.
const ROWS_PER_SHEET: u32 = 1_048_575;
/// A spreadsheet's numbers are exact to this many digits.
const EXACT_DIGITS: usize = 15;
const MAX_WIDTH: usize = 60;

pub struct Xlsx {
    workbook: Workbook,
    name: &'static str,
    headings: Vec<String>,
    widths: Vec<usize>,
    rows_per_sheet: u32,
    /// How many rows the last sheet has.
    rows: u32,
    text: Format,
    amount: Format,
    date: Format,
}

impl Xlsx {
    pub fn new(name: &'static str, headings: Vec<String>) -> Result<Self> {
        let mut workbook = Workbook::new();
        let folder = std::env::temp_dir();
        workbook
            .set_tempdir(&folder)
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        let format = |code: &str| Format::new().set_num_format(code);
        let mut xlsx = Self {
            workbook,
            name,
            // With room for the filter's button.
            widths: headings.iter().map(|heading| heading.width() + 3).collect(),
            headings,
            rows_per_sheet: ROWS_PER_SHEET,
            rows: 0,
            text: format("@"),
            amount: format("#,##0.00#####"),
            date: format("yyyy-mm-dd hh:mm:ss"),
        };
        xlsx.add_sheet()?;
        Ok(xlsx)
    }

    pub fn sheets(&mut self) -> usize {
        self.workbook.worksheets().len()
    }

    /// A row that a sheet has no room for starts the next one.
    pub fn push(&mut self, Row(cells): &Row, zone: &TimeZone) -> Result<()> {
        if self.rows == self.rows_per_sheet {
            self.finish_sheet()?;
            self.add_sheet()?;
        }
        self.rows += 1;
        let (sheet, row) = (last(&mut self.workbook)?, self.rows);
        for ((column, (_, cell)), width) in (0..).zip(cells).zip(&mut self.widths) {
            let Some(shown) = cell.show(zone) else { continue };
            *width = (shown.width() + usize::from(matches!(cell, Cell::Amount(_))) * 3).max(*width);
            match cell {
                Cell::Amount(Some(amount)) => match exact(*amount) {
                    Some(number) => {
                        sheet.write_number_with_format(row, column, number, &self.amount)?
                    }
                    None => sheet.write_string_with_format(row, column, shown, &self.text)?,
                },
                Cell::Time(Some(time)) => {
                    let date = excel_date(zone.to_datetime(time.timestamp()))?;
                    sheet.write_datetime_with_format(row, column, date, &self.date)?
                }
                Cell::Text(Some(text)) => {
                    sheet.write_string_with_format(row, column, text, &self.text)?
                }
                _ => continue,
            };
        }
        Ok(())
    }

    pub fn save(mut self, to: impl Write + Send) -> Result<()> {
        self.finish_sheet()?;
        Ok(self.workbook.save_to_writer(to)?)
    }

    fn add_sheet(&mut self) -> Result<()> {
        let name = match self.sheets() {
            0 => self.name.to_owned(),
            earlier => format!("{} {}", self.name, earlier + 1),
        };
        let sheet = self.workbook.add_worksheet_with_constant_memory()?;
        sheet.set_name(name)?.set_freeze_panes(1, 0)?;
        sheet.write_row_with_format(0, 0, &self.headings, &Format::new().set_bold())?;
        self.rows = 0;
        Ok(())
    }

    fn finish_sheet(&mut self) -> Result<()> {
        let sheet = last(&mut self.workbook)?;
        sheet.autofilter(0, 0, self.rows, u16::try_from(self.headings.len())? - 1)?;
        for (column, width) in (0..).zip(&self.widths) {
            sheet.set_column_width(column, (width + 2).min(MAX_WIDTH) as f64)?;
        }
        Ok(())
    }
}

fn last(workbook: &mut Workbook) -> Result<&mut Worksheet> {
    workbook.worksheets_mut().last_mut().context("the workbook has no sheet")
}

/// An amount that a spreadsheet would round is written as text.
fn exact(amount: Money) -> Option<f64> {
    let text = amount.to_string();
    let digits = text.replace('.', "").trim_matches('0').len();
    text.parse().ok().filter(|_| digits <= EXACT_DIGITS)
}

fn excel_date(time: DateTime) -> Result<ExcelDateTime> {
    let date = ExcelDateTime::from_ymd(
        time.year().try_into()?,
        time.month().try_into()?,
        time.day().try_into()?,
    )?;
    Ok(date.and_hms(time.hour().try_into()?, time.minute().try_into()?, time.second())?)
}

#[cfg(test)]
mod tests {
    use calamine::Reader;

    use super::*;

    #[test]
    fn rows_beyond_a_sheet_go_on_in_the_next_under_the_same_header() {
        let mut xlsx =
            Xlsx { rows_per_sheet: 2, ..Xlsx::new("orders", vec!["id".into()]).unwrap() };
        for n in 1..=5 {
            xlsx.push(&Row(vec![("id", Cell::text(n))]), &TimeZone::UTC).unwrap();
        }
        let mut file = Vec::new();
        xlsx.save(&mut file).unwrap();
        let sheets = calamine::Xlsx::new(std::io::Cursor::new(file)).unwrap().worksheets();
        let text = |(name, cells): &(String, calamine::Range<calamine::Data>)| {
            cells.cells().fold(format!("{name}:"), |text, (_, _, cell)| format!("{text} {cell}"))
        };
        assert_eq!(
            sheets.iter().map(text).collect::<Vec<_>>(),
            ["orders: id 1 2", "orders 2: id 3 4", "orders 3: id 5"]
        );
    }
}
