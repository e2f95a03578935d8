//! `export ledger`: a row for each movement of money.

mod report;
mod totals_sheet;

use std::collections::BTreeMap;

use amwal_webhooks::{
    order::{
        Order,
        ledger::{Movement, MovementKind, Posting},
    },
    statement::{Period, Reader, Statement, ToCheck},
    values::{money::SignedMoney, time::Time},
};
use anyhow::Result;
use indicatif::ProgressBar;
use jiff::{civil::Date, tz::TimeZone};
use report::Report;

use super::{
    Args,
    writer::{self, Sink, Writer},
    xlsx::{TableId, Xlsx},
};
use crate::{
    Options,
    connect::target::Target,
    output::rows::{Cell, Row},
};

/// The net amount of each day that has rows, for each currency.
type NetByDay = BTreeMap<String, BTreeMap<Date, SignedMoney>>;

struct Export<'a, 'sink> {
    writer: Writer<'a, 'sink>,
    /// Only a workbook has room for what is to be checked.
    to_check: Option<TableId>,
    net_by_day: NetByDay,
    zone: &'a TimeZone,
    progress: ProgressBar,
}

pub async fn export(args: &Args, options: &Options, sink: Sink<'_>) -> Result<Report> {
    let (zone, now) = (&options.timezone, Time::now());
    let range = args.range(zone)?;
    let period =
        Period { from: range.from, to: range.to, is_sandbox: args.environment.asks_for_sandbox() };
    let store = Target::connect(options).await?.store();
    let progress = args.progress_through(store.postings(period.from, period.to)).await?;

    let new_workbook = || Xlsx::with_cover(totals_sheet::NAME);
    let mut writer =
        Writer::new(args, options, "Movements", &movement_row(None, None), new_workbook, sink)?;
    let headings = writer::headings(&check_row(None), zone);
    let to_check =
        writer.workbook().map(|workbook| workbook.add_table("To check", headings)).transpose()?;

    let mut export = Export { writer, to_check, net_by_day: NetByDay::new(), zone, progress };
    let statement = Statement::read(&store, period, now, &mut export).await?;
    let report = Report { statement, period, exported_at: now };
    if let Some(workbook) = export.writer.workbook() {
        totals_sheet::fill(workbook.cover()?, &report, &export.net_by_day, zone)?;
    }
    export.writer.finish()?;
    export.progress.finish_and_clear();
    Ok(report)
}

impl Reader for Export<'_, '_> {
    type Error = anyhow::Error;

    fn movement(&mut self, posting: &Posting, movement: &Movement) -> Result<()> {
        self.movement_of_order(posting, movement, None)
    }

    fn movement_of_order(
        &mut self,
        posting: &Posting,
        movement: &Movement,
        order: Option<&Order>,
    ) -> Result<()> {
        let day = self.zone.to_datetime(posting.date.timestamp()).date();
        let days = self.net_by_day.entry(movement.book.currency.clone()).or_default();
        let net = days.entry(day).or_default();
        *net = *net + movement.amounts.net();
        let paid_for = order.filter(|_| movement.kind == MovementKind::Payment);
        self.writer.push(&movement_row(Some((posting, movement)), paid_for))
    }

    fn to_check(&mut self, line: ToCheck) -> Result<()> {
        match self.writer.workbook().zip(self.to_check) {
            Some((workbook, table)) => workbook.push(table, &check_row(Some(&line)), self.zone),
            None => Ok(()),
        }
    }

    fn progress(&mut self) {
        self.progress.inc(1);
    }
}

/// `None` gives a blank row, for the header. Only a payment's row describes its order.
fn movement_row(row: Option<(&Posting, &Movement)>, paid_for: Option<&Order>) -> Row {
    let (posting, movement) = row.unzip();
    let amounts = movement.map(|movement| movement.amounts);
    Row(vec![
        ("date", Cell::Time(posting.map(|posting| posting.date))),
        ("kind", Cell::maybe(&movement.map(|movement| movement.kind))),
        ("order_id", Cell::maybe(&posting.map(|posting| &posting.order_id))),
        ("shop_order", Cell::Text(posting.and_then(|posting| posting.shop_order.clone()))),
        ("ref_id", Cell::Text(posting.and_then(|posting| posting.ref_id.clone()))),
        ("store", Cell::Text(posting.and_then(|posting| posting.store.clone()))),
        ("rrn", Cell::Text(movement.and_then(|movement| movement.rrn.clone()))),
        ("currency", Cell::maybe(&movement.map(|movement| &movement.book.currency))),
        ("gross", Cell::Amount(amounts.map(|amounts| amounts.gross))),
        ("fee", Cell::Amount(amounts.map(|amounts| amounts.fee))),
        ("fee_vat", Cell::Amount(amounts.map(|amounts| amounts.fee_vat))),
        ("net", Cell::Amount(amounts.map(|amounts| amounts.net()))),
        ("taxes", Cell::money(paid_for.and_then(|order| order.taxes))),
        ("payment_option", Cell::Text(paid_for.and_then(|order| order.payment_option.clone()))),
        ("bank", Cell::Text(paid_for.and_then(|order| order.bank.clone()))),
    ])
}

/// `None` gives a blank row, for the header.
fn check_row(line: Option<&ToCheck>) -> Row {
    Row(vec![
        ("check", Cell::maybe(&line.map(|line| line.doubt.kind))),
        ("shop_order", Cell::Text(line.and_then(|line| line.shop_order.clone()))),
        ("amount", Cell::Amount(line.and_then(|line| line.doubt.amount))),
        ("currency", Cell::Text(line.and_then(|line| line.currency.clone()))),
        ("why", Cell::maybe(&line.map(|line| &line.doubt.detail))),
        ("order_id", Cell::maybe(&line.map(|line| &line.order_id))),
        ("ref_id", Cell::Text(line.and_then(|line| line.ref_id.clone()))),
        ("date", Cell::Time(line.map(|line| line.date))),
        ("booked_at", Cell::Time(line.and_then(|line| line.booked_at))),
    ])
}
