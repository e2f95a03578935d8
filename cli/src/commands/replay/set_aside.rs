//! `replay --quarantine` and `replay --other-environment`.

use amwal_webhooks::{
    archive::replay::{self, Released},
    aws::Fault,
    store::{Archived, Entry, List, Store},
    values::time::Time,
};
use anyhow::{Result, ensure};
use serde_json::json;

use super::Args;
use crate::{
    Options,
    connect::target::Target,
    input::{dates, key_file::KeyFile},
    output::{
        self,
        rows::{self, Cell, Row},
        table,
    },
};

/// A list of deliveries that were set aside, and the words for what becomes of them.
struct Kind {
    list: List,
    empty: &'static str,
    taken: &'static str,
    left: &'static str,
}

pub async fn quarantine(args: &Args, target: &Target, options: &Options) -> Result<()> {
    let keys = if args.key.is_empty() {
        target.settings().await?.map(|settings| settings.public_keys).unwrap_or_default()
    } else {
        args.key.iter().map(|path| Ok(KeyFile::read(path)?.public_key)).collect::<Result<_>>()?
    };
    ensure!(
        !keys.is_empty(),
        "there is no key to check against. Pass --key FILE, or a --stack that has its keys"
    );
    let store = target.writer().await?;
    let kind = Kind {
        list: List::Quarantine,
        empty: "The quarantine is empty.",
        taken: "Verified",
        left: "unverified",
    };
    let apply = async |archived: &Archived| {
        replay::quarantined(&store, archived, &keys, Time::now(), args.dry_run).await
    };
    run(&store, kind, apply, args.dry_run, options).await
}

pub async fn other_environment(dry_run: bool, target: &Target, options: &Options) -> Result<()> {
    let store = target.writer().await?;
    if let Some(environment) = &store.policy().environment {
        output::note(&format!(
            "note: the stack takes only {environment}, so only those deliveries are applied. If \
             that is wrong, correct AmwalEnvironment first."
        ));
    }
    let empty = "No delivery was refused for its environment.";
    let kind = Kind { list: List::OtherEnvironment, empty, taken: "Applied", left: "refused" };
    let apply = async |archived: &Archived| {
        replay::other_environment(&store, archived, Time::now(), dry_run).await
    };
    run(&store, kind, apply, dry_run, options).await
}

async fn run(
    store: &Store,
    kind: Kind,
    apply: impl AsyncFn(&Archived) -> Result<Option<Released>, Fault>,
    dry_run: bool,
    options: &Options,
) -> Result<()> {
    let mut cursor = store.list(kind.list, None, None);
    let (mut results, mut left, mut alerts) = (Vec::<Row>::new(), 0, 0);
    while let Some(Entry::Archived(archived)) = cursor.next().await? {
        let released = apply(&archived).await?;
        let result = match &released {
            None => kind.left.into(),
            Some(released) if released.duplicate => "duplicate".into(),
            Some(released) => released.outcome.to_string(),
        };
        left += usize::from(released.is_none());
        alerts += released.as_ref().map_or(0, |released| released.alerts);
        let row = rows::delivery(&archived).only(&["received_at", "body_id", "environment"]);
        let row = row.with("order_id", Cell::Text(released.and_then(|released| released.order_id)));
        results.push(row.with("result", Cell::text(result)));
    }

    let taken = results.len() - left;
    if options.json {
        return output::json(&json!({
            "dry_run": dry_run,
            kind.taken.to_lowercase(): taken,
            kind.left: left,
            "deliveries": results,
        }));
    }
    if results.is_empty() {
        return output::line(kind.empty);
    }
    table::print(&results, &options.timezone)?;
    let ending = match alerts {
        _ if dry_run => "Nothing was written.".into(),
        0 => "No alert is owed.".into(),
        _ => format!(
            "The function's sweep will send {}.",
            output::counted(alerts, "new alert", "new alerts")
        ),
    };
    let zone = dates::zone_name(&options.timezone);
    output::lines(&format!(
        "\n{}: {taken}. Still {}: {left}. {ending} Times are in {zone}.",
        kind.taken, kind.left
    ))
}
