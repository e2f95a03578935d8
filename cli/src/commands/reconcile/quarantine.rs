//! `reconcile --quarantine`: which of the orders that the quarantine names are to be recorded.

use amwal_webhooks::{
    internal,
    jobs::reconcile::{self, CheckError},
    merchant_api::Client,
    order::Order,
    store::Store,
    values::time::Time,
};
use anyhow::Result;

use super::{Args, ends_the_run};
use crate::{
    amwal::merchant_api::PATIENCE,
    input::confirm::confirmed,
    output::{self, counted, rows},
};

/// Every order that the table has, and the others if the engineer agrees. Amwal may answer about any
/// merchant's order, and a stranger with the API key can name one.
pub async fn order_ids(store: &Store, client: &mut Client, args: &Args) -> Result<Vec<String>> {
    let (mut order_ids, mut new_to_the_table) = (Vec::new(), Vec::new());
    for order_id in internal::order_ids_in_quarantine(store, Time::now()).await? {
        if internal::has_order(store, &order_id).await? {
            order_ids.push(order_id);
            continue;
        }
        match reconcile::check(store, client, &order_id, Time::now(), PATIENCE, true).await {
            Ok(checked) => {
                output::note(&format!("Not in the table: {}", describe(&checked.after)));
                new_to_the_table.push(order_id);
            }
            Err(error) => {
                output::note(&format!("Not in the table, and left out: {order_id}: {error}"));
                let is_out_of_reach =
                    matches!(&error, CheckError::Api(error) if error.is_retryable());
                if let Some(error) = ends_the_run(error, if is_out_of_reach { u32::MAX } else { 0 })
                {
                    return Err(error.context("nothing was recorded. It is safe to run it again"));
                }
            }
        }
    }
    if new_to_the_table.is_empty() {
        return Ok(order_ids);
    }
    let count = counted(new_to_the_table.len(), "order", "orders");
    let question =
        format!("Record {count} that the table lacks? Say yes only if every one is yours.");
    if args.yes || args.dry_run || confirmed(&question)? {
        order_ids.extend(new_to_the_table);
    } else {
        output::note(&format!("Left out {count}. Name those that are yours, or pass --yes."));
    }
    Ok(order_ids)
}

fn describe(order: &Order) -> String {
    let not_given = || "not given".to_owned();
    format!(
        "{} | merchant {} | store {} | {} | {}",
        rows::name(order),
        order.merchant_id.clone().unwrap_or_else(not_given),
        order.store.clone().unwrap_or_else(not_given),
        order.total_amount.map_or_else(not_given, |total| order.in_currency(total)),
        rows::decision(order),
    )
}
