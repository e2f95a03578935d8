//! `erase`: removes a customer's personal data from the archive.

use std::io;

use amwal_webhooks::{
    erase::{self, Customer},
    store::{Archived, Outcome, Store},
    time::Time,
};
use anyhow::{Result, ensure};
use serde_json::json;

use crate::{
    Options,
    output::{self, counted},
    rows::{self, Cell},
    table,
    target::{self, Target},
    typed,
};

/// Remove the customer's personal data from orders, and keep the record of the money
///
/// It cannot be undone. It shows what it will erase, and asks first.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production erase merchant-order-1001 merchant-order-1007
  amwalctl --stack amwal-production erase merchant-order-1001 --dry-run")]
pub struct Args {
    /// Amwal's order ids, the merchant's references, or body ids from a list
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    /// Do not ask
    #[arg(long, short)]
    yes: bool,
    /// Show what would be erased, and change nothing
    #[arg(long)]
    dry_run: bool,
}

const NOT_REACHED: &str = "This does not reach point-in-time recovery, the spool or earlier exports. \
    A later delivery or check of these orders brings the data back: erase them again then.";

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let store = Target::connect(options).await?.store();
    let (erased_before, payloads) = find(&store, &args.ids).await?;
    let count = counted(payloads.len(), "payload", "payloads");
    let row = |it: &Archived| {
        let envelope = rows::delivery(it).only(&[
            "received_at",
            "body_id",
            "order_id",
            "ref_id",
            "environment",
        ]);
        envelope.with("outcome", Cell::text(it.outcome))
    };
    let shown: Vec<_> = payloads.iter().map(row).collect();
    if !options.json {
        table::print(&shown, &options.timezone)?;
    }
    if payloads.iter().any(|it| it.outcome == Outcome::Quarantined) {
        output::note(
            "note: an erased payload cannot leave the quarantine. Run `replay --quarantine` first if it is Amwal's.",
        );
    }

    let will_erase = !args.dry_run && !payloads.is_empty();
    if will_erase {
        if !args.yes {
            ensure!(
                confirmed(&count)?,
                "nothing was erased. Answer yes, or in a script pass --yes"
            );
        }
        erase_all(&store, &payloads).await?;
        // A sweep may have moved a payload to its order meanwhile. A name may now lead nowhere.
        if let Ok((_, moved)) = find(&store, &args.ids).await {
            erase_all(&store, &moved).await?;
        }
    }

    if options.json {
        let erased = if will_erase { shown.len() } else { 0 };
        return output::json(
            &json!({ "dry_run": args.dry_run, "erased": erased, "erased_before": erased_before, "payloads": shown }),
        );
    }
    output::lines(&match (shown.is_empty(), args.dry_run) {
        (true, _) => "Nothing is left to erase.".into(),
        (false, true) => format!("\nIt would erase {count}. Nothing was changed."),
        (false, false) => format!("\nErased {count}.\n{NOT_REACHED}"),
    })
}

async fn erase_all(store: &Store, payloads: &[Archived]) -> Result<()> {
    for archived in payloads {
        erase::payload(store, archived, Time::now()).await?;
    }
    Ok(())
}

/// How many of the payloads are erased already, and the others. Every name must lead somewhere.
async fn find(store: &Store, names: &[String]) -> Result<(usize, Vec<Archived>)> {
    let mut customer = Customer::default();
    for name in names.iter().map(|name| typed::clean(name)) {
        let histories = store.look_up(&name).await?;
        // Orders that share a reference may be different customers'.
        target::only_order(&name, &histories)?;
        if histories.is_empty() {
            let mut alone = Customer::default();
            alone.add(&name, Vec::new());
            let is_known = !name.is_empty() && !alone.payloads(store).await?.is_empty();
            ensure!(is_known, "nothing has the id or reference {name}, so nothing was erased");
        }
        customer.add(&name, histories);
    }
    let (erased, left): (Vec<_>, _) =
        customer.payloads(store).await?.into_iter().partition(|it| it.erased_at.is_some());
    Ok((erased.len(), left))
}

fn confirmed(count: &str) -> Result<bool> {
    output::note(&format!("Erase the personal data in {count}? This cannot be undone. [yes/no]"));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    Ok(["y", "yes", "نعم"].contains(&answer.trim().to_lowercase().as_str()))
}
