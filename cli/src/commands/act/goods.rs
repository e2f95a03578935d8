//! `hold` and `release`: a person's word on whether the goods may go out.

use amwal_webhooks::{
    order::{Action, Fulfillment, SaleState},
    people::Deed,
};
use anyhow::Result;

use super::{ActArgs, Actor};
use crate::{
    Options,
    output::{self, rows},
};

/// Keep a sale's goods from going out, until `release` lifts the hold
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  amwalctl --stack amwal-production hold 000000412 --note 'The address looks wrong'"
)]
pub struct HoldArgs {
    #[command(flatten)]
    args: GoodsArgs,
}

/// Lift a hold, or let the goods of a waiting order or a rejected installment go out
///
/// Any further dispute, rejection, refund or payment failure ends a release.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  amwalctl --stack amwal-production release 000000412 --note 'The customer paid in the shop'"
)]
pub struct ReleaseArgs {
    #[command(flatten)]
    args: GoodsArgs,
}

#[derive(clap::Args)]
struct GoodsArgs {
    /// The shop's order number, Amwal's order id, or the reference
    id: String,
    /// Why
    #[arg(long, value_name = "TEXT")]
    note: String,
    #[command(flatten)]
    act: ActArgs,
}

pub async fn hold(HoldArgs { args }: HoldArgs, options: &Options) -> Result<()> {
    overrule(Deed::Hold, args, options).await
}

pub async fn release(ReleaseArgs { args }: ReleaseArgs, options: &Options) -> Result<()> {
    overrule(Deed::Release, args, options).await
}

async fn overrule(
    deed: Deed,
    GoodsArgs { id, note, act }: GoodsArgs,
    options: &Options,
) -> Result<()> {
    let actor = Actor::connect(act, options).await?;
    let before = actor.find_goods(&id, deed).await?;
    let done = actor.act(&before, deed, Some(&note)).await?;
    if options.json {
        return output::json(&super::as_json(&done));
    }
    output::line(&super::headline(&done))?;
    output::line(&format!("  It is now {}", rows::verdict(&done.order)))?;
    if done.order.sale_state() == SaleState::Shipped {
        return Ok(());
    }
    if done.act.action == Action::Hold && before.sale_state().awaits_shipment() {
        output::line("  It was ready until now. Check whether the goods have gone out already.")?;
    }
    if let Some(first) =
        done.order.second_payment_of().filter(|_| done.order.fulfillment == Fulfillment::Ready)
    {
        output::line(&format!(
            "  It is a second payment for the basket of {first}. Send the goods only once."
        ))?;
    }
    Ok(())
}
