//! `list`: the open work, each kind from its index.

use std::collections::BTreeMap;

use amwal_webhooks::{
    amwal::{DisputeStatus, Environment},
    order::Order,
    store::{Entry, List, Listed},
    time::Time,
};
use anyhow::{Result, ensure};

use crate::{
    Options,
    dates::{self, RangeArgs},
    environment::EnvironmentArgs,
    output::{self, JsonArray},
    rows::{self, Cell, Row},
    table::Table,
    target::Target,
};

/// List open work, newest first
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production list disputes
  amwalctl --stack amwal-production list disputes --status LOST --since 2026-01-01
  amwalctl --local list failed-refunds --since 7d --json")]
pub struct Args {
    /// What to list
    what: What,
    /// Disputes of this status, such as PENDING, RESOLVED or LOST
    #[arg(long)]
    status: Option<String>,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    environment: EnvironmentArgs,
    /// At most this many rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    limit: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// Chargebacks that are neither RESOLVED nor LOST, unless --status says otherwise
    Disputes,
    /// Refunds in F
    FailedRefunds,
    /// Refunds in P
    PendingRefunds,
    /// Orders whose installment is R
    RejectedInstallments,
    /// Orders that wait for the bank, with or without a tracker
    PendingInstallments,
    /// Paid or approved orders that are waiting, for any reason
    Held,
    /// Deliveries that belong to no known order
    Unmatched,
    /// Signed deliveries that were refused, or are of an unknown type
    Refused,
    /// The refused deliveries that came from the other environment
    OtherEnvironment,
    /// Deliveries whose signature failed
    Quarantine,
    /// Replies of Amwal's API that changed a status, because no webhook had brought it
    Recovered,
    /// Alerts that SNS has not taken yet
    Unsent,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    ensure!(
        args.status.is_none() || args.what == What::Disputes,
        "--status goes only with `list disputes`"
    );
    let status = args.status.as_ref().map(|status| DisputeStatus::from(status.trim().to_owned()));
    if let Some(DisputeStatus::Unknown(status)) = &status {
        output::note(&format!(
            "note: {status} is none of Amwal's statuses: PENDING, RESOLVED and LOST."
        ));
    }
    let list = match args.what {
        What::Disputes => status.as_ref().map_or(List::OpenDisputes, List::of_dispute),
        What::FailedRefunds => List::FailedRefunds,
        What::PendingRefunds => List::PendingRefunds,
        What::RejectedInstallments => List::RejectedInstallments,
        What::PendingInstallments => List::PendingInstallments,
        What::Held => List::Held,
        What::OtherEnvironment => List::OtherEnvironment,
        What::Unmatched => List::Unmatched,
        What::Refused => List::Refused,
        What::Quarantine => List::Quarantine,
        What::Recovered => List::Recovered,
        What::Unsent => List::Unsent,
    };
    let range = args.range.read(&options.timezone)?;
    let mut printer = Printer::new(options, args.limit);

    let store = Target::connect(options).await?.store();
    // An item stands under its newest row, so the index has no upper bound. A held order may
    // stand under the time of a refund, so that list has no bound at all, and is sorted whole.
    let is_by_time = list != List::Held;
    let mut cursor = store.list(list, range.from.filter(|_| is_by_time), None).backwards();
    let mut outdated = 0;
    while !printer.is_full()
        && let Some(entry) = cursor.next().await?
    {
        outdated += u64::from(matches!(&entry, Entry::Order(order) if order.is_outdated()));
        for (time, row) in rows_of(&entry, list, status.as_ref(), &args.environment) {
            if range.contains(time) {
                printer.hold(time, row);
            }
        }
        if is_by_time && let Some(position) = cursor.position() {
            printer.print_down_to(Some(position))?;
        }
    }
    printer.finish()?;
    rows::note_outdated(outdated);
    Ok(())
}

/// The entry's rows, each with its time. The index lags, so each entry is checked again.
fn rows_of(
    entry: &Entry,
    list: List,
    status: Option<&DisputeStatus>,
    environment: &EnvironmentArgs,
) -> Vec<(Time, Row)> {
    match entry {
        Entry::Order(order)
            if environment.keeps(order.environment.as_deref())
                && (status.is_none() || status == order.disputed_status.as_ref()) =>
        {
            list.rows(order).iter().map(|it| (it.since, order_row(order, list, it))).collect()
        }
        Entry::Archived(archived) if environment.keeps(archived.environment().as_deref()) => {
            vec![(archived.received_at, rows::delivery(archived))]
        }
        Entry::Alert(alert)
            if alert.sent_at.is_none()
                && environment.keeps(alert.is_sandbox().then(|| Environment::Sandbox.as_str())) =>
        {
            vec![(alert.created_at, rows::alert(alert))]
        }
        _ => Vec::new(),
    }
}

fn order_row(order: &Order, list: List, listed: &Listed) -> Row {
    let (row, details): (_, &[&str]) = match (listed.refund, list) {
        (Some((id, refund)), _) => {
            (rows::refund(order, id, refund), &["refund_id", "amount", "currency", "rrn"])
        }
        (None, List::RejectedInstallments | List::PendingInstallments) => (
            rows::order_in_full(order),
            &["total_amount", "currency", "installment_message", "amwal_installment_status"],
        ),
        (None, List::Held) => (rows::order(order), &["total_amount", "currency"]),
        (None, _) => (rows::order(order), &["total_amount", "currency", "disputed_status"]),
    };
    let decision = ["environment", "fulfillment", "fulfillment_reason"];
    let Row(mut cells) = row.only(&[&["order_id", "ref_id"], details, &decision].concat());
    cells.insert(0, ("status_since", Cell::Time(Some(listed.since))));
    Row(cells).with("reported_at", Cell::Time(listed.reported_at))
}

/// Prints rows newest first. It holds only those that a later entry could still come before.
struct Printer<'a> {
    options: &'a Options,
    /// By time, and then so that rows of one time keep their sequence.
    held: BTreeMap<(Time, std::cmp::Reverse<u64>), Row>,
    seen: u64,
    printed: u64,
    limit: u64,
    table: Table,
    json: JsonArray,
}

impl<'a> Printer<'a> {
    fn new(options: &'a Options, limit: Option<u32>) -> Self {
        let (held, table, json) = Default::default();
        let limit = limit.map_or(u64::MAX, u64::from);
        Self { options, held, seen: 0, printed: 0, limit, table, json }
    }

    fn is_full(&self) -> bool {
        self.printed >= self.limit
    }

    fn hold(&mut self, time: Time, row: Row) {
        self.seen += 1;
        self.held.insert((time, std::cmp::Reverse(self.seen)), row);
    }

    fn print_down_to(&mut self, oldest: Option<Time>) -> Result<()> {
        while !self.is_full()
            && let Some(newest) = self.held.last_entry().filter(|it| Some(it.key().0) >= oldest)
        {
            let row = newest.remove();
            self.printed += 1;
            if self.options.json {
                self.json.push(&row)?;
            } else {
                self.table.push(&row.without("reported_at"), &self.options.timezone)?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.print_down_to(None)?;
        if self.options.json {
            return self.json.finish();
        }
        if self.printed == 0 {
            return output::line("None.");
        }
        self.table.flush()?;
        let count = output::counted(self.printed, "row", "rows");
        let zone = dates::zone_name(&self.options.timezone);
        output::lines(&format!("\n{count}. Times are in {zone}."))
    }
}
