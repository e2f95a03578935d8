//! `ship`: records that a sale's goods have left, or takes that record back.

use amwal_webhooks::{
    order::{Order, SaleState},
    people::{self, ActError, Deed, FindError, Refused, Sale, SaleQuery},
    values::time::Time,
};
use anyhow::{Result, bail};

use super::{ActArgs, Actor, ship_earlier};
use crate::{
    Options,
    input::{dates, environment::EnvironmentArgs, typed},
    output::{self, rows, sale_rows},
};

/// Record that a sale's goods leave. Send them only if this succeeds
///
/// It is refused unless the sale is to_ship or check_first, so a sale ships once.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production ship 000000412 --carrier SPL --tracking RR123456785SA
  amwalctl --stack amwal-production ship 000000412 --undo --note 'The wrong parcel was ticked off'
  amwalctl --stack amwal-production ship --ready-before 2026-12-01 --note 'Sent before we began to record' --dry-run")]
#[command(group = clap::ArgGroup::new("which").required(true))]
pub struct Args {
    /// Exactly the shop's order number, Amwal's order id, or the reference of a sale that has no number
    #[arg(group = "which")]
    id: Option<String>,
    /// Who carries the parcel, in at most 100 characters
    #[arg(long, value_name = "NAME")]
    carrier: Option<String>,
    /// Its tracking number, in at most 100 characters
    #[arg(long, value_name = "TEXT")]
    tracking: Option<String>,
    /// The goods have left though the sale may not ship, or they leave a second time
    #[arg(long, requires = "note")]
    anyway: bool,
    /// Take back the sale's last shipment
    #[arg(long, requires = "note", conflicts_with_all = ["anyway", "carrier", "tracking"])]
    undo: bool,
    /// Mark every sale that was ever ready before this day began. Those shipments have no date
    #[arg(long, value_name = "DAY", group = "which", requires = "note",
          conflicts_with_all = ["anyway", "undo", "carrier", "tracking", "seen"])]
    ready_before: Option<String>,
    /// Say which sales --ready-before would mark, and write nothing
    #[arg(long, conflicts_with = "id")]
    dry_run: bool,
    /// Why
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
    #[command(flatten)]
    environment: EnvironmentArgs,
    #[command(flatten)]
    act: ActArgs,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let actor = Actor::connect(args.act, options).await?;
    let environment = args.environment.for_shipping(&actor.store);
    if let Some(day) = args.ready_before {
        let before = dates::read(
            "--ready-before",
            &day,
            dates::Meaning::Since,
            &options.timezone,
            actor.looked_at,
        )?;
        let choice =
            ship_earlier::Choice { before, environment, note: args.note, dry_run: args.dry_run };
        return ship_earlier::run(&actor, &choice, options).await;
    }

    let mut query = SaleQuery::new(&typed::clean(&args.id.unwrap_or_default()), &actor.store);
    query.environment = environment;
    let sale = only_sale(&actor, &query).await?;
    let deed = match (args.anyway, args.undo) {
        (true, _) => Deed::ShipAnyway,
        (_, true) => Deed::UndoShipment,
        (false, false) => Deed::Ship,
    };
    let payment = actor.payment_seen_of(&sale);
    let request = actor
        .request(payment, deed, args.note.as_deref())
        .with_parcel(&args.carrier.unwrap_or_default(), &args.tracking.unwrap_or_default());
    let done = match people::act(&actor.store, &request, Time::now()).await {
        Err(ActError::Refused(Refused::ShippedAlready)) => bail!(
            "{}: the sale has shipped already{}. Do not send the goods again. Nothing was written",
            rows::name(payment),
            day_of_shipment(payment, options),
        ),
        result => super::explained(payment, result)?,
    };

    if options.json {
        let mut json = super::as_json(&done);
        json["sale_state_before"] = serde_json::json!(sale.state());
        return output::json(&json);
    }
    output::line(&super::headline(&done))?;
    output::line(&format!(
        "  The sale was {}, and is now {}.",
        sale.state(),
        done.order.sale_state()
    ))?;
    if deed == Deed::Ship && sale.state() == SaleState::CheckFirst {
        output::line(
            "  The goods may have left earlier, with no record. Check that before you send them.",
        )?;
    }
    Ok(())
}

fn day_of_shipment(order: &Order, options: &Options) -> String {
    order
        .shipped_at()
        .map(|at| format!(", at {}", dates::short(at, &options.timezone)))
        .unwrap_or_default()
}

async fn only_sale(actor: &Actor, query: &SaleQuery) -> Result<Sale> {
    let error = match people::find_sale(&actor.store, query, actor.looked_at).await {
        Ok(sale) => return Ok(sale),
        Err(FindError::Store(fault)) => return Err(fault.into()),
        Err(error) => error,
    };
    let remedy = match &error {
        FindError::Ambiguous(sales) => {
            sales.iter().for_each(|sale| {
                output::note(&format!("  {}", sale_rows::line(&sale.main_payment)))
            });
            "Name the sale by Amwal's order id"
        }
        FindError::OtherEnvironment => "Name that with --environment",
        _ => {
            "`amwalctl show` also finds a near name. After an upgrade, run `amwalctl replay --all` first"
        }
    };
    bail!("{}: {error}. Nothing was written. {remedy}", query.id)
}
