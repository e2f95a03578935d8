//! `list`: the open work, each kind from its index.

mod cases;
mod printer;
mod sales;

use amwal_webhooks::{
    amwal::{DisputeStatus, Environment},
    aws::Deadline,
    order::Order,
    store::{Archived, Entry, List, Listed},
    values::time::Time,
};
use anyhow::{Result, ensure};
use printer::Printer;

use crate::{
    Options,
    connect::target::Target,
    input::{dates::RangeArgs, environment::EnvironmentArgs},
    output::{
        self, failure,
        rows::{self, Cell, Row},
    },
};

/// List open work, newest first
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production list cases
  amwalctl --stack amwal-production list to-ship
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
    /// Cases that are open or postponed: the nearest deadline first, and then the newest
    Cases,
    /// Sales whose goods are to be sent, one row for each
    ToShip,
    /// Sales that are paid for, but whose goods may have left without a record
    CheckFirst,
    /// Sales that have shipped, dated by when that was recorded
    Shipped,
    /// Orders that are ready, whether or not their goods have left, dated by when they became ready
    Ready,
    /// Orders that were ready and no longer are, dated by when they stopped
    Stopped,
    /// Orders that a person has put on hold
    Holds,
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
    /// Alerts that were over their daily limit, and were not emailed
    Withheld,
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
    let range = args.range.read(&options.timezone)?;
    let mut printer = Printer::new(options, args.limit);
    let list = match args.what {
        What::Cases => return cases::print(range, &args.environment, printer, options).await,
        What::ToShip => List::ToShip,
        What::CheckFirst => List::CheckFirst,
        What::Shipped => List::Shipped,
        What::Ready => List::Ready,
        What::Stopped => List::Stopped,
        What::Holds => List::Holds,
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
        What::Withheld => List::Withheld,
    };

    if matches!(list, List::ToShip | List::CheckFirst | List::Shipped) {
        return sales::print(list, range, &args.environment, printer, options).await;
    }
    let store = Target::connect(options).await?.store();
    // The list has an item under the date of its newest row, so it is read without an upper bound.
    // A waiting order may be listed under the date of a refund, so that list is read whole and then
    // sorted.
    let is_by_time = list != List::Held;
    let mut cursor = store.list(list, range.from.filter(|_| is_by_time), None).backwards();
    let (mut outdated, mut unreadable) = (0, Vec::new());
    while !printer.is_full()
        && let Some(entry) = cursor.next_readable(Deadline::interactive(), &mut unreadable).await?
    {
        outdated += u64::from(matches!(&entry, Entry::Order(order) if order.needs_replay()));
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
    failure::if_any_is_unreadable(unreadable)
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
            list.rows(order)
                .iter()
                .map(|listed| (listed.since, order_row(order, list, listed)))
                .collect()
        }
        Entry::Archived(archived) if environment.keeps(archived.environment().as_deref()) => {
            vec![(archived.received_at, delivery_row(archived, list))]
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

fn delivery_row(archived: &Archived, list: List) -> Row {
    let row = rows::delivery(archived);
    match list {
        List::Quarantine => {
            let (order_id, ref_id) = archived.names_in_payload();
            row.with("order_id", Cell::Text(order_id))
                .with("ref_id", Cell::Text(ref_id))
                .with("trust", Cell::text("unverified"))
        }
        List::Recovered => {
            let changes: Vec<String> = archived.changes.iter().map(ToString::to_string).collect();
            row.with("changes", Cell::text(changes.join("; ")))
        }
        _ => row,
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
        (None, List::Held | List::Holds) => {
            (rows::order_in_full(order), &["total_amount", "currency", "overruled"])
        }
        (None, List::Ready | List::Stopped) => (
            rows::order_in_full(order),
            &[
                "store",
                "total_amount",
                "currency",
                "second_payment_of",
                "overruled",
                "sale_state",
                "shipped_at",
                "was_ready_at",
            ],
        ),
        (None, _) => (rows::order(order), &["total_amount", "currency", "disputed_status"]),
    };
    let decision = ["environment", "fulfillment", "fulfillment_reason"];
    let Row(mut cells) =
        row.only(&[&["shop_order", "order_id", "ref_id"], details, &decision].concat());
    cells.insert(0, ("status_since", Cell::Time(Some(listed.since))));
    Row(cells).with("reported_at", Cell::Time(listed.reported_at))
}
