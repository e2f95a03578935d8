//! What a restore did, and what is left for people to do.

use amwal_webhooks::{
    archive::restore::{OrderOutcome, Restored},
    aws::Fault,
    order::{Fulfillment, Order},
};
use anyhow::{Result, ensure};
use serde::Serialize;

use crate::{
    Options,
    output::{self, counted, rows},
};

const WHAT_IS_LEFT: &str = "\
What came between the backup and the loss is still missing. Before you ship again:
1. Run `amwalctl reconcile --statement --since DAY --until 0m` from the backup's day, and
   `amwalctl reconcile --since 90d`. They find what Amwal knows.
2. They cannot find what people did. Enter each hold, release and closed case since then again.";

#[derive(Default, Serialize)]
pub struct Report {
    dry_run: bool,
    /// How many items the backup has.
    items: u64,
    copied: u64,
    orders_added: u64,
    orders_merged: u64,
    orders_unchanged: u64,
    /// The ids of the orders that the table called `ready`, and that are not.
    no_longer_ready: Vec<String>,
    pub matched: u64,
    failed: u64,
}

impl Report {
    pub fn new(dry_run: bool, items: u64) -> Self {
        Self { dry_run, items, ..Self::default() }
    }

    /// A fault of one partition is reported, and stops no other.
    pub fn add(&mut self, pk: &str, result: Result<Restored, Fault>) -> Result<()> {
        let fault = match result {
            Ok(restored) => {
                self.copied += restored.copied as u64;
                self.count(restored.order);
                restored.unreadable
            }
            Err(fault) if fault.is_of_one_item() => Some(fault),
            Err(fault) => return Err(fault.into()),
        };
        if let Some(fault) = fault {
            self.failed += 1;
            output::note(&format!("error: {pk} is not merged: {}", fault.detail));
        }
        Ok(())
    }

    fn count(&mut self, outcome: OrderOutcome) {
        match outcome {
            OrderOutcome::NoOrder => {}
            OrderOutcome::Added => self.orders_added += 1,
            OrderOutcome::Unchanged => self.orders_unchanged += 1,
            OrderOutcome::Merged { before, after } => {
                self.orders_merged += 1;
                self.check_still_ready(&before, &after);
            }
        }
    }

    fn check_still_ready(&mut self, before: &Order, after: &Order) {
        if before.stored_fulfillment() == Fulfillment::Ready
            && after.fulfillment != Fulfillment::Ready
        {
            output::note(&format!("{}  ready -> {}", rows::name(after), rows::decision(after)));
            self.no_longer_ready.push(after.order_id.clone());
        }
    }

    pub fn print(&self, options: &Options) -> Result<()> {
        if options.json {
            output::json(self)?;
            WHAT_IS_LEFT.lines().for_each(output::note);
        } else {
            output::lines(&self.as_text())?;
        }
        ensure!(
            self.failed == 0,
            "{} could not be merged. All else is done",
            counted(self.failed, "partition", "partitions")
        );
        Ok(())
    }

    fn as_text(&self) -> String {
        let mut lines = vec![
            format!("The backup has {}.", counted(self.items, "item", "items")),
            format!(
                "Orders: {} added, {} merged, {} unchanged.",
                self.orders_added, self.orders_merged, self.orders_unchanged
            ),
            format!("Payloads, acts, emails and other items: {} copied.", self.copied),
        ];
        if self.matched > 0 {
            let count =
                counted(self.matched, "delivery has found its", "deliveries have found their");
            lines.push(format!("{count} order."));
        }
        if !self.no_longer_ready.is_empty() {
            let count = counted(self.no_longer_ready.len(), "order was", "orders were");
            lines.push(format!("{count} wrongly ready. Check whether the goods went out."));
        }
        let last = if self.dry_run {
            "That is what would happen. Nothing was written."
        } else {
            WHAT_IS_LEFT
        };
        format!("{}\n\n{last}", lines.join("\n"))
    }
}
