//! `replay ID` and `replay --all`.

use std::pin::pin;

use amwal_webhooks::{
    archive::replay::{self, Completeness, Replayed},
    aws::{Fault, FaultKind},
    internal,
    order::{Change, Fulfillment},
    store::List,
    values::time::Time,
};
use anyhow::{Context, Result, ensure};
use futures_util::{TryStreamExt, future::join_all, stream};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{
    Options,
    connect::{
        ORDERS_AT_ONCE,
        target::{self, Target},
    },
    output::{self, JsonArray, counted, progress, rows},
};

pub async fn one(id: &str, dry_run: bool, target: &Target, options: &Options) -> Result<()> {
    let order_id = target::only_order(id, &target.look_up(id).await?)?.with_context(|| {
        format!("{id} is no order. For a quarantined delivery use `replay --quarantine`")
    })?;
    let replayed = replay::order(&target.writer().await?, &order_id, dry_run).await?;
    if options.json {
        let mut json = as_json(&replayed);
        (json["dry_run"], json["differs"]) = (dry_run.into(), replayed.differs.into());
        json["deliveries"] = replayed.deliveries.into();
        return output::json(&json);
    }
    let verdict = match (replayed.differs, dry_run, replayed.archive) {
        (false, _, Completeness::Complete) => "The stored order agrees.",
        (false, _, _) => "They change nothing.",
        (true, true, _) => "The stored order differs, and would be corrected.",
        (true, false, _) => "The stored order differed, and is corrected.",
    };
    let count = counted(replayed.deliveries, "delivery", "deliveries");
    output::line(&format!("Merged {count} of order {order_id}. {verdict}"))?;
    replayed.changes.iter().try_for_each(|change| output::line(&format!("  {change}")))?;
    let gap = match replayed.archive {
        Completeness::Complete => return Ok(()),
        Completeness::Incomplete => "The archive is incomplete: some payloads have expired.",
        _ => "It cannot tell whether the archive is complete: the order's own count is lost.",
    };
    output::line(&format!("{gap} Every status that was still known is kept."))?;
    output::line(&format!("To ask Amwal, run `amwalctl reconcile {order_id}`."))
}

#[derive(Default, Serialize)]
struct Totals {
    dry_run: bool,
    checked: u64,
    changed: u64,
    /// How many of the changed orders were `ready`, and are not now.
    no_longer_ready: u64,
    incomplete: u64,
    failed: u64,
    /// `None` unless it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    published: Option<u64>,
}

pub async fn all(
    publish_since: Option<Time>,
    dry_run: bool,
    target: &Target,
    options: &Options,
) -> Result<()> {
    let store = &target.writer().await?;
    ensure!(
        publish_since.is_none() || store.policy().publishes_changes,
        "the change feed is off. Turn it on first, as docs/guides/programmer/change-feed.md says"
    );
    let replay_one = async |id: &str| match publish_since {
        Some(since) => replay::and_publish(store, id, since, dry_run).await,
        None => replay::order(store, id, dry_run).await,
    };
    let bar = progress::bar(store.list(List::Orders, None, None).count()).await?;
    let ids = stream::try_unfold(store.list(List::Orders, None, None), |mut cursor| async {
        Ok::<_, Fault>(cursor.next_order_id().await?.map(|id| (id, cursor)))
    });
    // One batch is finished and reported before a fault ends the run, since it may have written.
    let mut batches = pin!(ids.try_chunks(ORDERS_AT_ONCE).map_err(|error| error.1));
    let mut totals = Totals { dry_run, published: publish_since.map(|_| 0), ..Totals::default() };
    let mut changed = JsonArray::inside("orders");

    while let Some(batch) = batches.try_next().await? {
        let results = batch.iter().map(async |id| (id, replay_one(id).await));
        let mut fatal = None;
        for (id, result) in join_all(results).await {
            totals.checked += 1;
            match result {
                Ok(replayed) => {
                    totals.count(&replayed);
                    if replayed.differs {
                        bar.suspend(|| print_change(&replayed, &mut changed, options))?;
                    }
                }
                Err(fault) if fault.kind() == FaultKind::Unreadable => {
                    totals.failed += 1;
                    bar.suspend(|| output::note(&format!("{id}: {}", fault.detail)));
                }
                Err(fault) => fatal = Some(fault),
            }
        }
        if let Some(fault) = fatal {
            return Err(fault).context("stopped part of the way. It is safe to run it again");
        }
        bar.set_position(totals.checked);
    }
    drop(bar);
    if !dry_run {
        replay::unmatched(store).await?;
    }
    if !dry_run && totals.failed == 0 {
        internal::mark_as_replayed(store).await?;
    }

    if options.json { changed.finish_with(&totals) } else { totals.print() }?;
    ensure!(totals.failed == 0, "{} could not be read", counted(totals.failed, "order", "orders"));
    Ok(())
}

fn print_change(replayed: &Replayed, changed: &mut JsonArray, options: &Options) -> Result<()> {
    if options.json { changed.push(&as_json(replayed)) } else { output::line(&describe(replayed)) }
}

impl Totals {
    fn count(&mut self, replayed: &Replayed) {
        let was_ready = replayed
            .before
            .as_ref()
            .is_some_and(|before| before.stored_fulfillment() == Fulfillment::Ready);
        self.changed += u64::from(replayed.differs);
        self.no_longer_ready +=
            u64::from(was_ready && replayed.after.fulfillment != Fulfillment::Ready);
        self.incomplete += u64::from(replayed.archive != Completeness::Complete);
        if let Some(published) = &mut self.published {
            *published += u64::from(replayed.is_published);
        }
    }

    fn print(&self) -> Result<()> {
        let verb = if self.dry_run { "would change. Nothing was written" } else { "changed" };
        let checked = counted(self.checked, "order", "orders");
        output::line(&format!("Checked {checked}: {} {verb}.", self.changed))?;
        if let Some(published) = self.published {
            let when = if self.dry_run {
                "would go on the feed"
            } else {
                "will go on the feed with the next sweeps"
            };
            output::line(&format!("{} {when}.", counted(published, "order", "orders")))?;
        }
        if self.no_longer_ready > 0 {
            let count = counted(self.no_longer_ready, "order was", "orders were");
            output::line(&format!("{count} wrongly ready. Check whether the goods went out."))?;
        }
        if self.incomplete > 0 {
            let count = counted(self.incomplete, "order", "orders");
            output::line(&format!(
                "The archive of {count} is incomplete, or may be. What was stored of them is kept."
            ))?;
        }
        Ok(())
    }
}

fn describe(Replayed { before, after, archive, changes, .. }: &Replayed) -> String {
    let was = match before {
        Some(before) if before.is_outdated() => before.stored_fulfillment().to_string(),
        Some(before) => rows::decision(before),
        None => "not stored".into(),
    };
    let mut line = format!("{}  {was} -> {}", rows::name(after), rows::decision(after));
    for change in changes.iter().filter(|change| !matches!(change, Change::Fulfillment { .. })) {
        line += &format!("; {change}");
    }
    if *archive != Completeness::Complete {
        line += "; archive incomplete, or not known to be complete";
    }
    line
}

fn as_json(Replayed { before, after, archive, changes, .. }: &Replayed) -> Value {
    let mut json = rows::correction(before.as_ref(), after, changes);
    json["archive"] = json!(archive);
    json
}
