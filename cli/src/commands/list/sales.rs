//! `list to-ship`, `check-first` and `shipped`: one row for each sale.

use amwal_webhooks::{
    aws::Deadline,
    store::{Entry, List},
    values::time::Time,
};
use anyhow::Result;

use super::printer::{Printer, note_if_incomplete};
use crate::{
    Options,
    connect::target::Target,
    input::{dates::Range, environment::EnvironmentArgs},
    output::{failure, rows::Cell, sale_rows},
};

pub async fn print(
    list: List,
    range: Range,
    environment: &EnvironmentArgs,
    mut printer: Printer<'_>,
    options: &Options,
) -> Result<()> {
    // The store's policy says which environment the stack ships in.
    let store = Target::connect(options).await?.writer().await?;
    let (environment, now) = (environment.for_shipping(&store), Time::now());
    let mut cursor = store.list(list, range.from, range.to).backwards();
    let mut unreadable = Vec::new();
    while !printer.is_full()
        && let Some(Entry::Order(payment)) =
            cursor.next_readable(Deadline::interactive(), &mut unreadable).await?
    {
        // The index lags, so the payment itself says whether its sale is still in this list.
        let Some(listed) = list.rows(&payment).pop().filter(|_| payment.is_in(&environment)) else {
            continue;
        };
        let row = if list == List::Shipped {
            sale_rows::shipped(&payment)
        } else {
            let warnings =
                Some(payment.warnings_before_shipping().join(" ")).filter(|text| !text.is_empty());
            sale_rows::sale(&payment).with("warning", Cell::Text(warnings))
        };
        let row =
            row.with("status_since", Cell::Time(Some(listed.since))).with_first("status_since");
        printer.print(row.with("view", Cell::text(payment.view(now))))?;
    }
    printer.finish()?;
    note_if_incomplete(&store).await?;
    failure::if_any_is_unreadable(unreadable)
}
