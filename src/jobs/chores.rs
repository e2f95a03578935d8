//! Does the chores that deliveries have left to the sweep.

use super::outbox::Outbox;
use crate::{
    aws::Fault,
    context::Context,
    store::{ChoreKind, keys::Key},
    update::{self, PaidTwiceEmail},
};

/// A chore that fails is logged, stops no other, and is tried again by the next sweep.
pub(super) async fn do_all(context: Context<'_>) -> Result<Outbox, Fault> {
    let mut chores = context.store.chores();
    let mut outbox = Outbox::Unchanged;
    while !context.deadline.is_over()
        && let Some(key) = chores.next_key(context.deadline).await?
    {
        match do_one(context, key.clone()).await {
            Ok(Outbox::Unchanged) => {}
            Ok(Outbox::MayHaveMore) => outbox = Outbox::MayHaveMore,
            Err(fault) => {
                context.log.error(format_args!("the chore {} {}: {fault}", key.pk, key.sk))
            }
        }
    }
    Ok(outbox)
}

async fn do_one(context: Context<'_>, key: Key) -> Result<Outbox, Fault> {
    let Context { store, deadline, .. } = context;
    let Some(chore) = store.chore(key, deadline).await? else { return Ok(Outbox::Unchanged) };
    let order = &chore.stored.order;
    let outbox = match chore.kind {
        ChoreKind::Lookups => {
            store.write_lookups(order, context.now(), deadline).await?;
            Outbox::Unchanged
        }
        ChoreKind::Sale => {
            update::refresh_sale(context, &order.order_id, PaidTwiceEmail::Send).await?;
            Outbox::MayHaveMore
        }
    };
    store.mark_done(chore, context.now(), deadline).await?;
    Ok(outbox)
}
