//! `export orders` and `export refunds`: each as it stands today.

use amwal_webhooks::{
    order::{Order, Refund},
    store::{Entry, List},
};
use anyhow::Result;

use super::{
    Args, What,
    writer::{Sink, Writer},
    xlsx::Xlsx,
};
use crate::{
    Options,
    connect::target::Target,
    input::dates::{self, Range},
    output::{
        self,
        rows::{self, Row},
    },
};

pub async fn export(args: &Args, options: &Options, sink: Sink<'_>) -> Result<()> {
    let zone = &options.timezone;
    let range = args.range(zone)?;
    let store = Target::connect(options).await?.store();
    let (list, to, name, blank) = if args.what == What::Refunds {
        // The list has an order under the date of its newest refund. Its older refunds may be in
        // the range, so the list is read to its end.
        (List::Refunds, None, "refunds", rows::refund(&Order::default(), "", &Refund::default()))
    } else {
        (List::Orders, range.to, "orders", rows::order(&Order::default()))
    };
    let progress = args.progress_through(store.list(list, range.from, to)).await?;

    let mut writer = Writer::new(args, options, name, &blank, Xlsx::new, sink)?;
    let mut cursor = store.list(list, range.from, to);
    let (mut written, mut outdated) = (0_u64, 0);
    while let Some(Entry::Order(order)) = cursor.next().await? {
        for row in rows_of(&order, args, range) {
            writer.push(&row)?;
            written += 1;
        }
        outdated += u64::from(order.needs_replay());
        progress.inc(1);
    }
    let sheets = writer.workbook().map_or(1, Xlsx::sheets);
    writer.finish()?;

    progress.finish_and_clear();
    rows::note_outdated(outdated);
    let on = if sheets > 1 { format!(", on {sheets} sheets") } else { String::new() };
    let count = output::counted(written, "row", "rows");
    output::note(&format!("Exported {count}{on}. Dates are read in {}.", dates::zone_name(zone)));
    Ok(())
}

fn rows_of(order: &Order, args: &Args, range: Range) -> Vec<Row> {
    if !args.environment.keeps(order.environment.as_deref()) {
        return Vec::new();
    }
    if args.what != What::Refunds {
        return vec![rows::order(order)];
    }
    let refunds = order.refunds.iter().filter(|(_, refund)| range.contains(refund.first_seen_at));
    refunds.map(|(id, refund)| rows::refund(order, id, refund)).collect()
}
