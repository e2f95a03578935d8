//! Turns rows into the bytes of one format.

use std::io::{Read, Seek};

use anyhow::{Context, Result};
use jiff::tz::TimeZone;

use super::{
    Args, Format,
    csv::Csv,
    xlsx::{TableId, Xlsx},
};
use crate::{
    Options,
    input::dates,
    output::{
        self,
        rows::{Cell, Row},
    },
};

/// Where the bytes go.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

pub struct Writer<'a, 'sink> {
    encoding: Encoding,
    zone: &'a TimeZone,
    sink: Sink<'sink>,
    /// It waits for the first row or the end, so that a failure to read leaves no header behind.
    header: Vec<u8>,
}

enum Encoding {
    Csv(Csv),
    Jsonl,
    Xlsx(Box<Xlsx>, TableId),
}

impl<'a, 'sink> Writer<'a, 'sink> {
    /// `blank` is any row, and gives the columns. In a workbook, the rows go on the sheet `name`.
    pub fn new(
        args: &Args,
        options: &'a Options,
        name: &'static str,
        blank: &Row,
        new_workbook: impl FnOnce() -> Result<Xlsx>,
        sink: Sink<'sink>,
    ) -> Result<Self> {
        let (zone, mut header) = (&options.timezone, Vec::new());
        let encoding = match args.format(options) {
            Format::Csv => {
                let delimiter = if args.delimiter == ";" { b';' } else { b',' };
                let csv = Csv { delimiter, has_decimal_comma: args.decimal_comma };
                header = csv.header(headings(blank, zone))?;
                Encoding::Csv(csv)
            }
            Format::Jsonl => Encoding::Jsonl,
            Format::Xlsx => {
                let mut workbook = new_workbook()?;
                let table = workbook.add_table(name, headings(blank, zone))?;
                Encoding::Xlsx(workbook.into(), table)
            }
        };
        Ok(Self { encoding, zone, sink, header })
    }

    pub fn push(&mut self, row: &Row) -> Result<()> {
        let line = match &mut self.encoding {
            Encoding::Csv(csv) => csv.row(row, self.zone)?,
            Encoding::Jsonl => output::json_line(row)?.into_bytes(),
            Encoding::Xlsx(workbook, table) => return workbook.push(*table, row, self.zone),
        };
        (self.sink)(&[std::mem::take(&mut self.header), line].concat())
    }

    /// `None` in any other format.
    pub fn workbook(&mut self) -> Option<&mut Xlsx> {
        match &mut self.encoding {
            Encoding::Xlsx(workbook, _) => Some(workbook),
            Encoding::Csv(_) | Encoding::Jsonl => None,
        }
    }

    pub fn finish(self) -> Result<()> {
        match self.encoding {
            Encoding::Xlsx(workbook, _) => write_workbook(*workbook, self.sink),
            Encoding::Csv(_) | Encoding::Jsonl => (self.sink)(&self.header),
        }
    }
}

/// Through a temporary file, so that nothing is written until the workbook is whole.
fn write_workbook(workbook: Xlsx, sink: Sink<'_>) -> Result<()> {
    let mut file = tempfile::tempfile()?;
    workbook.save(&mut file).context("cannot write the workbook")?;
    file.rewind()?;
    let mut chunk = vec![0; 1 << 16];
    loop {
        match file.read(&mut chunk)? {
            0 => return Ok(()),
            size => sink(&chunk[..size])?,
        }
    }
}

/// Excel reads a time as a date only without a zone, so the heading states it.
pub fn headings(Row(cells): &Row, zone: &TimeZone) -> Vec<String> {
    let heading = |(name, cell): &(&str, Cell)| match cell {
        Cell::Time(_) => format!("{name} ({})", dates::zone_name(zone)),
        _ => (*name).to_owned(),
    };
    cells.iter().map(heading).collect()
}
