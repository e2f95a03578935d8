//! `show`: one order's state, cases, refunds and timeline.

use amwal_webhooks::{
    order::{Act, Case, CaseState, Order},
    store::{Alert, Archived, History, Outcome},
    values::time::Time,
};
use anyhow::Result;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::{
    Options,
    connect::target::Target,
    input::dates,
    output::{
        self, case_rows,
        rows::{self, Cell},
        table,
    },
};

/// Show an order: its state, cases and refunds, and what each delivery and each person did
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production show merchant-order-1001
  amwalctl --local show 5a3c9e10-0000-4000-8000-000000000001 --json")]
pub struct Args {
    /// The shop's order number, Amwal's order id, the reference, a refund's RRN, or a body id
    id: String,
}

const REFUND_COLUMNS: [&str; 7] = [
    "refund_id",
    "status",
    "status_since",
    "amount",
    "rrn",
    "gateway_transaction_id",
    "first_seen_at",
];

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let histories = Target::connect(options).await?.look_up(&args.id).await?;
    let orders = histories.iter().filter_map(|history| history.order.as_ref());
    rows::note_outdated(orders.filter(|order| order.needs_replay()).count() as u64);
    for fault in histories.iter().flat_map(|history| &history.unreadable_alerts) {
        output::note(&format!("note: an alert cannot be read: {}", fault.detail));
    }
    if options.json {
        return output::json(&histories.iter().map(as_json).collect::<Vec<_>>());
    }
    let zone = &options.timezone;
    if histories.len() > 1 {
        output::line(&format!("{} records match {}.", histories.len(), args.id))?;
    }
    for history in &histories {
        if histories.len() > 1 {
            output::lines(&format!("\n{}", "=".repeat(72)))?;
        }
        match &history.order {
            Some(order) => state(order, zone)?,
            None => {
                output::line("No order state: none of these deliveries was applied to an order.")?
            }
        }
        cases(history, zone)?;
        output::lines("\nTimeline")?;
        timeline(history, zone)?;
        // An alert outlives a payload that has expired.
        let is_shown =
            |id: &String| history.deliveries.iter().any(|archived| archived.alert_ids.contains(id));
        for alert in history.alerts.iter().filter(|alert| !is_shown(&alert.alert_id)) {
            output::line(&format!(
                "{}  {}",
                dates::short(alert.created_at, zone),
                describe(alert, zone)
            ))?;
        }
    }
    output::lines(&format!("\nTimes are in {}.", dates::zone_name(zone)))
}

fn refunds(order: &Order) -> impl Iterator<Item = rows::Row> {
    order.refunds.iter().map(|(id, refund)| {
        rows::refund(order, id, refund).with("status_since", Cell::Time(refund.status_since))
    })
}

fn as_json(history: &History) -> Value {
    let (subject, now) = (history.subject(), Time::now());
    let mut cases = Vec::new();
    if let Some(order) = &subject {
        let row = |case| case_rows::case(order, &case, last_note(&case, history), now);
        cases.extend(order.cases(now).into_iter().map(row));
    }
    json!({
        "order": history.order.as_ref().map(rows::order_in_full),
        "refunds": history.order.iter().flat_map(refunds).collect::<Vec<_>>(),
        "deliveries": history.deliveries,
        "alerts": history.alerts,
        "cases": cases,
        "acts": history.acts.iter().map(case_rows::act).collect::<Vec<_>>(),
        "view": subject.map(|order| order.view(now)),
    })
}

fn last_note<'a>(case: &Case, history: &'a History) -> Option<&'a Act> {
    history.acts.iter().find(|act| Some(&act.act_id) == case.last_note_id.as_ref())
}

fn cases(history: &History, zone: &TimeZone) -> Result<()> {
    let (Some(order), now) = (history.subject(), Time::now()) else { return Ok(()) };
    output::lines(&format!("\nCases (view {})", order.view(now)))?;
    let cases = order.cases(now);
    if cases.is_empty() {
        output::line("None.")?;
    }
    for case in cases {
        output::line(&case_rows::headline(&case, zone))?;
        if case.state != CaseState::Closed {
            output::line(&format!("  What to do: {}", case.advice))?;
        }
    }
    Ok(())
}

