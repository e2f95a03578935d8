//! What the terminal and the workbook both say of a period: its totals, and how far to trust them.

use amwal_webhooks::{
    statement::{Period, Statement, Total},
    values::{money::SignedMoney, time::Time},
};
use anyhow::Result;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::{
    Options,
    commands::export::{Args, Format},
    input::dates,
    output::{self, counted},
};

pub const HEADINGS: [&str; 6] = ["rows", "gross", "fee", "fee_vat", "net", "taxes"];

pub struct Report {
    pub statement: Statement,
    pub period: Period,
    pub exported_at: Time,
}

impl Report {
    pub fn title(&self, zone: &TimeZone) -> String {
        let name = if self.period.is_sandbox { "SANDBOX ledger" } else { "Ledger" };
        let (from, to) = (self.period.from, self.period.to);
        let from = from.map_or("the start".into(), |from| dates::short(from, zone));
        let to = dates::short(to.unwrap_or(self.exported_at), zone);
        format!("{name} from {from} to {to}, {}", dates::zone_name(zone))
    }

    /// Why the totals may be short, or may differ from those of an earlier export.
    pub fn warnings(&self, zone: &TimeZone) -> Vec<String> {
        let statement = &self.statement;
        let rows = |count: u64| counted(count, "row", "rows");
        let mut warnings = Vec::new();
        if statement.awaits_replay {
            warnings.push(
                "INCOMPLETE: orders from an earlier release have no rows yet. Run `amwalctl replay --all`.".into(),
            );
        }
        if statement.lacks_details {
            warnings.push(
                "Orders from an earlier release may lack their taxes, their bank and some checks. Run `amwalctl replay --all`.".into(),
            );
        }
        if statement.estimated > 0 {
            let count = rows(statement.estimated);
            warnings
                .push(format!("INCOMPLETE: payloads had expired, so {count} had to be estimated."));
        }
        if let Some(first) = statement.heard_only_since {
            warnings.push(format!(
                "PARTIAL: the first delivery came on {}. Of the time before, this has only the orders heard of since.",
                dates::short(first, zone)
            ));
        }
        if statement.is_still_open {
            warnings
                .push("This period is still open. Close it an hour or more after its end.".into());
        }
        if statement.added_since_the_end > 0 {
            let count = rows(statement.added_since_the_end);
            warnings.push(format!(
                "LATE: {count} of this period came after its end. An earlier export may be short."
            ));
        }
        if statement.late_for_earlier_periods > 0 {
            let count = rows(statement.late_for_earlier_periods);
            warnings.push(format!(
                "LATE: {count} of an earlier period came during this one. Export that period again."
            ));
        }
        warnings
    }

    /// For a period without rows.
    pub fn emptiness(&self) -> Option<String> {
        if self.statement.totals.currencies().next().is_some() {
            return None;
        }
        let has_only_sandbox_rows = self.statement.left_out > 0 && !self.period.is_sandbox;
        let hint = if has_only_sandbox_rows {
            " For the sandbox's rows, add --environment sandbox."
        } else {
            ""
        };
        Some(format!("The ledger has no movement of money in this period.{hint}"))
    }

    /// Each kind with its total, and last the sum of them all.
    pub fn lines(&self, currency: &str) -> Vec<(String, Total)> {
        let totals = &self.statement.totals;
        let kinds = totals.by_kind(currency).map(|(kind, total)| (kind.to_string(), total));
        kinds.chain([("total".into(), totals.of(currency))]).collect()
    }

    /// The totals go to standard output, unless the rows have taken it.
    pub fn print(&self, args: &Args, options: &Options) -> Result<()> {
        let text = self.as_text(args.format(options), &options.timezone);
        match args.output {
            None => text.iter().for_each(|line| output::note(line)),
            Some(_) if options.json => output::json(&self.as_json(&options.timezone))?,
            Some(_) => text.iter().try_for_each(|line| output::line(line))?,
        }
        self.warnings(&options.timezone)
            .iter()
            .for_each(|warning| output::note(&format!("warning: {warning}")));
        Ok(())
    }

    fn as_text(&self, format: Format, zone: &TimeZone) -> Vec<String> {
        let line = |name: &str, [rows, gross, fee, vat, net, taxes]: [String; 6]| {
            format!("{name:<19} {rows:>6} {gross:>14} {fee:>11} {vat:>10} {net:>14} {taxes:>12}")
        };
        let mut text = vec![self.title(zone)];
        text.extend(self.emptiness());
        for currency in self.statement.totals.currencies() {
            text.extend([String::new(), line(currency, HEADINGS.map(String::from))]);
            for (name, total) in self.lines(currency) {
                let [gross, fee, vat, net, taxes] = amounts(total).map(String::from);
                text.push(line(&name, [total.rows.to_string(), gross, fee, vat, net, taxes]));
            }
        }
        if self.statement.to_check > 0 {
            let count = counted(self.statement.to_check, "thing", "things");
            let how =
                if format == Format::Xlsx { "See the sheet" } else { "Export a workbook, and see" };
            text.extend([String::new(), format!("{count} to check. {how} \"To check\".")]);
        }
        text
    }

    fn as_json(&self, zone: &TimeZone) -> Value {
        let mut totals = Vec::new();
        for currency in self.statement.totals.currencies() {
            for (kind, total) in self.lines(currency) {
                let [gross, fee, fee_vat, net, taxes] = amounts(total);
                totals.push(json!({
                    "currency": currency, "kind": kind, "rows": total.rows,
                    "gross": gross, "fee": fee, "fee_vat": fee_vat, "net": net, "taxes": taxes,
                }));
            }
        }
        json!({
            "from": self.period.from,
            "to": self.period.to,
            "complete": self.statement.is_complete(),
            "warnings": self.warnings(zone),
            "to_check": self.statement.to_check,
            "totals": totals,
        })
    }
}

/// In the sequence of the headings.
pub fn amounts(Total { amounts, taxes, .. }: Total) -> [SignedMoney; 5] {
    [amounts.gross, amounts.fee, amounts.fee_vat, amounts.net(), taxes.into()]
}
