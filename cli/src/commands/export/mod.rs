//! `export`: orders or refunds for finance, written a page at a time.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
};

use amwal_webhooks::{
    order::{Order, Refund},
    store::{Entry, List},
};
use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use jiff::tz::TimeZone;

use crate::{
    Options,
    dates::{self, RangeArgs},
    environment::EnvironmentArgs,
    files, output, progress,
    rows::{self, Cell, Row},
    target::Target,
};

/// Write orders or refunds as CSV or JSON Lines
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production export orders --from 2026-04-01 --to 2026-04-30 -o april.csv
  amwalctl --stack amwal-production export refunds --since 7d --format jsonl")]
pub struct Args {
    /// What to export
    #[arg(default_value = "orders")]
    what: What,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    environment: EnvironmentArgs,
    /// [default: csv, or jsonl with --json or a .jsonl file]
    #[arg(long)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What separates CSV cells. Excel expects ; in some regions
    #[arg(long, default_value = ",", value_parser = [",", ";"])]
    delimiter: String,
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
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let Some(path) = &args.output else {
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
    let named_jsonl =
        args.output.as_ref().is_some_and(|path| path.extension().is_some_and(|it| it == "jsonl"));
    let format = args.format.unwrap_or(if options.json || named_jsonl {
        Format::Jsonl
    } else {
        Format::Csv
    });
    let delimiter = if args.delimiter == ";" { b';' } else { b',' };

    let store = Target::connect(options).await?.store();
    let (list, to, blank) = match args.what {
        What::Orders => (List::Orders, range.to, rows::order(&Order::default())),
        // An order stands under its newest refund, and its older ones may be in the range.
        What::Refunds => {
            (List::Refunds, None, rows::refund(&Order::default(), "", &Refund::default()))
        }
    };
    let progress = match args.output.is_none() && io::stdout().is_terminal() {
        true => ProgressBar::hidden(),
        false => progress::bar(store.list(list, range.from, to).count()).await?,
    };

    let mut cursor = store.list(list, range.from, to);
    // Read before anything is written, so that a failure to connect leaves no header behind.
    let mut next = cursor.next().await?;
    if format == Format::Csv {
        // Without the byte-order mark, Excel reads Arabic in the system's code page.
        write("\u{feff}".as_bytes())?;
        write(&csv_line(blank.0.iter().map(|(name, cell)| heading(name, cell, zone)), delimiter)?)?;
    }
    let (mut written, mut outdated) = (0_u64, 0);
    while let Some(Entry::Order(order)) = next {
        let rows: Vec<Row> = match args.what {
            _ if !args.environment.keeps(order.environment.as_deref()) => Vec::new(),
            What::Orders => vec![rows::order(&order)],
            What::Refunds => {
                let refunds =
                    order.refunds.iter().filter(|(_, refund)| range.contains(refund.first_seen_at));
                refunds.map(|(id, refund)| rows::refund(&order, id, refund)).collect()
            }
        };
        for row in rows {
            let cells = row.0.iter().map(|(_, cell)| inert(&cell.show(zone).unwrap_or_default()));
            write(&match format {
                Format::Csv => csv_line(cells, delimiter)?,
                Format::Jsonl => output::json_line(&row)?.into_bytes(),
            })?;
            written += 1;
        }
        outdated += u64::from(order.is_outdated());
        progress.inc(1);
        next = cursor.next().await?;
    }
    progress.finish_and_clear();
    rows::note_outdated(outdated);
    output::note(&format!(
        "Exported {}. Dates are read in {}.",
        output::counted(written, "row", "rows"),
        dates::zone_name(zone)
    ));
    Ok(())
}

/// Excel reads a time as a date only without a zone, so the heading states it.
fn heading(name: &str, cell: &Cell, zone: &TimeZone) -> String {
    match cell {
        Cell::Time(_) => format!("{name} ({})", dates::zone_name(zone)),
        Cell::Text(_) => name.to_owned(),
    }
}

fn csv_line(cells: impl Iterator<Item = String>, delimiter: u8) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(delimiter)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::new());
    writer.write_record(cells)?;
    Ok(writer.into_inner()?)
}

/// Puts an apostrophe before whatever could start a formula: at the start of the cell, and after
/// a comma or semicolon, where a spreadsheet that expects the other delimiter starts a new one.
fn inert(cell: &str) -> String {
    let mut inert = String::with_capacity(cell.len());
    for part in cell.split_inclusive([',', ';']) {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            inert.push('\'');
        }
        inert.push_str(part);
    }
    inert
}