fn timeline(history: &History, zone: &TimeZone) -> Result<()> {
    let deliveries = history
        .deliveries
        .iter()
        .map(|archived| (archived.received_at, delivery(archived, history, zone)));
    let acts = history.acts.iter().map(|done| (done.at, vec![act(done, zone)]));
    let mut entries: Vec<_> = deliveries.chain(acts).collect();
    entries.sort_by_key(|(time, _)| *time);
    table::aligned(entries.into_iter().flat_map(|(_, rows)| rows))
}

/// The timeline's row for what a person did.
fn act(act: &Act, zone: &TimeZone) -> Vec<String> {
    let mut what = format!("{} {}", act.who(), act.in_words());
    if let Some(until) = act.until {
        what += &format!(", until {}", dates::short(until, zone));
    }
    let parcel = act.shipment.iter().flat_map(|shipment| [&shipment.carrier, &shipment.tracking]);
    parcel.flatten().for_each(|text| what += &format!(", {text}"));
    match (&act.note, act.erased_at) {
        (Some(note), _) => what += &format!(": {note}"),
        (None, Some(_)) => what += " (the note is erased)",
        (None, None) => {}
    }
    vec![dates::short(act.at, zone), "a person".into(), what]
}

fn state(order: &Order, zone: &TimeZone) -> Result<()> {
    output::lines(&format!("{}\n\n", rows::verdict(order)))?;
    let fields = rows::order_in_full(order).0.into_iter();
    table::aligned(
        fields.filter_map(|(name, cell)| Some(vec![name.to_owned(), cell.show(zone)?])),
    )?;
    if !order.refunds.is_empty() {
        output::lines("\nRefunds (P pending, R refunded, C cancelled, F failed)")?;
        table::print(
            &refunds(order).map(|row| row.only(&REFUND_COLUMNS)).collect::<Vec<_>>(),
            zone,
        )?;
    }
    Ok(())
}

/// The timeline's rows for one delivery: one for each thing that it did.
fn delivery(archived: &Archived, history: &History, zone: &TimeZone) -> Vec<Vec<String>> {
    let mut effects = Vec::new();
    if archived.outcome != Outcome::Applied {
        let reason = archived.reason.as_deref().unwrap_or("It belongs to no known order.");
        effects.push(format!("{}: {reason}", archived.outcome));
    }
    effects.extend(archived.changes.iter().map(ToString::to_string));
    if effects.is_empty() {
        effects.push("no status changed".into());
    }
    if let Some(by) = &archived.accepted_unverified_by {
        let note =
            archived.accepted_note.as_ref().map(|note| format!(": {note}")).unwrap_or_default();
        effects.push(format!("never verified, and accepted by {by}{note}"));
    }
    if !archived.not_understood.is_empty() {
        effects.push(format!("not understood: {}", archived.not_understood.join(", ")));
    }
    effects.extend(
        archived.erased_at.map(|at| format!("personal data erased {}", dates::short(at, zone))),
    );
    let alerts = history.alerts.iter().filter(|alert| archived.alert_ids.contains(&alert.alert_id));
    effects.extend(alerts.map(|alert| describe(alert, zone)));

    let mut when = dates::short(archived.received_at, zone);
    let unnamed = if archived.fetched { "fetched from Amwal" } else { "-" };
    let mut what =
        archived.event_type.as_ref().map_or(unnamed, |event_type| event_type.as_str()).to_owned();
    effects
        .into_iter()
        .map(|effect| vec![std::mem::take(&mut when), std::mem::take(&mut what), effect])
        .collect()
}

fn describe(alert: &Alert, zone: &TimeZone) -> String {
    let sent = match (alert.sent_at, alert.withheld_at) {
        (Some(at), _) => format!("sent {}", dates::short(at, zone)),
        (None, Some(_)) => "over the daily limit, so left to the summary".into(),
        (None, None) => "NOT SENT YET".into(),
    };
    format!("alert {} ({}): {sent}", alert.alert_id, alert.kind)
}
