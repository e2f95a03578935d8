//! `resend`: asks Amwal to deliver an order's webhook again.

use std::time::Duration;

use amwal_webhooks::merchant_api::Call;
use anyhow::{Result, ensure};
use serde_json::json;

use crate::{
    Options,
    amwal::{
        merchant_api::{self, ApiArgs},
        merchant_key::MerchantKey,
    },
    connect::target::{self, Target},
    input::typed,
    output,
};

/// Ask Amwal to deliver an order's webhook again
///
/// The merchant's secret key comes from AMWAL_SECRET_KEY or a prompt.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl resend 5a3c9e10-0000-4000-8000-000000000001
  amwalctl --stack amwal-production resend merchant-order-1001")]
pub struct Args {
    /// Amwal's order id. With --stack, --table or --local, any id that `show` takes will do
    id: String,
    #[command(flatten)]
    api: ApiArgs,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let mut order_id = typed::order_id(&args.id);
    ensure!(!order_id.trim_matches('.').is_empty(), "give the id of an order");
    if options.has_target() {
        // An order that was never received is not in the table, and is the likeliest to be asked for.
        let known =
            Target::connect(options).await?.store().look_up(&typed::clean(&args.id)).await?;
        order_id = target::only_order(&order_id, &known)?.unwrap_or(order_id);
    }
    let merchant_key = MerchantKey::of(options).await?.for_changing()?;
    let mut client = args.api.client(merchant_key, Duration::ZERO, options).await?;
    merchant_api::call(&mut client, Call::Resend { order_id: &order_id }).await?;
    if options.json {
        return output::json(&json!({ "order_id": order_id, "requested": true }));
    }
    output::line(&format!(
        "Amwal took the request. Watch for the delivery with `amwalctl show {order_id}`."
    ))
}
