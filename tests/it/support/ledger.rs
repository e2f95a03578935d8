//! What finance sees of the function's table.

use std::time::Duration;

use amwal_webhooks::{
    aws::Fault,
    order::ledger::{Movement, Posting},
    statement::{Period, Reader, Statement, ToCheck},
    values::time::Time,
};

use super::App;

pub const ALL_TIME: Period = Period { from: None, to: None, is_sandbox: false };

#[derive(Default)]
pub struct Exported {
    /// Each row's day in UTC, kind, gross, fee, VAT and net.
    pub rows: Vec<String>,
    pub to_check: Vec<ToCheck>,
    pub statement: Statement,
}

impl Reader for Exported {
    type Error = Fault;

    fn movement(&mut self, posting: &Posting, movement: &Movement) -> Result<(), Fault> {
        let (day, kind, amounts) =
            (&posting.date.to_string()[..10], movement.kind, movement.amounts);
        let (gross, fee, vat, net) = (amounts.gross, amounts.fee, amounts.fee_vat, amounts.net());
        self.rows.push(format!("{day} {kind} {gross} {fee} {vat} {net}"));
        Ok(())
    }

    fn to_check(&mut self, line: ToCheck) -> Result<(), Fault> {
        self.to_check.push(line);
        Ok(())
    }
}

impl Exported {
    /// Each order and the kind of doubt about it.
    pub fn checks(&self) -> Vec<String> {
        self.to_check.iter().map(|line| format!("{} {}", line.order_id, line.doubt.kind)).collect()
    }
}

/// A month of 2026, in UTC.
pub fn month(number: u8) -> Period {
    let start = |number: u8| format!("2026-{number:02}-01T00:00:00Z").parse::<Time>().unwrap();
    let end = start(number + 1).minus(Duration::from_micros(1));
    Period { from: Some(start(number)), to: Some(end), is_sandbox: false }
}

impl App {
    pub async fn export(&self, period: Period) -> Exported {
        let mut exported = Exported::default();
        let statement = Statement::read(&self.store(), period, self.now(), &mut exported).await;
        Exported { statement: statement.unwrap(), ..exported }
    }

    pub async fn ledger(&self) -> Exported {
        self.export(ALL_TIME).await
    }

    pub async fn postings(&self, order_id: &str) -> Vec<Posting> {
        self.store().look_up(order_id).await.unwrap().remove(0).postings
    }
}
