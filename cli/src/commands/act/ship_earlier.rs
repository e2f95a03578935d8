//! `ship --ready-before`: for a merchant who begins to record shipments.

use std::{cell::RefCell, collections::HashSet};

use amwal_webhooks::{
    amwal::Environment,
    aws::{Deadline, Fault},
    order::{Order, SaleState},
    people::{self, ActError, Deed, Refused},
    store::{Entry, List},
    values::time::Time,
};
use anyhow::{Context, Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use serde_json::json;

use super::Actor;
use crate::{
    Options,
    output::{self, JsonArray, counted, failure, sale_rows},
};

/// How many sales are marked at a time.
const AT_ONCE: usize = 8;

/// Which sales to mark, and why.
pub struct Choice {
    pub before: Time,
    pub environment: Environment,
    pub note: Option<String>,
    pub dry_run: bool,
}

pub(super) async fn run(actor: &Actor, choice: &Choice, options: &Options) -> Result<()> {
    ensure!(
        choice.before <= actor.looked_at,
        "--ready-before is in the future, so it would mark sales that have yet to ship"
    );
    actor
        .request(&Order::default(), Deed::MarkShippedEarlier, choice.note.as_deref())
        .check(actor.looked_at)?;
    let mut unreadable = Vec::new();
    let order_ids = orders_ready_before(actor, choice, &mut unreadable).await?;

    let sales_met = RefCell::new(HashSet::new());
    let mut results = stream::iter(&order_ids)
        .map(|order_id| mark(actor, choice, order_id, &sales_met))
        .buffered(AT_ONCE);
    let (mut count, mut sales) = (0_u64, JsonArray::inside("sales"));
    while let Some(marked) =
        results.try_next().await.context("stopped part of the way. It is safe to run it again")?
    {
        let Some(payment) = marked else { continue };
        count += 1;
        if options.json {
            sales.push(&sale_rows::sale(&payment))
        } else {
            output::line(&sale_rows::line(&payment))
        }?;
    }

    let in_words = counted(count, "sale", "sales");
    match (options.json, choice.dry_run) {
        (true, dry_run) => sales.finish_with(&json!({ "dry_run": dry_run, "shipped": count })),
        (false, true) => {
            output::line(&format!("It would mark {in_words} as shipped. Nothing was written."))
        }
        (false, false) => output::line(&format!("Marked {in_words} as shipped.")),
    }?;
    failure::if_any_is_unreadable(unreadable)
}

/// The orders that were first `ready` before that time. Each is in the list of ready orders, or in
/// that of stopped ones.
async fn orders_ready_before(
    actor: &Actor,
    choice: &Choice,
    unreadable: &mut Vec<Fault>,
) -> Result<Vec<String>> {
    let mut order_ids = Vec::new();
    for list in [List::Ready, List::Stopped] {
        let mut cursor = actor.store.list(list, None, None);
        while let Some(Entry::Order(order)) =
            cursor.next_readable(Deadline::interactive(), unreadable).await?
        {
            ensure!(
                !order.needs_replay(),
                "run `amwalctl replay --all` first. Nothing was written"
            );
            let was_ready = order.first_ready_at().is_some_and(|at| at < choice.before);
            if was_ready
                && order.sale_state() != SaleState::Shipped
                && order.is_in(&choice.environment)
            {
                order_ids.push(order.order_id);
            }
        }
    }
    Ok(order_ids)
}

/// Returns the sale's main payment as it was, unless the sale needed no mark.
async fn mark(
    actor: &Actor,
    choice: &Choice,
    order_id: &str,
    sales_met: &RefCell<HashSet<String>>,
) -> Result<Option<Order>> {
    let Some(sale) = people::sale_of(&actor.store, order_id, Time::now()).await? else {
        return Ok(None);
    };
    let payment = sale.main_payment;
    if !sales_met.borrow_mut().insert(payment.order_id.clone()) {
        return Ok(None);
    }
    if !choice.dry_run {
        let request = actor.request(&payment, Deed::MarkShippedEarlier, choice.note.as_deref());
        match people::act(&actor.store, &request, Time::now()).await {
            Err(ActError::Refused(Refused::ShippedAlready)) => return Ok(None),
            result => super::explained(&payment, result)?,
        };
    }
    Ok(Some(payment))
}
