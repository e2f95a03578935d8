//! Reads every item of a table. Only `backup` and `restore` do, and never the function.

use amwal_webhooks::{aws, store::Item};
use anyhow::{Context, Result};
use aws_config::SdkConfig;
use aws_sdk_dynamodb::Client;

use crate::output::progress;

/// One page at a time, so that live deliveries keep their share of the table. Returns how many
/// items there were.
pub async fn scan(
    config: &SdkConfig,
    table: &str,
    mut take: impl FnMut(Item) -> Result<()>,
) -> Result<u64> {
    let mut request = Client::new(config).scan().table_name(table).consistent_read(true);
    let (progress, mut count) = (progress::counter("items read")?, 0);
    loop {
        let page = aws::call_patiently("Scan", || request.clone().send()).await;
        let page = page.with_context(|| format!("cannot read the table {table}"))?;
        for item in page.items.unwrap_or_default() {
            take(item)?;
            count += 1;
        }
        progress.set_position(count);
        match page.last_evaluated_key.filter(|key| !key.is_empty()) {
            Some(key) => request = request.set_exclusive_start_key(Some(key)),
            None => return Ok(count),
        }
    }
}
