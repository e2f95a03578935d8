//! Applies stored payloads again, at their original times.

pub use crate::upgrade::rebuild::Completeness;
use crate::{
    amwal::{self, Body, Envelope, PublicKey},
    aws::{Deadline, Fault},
    context::Context,
    order::{self, Change, Order},
    sales::Relatives,
    store::{Archived, Entry, List, Outcome, Store, StoredOrder, Transaction},
    update::{
        self, CommitEvidence, Delivery, Feed, Mode, OrderChange, Plan, PlanInputs, Sender, Update,
    },
    upgrade::LoadedOrder,
    values::time::Time,
};

/// The result of replaying one order's archive.
#[derive(Clone)]
#[non_exhaustive]
pub struct Replayed {
    /// How many archived deliveries were merged.
    pub deliveries: u64,
    /// Whether the result differs from what was stored, in a status or in any other fact.
    pub differs: bool,
    /// The statuses that differ.
    pub changes: Vec<Change>,
    /// Whether the archive still had all of the order's deliveries.
    pub archive: Completeness,
    /// The order as it was stored, if it was.
    pub before: Option<Order>,
    /// The order as it is now, or in a dry run would be.
    pub after: Order,
    /// Whether the order's state went on the change feed on request, or in a dry run would go.
    pub is_published: bool,
}

/// Works out the order from its archive and, unless it is a dry run, stores the result.
/// It raises no alert. Where payloads have expired, the rest are merged into the stored order.
pub async fn order(store: &Store, order_id: &str, dry_run: bool) -> Result<Replayed, Fault> {
    run(store, Replay { order_id, publish_since: None }, dry_run).await
}

/// Replays the order as [`order`] does. If the order has had news since the given time, its state
/// also goes on the change feed.
pub async fn and_publish(
    store: &Store,
    order_id: &str,
    since: Time,
    dry_run: bool,
) -> Result<Replayed, Fault> {
    run(store, Replay { order_id, publish_since: Some(since) }, dry_run).await
}

async fn run(store: &Store, replay: Replay<'_>, dry_run: bool) -> Result<Replayed, Fault> {
    let context = Context::interactive(store, Time::now());
    update::run(context, &replay, Mode::dry_run_if(dry_run)).await
}

/// Stores the case of each unmatched delivery that has none yet.
pub async fn unmatched(store: &Store) -> Result<(), Fault> {
    let mut deliveries = store.list(List::Unmatched, None, None);
    while let Some(Entry::Archived(archived)) = deliveries.next().await? {
        let context = Context::interactive(store, Time::now());
        update::run(context, &OpeningOfCase { archived: &archived }, Mode::Commit).await?;
    }
    Ok(())
}

struct OpeningOfCase<'a> {
    archived: &'a Archived,
}

impl Update for OpeningOfCase<'_> {
    type Loaded = Option<StoredOrder>;
    type Outcome = ();

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        context.store.case_of_unmatched(self.archived, context.deadline).await
    }

    fn plan(&self, case: Self::Loaded, inputs: &PlanInputs) -> Plan<()> {
        let Some(case) = case.filter(|case| !case.exists()) else {
            return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome: () };
        };
        let mut transaction = Transaction::new(inputs.now);
        transaction.add(update::opening_of_case(&case));
        Plan::Commit { transaction, outcome: () }
    }
}

struct Replay<'a> {
    order_id: &'a str,
    publish_since: Option<Time>,
}

