//! `replay --quarantine --accept`: applies one unverified body that an engineer has confirmed.

use amwal_webhooks::{
    archive::replay::Released,
    internal::{self, Acceptance},
    store::{Archived, Outcome},
    values::time::Time,
};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::Args;
use crate::{
    Options,
    connect::target::Target,
    input::{confirm::confirmed, typed},
    output::{self, counted},
};

const MAX_NOTE_CHARS: usize = 500;

pub async fn run(body_id: &str, args: &Args, target: &Target, options: &Options) -> Result<()> {
    let body_id = &typed::clean(body_id).to_ascii_lowercase();
    let note = args.note.as_deref().unwrap_or_default().trim();
    ensure!(!note.is_empty(), "say with --note what Amwal's portal shows");
    ensure!(note.chars().count() <= MAX_NOTE_CHARS, "the note is over {MAX_NOTE_CHARS} characters");
    let not_there = || {
        format!(
            "the quarantine has no body {body_id}. It may have been applied already, or have \
             expired. `amwalctl list quarantine` shows each body_id"
        )
    };
    let is_a_body_id = body_id.len() == 32 && body_id.bytes().all(|byte| byte.is_ascii_hexdigit());
    ensure!(
        is_a_body_id,
        "{body_id} is no body id, which has 32 hex digits. `amwalctl list quarantine` shows them"
    );

    let store = target.writer().await?;
    let copies = internal::copies_of(&store, body_id).await?;
    let first = copies.first().with_context(not_there)?;
    let by = match &args.by {
        Some(by) => by.clone(),
        None => target.identity().await?,
    };
    let acceptance = Acceptance { by: &by, note };
    let accept = async |dry_run| {
        let released = internal::accept(&store, &copies, &acceptance, Time::now(), dry_run).await?;
        released.with_context(not_there)
    };

    let mut released = accept(true).await?;
    show_what_would_change(first, &released);
    if !args.dry_run {
        ensure!(
            args.yes
                || confirmed("Its signature never verified. Does Amwal's portal show the same?")?,
            "nothing was applied. Answer yes, or in a script pass --yes"
        );
        released = accept(false).await?;
    }
    if options.json {
        return output::json(&json!({
            "dry_run": args.dry_run,
            "body_id": body_id,
            "order_id": released.order_id,
            "outcome": released.outcome,
            "duplicate": released.duplicate,
            "changes": released.changes,
            "alerts": released.alerts,
        }));
    }
    output::line(&if args.dry_run {
        "Nothing was written.".into()
    } else {
        let alerts = counted(released.alerts, "new alert", "new alerts");
        format!("It has left the quarantine. The function's sweep will send {alerts}.")
    })
}

fn show_what_would_change(archived: &Archived, released: &Released) {
    let order = released.order_id.as_deref().unwrap_or("no known order");
    let number = archived.shop_order().map(|number| format!(", shop order {number}"));
    output::note(&format!("{} is about {order}{}.", archived.body_id, number.unwrap_or_default()));
    if released.duplicate {
        output::note("The archive has the same body already, so nothing changes.");
    } else if released.outcome != Outcome::Applied {
        output::note(&format!("It is archived as {}.", released.outcome));
    }
    for change in &released.changes {
        output::note(&format!("  {change}"));
    }
    output::note("All that it says, without the customer's data:");
    output::note(&format!("  {}", internal::without_customers_data(archived)));
}
