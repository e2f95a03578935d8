//! What goes into each section of the summary.

use std::{collections::BTreeSet, time::Duration};

use super::section::{Section, Subject};
use crate::{
    aws::{Fault, FaultKind, Limit},
    order::{Financing, FulfillmentReason, Order},
    reconcile::RECENT_TROUBLE,
    store::{Archived, Entry, List, Listed, Store, Tally},
    time::{DAY, Time},
};

const REFUND_IS_LATE: Duration = DAY.saturating_mul(3);
const ORDER_IS_STUCK: Duration = DAY.saturating_mul(5);
const ORDER_IS_ABANDONED: Duration = DAY.saturating_mul(90);
/// Each list gets at most this part of the time that is left, so that a long one starves no other.
const SHARE: u32 = 4;

pub(super) struct Gather<'a> {
    pub store: &'a Store,
    pub now: Time,
    pub limit: Limit,
}

impl Gather<'_> {
    pub async fn open_work(&self) -> Result<Vec<Section>, Fault> {
        let ago = |span| self.now.minus(span);
        let recent = Some(ago(RECENT_TROUBLE));
        let mut sections = Vec::new();

        let section = Section::new(
            "Open chargebacks",
            "Check that each has been answered before its deadline.",
            "list disputes",
        );
        sections.push(
            self.orders(section, List::OpenDisputes, None, |order, _| {
                order.disputed_status.as_ref().map(ToString::to_string)
            })
            .await?,
        );

        let section = Section::new(
            "Refunds pending for over 3 days",
            "Ask Amwal where each one is.",
            "list pending-refunds --until 3d",
        );
        sections.push(
            self.orders(section, List::PendingRefunds, None, |_, row| {
                refund(row).filter(|_| row.since < ago(REFUND_IS_LATE))
            })
            .await?,
        );

        let section = Section::new(
            "Paid orders waiting for over 5 days",
            "The goods are held. Ask Amwal where each one stands.",
            "list held --since 90d --until 5d",
        );
        sections.push(
            self.orders(section, List::Held, Some(ago(ORDER_IS_ABANDONED)), |order, row| {
                // An open chargeback is in the first section already.
                let reason = order
                    .fulfillment_reason
                    .filter(|it| *it != FulfillmentReason::ChargebackOpen)?;
                let own = order
                    .amwal_installment_status
                    .as_ref()
                    .map(|it| format!(", Amwal's own installment status: {it}"));
                (row.since < ago(ORDER_IS_STUCK))
                    .then(|| format!("{reason}{}", own.unwrap_or_default()))
            })
            .await?,
        );

        let section = Section::new(
            "Refunds that failed in the last 7 days",
            "None has been replaced. Refund again if the customer is still owed the money.",
            "list failed-refunds --since 7d",
        );
        sections.push(
            self.orders(section, List::FailedRefunds, recent, |order, row| {
                let is_replaced =
                    order.replacements(&BTreeSet::new()).contains_key(row.refund?.0.as_str());
                refund(row).filter(|_| !is_replaced)
            })
            .await?,
        );

        let section = Section::new(
            "Installments rejected in the last 7 days",
            "Check that each customer has been told.",
            "list rejected-installments --since 7d",
        );
        sections.push(
            self.orders(section, List::RejectedInstallments, recent, |order, _| {
                let message = order.installment_message.clone().unwrap_or_default();
                (order.financing() == Financing::Rejected).then_some(message)
            })
            .await?,
        );

        let to_engineer = "They changed no order. Pass this on to an engineer.";
        for (list, title, action, command) in [
            (
                List::Unmatched,
                "Messages that match no order, in the last 7 days",
                "Find each order in Amwal.",
                "list unmatched --since 7d",
            ),
            (
                List::Quarantine,
                "Messages in quarantine for a bad signature, in the last 7 days",
                to_engineer,
                "list quarantine --since 7d",
            ),
            (
                List::OtherEnvironment,
                "Messages from the other environment, in the last 7 days",
                to_engineer,
                "list other-environment --since 7d",
            ),
        ] {
            let mut section = Section::new(title, action, command);
            self.walk(&mut section, list, recent, |section, entry| {
                if let Entry::Archived(it) = entry {
                    section.add(Subject::delivery(&it), it.received_at, self.now, "");
                }
            })
            .await?;
            sections.push(section);
        }
        Ok(sections)
    }

    /// What asking Amwal has changed since `from`, in a round or by `amwalctl reconcile`.
    pub async fn recovered(&self, from: Time) -> Result<Section, Fault> {
        let action = "No webhook had brought these. Check that the shop has the same.";
        let mut section =
            Section::new("Changed by checking with Amwal", action, "list recovered --since 2d");
        self.walk(&mut section, List::Recovered, Some(from), |section, entry| {
            if let Entry::Archived(archived) = entry {
                section.add(
                    Subject::delivery(&archived),
                    archived.received_at,
                    self.now,
                    &changes(&archived),
                );
            }
        })
        .await?;
        Ok(section)
    }

    pub async fn doubts(&self, tally: &Tally) -> Result<Section, Fault> {
        let action = "Look at each one in Amwal's portal.";
        let mut section = Section::new(
            "Orders that Amwal could not be asked about, or did not confirm",
            action,
            "reconcile --dry-run",
        );
        let ids: Vec<&str> = tally.doubts.iter().map(|(id, _)| id.as_str()).collect();
        let orders = self.store.readable_orders(&ids, self.limit.renewed()).await?;
        for ((id, doubt), order) in tally.doubts.iter().zip(orders) {
            let since = order.as_ref().map_or(self.now, Order::date);
            let order = order.unwrap_or_else(|| Order::new(id));
            section.add(Subject::order(&order, None), since, self.now, doubt);
        }
        section.count = section.count.max(tally.doubtful);
        Ok(section)
    }

    /// The date of the newest order.
    pub async fn newest_order(&self) -> Result<Option<Time>, Fault> {
        let mut orders = self.store.list(List::Orders, None, Some(self.now)).backwards();
        orders.next_key(self.limit.renewed()).await?;
        Ok(orders.position())
    }

    /// A line for each of the list's rows since `from` for which `detail` has one.
    async fn orders(
        &self,
        mut section: Section,
        list: List,
        from: Option<Time>,
        detail: impl Fn(&Order, &Listed) -> Option<String>,
    ) -> Result<Section, Fault> {
        self.walk(&mut section, list, from, |section, entry| {
            let Entry::Order(order) = entry else { return };
            for row in list.rows(&order).iter().filter(|row| Some(row.since) >= from) {
                if let Some(detail) = detail(&order, row) {
                    let amount = row.refund.map(|(_, refund)| refund.amount);
                    section.add(Subject::order(&order, amount), row.since, self.now, &detail);
                }
            }
        })
        .await?;
        Ok(section)
    }

    async fn walk(
        &self,
        section: &mut Section,
        list: List,
        from: Option<Time>,
        visit: impl Fn(&mut Section, Entry),
    ) -> Result<(), Fault> {
        let share = self.limit.share(SHARE);
        let mut cursor = self.store.list(list, from, None);
        loop {
            match cursor.next_within(self.limit.renewed()).await {
                Ok(Some(entry)) => visit(section, entry),
                Ok(None) => return Ok(()),
                // One damaged item must not cost support the whole summary.
                Err(fault) if fault.kind == FaultKind::Unreadable => section.is_partial = true,
                Err(fault) => return Err(fault),
            }
            if share.renewed().is_over() && !cursor.has_entries_at_hand() {
                section.is_partial |= !cursor.is_finished();
                return Ok(());
            }
        }
    }
}

fn refund(row: &Listed) -> Option<String> {
    row.refund.map(|(id, _)| format!("refund {id}"))
}

fn changes(archived: &Archived) -> String {
    archived.changes.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}
