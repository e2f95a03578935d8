//! Works an order's sale out again with no news of its own: after a restore, and for a chore.

use super::{CommitEvidence, Mode, OrderChange, PaidTwiceEmail, Plan, PlanInputs, Update};
use crate::{
    aws::Fault, context::Context, sales::Relatives, store::Transaction, upgrade::LoadedOrder,
};

pub(crate) async fn refresh_sale(
    context: Context<'_>,
    order_id: &str,
    paid_twice_email: PaidTwiceEmail,
) -> Result<(), Fault> {
    super::run(context, &RefreshSale { order_id, paid_twice_email }, Mode::Commit).await
}

struct RefreshSale<'a> {
    order_id: &'a str,
    paid_twice_email: PaidTwiceEmail,
}

impl Update for RefreshSale<'_> {
    /// `None` if the order is gone.
    type Loaded = Option<(LoadedOrder, Relatives)>;
    type Outcome = ();

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let stored = context.store.stored_order(self.order_id, context.deadline).await?;
        let Some(stored) = stored else { return Ok(None) };
        let order = LoadedOrder::of(context, stored).await?;
        let relatives = Relatives::of_loaded(context, &order).await?;
        Ok(Some((order, relatives)))
    }

    fn plan(&self, loaded: Self::Loaded, inputs: &PlanInputs) -> Plan<()> {
        let Some((order, relatives)) = loaded.filter(|(order, _)| !order.is_left_to_replay())
        else {
            return Plan::Refuse { outcome: () };
        };
        let mut change = OrderChange::new(&order, &relatives, inputs.now);
        if change.changes_nothing(inputs.now) {
            return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome: () };
        }
        change.paid_twice_email = self.paid_twice_email;
        let mut transaction = Transaction::new(inputs.now);
        change.add_to(&mut transaction, inputs);
        Plan::Commit { transaction, outcome: () }
    }
}
