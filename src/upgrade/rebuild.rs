//! Works an order out again from its archive, without losing what expired payloads said.

use super::steps::{self, Past};
use crate::{
    amwal::{Envelope, Snapshot},
    aws::Fault,
    cases::Act,
    context::Context,
    ledger::rules::{Backlog, Posting, Source, SourceDelivery},
    order::{Change, Order, Stamp},
    sales::rules::ReadinessChange,
    store::{Alert, Archived, History, Outcome, StoredListings, StoredOrder, keys},
    values::time::Time,
};

/// Whether the archive still has every delivery that was merged into an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Completeness {
    /// It has.
    Complete,
    /// Some have expired, or were deleted.
    Incomplete,
    /// The order's item, which counts them, was lost or does not match.
    Unknown,
}

/// What an order is rebuilt from.
pub(crate) struct Archive {
    deliveries: Vec<Archived>,
    /// The alerts whose delivery is gone. Alerts never expire, so each of these shows a gap.
    pub orphaned_alerts: Vec<Alert>,
    /// Oldest first. They never expire.
    acts: Vec<Act>,
    /// They never expire either.
    pub postings: Vec<Posting>,
    listings: StoredListings,
    read_at: Time,
}

/// How the archive compares with the count of deliveries in the order's item.
#[derive(Clone, Copy, PartialEq)]
enum Coverage {
    /// It has every delivery, so the order is worked out from it alone.
    Whole,
    /// The item counts more, so only the item still knows what the expired ones said.
    PartlyExpired,
    /// The item counts no more than the archive has, and yet they do not agree. So the item was
    /// lost at some time, and it cannot tell what the archive lacks.
    ItemWasLost,
}

pub(crate) struct Rebuilt {
    /// The stored item, with the order as its archive gives it.
    pub item: StoredOrder,
    /// What the ledger lacks of that order.
    pub owed_postings: Vec<Posting>,
    /// Where the table has the order listed, rightly or not.
    pub listings: StoredListings,
    /// How many archived deliveries were merged.
    pub merged: u64,
    pub completeness: Completeness,
}

/// `stored` must have been read first, so that a delivery that lands after that fails the write.
pub(super) async fn load_archive(
    context: Context<'_>,
    stored: &StoredOrder,
) -> Result<Archive, Fault> {
    let Context { store, deadline, .. } = context;
    let order_id = &stored.order.order_id;
    let history = store.history(&keys::order(order_id), deadline).await?;
    let archive = Archive::of(history.unwrap_or_default(), context.now());

    // A delivery that has only just landed must not be taken for a sign that the item was lost.
    if archive.applied() > stored.deliveries {
        let current = store.stored_order(order_id, deadline).await?;
        if current.is_some_and(|current| current.version != stored.version) {
            return Err(Fault::changed_meanwhile());
        }
    }
    Ok(archive)
}

pub(crate) fn rebuild(stored: &StoredOrder, archive: &Archive) -> Rebuilt {
    let coverage = archive.coverage_of(stored);
    let start = match coverage {
        Coverage::Whole => Order::new(&stored.order.order_id),
        Coverage::PartlyExpired | Coverage::ItemWasLost => stored.order.clone(),
    };
    let (mut order, merged) = archive.merge_into(start);
    if coverage == Coverage::ItemWasLost && !stored.rebuilt {
        order = with_what_support_was_told(order, &archive.orphaned_alerts);
    }

    // An erased payload has lost what could not be read, so only the item still knows of it.
    order.join_unreadable(&stored.order);
    let mut order = order.with_casework_from(&archive.acts, stored.order.casework.clone());
    order.sale = stored.order.sale.clone();
    order.sale_memory = stored.order.sale_memory.clone();
    order.erased_at = stored.order.erased_at;

    let readiness_changes = &archive.readiness_changes();
    steps::after_rebuilding(&mut order, &Past { stored: &stored.order, readiness_changes });
    if !stored.exists() {
        // The lost item may have said that the goods could have left already. Nothing else records
        // that.
        order.casework.readiness_change = readiness_changes.last().copied();
        order.note_that_goods_may_have_left(readiness_changes);
    }

    let has_a_gap = !archive.orphaned_alerts.is_empty() || merged < stored.deliveries;
    let completeness = match coverage {
        _ if has_a_gap => Completeness::Incomplete,
        Coverage::Whole => Completeness::Complete,
        Coverage::PartlyExpired | Coverage::ItemWasLost => Completeness::Unknown,
    };
    if completeness != Completeness::Complete {
        order = order.with_amounts_from(&archive.postings);
    }
    let owed_postings = archive.postings_owed(stored, &order, has_a_gap);
    let mut item = stored.holding(order);
    item.deliveries = stored.deliveries.max(merged);
    item.rebuilt |= coverage == Coverage::ItemWasLost;
    Rebuilt { item, owed_postings, listings: archive.listings.clone(), merged, completeness }
}

