//! `list cases`: a row for each case that is open or postponed, in the summary's sequence.

use amwal_webhooks::{
    aws::Deadline,
    store::{CaseFile, Store},
    values::time::Time,
};
use anyhow::Result;

use super::printer::{Printer, note_if_incomplete};
use crate::{
    Options,
    connect::target::Target,
    input::{dates::Range, environment::EnvironmentArgs},
    output::{case_rows, failure, rows},
};

/// What fits a terminal. JSON has every column.
const TABLE_COLUMNS: [&str; 11] = [
    "since",
    "shop_order",
    "id",
    "kind",
    "state",
    "put_off_until",
    "due",
    "total_amount",
    "environment",
    "view",
    "note",
];

pub async fn print(
    range: Range,
    environment: &EnvironmentArgs,
    mut printer: Printer<'_>,
    options: &Options,
) -> Result<()> {
    let (store, now) = (Target::connect(options).await?.store(), Time::now());
    let mut files = Vec::new();
    let keep = |mut file: CaseFile| {
        file.cases.retain(|case| range.contains(case.since));
        if !file.cases.is_empty() && environment.keeps(file.order.environment.as_deref()) {
            files.push(file);
        }
    };
    let missed = store.walk_open_cases(now, Deadline::interactive(), keep).await?;
    files.sort_by_cached_key(CaseFile::place_in_sequence);

    for page in files.chunks(100) {
        if printer.is_full() {
            break;
        }
        for row in rows_of(&store, page, now).await? {
            if !printer.is_full() {
                printer.print(if options.json { row } else { row.only(&TABLE_COLUMNS) })?;
            }
        }
    }
    printer.finish()?;
    note_if_incomplete(&store).await?;
    failure::if_any_is_unreadable(missed.unreadable)
}

async fn rows_of(store: &Store, files: &[CaseFile], now: Time) -> Result<Vec<rows::Row>> {
    let mut cases = Vec::new();
    for file in files {
        cases.extend(file.cases.iter().map(|case| (&file.order, case)));
    }
    let notes = store.last_notes(&cases, Deadline::interactive()).await?;
    let with_notes = cases.into_iter().zip(notes);
    Ok(with_notes
        .map(|((order, case), note)| case_rows::case(order, case, note.as_ref(), now))
        .collect())
}
