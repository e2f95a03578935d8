//! Records a reply of Amwal's API. It is recorded as a delivery is, but only if it tells something new.

use super::{
    CommitEvidence, Delivery, Plan, PlanInputs, Sender, Update,
    recording::{Loaded, Recording},
};
use crate::{amwal::Refusal, aws::Fault, context::Context, order::Order};

pub(crate) struct RecordingReply<'a> {
    pub reply: &'a Delivery,
    pub order_id: &'a str,
}

/// What a reply made of its order.
pub(crate) struct Replied {
    /// `None` if the table had no such order.
    pub before: Option<Order>,
    pub after: Order,
    pub is_news: bool,
    pub alert_count: usize,
}

impl RecordingReply<'_> {
    fn as_recording(&self) -> Recording<'_> {
        Recording { delivery: self.reply, order_id: self.order_id, sender: Sender::Sweep }
    }
}

impl Update for RecordingReply<'_> {
    type Loaded = Loaded;
    type Outcome = Result<Replied, Refusal>;

    async fn load(&self, context: Context<'_>) -> Result<Loaded, Fault> {
        self.as_recording().load(context).await
    }

    fn plan(&self, loaded: Loaded, inputs: &PlanInputs) -> Plan<Self::Outcome> {
        let after = match self.as_recording().merge(&loaded.order, &loaded.relatives, inputs) {
            Ok(change) => change.order().clone(),
            Err(refusal) => return Plan::Refuse { outcome: Err(refusal) },
        };
        let (stored, is_news) = (loaded.order.stored(), loaded.order.differs_from(&after));
        let before = stored.exists().then(|| stored.order.clone());
        let replied = Replied { before, after, is_news, alert_count: 0 };
        if is_news {
            let plan = self.as_recording().plan(loaded, inputs);
            return plan
                .map(|recorded| Ok(Replied { alert_count: recorded.alerts.len(), ..replied }));
        }
        // A webhook may have brought the same news while Amwal was being asked.
        let has_this_reply = stored.order.has_reply_of(self.reply.arrived.received_at);
        let evidence =
            if has_this_reply { CommitEvidence::NoTrace } else { CommitEvidence::SomebodyElse };
        Plan::AlreadyDone { evidence, outcome: Ok(replied) }
    }
}
