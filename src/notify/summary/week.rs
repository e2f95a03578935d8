//! The week's counts. They show support that the receiver is at work, even when nothing is open.

use super::{section::count_in_words, sections::SHARE};
use crate::{
    aws::Fault,
    context::Context,
    store::{Cursor, List},
    values::time::{DAY, Time},
    words::say,
};

pub(super) struct Week {
    orders: Count,
    alerts: Count,
    last_delivery_at: Option<Time>,
}

struct Count {
    counted: u64,
    ran_out_of_time: bool,
}

impl Week {
    pub async fn until(context: Context<'_>, now: Time) -> Result<Self, Fault> {
        let (store, from) = (context.store, now.minus(DAY * 7));
        Ok(Self {
            last_delivery_at: store.last_accepted_within(context.deadline.renewed()).await?,
            alerts: Count::of(context, store.sent_alerts(from)).await?,
            orders: Count::of(context, store.list(List::Orders, Some(from), Some(now))).await?,
        })
    }

    pub fn text(&self) -> String {
        let counts = say("summary-week")
            .with("orders", self.orders.in_words())
            .with("alerts", self.alerts.in_words());
        let last_delivery = match self.last_delivery_at {
            Some(time) => say("summary-last-delivery")
                .with("time", time.in_riyadh().strftime("%Y-%m-%d %H:%M")),
            None => say("summary-no-delivery"),
        };
        format!("{counts}\n{last_delivery}\n")
    }
}

impl Count {
    async fn of(context: Context<'_>, mut list: Cursor<'_>) -> Result<Self, Fault> {
        let (share, mut counted) = (context.deadline.share(SHARE), 0);
        while !share.renewed().is_over()
            && list.next_key(context.deadline.renewed()).await?.is_some()
        {
            counted += 1;
        }
        Ok(Self { counted, ran_out_of_time: !list.is_finished() })
    }

    fn in_words(&self) -> String {
        count_in_words(self.counted, self.ran_out_of_time)
    }
}
