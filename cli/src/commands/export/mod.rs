//! `export`: orders or refunds for finance, written a page at a time.

mod csv;
mod xlsx;

use std::{
    io::{self, BufWriter, IsTerminal, Read, Seek, Write},
    path::PathBuf,
};

use amwal_webhooks::{
    order::{Order, Refund},
    store::{Entry, List},
};
use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use jiff::tz::TimeZone;

use self::{csv::Csv, xlsx::Xlsx};
use crate::{
    Options,
    connect::target::Target,
    input::{
        dates::{self, Range, RangeArgs},
        environment::EnvironmentArgs,
        files,
    },
    output::{
        self, progress,
        rows::{self, Cell, Row},
    },
};

/// Write orders or refunds as a workbook, CSV or JSON Lines
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production export orders --from 2026-04-01 --to 2026-04-30 -o april.xlsx
  amwalctl --stack amwal-production export refunds --since 7d --format jsonl")]
pub struct Args {
    /// What to export
    #[arg(default_value = "orders")]
    what: What,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    environment: EnvironmentArgs,
    /// [default: by the ending of --output, or jsonl with --json, or else csv]
    #[arg(long)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What separates CSV cells. Excel expects ; in some regions
    #[arg(long, default_value = ",", value_parser = [",", ";"])]
    delimiter: String,
    /// Write amounts in CSV as 250,00. It goes with --delimiter ';'
    #[arg(long)]
    decimal_comma: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum What {
    /// A row for each order, dated by its creation
    Orders,
    /// A row for each refund, dated by when it was first seen
    Refunds,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Csv,
    Jsonl,
    /// An Excel workbook, in which ids and RRNs stay text
    Xlsx,
}

impl Args {
    fn format(&self, options: &Options) -> Format {
        let ending = self.output.as_ref().and_then(|path| path.extension());
        let ends_in = |name| ending.is_some_and(|ending| ending.eq_ignore_ascii_case(name));
        if let Some(format) = self.format {
            format
        } else if ends_in("xlsx") {
            Format::Xlsx
        } else if ends_in("jsonl") || options.json {
            Format::Jsonl
        } else {
            Format::Csv
        }
    }
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let format = args.format(options);
    ensure!(
        !args.decimal_comma || (format == Format::Csv && args.delimiter == ";"),
        "--decimal-comma goes only with CSV and --delimiter ';'"
    );
    let Some(path) = &args.output else {
        ensure!(
            format != Format::Xlsx || !io::stdout().is_terminal(),
            "a workbook is no text. Give it a name with --output"
        );
        return export(&args, options, output::bytes).await;
    };
    let cannot = || format!("cannot write {}", path.display());
    ensure!(
        !path.exists() || path.is_file(),
        "{}: it is not a plain file. Leave out --output to pipe",
        cannot()
    );
    // The file takes its name only when whole, so half an export cannot pass for a month's.
    let mut file = BufWriter::new(files::draft(path).with_context(cannot)?);
    export(&args, options, |bytes| file.write_all(bytes).with_context(cannot)).await?;
    file.into_inner().with_context(cannot)?.persist(path).with_context(cannot)?;
    Ok(())
}

async fn export(
    args: &Args,
    options: &Options,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let zone = &options.timezone;
    let range = args.range.read(zone)?;
    let store = Target::connect(options).await?.store();
    let (list, to) = match args.what {
        What::Orders => (List::Orders, range.to),
        // An order stands under its newest refund, and its older ones may be in the range.
        What::Refunds => (List::Refunds, None),
    };
    let rows_go_to_terminal = args.output.is_none() && io::stdout().is_terminal();
    let progress = if rows_go_to_terminal {
        ProgressBar::hidden()
    } else {
        progress::bar(store.list(list, range.from, to).count()).await?
    };

    let mut cursor = store.list(list, range.from, to);
    // Read before anything is written, so that a failure to connect leaves no header behind.
    let mut next = cursor.next().await?;
    let mut writer = Writer::begin(args, options, &mut write)?;
    let (mut written, mut outdated) = (0_u64, 0);
    while let Some(Entry::Order(order)) = next {
        for row in rows_of(&order, args, range) {
            writer.push(&row, zone, &mut write)?;
            written += 1;
        }
        outdated += u64::from(order.needs_replay());
        progress.inc(1);
        next = cursor.next().await?;
    }
    let sheets = writer.finish(write)?;

    progress.finish_and_clear();
    rows::note_outdated(outdated);
    let on = if sheets > 1 { format!(", on {sheets} sheets") } else { String::new() };
    let count = output::counted(written, "row", "rows");
    output::note(&format!("Exported {count}{on}. Dates are read in {}.", dates::zone_name(zone)));
    Ok(())
}

/// Turns rows into the bytes of one format.
enum Writer {
    Csv(Csv),
    Jsonl,
    Xlsx(Box<Xlsx>),
}

impl Writer {
    fn begin(
        args: &Args,
        options: &Options,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Self> {
        let (name, Row(blank)) = match args.what {
            What::Orders => ("orders", rows::order(&Order::default())),
            What::Refunds => ("refunds", rows::refund(&Order::default(), "", &Refund::default())),
        };
        let headings =
            blank.iter().map(|(name, cell)| heading(name, cell, &options.timezone)).collect();
        match args.format(options) {
            Format::Csv => {
                let delimiter = if args.delimiter == ";" { b';' } else { b',' };
                let csv = Csv { delimiter, has_decimal_comma: args.decimal_comma };
                write(&csv.header(headings)?)?;
                Ok(Self::Csv(csv))
            }
            Format::Jsonl => Ok(Self::Jsonl),
            Format::Xlsx => Ok(Self::Xlsx(Xlsx::new(name, headings)?.into())),
        }
    }

    fn push(
        &mut self,
        row: &Row,
        zone: &TimeZone,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Csv(csv) => write(&csv.row(row, zone)?),
            Self::Jsonl => write(output::json_line(row)?.as_bytes()),
            Self::Xlsx(workbook) => workbook.push(row, zone),
        }
    }

    /// Returns how many sheets the rows took.
    fn finish(self, write: impl FnMut(&[u8]) -> Result<()>) -> Result<usize> {
        let Self::Xlsx(mut workbook) = self else { return Ok(1) };
        let sheets = workbook.sheets();
        write_workbook(*workbook, write)?;
        Ok(sheets)
    }
}

fn rows_of(order: &Order, args: &Args, range: Range) -> Vec<Row> {
    match args.what {
        _ if !args.environment.keeps(order.environment.as_deref()) => Vec::new(),
        What::Orders => vec![rows::order(order)],
        What::Refunds => {
            let refunds =
                order.refunds.iter().filter(|(_, refund)| range.contains(refund.first_seen_at));
            refunds.map(|(id, refund)| rows::refund(order, id, refund)).collect()
        }
    }
}

/// Through a temporary file, so that nothing is written until the workbook is whole.
fn write_workbook(workbook: Xlsx, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut file = tempfile::tempfile()?;
    workbook.save(&mut file).context("cannot write the workbook")?;
    file.rewind()?;
    let mut chunk = vec![0; 1 << 16];
    loop {
        match file.read(&mut chunk)? {
            0 => return Ok(()),
            size => write(&chunk[..size])?,
        }
    }
}

/// Excel reads a time as a date only without a zone, so the heading states it.
fn heading(name: &str, cell: &Cell, zone: &TimeZone) -> String {
    match cell {
        Cell::Time(_) => format!("{name} ({})", dates::zone_name(zone)),
        _ => name.to_owned(),
    }
}
