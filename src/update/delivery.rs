//! A body that is known to be Amwal's, and is still to be recorded.

use crate::{
    amwal::{Envelope, Notes, Refusal, SignedForm},
    order::Order,
    store::{Archived, Outcome, Policy},
    values::{text, time::Time},
};

/// Stands among the names of the fields that were not understood.
const FAILED_AFTER_PAYMENT: &str = "data.status (a failure after the payment)";

pub(crate) struct Delivery {
    /// The body, its time and its signature. Recording fills in the rest.
    pub arrived: Archived,
    pub envelope: Envelope,
    pub(super) source: Source,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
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
        Self { arrived, envelope, source: Source::Webhook }
    }

    pub fn fetched(body: &[u8], envelope: Envelope, asked_at: Time) -> Self {
        let mut arrived = Archived::new(body, text::hash(body), None, asked_at, Outcome::Applied);
        arrived.fetched = true;
        Self { arrived, envelope, source: Source::Fetched }
    }

    pub fn set_aside(arrived: Archived) -> Self {
        Self { envelope: arrived.envelope(), arrived, source: Source::SetAside }
    }

    /// Refuses a delivery of the environment that the stack does not take.
    pub fn check_environment(&self, policy: &Policy) -> Result<(), Refusal> {
        match (&self.envelope.environment, &policy.environment) {
            (Some(sent), Some(accepted)) if sent.excludes(accepted) => {
                Err(Refusal::OtherEnvironment(accepted.clone()))
            }
            _ => Ok(()),
        }
    }

    pub fn is_from_other_environment(&self, policy: &Policy) -> bool {
        self.check_environment(policy).is_err()
    }

    /// What is not understood of it that shows only once it is merged into its order.
    pub fn notes_after_merging(&self, order: &Order) -> Notes {
        match &self.envelope.snapshot {
            Ok(seen) if order.shows_failure_after_payment(seen) => {
                Notes::from([(FAILED_AFTER_PAYMENT.into(), 1)])
            }
            _ => Notes::new(),
        }
    }
}
