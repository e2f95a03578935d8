//! Rows as a workbook. They go to temporary files as they come, so memory does not grow.

use std::io::Write;

use amwal_webhooks::values::money::SignedMoney;
use anyhow::{Context, Result};
use jiff::{civil::DateTime, tz::TimeZone};
use rust_xlsxwriter::{ExcelDateTime, Format, FormatAlign, Workbook, Worksheet};
use unicode_width::UnicodeWidthStr;

use crate::output::rows::{Cell, Row};

pub const AMOUNT_FORMAT: &str = "#,##0.00#####";

/// What a sheet holds below its header.
const ROWS_PER_SHEET: u32 = 1_048_575;
/// A spreadsheet's numbers are exact to this many digits.
const EXACT_DIGITS: usize = 15;
const MAX_WIDTH: usize = 110;

pub struct Xlsx {
    workbook: Workbook,
    tables: Vec<Table>,
    rows_per_sheet: u32,
    text: Format,
    amount: Format,
    date: Format,
}

#[derive(Clone, Copy)]
pub struct TableId(usize);

/// Rows under one header, on as many sheets as they need.
struct Table {
    name: &'static str,
    headings: Vec<String>,
    widths: Vec<usize>,
    sheets: usize,
    /// The place of its last sheet in the workbook, and how many rows that has.
    last_sheet: usize,
    rows: u32,
}

impl Xlsx {
    pub fn new() -> Result<Self> {
        let mut workbook = Workbook::new();
        let folder = std::env::temp_dir();
        workbook
            .set_tempdir(&folder)
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        let format = |code: &str| Format::new().set_num_format(code);
        Ok(Self {
            workbook,
            tables: Vec::new(),
            rows_per_sheet: ROWS_PER_SHEET,
            text: format("@").set_align(FormatAlign::Left),
            amount: format(AMOUNT_FORMAT),
            date: format("yyyy-mm-dd hh:mm:ss").set_align(FormatAlign::Left),
        })
    }

    /// A workbook that opens on a sheet of this name, which is filled in last.
    pub fn with_cover(name: &str) -> Result<Self> {
        let mut xlsx = Self::new()?;
        xlsx.workbook.add_worksheet().set_name(name)?;
        Ok(xlsx)
    }

    pub fn cover(&mut self) -> Result<&mut Worksheet> {
        Ok(self.workbook.worksheet_from_index(0)?)
    }

    pub fn sheets(&mut self) -> usize {
        self.workbook.worksheets().len()
    }

    pub fn add_table(&mut self, name: &'static str, headings: Vec<String>) -> Result<TableId> {
        // With room for the filter's button.
        let widths = headings.iter().map(|heading| heading.width() + 3).collect();
        let mut table = Table { name, headings, widths, sheets: 0, last_sheet: 0, rows: 0 };
        table.add_sheet(&mut self.workbook)?;
        self.tables.push(table);
        Ok(TableId(self.tables.len() - 1))
    }

    /// A row that a sheet has no room for starts the next one.
    pub fn push(
        &mut self,
        TableId(table): TableId,
        Row(cells): &Row,
        zone: &TimeZone,
    ) -> Result<()> {
        let table = &mut self.tables[table];
        if table.rows == self.rows_per_sheet {
            table.finish_sheet(&mut self.workbook)?;
            table.add_sheet(&mut self.workbook)?;
        }
        table.rows += 1;
        let (sheet, row) = (self.workbook.worksheet_from_index(table.last_sheet)?, table.rows);
        for ((column, (_, cell)), width) in (0..).zip(cells).zip(&mut table.widths) {
            let Some(shown) = cell.show(zone) else { continue };
            *width = (shown.width() + usize::from(matches!(cell, Cell::Amount(_))) * 3).max(*width);
            match cell {
                Cell::Amount(Some(amount)) => {
                    write_amount(sheet, row, column, *amount, &self.amount)?
                }
                Cell::Time(Some(time)) => {
                    let date = excel_date(zone.to_datetime(time.timestamp()))?;
                    sheet.write_datetime_with_format(row, column, date, &self.date)?;
                }
                Cell::Text(Some(text)) => {
                    sheet.write_string_with_format(row, column, text, &self.text)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn save(mut self, to: impl Write + Send) -> Result<()> {
        for table in &self.tables {
            table.finish_sheet(&mut self.workbook)?;
        }
        Ok(self.workbook.save_to_writer(to)?)
    }
}

impl Table {
    fn add_sheet(&mut self, workbook: &mut Workbook) -> Result<()> {
        self.sheets += 1;
        (self.last_sheet, self.rows) = (workbook.worksheets().len(), 0);
        let name = match self.sheets {
            1 => self.name.to_owned(),
            number => format!("{} {number}", self.name),
        };
        let sheet = workbook.add_worksheet_with_constant_memory()?;
        sheet.set_name(name)?.set_freeze_panes(1, 0)?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
        sheet.write_row_with_format(0, 0, &self.headings, &Format::new().set_bold())?;
        Ok(())
    }

    fn finish_sheet(&self, workbook: &mut Workbook) -> Result<()> {
        let sheet = workbook.worksheet_from_index(self.last_sheet)?;
        sheet.autofilter(0, 0, self.rows, u16::try_from(self.headings.len())? - 1)?;
        for (column, width) in (0..).zip(&self.widths) {
            sheet.set_column_width(column, (width + 2).min(MAX_WIDTH) as f64)?;
        }
        Ok(())
    }
}

/// An amount that a spreadsheet would round is written as text.
pub fn write_amount(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    amount: SignedMoney,
    format: &Format,
) -> Result<()> {
    let text = amount.to_string();
    let digits = text.replace(['.', '-'], "").trim_matches('0').len();
    match text.parse::<f64>() {
        Ok(number) if digits <= EXACT_DIGITS => {
            sheet.write_number_with_format(row, column, number, format)?
        }
        _ => sheet.write_string_with_format(
            row,
            column,
            text,
            &format.clone().set_num_format("@"),
        )?,
    };
    Ok(())
}

pub fn excel_date(time: DateTime) -> Result<ExcelDateTime> {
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
        let mut xlsx = Xlsx { rows_per_sheet: 2, ..Xlsx::new().unwrap() };
        let table = xlsx.add_table("orders", vec!["id".into()]).unwrap();
        for n in 1..=5 {
            xlsx.push(table, &Row(vec![("id", Cell::text(n))]), &TimeZone::UTC).unwrap();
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
