//! `send` and `event`: sign a payload with the local key, and post it or print it.

use std::path::{Path, PathBuf};

use amwal_local::{
    self as local,
    gateway::{self, Format},
    signer::{self, Form, Signer},
};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::{Value, json};

use super::serve;
use crate::{Options, input::files, output};

/// Sign payloads with the local key, and post them to the local stack
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl send events/payloads/dispute-pending.json events/payloads/dispute-resolved.json
  amwalctl send --paid-order 1001
  amwalctl send my.json --url http://127.0.0.1:3000/webhooks/amwal    # sam local start-api")]
pub struct SendArgs {
    /// Bare payloads; - is standard input
    #[arg(required_unless_present = "paid_order", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Send a card payment that was made just now under this shop's number, so that its sale is to_ship
    #[arg(long, value_name = "NUMBER")]
    paid_order: Option<String>,
    /// Where to post [default: where `serve` listens]
    #[arg(long)]
    url: Option<String>,
    /// What to sign
    #[arg(long, default_value = "fields")]
    form: Form,
    /// Lose them on the way: only the stand-in for Amwal learns them, for `reconcile` to find
    #[arg(long, conflicts_with = "url")]
    lose: bool,
}

/// Sign a payload with the local key, and print it as an event for `sam local invoke`
#[derive(clap::Args)]
#[command(after_help = "Example:
  amwalctl event my.json | sam local invoke WebhookFunction -e - --env-vars .amwal-local/env.json")]
pub struct EventArgs {
    /// A bare payload; - is standard input
    file: PathBuf,
    /// What to sign
    #[arg(long, default_value = "fields")]
    form: Form,
    /// API Gateway's payload format
    #[arg(long, default_value = "2.0")]
    payload_format: Format,
}

pub fn send(args: SendArgs, options: &Options) -> Result<()> {
    ensure!(
        options.stack.is_none() && options.table.is_none(),
        "a deployed stack does not trust the local key. To have Amwal deliver to it, use `amwalctl resend`"
    );
    let dir = options.local_dir();
    let url = args.url.map_or_else(|| dir.url(), Ok)?;
    let signer = dir.signer()?;
    // Every file is read before any is sent.
    let mut signed = Vec::new();
    for path in &args.files {
        signed.push((path.display().to_string(), sign(path, args.form, &signer)?));
    }
    if let Some(number) = &args.paid_order {
        let body = paid_order(number).to_string();
        let signature = signer.sign(body.as_bytes(), args.form)?;
        signed.push((format!("paid order {number}"), (body, signature)));
    }

    let agent = local::agent();
    let mut results = Vec::new();
    for (name, (body, signature)) in signed {
        let headers = signer::headers(&signature)
            .into_iter()
            .chain(args.lose.then_some((serve::LOSE, "yes")));
        let request =
            headers.fold(agent.post(&url), |request, (name, value)| request.header(name, value));
        let mut reply = request
            .send(body)
            .with_context(|| format!("no answer from {url}. Is `amwalctl serve` running?"))?;
        let (status, text) = (reply.status().as_u16(), reply.body_mut().read_to_string()?);
        if !options.json {
            // A reader who has left must not stop the sending.
            let _ = output::line(&format!("{name}  {status}  {text}"));
        }
        results.push((name, status, serde_json::from_str(&text).unwrap_or(Value::String(text))));
    }
    if options.json {
        let rows = results
            .iter()
            .map(|(file, status, body)| json!({ "file": file, "status": status, "body": body }));
        output::json(&rows.collect::<Vec<_>>())?;
    }
    let refused = results.iter().filter(|(_, status, _)| *status != 200).count();
    ensure!(
        refused == 0,
        "{refused} of {} were not answered 200. Each answer gives its reason",
        results.len()
    );
    Ok(())
}

pub fn event(args: EventArgs, options: &Options) -> Result<()> {
    let (body, signature) = sign(&args.file, args.form, &options.local_dir().signer()?)?;
    output::json(&gateway::event(
        args.payload_format,
        "POST",
        &signer::headers(&signature),
        body.as_bytes(),
    ))
}

/// It is of the environment that `serve` ships in.
fn paid_order(number: &str) -> Value {
    json!({
        "event_type": "order.success",
        "data": {
            "id": format!("amwal-{number}"),
            "ref_id": format!("cart-{number}"),
            "merchant_order_id": number,
            "type": crate::variable("AMWAL_ENVIRONMENT").unwrap_or("PRODUCTION".into()),
            "status": "success",
            "total_amount": "250.00",
            "payment_option": "Pay In Full",
        },
    })
}

/// The file's text and its signature.
fn sign(path: &Path, form: Form, signer: &Signer) -> Result<(String, String)> {
    #[derive(Deserialize)]
    struct GatewayEvent {
        #[serde(rename = "requestContext")]
        _context: IgnoredAny,
    }

    let (body, name) = (files::read_text(path)?, path.display());
    if body.trim_start().starts_with('{') && serde_json::from_str::<GatewayEvent>(&body).is_ok() {
        bail!("{name} is an API Gateway event already. The bare payloads are in events/payloads/");
    }
    let signed = match (form, serde_json::from_str::<IgnoredAny>(&body)) {
        (Form::Fields, Err(error)) => Err(anyhow::Error::new(error).context("it is not JSON")),
        _ => signer.sign(body.as_bytes(), form),
    };
    match signed {
        Ok(signature) => Ok((body, signature)),
        Err(error) => {
            bail!("cannot sign {name}: {error:#}. Fix it, or sign it as it is with --form body")
        }
    }
}
