//! When an order last became `ready`, or stopped being so. The warehouse's lists go by it.

use serde::{Deserialize, Serialize};

use crate::{
    order::{Fulfillment, Order},
    values::time::Time,
};

/// The date is when the table changed, and not the delivery's own time. So a delivery that is
/// applied late still shows among today's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReadinessChange {
    Ready(Time),
    Stopped(Time),
}

impl ReadinessChange {
    /// `None` if neither or both of the two are `ready`.
    pub fn between(from: Fulfillment, to: Fulfillment, at: Time) -> Option<Self> {
        match (from == Fulfillment::Ready, to == Fulfillment::Ready) {
            (false, true) => Some(Self::Ready(at)),
            (true, false) => Some(Self::Stopped(at)),
            _ => None,
        }
    }

    /// Whether this can be the last change of an order that now has this decision.
    pub fn leads_to(self, fulfillment: Fulfillment) -> bool {
        matches!(self, Self::Ready(_)) == (fulfillment == Fulfillment::Ready)
    }
}

impl Order {
    /// Whether Amwal or a person has had news for it at that time or later.
    pub(crate) fn has_news_since(&self, time: Time) -> bool {
        let turned_at = self.ready_since().or(self.stopped_since());
        self.last_event_at.max(self.casework.last_act_at).max(turned_at) >= Some(time)
    }

    /// Since when it has been `ready`. `None` if it is not, or has yet to be replayed.
    pub fn ready_since(&self) -> Option<Time> {
        match self.casework.readiness_change {
            Some(ReadinessChange::Ready(time)) if self.fulfillment == Fulfillment::Ready => {
                Some(time)
            }
            _ => None,
        }
    }

    /// Dates the change, if the order has become `ready` or has stopped being so since `stored`.
    pub(crate) fn note_readiness_change(&mut self, stored: &Self, now: Time) {
        let from = match self.casework.readiness_change {
            // The order's item may have been lost, but the archive or the backup shows that it was
            // ready already.
            Some(ReadinessChange::Ready(_)) => Fulfillment::Ready,
            _ => stored.stored_fulfillment(),
        };
        if let Some(readiness_change) = ReadinessChange::between(from, self.fulfillment, now) {
            self.casework.readiness_change = Some(readiness_change);
        }
        // `first_ready_at` is stored only once the order stops. Until then `ready_since` says it.
        if self.ready_since().is_none() {
            self.sale_memory.first_ready_at =
                self.sale_memory.first_ready_at.or(stored.ready_since());
        }
    }

    /// For an order whose shipments nobody could record. If it was ever `ready`, its sale is
    /// `check_first` from now on. `archived` are its changes of readiness, oldest first.
    pub(crate) fn note_that_goods_may_have_left(&mut self, archived: &[ReadinessChange]) {
        if self.casework.readiness_change.is_none() {
            return;
        }
        let first_archived = archived.iter().find_map(|change| match change {
            ReadinessChange::Ready(time) => Some(*time),
            ReadinessChange::Stopped(_) => None,
        });
        let first_ready_at =
            self.first_ready_at().into_iter().chain(first_archived).min().unwrap_or(self.date());
        self.sale_memory.may_have_left = true;
        if self.ready_since() != Some(first_ready_at) {
            self.sale_memory.first_ready_at = Some(first_ready_at);
        }
    }

    /// Since when it has been stopped, unless its sale has another payment that is `ready`.
    pub(crate) fn stops_its_sale_since(&self) -> Option<Time> {
        self.stopped_since().filter(|_| !self.sale.another_is_ready)
    }

    /// Since when an order that was `ready` no longer is.
    pub fn stopped_since(&self) -> Option<Time> {
        match self.casework.readiness_change {
            Some(ReadinessChange::Stopped(time)) if self.fulfillment != Fulfillment::Ready => {
                Some(time)
            }
            _ => None,
        }
    }
}
