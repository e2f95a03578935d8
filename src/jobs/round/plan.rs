//! Which orders the day's round asks Amwal about, the most pressing first.

use std::{collections::HashSet, time::Duration};

use crate::{
    archive::quarantine,
    aws::Fault,
    context::Context,
    jobs::reconcile,
    store::{List, PAGE},
    values::{
        text,
        time::{DAY, Time},
    },
};

/// Open work that is older than this is not asked about.
const HORIZON: Duration = DAY.saturating_mul(90);
/// More than an hour's check gets through, and few enough for one item.
const MAX_OPEN_WORK: usize = 5000;
const MAX_FROM_QUARANTINE: usize = 50;
/// Only the newest of the quarantine's payloads are read, since a stranger may have filled it.
const MAX_QUARANTINED_READ: usize = 300;
/// A customer can start a chargeback for about this long.
const RECENT: Duration = DAY.saturating_mul(120);
const MAX_RECENT: usize = 500;
const TIME_FOR_QUARANTINE: Duration = Duration::from_secs(4);
const TIME_FOR_RECENT: Duration = Duration::from_secs(9);

pub(super) async fn orders_to_check(context: Context<'_>, now: Time) -> Result<Vec<String>, Fault> {
    let mut order_ids =
        reconcile::open_work_since(context, Some(now.minus(HORIZON)), MAX_OPEN_WORK).await?;
    // A flooded quarantine or a large table must not keep the round, and so the summary, from starting.
    for further in [
        named_in_quarantine(context.at_most(TIME_FOR_QUARANTINE)).await,
        recent_whose_turn_it_is(context.at_most(TIME_FOR_RECENT), now).await,
    ] {
        match further {
            Ok(further) => order_ids.extend(further),
            Err(fault) => context.log.error(format_args!("planning the round: {fault}")),
        }
    }
    let mut known = HashSet::new();
    order_ids.retain(|order_id| known.insert(order_id.clone()));
    Ok(order_ids)
}

/// Only those that the table has. Any other may be another merchant's.
async fn named_in_quarantine(context: Context<'_>) -> Result<Vec<String>, Fault> {
    let mut known = Vec::new();
    for named in quarantine::order_ids_in_newest(context, MAX_QUARANTINED_READ).await?.chunks(PAGE)
    {
        let named = Vec::from_iter(named.iter().map(String::as_str));
        let orders = context.store.readable_orders(&named, context.deadline).await?;
        known.extend(orders.into_iter().flatten().map(|order| order.order_id));
    }
    known.truncate(MAX_FROM_QUARANTINE);
    Ok(known)
}

/// A seventh of the recent paid orders, the newest first. A lost chargeback on an order that looks
/// settled is in no list of open work, and is found only in this way.
async fn recent_whose_turn_it_is(context: Context<'_>, now: Time) -> Result<Vec<String>, Fault> {
    let Context { store, deadline, .. } = context;
    let weekday = now.in_riyadh().weekday().to_monday_zero_offset().unsigned_abs();
    let mut recent = store.list(List::Orders, Some(now.minus(RECENT)), None).backwards();
    let mut paid = Vec::new();
    while paid.len() < MAX_RECENT {
        let mut candidates = Vec::new();
        while candidates.len() < PAGE
            && let Some(order_id) = recent.next_order_id_within(deadline).await?
        {
            candidates.extend((weekday_of(&order_id) == weekday).then_some(order_id));
        }
        if candidates.is_empty() {
            break;
        }
        let candidates = Vec::from_iter(candidates.iter().map(String::as_str));
        let orders = store.readable_orders(&candidates, deadline).await?.into_iter().flatten();
        paid.extend(orders.filter(|order| order.account().is_paid).map(|order| order.order_id));
    }
    paid.truncate(MAX_RECENT);
    Ok(paid)
}

/// The day of the week, from 0 to 6, on which the order has its turn.
fn weekday_of(order_id: &str) -> u8 {
    let hash = text::hash(order_id.as_bytes());
    (u128::from_str_radix(&hash, 16).unwrap_or_default() % 7) as u8
}
