//! The one way to change an order: load, plan, commit.
//!
//! An [`Update`] loads what it needs, and then plans without I/O. The plan is committed in one
//! transaction, on the condition that nothing has changed since the load. After a conflict or a
//! fault, it all starts again from the load.
//!
//! A delivery enters at [`record`]. A replay, an erasure and a restore are in `archive`, and a
//! person's act is in `people`. Whatever follows from a change of any order is in `order_change.rs`.

mod delivery;
pub(crate) mod late_match;
mod matching;
mod order_change;
mod receipt;
mod recorded;
mod recording;
mod refresh_sale;
mod reply;
mod unmatched;

pub(crate) use delivery::Delivery;
use matching::order_id_of;
pub(crate) use order_change::{Feed, OrderChange, OrderWrite, PaidTwiceEmail};
pub(crate) use receipt::Sender;
pub(crate) use recorded::Recorded;
use recording::Recording;
#[cfg(test)]
pub(crate) use recording::record_without_a_table;
pub(crate) use refresh_sale::refresh_sale;
pub(crate) use reply::{RecordingReply, Replied};
use unmatched::RecordingUnmatched;
pub(crate) use unmatched::opening_of_case;

use crate::{
    aws::{Backoff, Fault, FaultKind, MANY_TRIES},
    context::Context,
    order::Order,
    store::{Policy, Transaction, WriteId},
    values::time::Time,
};

pub(crate) trait Update {
    type Loaded;
    /// What the caller is told.
    type Outcome;

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault>;

    /// Decides what to write. It does no I/O, and reads no clock.
    fn plan(&self, loaded: Self::Loaded, inputs: &PlanInputs) -> Plan<Self::Outcome>;
}

/// All that a plan may know beside what was loaded.
pub(crate) struct PlanInputs<'a> {
    pub now: Time,
    pub policy: &'a Policy,
    pub write_id: WriteId,
}

pub(crate) enum Plan<Outcome> {
    Commit {
        transaction: Transaction,
        outcome: Outcome,
    },
    /// The update must not be made. The outcome says why.
    Refuse {
        outcome: Outcome,
    },
    /// The table has all that this update would write.
    AlreadyDone {
        evidence: CommitEvidence,
        outcome: Outcome,
    },
}

impl<Outcome> Plan<Outcome> {
    /// The same plan, with another outcome.
    fn map<Other>(self, convert: impl FnOnce(Outcome) -> Other) -> Plan<Other> {
        match self {
            Self::Commit { transaction, outcome } => {
                Plan::Commit { transaction, outcome: convert(outcome) }
            }
            Self::Refuse { outcome } => Plan::Refuse { outcome: convert(outcome) },
            Self::AlreadyDone { evidence, outcome } => {
                Plan::AlreadyDone { evidence, outcome: convert(outcome) }
            }
        }
    }
}

/// What the table shows of who did an update's work.
///
/// A commit can succeed while its reply is lost. The next try then finds the work done. The caller
/// must still hear that the work was its own, or a delivery would count as a duplicate of itself,
/// and its email would wait for the sweep.
pub(crate) enum CommitEvidence {
    /// The write that did the work left its id in the table.
    WriteId(WriteId),
    /// The write that did the work left the order in this state, at this version.
    Order { order: Box<Order>, version: u64 },
    /// It is certain that another writer did the work.
    SomebodyElse,
    /// The table does not show who did the work. Example: a payload is erased already. If an
    /// earlier try of this update got no reply to its commit, that try is taken to have done it.
    NoTrace,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Commit,
    /// Load and plan, and write nothing.
    DryRun,
}

impl Mode {
    pub fn dry_run_if(is_dry_run: bool) -> Self {
        if is_dry_run { Self::DryRun } else { Self::Commit }
    }
}

/// A try whose commit was not acknowledged.
struct Unconfirmed<Outcome> {
    write_id: WriteId,
    transaction: Transaction,
    outcome: Outcome,
}

/// Records a delivery for its order, or as unmatched if it has none.
pub(crate) async fn record(
    context: Context<'_>,
    delivery: &Delivery,
    sender: Sender,
    mode: Mode,
) -> Result<Recorded, Fault> {
    let find_order = || order_id_of(context.renewed(), delivery);
    match &context.deadline.retry(MANY_TRIES, find_order).await? {
        Some(order_id) => run(context, &Recording { delivery, order_id, sender }, mode).await,
        None => run(context, &RecordingUnmatched { delivery, sender }, mode).await,
    }
}

/// Carries the update out exactly once, however often it has to try.
pub(crate) async fn run<U: Update>(
    context: Context<'_>,
    update: &U,
    mode: Mode,
) -> Result<U::Outcome, Fault> {
    let mut backoff = Backoff::new(context.deadline, MANY_TRIES);
    let mut unconfirmed = Vec::new();
    loop {
        // A try holds several orders, which is too much for its callers to carry inline.
        match Box::pin(try_once(context, update, mode, &mut unconfirmed)).await {
            Ok(outcome) => return Ok(outcome),
            Err(fault) => backoff.pause_after(fault).await?,
        }
    }
}

async fn try_once<U: Update>(
    context: Context<'_>,
    update: &U,
    mode: Mode,
    unconfirmed: &mut Vec<Unconfirmed<U::Outcome>>,
) -> Result<U::Outcome, Fault> {
    let inputs = PlanInputs {
        now: context.now(),
        policy: context.store.policy(),
        write_id: WriteId::random(),
    };
    let loaded = update.load(context.renewed()).await?;
    match update.plan(loaded, &inputs) {
        Plan::AlreadyDone { evidence, outcome } => {
            let own_try = unconfirmed.drain(..).rfind(|earlier| earlier.matches(&evidence));
            Ok(own_try.map_or(outcome, |earlier| earlier.outcome))
        }
        Plan::Refuse { outcome } => Ok(outcome),
        Plan::Commit { outcome, .. } if mode == Mode::DryRun => Ok(outcome),
        Plan::Commit { transaction, outcome } => {
            if let Err(fault) = context.store.commit(&transaction, context.deadline.renewed()).await
            {
                // After a conflict it is certain that nothing was committed.
                if fault.kind != FaultKind::Conflict {
                    unconfirmed.push(Unconfirmed {
                        write_id: inputs.write_id,
                        transaction,
                        outcome,
                    });
                }
                return Err(fault);
            }
            Ok(outcome)
        }
    }
}

impl<Outcome> Unconfirmed<Outcome> {
    fn matches(&self, evidence: &CommitEvidence) -> bool {
        match evidence {
            CommitEvidence::WriteId(write_id) => self.write_id == *write_id,
            CommitEvidence::Order { order, version } => {
                self.transaction.order() == Some((order, *version))
            }
            CommitEvidence::SomebodyElse => false,
            CommitEvidence::NoTrace => true,
        }
    }
}

#[cfg(test)]
impl PlanInputs<'_> {
    pub fn of_test(now: Time) -> Self {
        const POLICY: &Policy =
            &Policy { retention: None, environment: None, publishes_changes: false };
        Self { now, policy: POLICY, write_id: WriteId::random() }
    }
}
