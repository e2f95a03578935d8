//! `erase`: removes a customer's personal data from the archive, the text of people's notes, and tracking numbers.

use amwal_webhooks::{
    archive::erase::{self, Customer, Note, Traces},
    store::{Archived, Outcome, Store},
    values::time::Time,
};
use anyhow::{Result, ensure};
use serde_json::json;

use crate::{
    Options,
    connect::target::{self, Target},
    input::confirm::confirmed,
    input::typed,
    output::{
        self, counted,
        rows::{self, Cell},
        table,
    },
};

/// Remove the customer's personal data, people's notes and tracking numbers from orders, and keep the record of the money
///
/// It cannot be undone. It shows what it will erase, and asks first.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production erase merchant-order-1001 merchant-order-1007
  amwalctl --stack amwal-production erase merchant-order-1001 --dry-run")]
pub struct Args {
    /// The shop's order numbers, or any other ids that `show` takes
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    /// Do not ask
    #[arg(long, short)]
    yes: bool,
    /// Show what would be erased, and change nothing
    #[arg(long)]
    dry_run: bool,
}

const NOT_REACHED: &str = "This does not reach point-in-time recovery, the spool, sent emails or earlier exports. \
    A later delivery or check of these orders brings the data back: erase them again then.";

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let store = Target::connect(options).await?.store();
    let found = find(&store, &args.ids).await?;
    let Found { payloads, notes, traces, erased_before } = &found;
    let mut count = counted(payloads.len(), "payload", "payloads");
    if !notes.is_empty() {
        count += &format!(" and {}", counted(notes.len(), "note", "notes"));
    }
    if payloads.is_empty() && notes.is_empty() {
        count =
            format!("what {} of the customer", counted(traces.len(), "order keeps", "orders keep"));
    }

    let row = |archived: &Archived| {
        let envelope = rows::delivery(archived).only(&[
            "received_at",
            "body_id",
            "order_id",
            "ref_id",
            "environment",
        ]);
        envelope.with("outcome", Cell::text(archived.outcome))
    };
    let shown: Vec<_> = payloads.iter().map(row).collect();
    if !options.json {
        table::print(&shown, &options.timezone)?;
    }
    if payloads.iter().any(|archived| archived.outcome == Outcome::Quarantined) {
        output::note(
            "note: an erased payload cannot leave the quarantine. Run `replay --quarantine` first if it is Amwal's.",
        );
    }

    let is_all_erased = payloads.is_empty() && notes.is_empty() && traces.is_empty();
    let will_erase = !args.dry_run && !is_all_erased;
    if will_erase {
        if !args.yes {
            ensure!(
                confirmed(&format!("Erase the personal data in {count}? This cannot be undone."))?,
                "nothing was erased. Answer yes, or in a script pass --yes"
            );
        }
        erase_all(&store, &found).await?;
        // A sweep may have moved a payload to its order meanwhile. A name may now lead nowhere.
        if let Ok(moved) = find(&store, &args.ids).await {
            erase_all(&store, &moved).await?;
        }
    }

    if options.json {
        let erased = if will_erase { shown.len() } else { 0 };
        return output::json(
            &json!({ "dry_run": args.dry_run, "erased": erased, "erased_before": erased_before, "payloads": shown, "notes": notes.len() }),
        );
    }
    output::lines(&match (is_all_erased, args.dry_run) {
        (true, _) => "Nothing is left to erase.".into(),
        (false, true) => format!("\nIt would erase {count}. Nothing was changed."),
        (false, false) => format!("\nErased {count}.\n{NOT_REACHED}"),
    })
}

/// What is still to be erased.
struct Found {
    payloads: Vec<Archived>,
    notes: Vec<Note>,
    traces: Vec<Traces>,
    /// How many other payloads are erased already.
    erased_before: usize,
}

async fn erase_all(store: &Store, found: &Found) -> Result<()> {
    for note in &found.notes {
        erase::note(store, note, Time::now()).await?;
    }
    for archived in &found.payloads {
        erase::payload(store, archived, Time::now()).await?;
    }
    for traces in &found.traces {
        erase::traces(store, traces, Time::now()).await?;
    }
    Ok(())
}

/// Every name must lead somewhere.
async fn find(store: &Store, names: &[String]) -> Result<Found> {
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
    let (notes, traces) = (customer.notes(store).await?, customer.traces(store).await?);
    let (erased, payloads): (Vec<_>, _) = customer
        .payloads(store)
        .await?
        .into_iter()
        .partition(|archived| archived.erased_at.is_some());
    Ok(Found { payloads, notes, traces, erased_before: erased.len() })
}
