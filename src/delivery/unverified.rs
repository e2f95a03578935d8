//! Tells support of the bad news that a quarantined delivery claims. It changes no order.
//!
//! If Amwal signs in a way that we do not know, every delivery is quarantined, and these emails are
//! all that support hears.

use std::collections::BTreeMap;

use crate::{
    amwal::{Envelope, OrderPart},
    aws::Fault,
    context::Context,
    notify::alert,
    order::Order,
    store::{Alert, Transaction, Write, keys},
    update::{CommitEvidence, Plan, PlanInputs, Update},
    values::{text, time::Time},
    words::Language,
};

pub(super) struct Warning<'a> {
    pub envelope: &'a Envelope,
    pub body_id: &'a str,
    pub received_at: Time,
    pub language: Language,
}

/// An email that is stored, with the partition that it is in.
pub(super) struct StoredWarning {
    pub pk: String,
    pub alert: Alert,
}

impl Warning<'_> {
    /// For each part, a hash of the order's name and of the claims that the order lacks.
    fn claims_beyond(&self, order: &Order) -> BTreeMap<OrderPart, String> {
        let (envelope, mut claims) = (self.envelope, BTreeMap::new());
        let order_name =
            envelope.order_id.as_deref().or(envelope.ref_id.as_deref()).unwrap_or(self.body_id);
        for claim in envelope.remains().map(|remains| remains.unreadable).unwrap_or_default() {
            if claim.part != OrderPart::Payment
                && order.lacks(&claim, envelope.time(self.received_at))
            {
                let hash: &mut String = claims.entry(claim.part).or_default();
                let fields = (order_name, &hash, claim.part, &claim.id, &claim.claimed_status);
                *hash = text::hash(serde_json::json!(fields).to_string().as_bytes());
            }
        }
        claims
    }
}

impl Update for Warning<'_> {
    /// The claims of which support has not been told yet.
    type Loaded = BTreeMap<OrderPart, String>;
    type Outcome = Vec<StoredWarning>;

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let Context { store, deadline, .. } = context;
        let stored = match &self.envelope.order_id {
            Some(order_id) => store.readable_orders(&[order_id], deadline).await?.pop().flatten(),
            None => None,
        };
        let mut claims = self.claims_beyond(&stored.unwrap_or_else(Order::unidentified));
        let told = store.claims_told_among(claims.values(), deadline).await?;
        claims.retain(|_, claim| !told.contains(claim));
        Ok(claims)
    }

    fn plan(&self, claims: Self::Loaded, inputs: &PlanInputs) -> Plan<Self::Outcome> {
        if claims.is_empty() {
            // If an earlier try has stored the emails after all, the sweep sends them.
            return Plan::AlreadyDone {
                evidence: CommitEvidence::SomebodyElse,
                outcome: Vec::new(),
            };
        }
        let (mut transaction, mut outcome) = (Transaction::sent_by_caller(inputs.now), Vec::new());
        for (part, claim) in claims {
            let alert = alert::unverified(self.envelope, part, &claim, self.language, inputs.now);
            let pk = keys::unverified(&claim);
            transaction.add(Write::ClaimTold(claim));
            transaction.add(Write::Alert { pk: pk.clone(), alert: alert.clone().into() });
            outcome.push(StoredWarning { pk, alert });
        }
        Plan::Commit { transaction, outcome }
    }
}
