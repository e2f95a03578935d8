//! `replay`: works orders out again from their archives, or applies what was set aside.

mod accept;
pub mod orders;
mod set_aside;

use std::path::PathBuf;

use amwal_webhooks::values::time::Time;
use anyhow::Result;

use crate::{
    Options,
    connect::target::Target,
    input::dates::{self, Meaning},
};

/// Work orders out again from the archive, or apply deliveries that were set aside
///
/// Every form uses the original times of arrival, and none repeats an alert.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production replay merchant-order-1001 --dry-run
  amwalctl --stack amwal-production replay --all    # after an upgrade
  amwalctl --stack amwal-production replay --all --publish --since 2026-11-30
  amwalctl --stack amwal-production replay --quarantine
  amwalctl --stack amwal-production replay --quarantine --accept BODY_ID --note 'The portal shows it'")]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub struct Args {
    /// The shop's order number, or any other id that `show` takes
    #[arg(group = "what")]
    id: Option<String>,
    /// Work out every order again, and print those whose decision changes
    #[arg(long, group = "what")]
    all: bool,
    /// With --all: put the orders that have had news --since a day on the change feed again
    #[arg(long, requires = "since", conflicts_with_all = ["id", "quarantine", "other_environment"])]
    publish: bool,
    /// That day. The consumer must know first what has shipped already
    #[arg(long, requires = "publish", value_name = "DAY")]
    since: Option<String>,
    /// Check every quarantined delivery again
    #[arg(long, group = "what")]
    quarantine: bool,
    /// Apply the deliveries that a wrong AmwalEnvironment refused. Correct it first
    #[arg(long, group = "what")]
    other_environment: bool,
    /// Check against this key, in any form that `keys` reads [default: the function's keys]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["id", "all", "other_environment"])]
    key: Vec<PathBuf>,
    /// With --quarantine: apply this one body, though its signature fails. Check it in Amwal's portal first
    #[arg(long, value_name = "BODY_ID", requires = "note", conflicts_with_all = ["id", "all", "other_environment", "key"])]
    accept: Option<String>,
    /// What the portal shows
    #[arg(long, value_name = "TEXT", requires = "accept")]
    note: Option<String>,
    /// Who accepts it [default: your AWS identity]
    #[arg(long, value_name = "NAME", requires = "accept")]
    by: Option<String>,
    /// Do not ask
    #[arg(long, short, requires = "accept")]
    yes: bool,
    /// Say what would happen, and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let read_day =
        |day: &str| dates::read("--since", day, Meaning::Since, &options.timezone, Time::now());
    let publish_since = args.since.as_deref().map(read_day).transpose()?;
    let target = Target::connect(options).await?;
    if let Some(body_id) = &args.accept {
        return accept::run(body_id, &args, &target, options).await;
    }
    match &args.id {
        Some(id) => orders::one(id, args.dry_run, &target, options).await,
        None if args.all => orders::all(publish_since, args.dry_run, &target, options).await,
        None if args.quarantine => set_aside::quarantine(&args, &target, options).await,
        None => set_aside::other_environment(args.dry_run, &target, options).await,
    }
}
