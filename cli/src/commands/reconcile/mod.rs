//! `reconcile`: asks Amwal about orders, to find what no webhook brought.

mod quarantine;
mod report;

use std::{collections::HashSet, path::PathBuf, time::Duration};

use amwal_webhooks::{
    aws::Fault,
    jobs::reconcile::{self, CheckError},
    merchant_api::{ApiError, Call, Client},
    store::{List, Store},
    values::time::Time,
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use report::Report;

use crate::{
    Options,
    amwal::{
        merchant_api::{self, ApiArgs, PATIENCE},
        merchant_key::MerchantKey,
    },
    connect::target::Target,
    input::{
        dates::{Range, RangeArgs},
        id_file::Ids,
        typed,
    },
    output::progress,
};

/// When Amwal is out of reach for this many orders in a row, the rest would fare no better.
const MAX_UNANSWERED: u32 = 10;

/// Ask Amwal about orders, and record what no webhook brought
///
/// With no order named, it checks the open work. The merchant's secret key comes from
/// AMWAL_SECRET_KEY or a prompt. It is safe to stop it and to run it again.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production reconcile --dry-run
  amwalctl --stack amwal-production reconcile merchant-order-1001
  amwalctl --stack amwal-production reconcile --file april.xlsx
  amwalctl --stack amwal-production reconcile --quarantine
  amwalctl --stack amwal-production reconcile --statement --since 2026-04-01 --until 2026-04-02")]
pub struct Args {
    /// Amwal's order ids. For orders that the table has, any id that `show` takes will do
    #[arg(value_name = "ID", conflicts_with_all = ["since", "until", "statement"])]
    ids: Vec<String>,
    /// Every UUID in a CSV, an xlsx workbook or a plain list; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["since", "until", "statement"])]
    file: Vec<PathBuf>,
    /// The orders in Amwal's statement for those days, also those that never arrived at all
    #[arg(long, requires_all = ["since", "until"])]
    statement: bool,
    /// The orders that the quarantine names. It asks before it records any that the table lacks
    #[arg(long, conflicts_with_all = ["ids", "file", "since", "until", "statement"])]
    quarantine: bool,
    /// With --quarantine: do not ask
    #[arg(long, short, requires = "quarantine")]
    yes: bool,
    #[command(flatten)]
    range: RangeArgs,
    /// Ask Amwal, say what would change, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// At most this many calls to Amwal in a second
    #[arg(long, default_value_t = 10, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    rate: u32,
    #[command(flatten)]
    api: ApiArgs,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let range = args.range.read(&options.timezone)?;
    let mut from_files = Ids::default();
    args.file.iter().try_for_each(|path| from_files.read_file(path))?;

    let target = Target::connect(options).await?;
    let store = target.writer().await?;
    let merchant_key = MerchantKey::of_target(&target).await?.for_asking()?;
    ensure!(
        !args.statement || merchant_key.is_some(),
        "Amwal gives a statement only with the merchant key. Set AMWAL_MERCHANT_KEY"
    );
    let mut client =
        args.api.client(merchant_key, Duration::from_secs(1) / args.rate, options).await?;

    let ids = if args.statement {
        in_statement(&mut client, range, options).await?
    } else if args.quarantine {
        quarantine::order_ids(&store, &mut client, &args).await?
    } else if range.from.is_some() || range.to.is_some() {
        in_table(&store, range).await?
    } else if args.ids.is_empty() && args.file.is_empty() {
        reconcile::open_work(&store, Time::now()).await?
    } else {
        named(&store, &args.ids, from_files).await?
    };

    let bar = progress::bar(async { Ok::<_, Fault>(ids.len() as u64) }).await?;
    let mut report = Report::new(args.dry_run, options.json);
    let (mut unanswered, mut stopped) = (0, None);
    for (done, id) in ids.iter().enumerate() {
        let result =
            reconcile::check(&store, &mut client, id, Time::now(), PATIENCE, args.dry_run).await;
        let is_unanswered = matches!(&result, Err(CheckError::Api(error)) if error.is_retryable());
        unanswered = if is_unanswered { unanswered + 1 } else { 0 };
        bar.suspend(|| report.add(id, &result))?;
        bar.inc(1);
        if let Some(error) = result.err().and_then(|error| ends_the_run(error, unanswered)) {
            let left = ids.len() - done - 1;
            stopped =
                Some(error.context(format!(
                    "stopped with {left} left to check. It is safe to run it again"
                )));
            break;
        }
    }
    drop(bar);
    let verdict = report.finish();
    stopped.map_or(verdict, Err)
}

/// The error, if it is not of one order alone.
fn ends_the_run(error: CheckError, unanswered: u32) -> Option<anyhow::Error> {
    match error {
        CheckError::Api(error)
            if error.status() == Some(401)
                || unanswered >= MAX_UNANSWERED
                || matches!(error, ApiError::Wait(_)) =>
        {
            Some(anyhow!(merchant_api::explain(&error)))
        }
        CheckError::Store(fault) if !fault.is_of_one_item() => Some(fault.into()),
        _ => None,
    }
}

async fn in_statement(client: &mut Client, range: Range, options: &Options) -> Result<Vec<String>> {
    let date =
        |time: Option<Time>| time.map(|time| options.timezone.to_datetime(time.timestamp()).date());
    let Some((start, end)) = date(range.from).zip(date(range.to)) else {
        bail!("--statement needs --since and --until");
    };
    let cannot = || format!("cannot use Amwal's statement from {start} to {end}");
    let reply =
        merchant_api::call(client, Call::Statement { start, end }).await.with_context(cannot)?;
    let mut ids = Ids::default();
    ids.read(&reply.body).with_context(cannot)?;
    Ok(ids.into_vec())
}

async fn in_table(store: &Store, range: Range) -> Result<Vec<String>> {
    let (mut cursor, mut ids) = (store.list(List::Orders, range.from, range.to), Vec::new());
    while let Some(id) = cursor.next_order_id().await? {
        ids.push(id);
    }
    Ok(ids)
}

/// A reference stands for every order that has it. What the table does not know is taken for an id.
async fn named(store: &Store, typed_ids: &[String], from_files: Ids) -> Result<Vec<String>> {
    let mut ids = Vec::new();
    for text in typed_ids {
        let id = typed::order_id(text);
        ensure!(!id.trim_matches('.').is_empty(), "give the id of an order");
        let histories = store.look_up(&typed::clean(text)).await?;
        let known: Vec<String> =
            histories.into_iter().filter_map(|history| history.order_id).collect();
        ids.extend(if known.is_empty() { vec![id] } else { known });
    }
    ids.extend(from_files.into_vec());
    let mut seen = HashSet::new();
    ids.retain(|id| seen.insert(id.clone()));
    Ok(ids)
}
