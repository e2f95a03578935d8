//! `register`: tells Amwal the stack's URL, and keeps the key that it shows only once.

use std::{fs, path::PathBuf, time::Duration};

use anyhow::{Result, bail, ensure};

use super::keys;
use crate::{
    Options,
    amwal::{
        merchant_api::ApiArgs,
        merchant_key::MerchantKey,
        registration::{OutcomeUnknown, Registration},
    },
    connect::target::{Kind, Target},
    input::key_file::IssuedFor,
    output,
};

/// Register the stack's URL with Amwal for all seven events, and print the parameters to deploy with
///
/// The merchant's secret key comes from AMWAL_SECRET_KEY or a prompt.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-sandbox register
  amwalctl register --url https://hooks.example.com/webhooks/amwal --save production.json")]
pub struct Args {
    /// The webhook's URL [default: the stack's]
    #[arg(long)]
    url: Option<String>,
    /// Where Amwal's reply is saved, readable by you alone. It must not exist yet
    #[arg(long, default_value = "amwal-registration.json", value_name = "FILE")]
    save: PathBuf,
    #[command(flatten)]
    api: ApiArgs,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let url = match args.url {
        Some(url) => url,
        None => stack_url(options).await?,
    };
    ensure!(
        url.starts_with("https://"),
        "Amwal delivers only to https:// URLs, and {url} is not one"
    );
    let merchant_key = MerchantKey::of(options).await?;
    let environment = merchant_key.environment();
    let mut client = args.api.client(merchant_key.for_changing()?, Duration::ZERO, options).await?;
    let issued_for =
        options.stack.clone().map(|stack| IssuedFor { stack, environment, url: url.clone() });
    let registration = Registration { url: &url, issued_for, file: &args.save };
    let key = registration.carry_out(&mut client).await.inspect_err(|error| {
        // The error says what to check, and an empty file would only be in the way.
        if error.is::<OutcomeUnknown>() {
            let _ = fs::remove_file(&args.save);
        }
    })?;
    output::note(&format!(
        "Registered {url}. It answers 503 until you deploy with --parameter-overrides and these:"
    ));
    keys::print_parameters(&[key], options)
}

async fn stack_url(options: &Options) -> Result<String> {
    if options.stack.is_some()
        && let Kind::Stack(stack) = Target::connect(options).await?.kind
    {
        return Ok(stack.output("WebhookUrl")?.to_owned());
    }
    bail!("say what to register, with --stack NAME or --url URL")
}
