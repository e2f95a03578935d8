//! `ship`: records that a sale's goods leave, corrects that record, or takes it back.

use amwal_webhooks::{
    order::{Order, SaleState},
    people::{self, ActError, Deed, FindError, Refused, Sale, SaleQuery},
    values::{text, time::Time},
};
use anyhow::{Result, bail};

use super::{ActArgs, Actor, ship_earlier};
use crate::{
    Options,
    input::{dates, environment::EnvironmentArgs},
    output::{self, rows, sale_rows},
};

/// Record that a sale's goods leave. Send them only if this succeeds
///
/// It is refused unless the sale is to_ship or check_first, so a sale ships once.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production ship 000000412 --carrier SPL --tracking RR123456785SA
  amwalctl --stack amwal-production ship 000000412 --correct --tracking RR123456799SA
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
    /// Record a second box or a replacement, for a sale that has shipped. Up to ten
    #[arg(long, group = "deed")]
    another_parcel: bool,
    /// Change the last parcel's carrier or tracking number. Its date stays
    #[arg(long, group = "deed")]
    correct: bool,
    /// The goods came back: take back every parcel, and hold the sale
    #[arg(long, group = "deed", requires = "note", conflicts_with_all = ["carrier", "tracking"])]
    returned: bool,
    /// The goods have left though the sale may not ship
    #[arg(long, group = "deed", requires = "note")]
    anyway: bool,
    /// Take back the last parcel, which was recorded by mistake
    #[arg(long, group = "deed", requires = "note", conflicts_with_all = ["carrier", "tracking"])]
    undo: bool,
    /// Mark every sale that was ever ready before this day began. Those shipments have no date
    #[arg(long, value_name = "DAY", group = "which", requires = "note",
          conflicts_with_all = ["deed", "carrier", "tracking", "seen"])]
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

impl Args {
    fn deed(&self) -> Deed {
        let flags = [
            (self.another_parcel, Deed::ShipAnotherParcel),
            (self.correct, Deed::CorrectShipment),
            (self.returned, Deed::TakeGoodsBack),
            (self.anyway, Deed::ShipAnyway),
            (self.undo, Deed::UndoShipment),
        ];
        flags
            .into_iter()
            .find_map(|(is_given, deed)| is_given.then_some(deed))
            .unwrap_or(Deed::Ship)
    }
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let deed = args.deed();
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

    let mut query = SaleQuery::new(&text::as_scanned(&args.id.unwrap_or_default()), &actor.store);
    query.environment = environment;
    let sale = only_sale(&actor, &query).await?;
    let payment = actor.payment_seen_of(&sale).unwrap_or(sale.payment_to_ship(&query.id));
    let request = actor
        .request(payment, deed, args.note.as_deref())
        .with_parcel(&args.carrier.unwrap_or_default(), &args.tracking.unwrap_or_default());
    let done = match people::act(&actor.store, &request, Time::now()).await {
        Err(ActError::Refused(Refused::ShippedAlready)) => bail!(
            "{}: the sale has shipped already{}. Do not send the goods again. Nothing was written. For a second box, use --another-parcel",
            rows::name(payment),
            day_of_shipment(payment, options),
        ),
        result => super::explained(payment, result)?,
    };

    let warnings = warnings(deed, payment);
    if options.json {
        let mut json = super::as_json(&done);
        json["sale_state_before"] = serde_json::json!(sale.state());
        json["warnings"] = warnings.into();
        return output::json(&json);
    }
    output::line(&super::headline(&done))?;
    output::line(&format!("  {}", result_in_words(sale.state(), &done.order)))?;
    warnings.iter().try_for_each(|warning| output::line(&format!("  {warning}")))
}

/// `before` is the payment as it was before the act.
fn warnings(deed: Deed, before: &Order) -> Vec<String> {
    let mut warnings = Vec::new();
    if deed == Deed::Ship && before.sale_state() == SaleState::CheckFirst {
        warnings.push(
            "The goods may have left earlier, with no record. Check that before you send them."
                .into(),
        );
    }
    if let (Deed::ShipAnyway, Some(refusal)) = (deed, before.reason_not_to_ship()) {
        warnings.push(format!(
            "This overrules a refusal: {refusal}. The payment is {}.",
            rows::decision(before)
        ));
    }
    if matches!(deed, Deed::Ship | Deed::ShipAnyway) {
        warnings.extend(before.warnings_before_shipping());
    }
    if deed == Deed::TakeGoodsBack {
        warnings.push(
            "The sale is on hold. Refund it, or use `release` if the goods are to go out again."
                .into(),
        );
    }
    warnings
}

fn result_in_words(before: SaleState, after: &Order) -> String {
    match (before, after.sale_state()) {
        (SaleState::Shipped, SaleState::Shipped) => {
            format!(
                "The sale has {}.",
                output::counted(after.shipments().len(), "parcel", "parcels")
            )
        }
        (before, now) => format!("The sale was {before}, and is now {now}."),
    }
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
