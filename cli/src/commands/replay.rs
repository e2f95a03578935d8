//! `replay`: applies an order's archive again, or empties the quarantine under corrected keys.

use std::path::PathBuf;

use amwal_webhooks::{
    replay,
    store::{Entry, List, Store},
    time::Time,
};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::{
    Options, dates,
    key_file::KeyFile,
    output,
    rows::{self, Cell, Row},
    table,
    target::{self, Target},
};

/// Apply an order's archive again, or what now verifies in the quarantine
///
/// Both use the original times of arrival, and neither repeats an alert.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production replay merchant-order-1001 --dry-run
  amwalctl --stack amwal-production replay --quarantine")]
pub struct Args {
    /// Amwal's order id, or the merchant's reference
    #[arg(required_unless_present = "quarantine", conflicts_with_all = ["quarantine", "key"])]
    id: Option<String>,
    /// Check every quarantined delivery again
    #[arg(long)]
    quarantine: bool,
    /// Check against this key, in any form that `keys` reads [default: the function's keys]
    #[arg(long, value_name = "FILE")]
    key: Vec<PathBuf>,
    /// Say what would happen, and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let target = Target::connect(options).await?;
    match &args.id {
        Some(id) => order(id, args.dry_run, &target, options).await,
        None => quarantine(&args, &target, options).await,
    }
}

async fn order(id: &str, dry_run: bool, target: &Target, options: &Options) -> Result<()> {
    let order_id = target::only_order(id, &target.look_up(id).await?)?.with_context(|| {
        format!("{id} is no order. For a quarantined delivery use `replay --quarantine`")
    })?;
    let replayed = replay::order(&target.store(), &order_id, dry_run).await?;
    if options.json {
        return output::json(&json!({
            "order_id": order_id,
            "dry_run": dry_run,
            "deliveries": replayed.deliveries,
            "differs": replayed.differs,
            "changes": replayed.changes,
        }));
    }
    let verdict = match (replayed.differs, dry_run) {
        (false, _) => "The stored order agrees.",
        (true, true) => "The stored order differs, and would be corrected.",
        (true, false) => "The stored order differed, and is corrected.",
    };
    let count = output::counted(replayed.deliveries, "delivery", "deliveries");
    output::line(&format!("Merged {count} of order {order_id}. {verdict}"))?;
    replayed.changes.iter().try_for_each(|change| output::line(&format!("  {change}")))
}

async fn quarantine(args: &Args, target: &Target, options: &Options) -> Result<()> {
    let (mut keys, retention) =
        target.settings().await?.map(|it| (it.public_keys, it.retention)).unwrap_or_default();
    if !args.key.is_empty() {
        keys = args
            .key
            .iter()
            .map(|path| Ok(KeyFile::read(path)?.public_key))
            .collect::<Result<_>>()?;
    }
    ensure!(
        !keys.is_empty(),
        "there is no key to check against. Pass --key FILE, or a --stack that has its keys"
    );

    let store = Store::new(&target.config, &target.table, retention);
    let mut cursor = store.list(List::Quarantine, None, None);
    let (mut results, mut left, mut alerts) = (Vec::new(), 0, 0);
    while let Some(Entry::Archived(archived)) = cursor.next().await? {
        let released =
            replay::quarantined(&store, &archived, &keys, Time::now(), args.dry_run).await?;
        let result = match &released {
            None => "unverified".into(),
            Some(released) if released.duplicate => "duplicate".into(),
            Some(released) => released.outcome.to_string(),
        };
        left += usize::from(released.is_none());
        alerts += released.as_ref().map_or(0, |released| released.alerts);
        let Row(mut cells) = rows::delivery(&archived).only(&["received_at", "body_id"]);
        cells.push(("order_id", Cell::Text(released.and_then(|released| released.order_id))));
        cells.push(("result", Cell::Text(Some(result))));
        results.push(Row(cells));
    }

    let verified = results.len() - left;
    if options.json {
        let (dry_run, deliveries) = (args.dry_run, results);
        return output::json(
            &json!({ "dry_run": dry_run, "verified": verified, "unverified": left, "deliveries": deliveries }),
        );
    }
    if results.is_empty() {
        return output::line("The quarantine is empty.");
    }
    table::print(&results, &options.timezone)?;
    let ending = match alerts {
        _ if args.dry_run => "Nothing was written.".into(),
        0 => "No alert is owed.".into(),
        _ => format!(
            "The function's sweep will send {}.",
            output::counted(alerts, "new alert", "new alerts")
        ),
    };
    let zone = dates::zone_name(&options.timezone);
    output::lines(&format!(
        "\nVerified: {verified}. Still unverified: {left}. {ending} Times are in {zone}."
    ))
}
