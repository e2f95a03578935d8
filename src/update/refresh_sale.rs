//! Works an order's sale out again with no news of its own: after a restore, and for a chore.

use super::{CommitEvidence, Feed, Mode, Plan, PlanInputs, SaleChange, Support, Update};
use crate::{
    aws::Fault,
    context::Context,
    sales::Relatives,
    store::{SaleItems, StoredOrder, Transaction},
    update,
};

pub(crate) async fn refresh(
    context: Context<'_>,
    order_id: &str,
    support: Support,
) -> Result<(), Fault> {
    update::run(context, &Refresh { order_id, support }, Mode::Commit).await
}

struct Refresh<'a> {
    order_id: &'a str,
    support: Support,
}

impl Update for Refresh<'_> {
    /// `None` if the order is gone, or is left to the replay that it awaits.
    type Loaded = Option<(StoredOrder, Relatives)>;
    type Outcome = ();

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let stored = context.store.stored_order(self.order_id, context.deadline).await?;
        let Some(stored) = stored.filter(|stored| !stored.order.needs_replay()) else {
            return Ok(None);
        };
        let relatives =
            Relatives::of_order(context, SaleItems::default(), &[&stored.order]).await?;
        Ok(Some((stored, relatives)))
    }

    fn plan(&self, loaded: Self::Loaded, inputs: &PlanInputs) -> Plan<()> {
        let Some((stored, relatives)) = loaded else { return Plan::Refuse { outcome: () } };
        let next = stored.next(stored.order.clone(), stored.deliveries);
        let change = SaleChange::new(&relatives, &stored, next, inputs.now);
        if change.changes_nothing() {
            return Plan::AlreadyDone { evidence: CommitEvidence::Nothing, outcome: () };
        }
        let mut transaction = Transaction::new(inputs.now);
        change.add_to(&mut transaction, Feed::IfItIsNews, self.support, inputs);
        Plan::Commit { transaction, outcome: () }
    }
}
