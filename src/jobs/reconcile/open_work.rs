//! The orders for which a lost webhook would cost the most.

use std::{collections::HashSet, time::Duration};

use crate::{
    aws::Fault,
    context::Context,
    store::{List, Store},
    values::time::{DAY, Time},
};

/// A failed refund or a rejected installment is asked about for this long, even if its case is closed.
const RECENT_TROUBLE: Duration = DAY.saturating_mul(7);
const NEW_ORDERS: Duration = DAY.saturating_mul(2);

/// The ids of the open work, each once, with the held orders first.
pub async fn open_work(store: &Store, now: Time) -> Result<Vec<String>, Fault> {
    open_work_since(Context::interactive(store, now), None, usize::MAX).await
}

/// At most `most` ids. It reads only keys.
pub(crate) async fn open_work_since(
    context: Context<'_>,
    horizon: Option<Time>,
    most: usize,
) -> Result<Vec<String>, Fault> {
    let (Context { store, deadline, .. }, now) = (context, context.now());
    let (mut ids, mut known) = (Vec::new(), HashSet::new());
    for (list, since) in [
        (List::PendingInstallments, horizon),
        (List::OpenDisputes, horizon),
        (List::WAITING, horizon),
        (List::Cases, None),
        (List::PendingRefunds, horizon),
        (List::FailedRefunds, Some(now.minus(RECENT_TROUBLE))),
        (List::RejectedInstallments, Some(now.minus(RECENT_TROUBLE))),
        (List::Orders, Some(now.minus(NEW_ORDERS))),
    ] {
        let mut cursor = store.main_part_of(list, since);
        while ids.len() < most
            && let Some(id) = cursor.next_order_id_within(deadline.renewed()).await?
        {
            if known.insert(id.clone()) {
                ids.push(id);
            }
        }
    }
    Ok(ids)
}
