//! Which rules the table as a whole has reached. One mark says so, and every reader goes by it.
//!
//! `replay --all` sets the mark. So does the first sweep of a new table, which has nothing to replay.

use super::steps::{Rules, TODAYS_NUMBER};
use crate::{
    aws::{Deadline, Fault},
    store::{Entry, List, PAGE, RulesMark, Store},
};

const TODAYS_MARK: RulesMark = RulesMark { rules: Some(TODAYS_NUMBER) };

impl Store {
    /// Whether `replay --all` is still to be run.
    pub async fn awaits_replay(&self, deadline: Deadline) -> Result<bool, Fault> {
        Ok(self.rules_reached(deadline).await? != Rules::Today)
    }

    /// The oldest rules under which an order of the table may still stand.
    pub(crate) async fn rules_reached(&self, deadline: Deadline) -> Result<Rules, Fault> {
        let marked = match self.rules_mark(deadline).await? {
            None => Rules::Of4fea26b,
            Some(RulesMark { rules: None }) => Rules::OfB6fd223,
            // After a rollback the mark is a newer release's, whose orders lack nothing here.
            Some(RulesMark { rules: Some(number) }) => Rules::of_number(number.min(TODAYS_NUMBER)),
        };
        if marked == Rules::Today {
            return Ok(marked);
        }
        // A new table has no mark until its first sweep, but it is small enough to be read whole.
        let (mut orders, mut oldest) = (self.list(List::Orders, None, None), Rules::Today);
        for _ in 0..PAGE {
            match orders.next_readable(deadline, &mut Vec::new()).await? {
                Some(Entry::Order(order)) => oldest = oldest.min(order.rules()),
                _ => return Ok(oldest),
            }
        }
        Ok(oldest.min(marked))
    }

    /// For whoever has just replayed every order.
    pub(crate) async fn mark_as_replayed(&self, deadline: Deadline) -> Result<(), Fault> {
        self.put_rules_mark(&TODAYS_MARK, deadline).await
    }

    /// Marks a new table. After a rollback, this also lowers the newer release's mark, so that the
    /// next upgrade knows that it has orders to replay.
    pub(crate) async fn mark_if_nothing_awaits_replay(
        &self,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        let is_marked = self.rules_mark(deadline).await? == Some(TODAYS_MARK);
        if is_marked || self.awaits_replay(deadline).await? {
            return Ok(());
        }
        self.mark_as_replayed(deadline).await
    }
}
