//! `export`: orders, refunds or the ledger for finance, written a page at a time.

mod csv;
mod ledger;
mod states;
mod writer;
mod xlsx;

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
};

use amwal_webhooks::store::Cursor;
use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use jiff::tz::TimeZone;

use self::writer::Sink;
use crate::{
    Options,
    input::{
        dates::{Range, RangeArgs},
        environment::EnvironmentArgs,
        files,
    },
    output::{self, progress},
};

/// Write orders, refunds or the ledger as a workbook, CSV or JSON Lines
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production export ledger --month 2026-11 -o november.xlsx
  amwalctl --stack amwal-production export orders --from 2026-04-01 --to 2026-04-30 -o april.xlsx
  amwalctl --stack amwal-production export refunds --since 7d --format jsonl")]
pub struct Args {
    /// What to export
    #[arg(default_value = "orders")]
    what: What,
    /// One calendar month, as 2026-11
    #[arg(long, value_name = "YEAR-MONTH", conflicts_with_all = ["since", "until"])]
    month: Option<String>,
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// A row for each order, dated by its creation
    Orders,
    /// A row for each refund, dated by when it was first seen
    Refunds,
    /// A row for each movement of money. The sandbox is left out unless it is asked for
    Ledger,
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

    fn range(&self, zone: &TimeZone) -> Result<Range> {
        match (&self.month, self.what) {
            (Some(month), _) => Range::of_month(month, zone),
            (None, What::Ledger) => self.range.read_as_period(zone),
            (None, What::Orders | What::Refunds) => self.range.read(zone),
        }
    }

    async fn progress_through(&self, entries: Cursor<'_>) -> Result<ProgressBar> {
        let rows_go_to_terminal = self.output.is_none() && io::stdout().is_terminal();
        if rows_go_to_terminal {
            Ok(ProgressBar::hidden())
        } else {
            progress::bar(entries.count()).await
        }
    }
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let format = args.format(options);
    ensure!(
        !args.decimal_comma || (format == Format::Csv && args.delimiter == ";"),
        "--decimal-comma goes only with CSV and --delimiter ';'"
    );
    ensure!(
        format != Format::Xlsx || args.output.is_some() || !io::stdout().is_terminal(),
        "a workbook is no text. Give it a name with --output"
    );
    match args.what {
        What::Ledger => {
            let export = async |sink: Sink<'_>| ledger::export(&args, options, sink).await;
            to_output(&args, export).await?.print(&args, options)
        }
        What::Orders | What::Refunds => {
            to_output(&args, async |sink| states::export(&args, options, sink).await).await
        }
    }
}

/// Runs `export` with somewhere to write its bytes.
async fn to_output<T>(args: &Args, export: impl AsyncFnOnce(Sink<'_>) -> Result<T>) -> Result<T> {
    let Some(path) = &args.output else {
        return export(&mut output::bytes).await;
    };
    let cannot = || format!("cannot write {}", path.display());
    ensure!(
        !path.exists() || path.is_file(),
        "{}: it is not a plain file. Leave out --output to pipe",
        cannot()
    );
    // The file takes its name only when whole, so half an export cannot pass for a month's.
    let mut file = BufWriter::new(files::draft(path).with_context(cannot)?);
    let result = export(&mut |bytes| file.write_all(bytes).with_context(cannot)).await?;
    file.into_inner().with_context(cannot)?.persist(path).with_context(cannot)?;
    Ok(result)
}
