//! `restore`: merges a backup, an export or another table into the stack's table.

mod report;
mod staging;

use std::path::PathBuf;

use amwal_webhooks::{archive::restore::Restore, store::Partition, values::time::Time};
use anyhow::{Context, Result, ensure};
use aws_config::Region;
use futures_util::{StreamExt, TryStreamExt, stream};
use indicatif::ProgressBar;
use report::Report;
use staging::{Part, Staging};

use crate::{
    Options,
    connect::{
        ORDERS_AT_ONCE,
        scan::scan,
        target::{self, Kind, Target},
    },
    input::{
        backup_file::{self, Wholeness},
        export_folder,
    },
    output::{self, progress},
};

/// Merge a backup into the table, beside live deliveries
///
/// Stop shipping first, and follow the steps in docs/guides/engineer/runbook.md.
/// It is safe to run it again.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production restore amwal-2026-11-30.json.gz --dry-run
  amwalctl --stack amwal-production restore AWSDynamoDB/01693685827463-2d8752fd
  amwalctl --stack amwal-production restore --from-table OLD-TABLE")]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Args {
    /// A backup, or the folder or the files of DynamoDB's own export
    #[arg(group = "source", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A table that point-in-time recovery made, or that a deleted stack left
    #[arg(long, group = "source", value_name = "NAME")]
    from_table: Option<String>,
    /// That table's region [default: the stack's]
    #[arg(long, requires = "from_table", conflicts_with = "files", value_name = "REGION")]
    from_region: Option<String>,
    /// Say what would happen, and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let target = Target::connect(options).await?;
    let store = target.writer().await?;
    let read_and_check = async {
        let staging = match &args.from_table {
            Some(table) => stage_table(table, args.from_region.clone(), &target, options).await?,
            None => stage_files(&args.files)?,
        };
        staging.check_fits(store.policy().environment.as_ref())?;
        anyhow::Ok(staging)
    };
    let staging = read_and_check.await.context("nothing was restored")?;

    let mut report = Report::new(args.dry_run, staging.items);
    let restore = Restore { store: &store, dry_run: args.dry_run };
    merge(&staging, restore, &mut report)
        .await
        .context("stopped part of the way. It is safe to run it again")?;
    report.print(options)
}

fn stage_files(paths: &[PathBuf]) -> Result<Staging> {
    let found = export_folder::find(paths)?;
    let (mut staging, progress) = (Staging::new()?, progress::counter("items read")?);
    let mut has_whole_backup = false;
    for path in &found.data_files {
        let wholeness = backup_file::read(path, |item| {
            progress.inc(1);
            staging.add(item)
        })?;
        has_whole_backup |= wholeness == Wholeness::Shown;
    }
    drop(progress);
    match found.item_count {
        Some(count) => ensure!(
            staging.items >= count,
            "the export's manifest counts {count} items, and these files have {}. A file is missing or cut short",
            staging.items
        ),
        None if has_whole_backup => {}
        None => output::note(
            "warning: nothing shows that this is the whole table, so orders and holds may be missing. \
             If you can, use the file as `backup` wrote it, or the export with its manifest-summary.json.",
        ),
    }
    Ok(staging)
}

async fn stage_table(
    table: &str,
    region: Option<String>,
    target: &Target,
    options: &Options,
) -> Result<Staging> {
    let mut config = match target.kind {
        Kind::Local(..) => target::aws_config(options).await?,
        Kind::Stack(_) | Kind::Table => target.config.clone(),
    };
    if let Some(region) = region {
        config = config.into_builder().region(Region::new(region)).build();
    }
    let is_the_target = !matches!(target.kind, Kind::Local(..))
        && table == target.table
        && config.region() == target.config.region();
    ensure!(!is_the_target, "{table} is the table that takes the restore. Name the old one");

    let mut staging = Staging::new()?;
    scan(&config, table, |item| staging.add(item)).await?;
    Ok(staging)
}

async fn merge(staging: &Staging, restore: Restore<'_>, report: &mut Report) -> Result<()> {
    let steps =
        async { anyhow::Ok(2 * staging.count(Part::Orders)? + staging.count(Part::TheRest)?) };
    let progress = progress::bar(steps).await?;
    restore.begin(Time::now()).await?;
    merge_part(staging, Part::Orders, restore, report, &progress).await?;
    merge_part(staging, Part::TheRest, restore, report, &progress).await?;
    report.matched = restore.match_unmatched(Time::now()).await?;

    let link = async |pk: String| {
        progress.inc(1);
        match restore
            .link_doubles(pk.strip_prefix(Partition::OF_AN_ORDER).unwrap_or(&pk), Time::now())
            .await
        {
            // Such an order has been reported above.
            Err(fault) if fault.is_of_one_item() => Ok(()),
            result => Ok(result?),
        }
    };
    stream::iter(staging.keys(Part::Orders)).try_for_each_concurrent(ORDERS_AT_ONCE, link).await?;
    Ok(restore.finish(Time::now()).await?)
}

async fn merge_part(
    staging: &Staging,
    part: Part,
    restore: Restore<'_>,
    report: &mut Report,
    progress: &ProgressBar,
) -> Result<()> {
    let restore_one = async |pk: Result<String>| {
        let backup = staging.partition(part, &pk?)?;
        let result = restore.partition(&backup, Time::now()).await;
        anyhow::Ok((backup, result))
    };
    let mut results = stream::iter(staging.keys(part)).map(restore_one).buffered(ORDERS_AT_ONCE);
    while let Some((backup, result)) = results.try_next().await? {
        progress.suspend(|| report.add(backup.pk(), result))?;
        progress.inc(1);
    }
    Ok(())
}
