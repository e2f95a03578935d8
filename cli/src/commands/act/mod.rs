//! The commands by which a person acts on an order: `case`, `hold` and `release`.

mod backlog;
pub mod case;
pub mod goods;

use amwal_webhooks::{
    order::Order,
    people::{self, ActError, Deed, Done, Request},
    store::{History, Store},
    values::time::Time,
};
use anyhow::{Result, anyhow, bail};
use serde_json::{Value, json};

use crate::{
    Options,
    connect::target::Target,
    output::{self, case_rows, rows},
};

/// What every act takes.
#[derive(clap::Args)]
pub struct ActArgs {
    /// Who does it [default: your AWS identity]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// Do nothing if the order has had news since `list cases` or `show` gave this view
    #[arg(long, value_name = "VIEW")]
    seen: Option<String>,
}

/// A person at work on one table.
struct Actor {
    target: Target,
    store: Store,
    name: String,
    view: Option<String>,
    /// When they looked at the orders.
    looked_at: Time,
}

impl Actor {
    async fn connect(args: ActArgs, options: &Options) -> Result<Self> {
        let target = Target::connect(options).await?;
        let name = match args.by {
            Some(name) => name,
            None => target.identity().await?,
        };
        Ok(Self {
            store: target.writer().await?,
            target,
            name,
            view: args.seen,
            looked_at: Time::now(),
        })
    }

    async fn find(&self, id: &str) -> Result<Order> {
        only_subject(&self.target, id, self.looked_at).await
    }

    fn request(&self, order: &Order, deed: Deed, note: Option<&str>) -> Request {
        let request = Request::new(order, self.looked_at, deed, &self.name)
            .with_note(note.unwrap_or_default());
        match &self.view {
            Some(view) => request.on_view(view),
            None => request.holding_whatever_the_news(),
        }
    }

    async fn act(&self, order: &Order, deed: Deed, note: Option<&str>) -> Result<Done> {
        match people::act(&self.store, &self.request(order, deed, note), Time::now()).await {
            Ok(done) => Ok(done),
            Err(ActError::Refused(refused)) => {
                bail!("{}: {refused}. Nothing was written", name(order))
            }
            Err(ActError::Store(fault)) => Err(anyhow::Error::new(fault).context(format!(
                "it may not be done. Check with `amwalctl show {}`",
                case_rows::id(order)
            ))),
        }
    }
}

/// The one order, or unmatched delivery, that has this name. It never guesses.
pub async fn only_subject(target: &Target, id: &str, now: Time) -> Result<Order> {
    let histories = target.look_up(id).await?;
    let mut found: Vec<Order> = histories.iter().filter_map(History::subject).collect();
    if found.len() > 1 {
        output::note(&format!("These have the name {id}:"));
        for order in &found {
            output::note(&format!("  {}", as_a_choice(order, now)));
        }
        let ids: Vec<&str> = found.iter().map(case_rows::id).collect();
        bail!("{id} is ambiguous, so nothing was written. Name one of: {}", ids.join(", "));
    }
    found.pop().ok_or_else(|| {
        anyhow!("{id} is no order, but a delivery that was set aside. See `amwalctl show {id}`")
    })
}

fn as_a_choice(order: &Order, now: Time) -> String {
    let mut cells = vec![name(order)];
    cells.extend(order.total_amount.map(|total| order.in_currency(total)));
    if order.unmatched_body_id().is_none() {
        cells.push(rows::decision(order));
    }
    cells.extend(order.cases(now).iter().map(|case| format!("{} {}", case.state, case.kind)));
    cells.join(" | ")
}

fn name(order: &Order) -> String {
    match order.unmatched_body_id() {
        Some(body_id) => format!("{body_id} (a delivery without an order)"),
        None => rows::name(order),
    }
}

fn as_json(Done { act, order, .. }: &Done) -> Value {
    json!({
        "id": case_rows::id(order),
        "act": case_rows::act(act),
        "order": order.unmatched_body_id().is_none().then(|| rows::order_in_full(order)),
    })
}

/// Such as `000000412 (…): support closed refund_failed.`
fn headline(Done { act, order, .. }: &Done) -> String {
    format!("{}: {} {}.", name(order), act.by, act.in_words())
}
