//! `register`: tells Amwal the stack's URL, and keeps the key that it shows only once.

use std::{fs, io::Write, path::PathBuf, time::Duration};

use amwal_webhooks::merchant_api::{ApiError, Call};
use anyhow::{Context, Result, anyhow, bail, ensure};

use super::keys;
use crate::{
    Options,
    amwal::{
        merchant_api::{self, ApiArgs},
        merchant_key::MerchantKey,
    },
    connect::target::{Kind, Target},
    input::{files, key_file::KeyFile},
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
    let merchant_key = MerchantKey::of(options).await?.for_changing()?;
    let mut client = args.api.client(merchant_key, Duration::ZERO, options).await?;
    let saved = args.save.display();

    // Made before the call, so that no key is issued that has nowhere to go.
    let mut file = files::create_private(&args.save).with_context(|| {
        format!("cannot create {saved}. A saved key is never overwritten: choose another file with --save")
    })?;
    let api_key_name = options.stack.as_deref().unwrap_or("amwal-webhooks");
    // Whatever part of the reply arrived is saved.
    let (reply, received) = match client
        .call(Call::Register { url: &url, api_key_name }, merchant_api::deadline())
        .await
    {
        Ok(reply) => (reply.body, Ok(())),
        Err(ApiError::NoReply { detail, partial }) if !partial.is_empty() => {
            (partial, Err(anyhow!(detail)))
        }
        Err(error) => {
            let _ = fs::remove_file(&args.save);
            bail!(merchant_api::explain(&error));
        }
    };
    let lost = "Delete the new webhook in Amwal and register again";
    file.write_all(&reply)
        .and_then(|()| file.sync_all())
        .with_context(|| format!("cannot write {saved}. {lost}"))?;
    received
        .with_context(|| format!("Amwal's reply broke off; what came is in {saved}. {lost}"))?;
    output::note(&format!(
        "Amwal's reply is saved in {saved}. It is secret, and Amwal will not show it again."
    ));

    let key = KeyFile::read(&args.save)
        .context("Amwal's reply has no key that can be used. Look in the saved file")?;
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
