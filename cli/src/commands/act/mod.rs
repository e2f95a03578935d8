//! The commands by which a person acts on an order: `case`, `ship`, `hold` and `release`.

mod backlog;
pub mod case;
pub mod goods;
pub mod ship;
mod ship_earlier;

use amwal_webhooks::{
    order::{Order, Overruled},
    people::{self, ActError, Deed, Done, Request, Sale},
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
            None => request.without_a_named_view(),
        }
    }

    async fn act(&self, order: &Order, deed: Deed, note: Option<&str>) -> Result<Done> {
        explained(
            order,
            people::act(&self.store, &self.request(order, deed, note), Time::now()).await,
        )
    }

    /// The payment whose view the person has given.
    fn payment_seen_of<'a>(&self, sale: &'a Sale) -> Option<&'a Order> {
        let was_seen = |payment: &&Order| {
            self.view
                .as_ref()
                .is_some_and(|view| view.trim().eq_ignore_ascii_case(&payment.view(self.looked_at)))
        };
        sale.payments.iter().find(was_seen)
    }

    /// A hold covers a sale, so its name may lead to several payments. Only one payment is released.
    async fn find_goods(&self, id: &str, deed: Deed) -> Result<Order> {
        let found = subjects(&self.target, id).await?;
        let is_held = found.iter().any(|order| order.overruled == Some(Overruled::Held));
        if found.len() > 1
            && (deed == Deed::Hold || is_held)
            && let Some(sale) = self.sale_of_all(&found).await?
        {
            return Ok(self.payment_seen_of(&sale).unwrap_or(&sale.main_payment).clone());
        }
        only_one(found, id, self.looked_at)
    }

    async fn sale_of_all(&self, orders: &[Order]) -> Result<Option<Sale>> {
        let mut common: Option<Sale> = None;
        for order in orders {
            if common
                .iter()
                .flat_map(|sale| &sale.payments)
                .any(|payment| payment.order_id == order.order_id)
            {
                continue;
            }
            let Some(sale) = people::sale_of(&self.store, &order.order_id, self.looked_at).await?
            else {
                return Ok(None);
            };
            // A sale does not list its oldest failed attempts, but each of those leads to it.
            let is_the_same = |other: &Sale| {
                other
                    .payments
                    .iter()
                    .any(|one| sale.payments.iter().any(|own| own.order_id == one.order_id))
            };
            if !common.as_ref().is_none_or(is_the_same) {
                return Ok(None);
            }
            common = Some(sale);
        }
        Ok(common)
    }
}

fn explained(order: &Order, result: Result<Done, ActError>) -> Result<Done> {
    match result {
        Ok(done) => Ok(done),
        Err(ActError::Refused(refused)) => bail!("{}: {refused}. Nothing was written", name(order)),
        Err(ActError::Store(fault)) => Err(anyhow::Error::new(fault).context(format!(
            "it may not be done. Check with `amwalctl show {}`",
            case_rows::id(order)
        ))),
    }
}

async fn subjects(target: &Target, id: &str) -> Result<Vec<Order>> {
    Ok(target.look_up(id).await?.iter().filter_map(History::subject).collect())
}

/// The one order, or unmatched delivery, that has this name. It never guesses.
pub async fn only_subject(target: &Target, id: &str, now: Time) -> Result<Order> {
    only_one(subjects(target, id).await?, id, now)
}

fn only_one(mut found: Vec<Order>, id: &str, now: Time) -> Result<Order> {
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
