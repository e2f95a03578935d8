//! A body that is known to be Amwal's, and is still to be recorded.

use crate::{
    amwal::{Envelope, NotUnderstood, Refusal, SignedForm},
    ledger::rules::{Source, SourceDelivery},
    order::Order,
    store::{Archived, Outcome, Policy},
    values::{text, time::Time},
};

/// The entry among the fields not understood that stands for a failure after a payment.
const FAILED_AFTER_PAYMENT: &str = "data.status (a failure after the payment)";

pub(crate) struct Delivery {
    /// The body, its time and its signature. Recording fills in the rest.
    pub arrived: Archived,
    pub envelope: Envelope,
    pub(super) channel: Channel,
}

/// How a delivery reached us.
#[derive(Clone, Copy)]
pub(super) enum Channel {
    /// Amwal posted it. It may have waited in the spool or the quarantine since.
    Webhook,
    /// The archive has it as unmatched, or as from the other environment.
    SetAside,
    /// Amwal's API gave it.
    Fetched,
}

impl Delivery {
    pub fn webhook(
        body: &[u8],
        envelope: Envelope,
        signature: &str,
        form: Option<SignedForm>,
        received_at: Time,
    ) -> Self {
        let mut arrived =
            Archived::new(body, text::hash(body), Some(signature), received_at, Outcome::Applied);
        arrived.signed_form = form;
        Self { arrived, envelope, channel: Channel::Webhook }
    }

    pub fn fetched(body: &[u8], envelope: Envelope, asked_at: Time) -> Self {
        let mut arrived = Archived::new(body, text::hash(body), None, asked_at, Outcome::Applied);
        arrived.fetched = true;
        Self { arrived, envelope, channel: Channel::Fetched }
    }

    pub fn set_aside(arrived: Archived) -> Self {
        Self { envelope: arrived.envelope(), arrived, channel: Channel::SetAside }
    }

    /// The order with this delivery merged in, or why the delivery changes no order.
    pub(super) fn merged_into(&self, order: &Order, policy: &Policy) -> Result<Order, Refusal> {
        match &policy.environment {
            Some(accepted) if self.is_from_other_environment(policy) => {
                Err(Refusal::OtherEnvironment(accepted.clone()))
            }
            _ => order.merged(&self.envelope, self.arrived.received_at),
        }
    }

    /// The order with a note of the bad news that this refused delivery may be, if it may be any.
    pub(super) fn noted_in(&self, order: &Order, policy: &Policy) -> Option<Order> {
        if self.is_from_other_environment(policy) {
            return None;
        }
        order.with_remains_of(&self.envelope, self.arrived.received_at)
    }

    pub fn is_from_other_environment(&self, policy: &Policy) -> bool {
        policy.refuses(&self.envelope)
    }

    pub(super) fn for_the_ledger(&self) -> SourceDelivery<'_> {
        let Archived { body_id, received_at, .. } = &self.arrived;
        SourceDelivery::of(&self.envelope, body_id, *received_at, Source::Delivery)
    }

    /// The one oddity that shows only in the merged order: Amwal sent a failure after the payment.
    pub(super) fn not_understood_after_merging(&self, order: &Order) -> NotUnderstood {
        match &self.envelope.snapshot {
            Ok(seen) if order.shows_failure_after_payment(seen) => {
                NotUnderstood::from([(FAILED_AFTER_PAYMENT.into(), 1)])
            }
            _ => NotUnderstood::new(),
        }
    }
}