impl Archive {
    pub fn of(history: History, read_at: Time) -> Self {
        let History { mut deliveries, mut alerts, acts, postings, listings, .. } = history;
        alerts.retain(|alert| alert.kind.has_source_delivery());
        alerts.retain(|alert| {
            !deliveries.iter().any(|archived| archived.alert_ids.contains(&alert.alert_id))
        });
        deliveries.retain(|archived| !archived.other_environment);
        // A payload with an outcome that only a newer release knows is not merged.
        deliveries.retain(|archived| !matches!(archived.outcome, Outcome::Newer(_)));
        Self { deliveries, orphaned_alerts: alerts, acts, postings, listings, read_at }
    }

    /// What the ledger lacks of the rebuilt order. What is booked stays as it is.
    fn postings_owed(
        &self,
        stored: &StoredOrder,
        rebuilt: &Order,
        has_a_gap: bool,
    ) -> Vec<Posting> {
        // If the order has lost both its item and its payloads, the booked rows are all that is
        // known.
        let Some(until) = rebuilt.last_event_at else { return Vec::new() };
        let mut backlog = Backlog::after(&self.postings, self.read_at);
        if has_a_gap {
            return backlog.close_at(rebuilt, Source::Estimate { until });
        }
        if !stored.order.rules().has_cases_and_ledger() || self.postings.is_empty() {
            let start = Order::new(&rebuilt.order_id);
            self.replay_each(start, rebuilt, Source::Archive, |order, cause| {
                backlog.add_step(order, cause)
            });
        }
        backlog.close_at(rebuilt, Source::Correction)
    }

    /// Merges the deliveries into `order` as they arrived, and shows it to `watch` after each.
    pub fn replay_each(
        &self,
        mut order: Order,
        rebuilt: &Order,
        source: Source,
        mut watch: impl FnMut(&Order, SourceDelivery),
    ) {
        for archived in &self.deliveries {
            let envelope = archived.envelope();
            if was_mismatched(&envelope, rebuilt) {
                continue;
            }
            if let Ok(next) = order.merged(&envelope, archived.received_at) {
                order = next;
                watch(
                    &order,
                    SourceDelivery::of(&envelope, &archived.body_id, archived.received_at, source),
                );
            }
        }
    }

    fn readiness_changes(&self) -> Vec<ReadinessChange> {
        let of_delivery = |archived: &Archived| {
            archived.changes.iter().find_map(|change| match change {
                Change::Fulfillment { from, to } => {
                    ReadinessChange::between(*from, *to, archived.received_at)
                }
                _ => None,
            })
        };
        self.deliveries.iter().filter_map(of_delivery).collect()
    }

    pub fn applied(&self) -> u64 {
        self.deliveries.iter().filter(|archived| archived.outcome == Outcome::Applied).count()
            as u64
    }

    fn coverage_of(&self, stored: &StoredOrder) -> Coverage {
        if self.applied() < stored.deliveries {
            return Coverage::PartlyExpired;
        }
        let is_the_first_item = stored.exists() && !stored.rebuilt;
        let counts_agree = self.applied() == stored.deliveries && self.orphaned_alerts.is_empty();
        if is_the_first_item && counts_agree { Coverage::Whole } else { Coverage::ItemWasLost }
    }

    /// The order with every delivery merged in that can be, and how many those were.
    fn merge_into(&self, mut order: Order) -> (Order, u64) {
        let mut deliveries: Vec<(&Archived, Envelope)> =
            self.deliveries.iter().map(|archived| (archived, archived.envelope())).collect();
        // The deliveries that were applied go first, so that one that was refused for a limit
        // cannot take their place. Among them, those with the order's id go first, and so settle
        // its merchant and its environment.
        deliveries.sort_by_key(|(archived, envelope)| {
            (archived.outcome != Outcome::Applied, envelope.order_id.is_none())
        });

        let mut merged = 0;
        for (archived, envelope) in deliveries {
            if was_mismatched(&envelope, &order) {
                // It is not merged, but it is counted, so that the archive does not look
                // incomplete.
                merged += 1;
            } else if let Ok(next) = order.merged(&envelope, archived.received_at) {
                order = next;
                merged += 1;
            } else if let Some(noted) = order.with_remains_of(&envelope, archived.received_at) {
                order = noted;
            }
        }
        (order, merged)
    }
}

/// Merges the statuses in these alerts, as older than every payload that is left.
fn with_what_support_was_told(mut order: Order, alerts: &[Alert]) -> Order {
    let before_all = order.first_event_at.and_then(|first| Time::from_micros(first.micros() - 1));
    for alert in alerts {
        let time = before_all.unwrap_or(alert.created_at).min(alert.created_at);
        let stamp = Stamp { time, received_at: alert.created_at };
        for change in alert.changes_alerted() {
            order = order.with_snapshot(&Snapshot::from(change), stamp).unwrap_or(order);
        }
    }
    order
}

/// Whether an archived delivery never belonged to this order. 4fea26b and 7e871d3 matched a delivery
/// by its reference alone, and so could give it to an order of another merchant or environment.
fn was_mismatched(envelope: &Envelope, order: &Order) -> bool {
    envelope.order_id.is_none() && !order.may_own(envelope)
}
