//! `summary`: support's summary as of now, with the advice for every case.

use amwal_webhooks::{notify::summary, values::time::Time};
use anyhow::Result;
use serde_json::json;

use crate::{Options, connect::target::Target, output};

pub async fn run(options: &Options) -> Result<()> {
    let summary = summary::now(&Target::connect(options).await?.store(), Time::now()).await?;
    if options.json {
        return output::json(&json!({
            "subject": summary.subject,
            "message": summary.message,
            "open_items": summary.open_items,
        }));
    }
    output::lines(&format!("{}\n\n{}", summary.subject, summary.message))
}
