//! Applies unmatched deliveries whose order has turned up since.

use std::time::Duration;

use crate::{
    Receiver,
    aws::{Fault, Limit},
    record::{Delivery, Sender, record},
    store::{Entry, List, Outcome},
    time::{Clock, HOUR},
};

/// After this long, an order with the same reference is more likely a new attempt to pay.
const MATCH_WITHIN: Duration = HOUR;

impl Receiver {
    /// Returns how many found their order. Their new alerts are left to the sweep.
    pub(super) async fn match_late(&self, clock: Clock, limit: Limit) -> Result<u32, Fault> {
        let recent = Some(clock.started_at.minus(MATCH_WITHIN));
        let mut unmatched = self.store.list(List::Unmatched, recent, None);
        let (mut matched, mut failed) = (0, None);
        while !limit.is_over()
            && let Some(Entry::Archived(archived)) = unmatched.next_within(limit).await?
        {
            let delivery = Delivery::set_aside(*archived);
            let attempt = async {
                if delivery.arrived.outcome != Outcome::Unmatched
                    || delivery.order_id(&self.store, limit).await?.is_none()
                {
                    return Ok(false);
                }
                Ok(!record(&self.store, &delivery, Sender::Sweep, clock, limit).await?.duplicate)
            };
            match attempt.await {
                Ok(is_new) => matched += u32::from(is_new),
                Err(fault) => failed = Some(fault),
            }
        }
        failed.map_or(Ok(matched), Err)
    }
}