impl Update for Replay<'_> {
    type Loaded = (LoadedOrder, Relatives);
    type Outcome = Replayed;

    async fn load(&self, context: Context<'_>) -> Result<Self::Loaded, Fault> {
        let stored = context.store.stored_order(self.order_id, context.deadline).await?;
        let stored = stored.unwrap_or_else(|| StoredOrder::absent(self.order_id));
        let order = LoadedOrder::replayed(context.renewed(), stored).await?;
        let relatives = Relatives::of_loaded(context.renewed(), &order).await?;
        Ok((order, relatives))
    }

    fn plan(&self, (order, relatives): Self::Loaded, inputs: &PlanInputs) -> Plan<Replayed> {
        let mut change = OrderChange::new(&order, &relatives, inputs.now);
        let (stored, after) = (order.stored(), change.order());
        let outcome = Replayed {
            deliveries: order.rebuilt().map_or(0, |rebuilt| rebuilt.merged),
            differs: order.differs_from(after),
            changes: order::changes(&stored.order, after),
            archive: order.rebuilt().map_or(Completeness::Unknown, |rebuilt| rebuilt.completeness),
            before: stored.exists().then(|| stored.order.clone()),
            after: after.clone(),
            is_published: self.publish_since.is_some_and(|since| after.has_news_since(since)),
        };
        if change.changes_nothing(inputs.now) && !outcome.is_published {
            let evidence = CommitEvidence::Order {
                order: stored.order.clone().into(),
                version: stored.version,
            };
            return Plan::AlreadyDone { evidence, outcome };
        }

        change.raises_version =
            outcome.is_published || (!stored.exists() && inputs.policy.publishes_changes);
        change.feed = match (outcome.is_published, outcome.differs) {
            (true, _) => Feed::InAnyCase,
            (false, true) => Feed::IfItIsNews,
            (false, false) => Feed::Silent,
        };
        let mut transaction = Transaction::new(inputs.now);
        change.add_to(&mut transaction, inputs);
        Plan::Commit { transaction, outcome }
    }
}

/// What became of a delivery that was quarantined or refused, when it was tried again.
#[non_exhaustive]
pub struct Released {
    /// The outcome that it has, or in a dry run would have.
    pub outcome: Outcome,
    /// Whether the archive had it already.
    pub duplicate: bool,
    /// The order that it names.
    pub order_id: Option<String>,
    /// The statuses that it changed.
    pub changes: Vec<Change>,
    /// How many alerts it raised. The function's next sweep sends them.
    pub alerts: usize,
}

/// Checks a quarantined delivery against `keys`. If it verifies, it is recorded like any other
/// and leaves the quarantine. `None` means that it still does not verify.
pub async fn quarantined(
    store: &Store,
    archived: &Archived,
    keys: &[PublicKey],
    now: Time,
    dry_run: bool,
) -> Result<Option<Released>, Fault> {
    let body = Body::parse(&archived.payload);
    let signature = archived.signature.as_deref().unwrap_or_default();
    let Ok(form) = amwal::verify(keys, &body, signature) else {
        return Ok(None);
    };
    let envelope = Envelope::read(&body);
    let delivery =
        Delivery::webhook(&archived.payload, envelope, signature, Some(form), archived.received_at);
    let released =
        record(Context::interactive(store, now), &delivery, Mode::dry_run_if(dry_run)).await?;
    if !dry_run {
        store.take_out_of_quarantine(archived, Deadline::interactive()).await?;
    }
    Ok(Some(released))
}

/// Records a delivery that was refused as from the other environment, for when that setting was
/// wrong. `None` means that the store's policy still refuses it.
pub async fn other_environment(
    store: &Store,
    archived: &Archived,
    now: Time,
    dry_run: bool,
) -> Result<Option<Released>, Fault> {
    let delivery = Delivery::set_aside(archived.clone());
    if delivery.is_from_other_environment(store.policy()) {
        return Ok(None);
    }
    record(Context::interactive(store, now), &delivery, Mode::dry_run_if(dry_run)).await.map(Some)
}

pub(super) async fn record(
    context: Context<'_>,
    delivery: &Delivery,
    mode: Mode,
) -> Result<Released, Fault> {
    let recorded = update::record(context, delivery, Sender::Sweep, mode).await?;
    Ok(Released {
        outcome: recorded.outcome(),
        duplicate: recorded.is_duplicate,
        alerts: recorded.alerts.len(),
        changes: recorded.changes,
        order_id: recorded.order_id,
    })
}
