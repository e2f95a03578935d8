//! What `reconcile` says, order by order and at the end.

use amwal_webhooks::{
    jobs::reconcile::{CheckError, Checked, Part},
    order::{Change, Fulfillment, Order},
};
use anyhow::{Result, ensure};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{
    amwal::merchant_api,
    output::{self, JsonArray, counted, rows},
};

#[derive(Default, Serialize)]
pub struct Report {
    dry_run: bool,
    checked: u64,
    changed: u64,
    unconfirmed: u64,
    unknown: u64,
    failed: u64,
    alerts: usize,
    /// Each order that is unconfirmed, unknown or failed.
    problems: Vec<Value>,
    #[serde(skip)]
    confirmed: u64,
    #[serde(skip)]
    changes: Option<JsonArray>,
}

impl Report {
    pub fn new(dry_run: bool, as_json: bool) -> Self {
        Self { dry_run, changes: as_json.then(|| JsonArray::inside("changes")), ..Self::default() }
    }

    /// A change is printed at once, so that an interrupted run has reported all that it wrote.
    pub fn add(&mut self, id: &str, result: &Result<Checked, CheckError>) -> Result<()> {
        self.checked += 1;
        let checked = match result {
            Ok(checked) => checked,
            Err(error @ CheckError::UnknownOrder) => {
                self.unknown += 1;
                return self.problem(id, id, "unknown", &error.to_string());
            }
            Err(error) => {
                self.failed += 1;
                let detail = match error {
                    CheckError::Api(error) => merchant_api::explain(error),
                    other => other.to_string(),
                };
                return self.problem(id, id, "failed", &detail);
            }
        };
        self.alerts += checked.alerts;
        if checked.changed {
            self.changed += 1;
            match &mut self.changes {
                Some(changes) => changes.push(&as_json(checked))?,
                None => in_words(checked).iter().try_for_each(|line| output::line(line))?,
            }
        }
        if checked.unconfirmed.is_empty() {
            self.confirmed += u64::from(!checked.changed);
            return Ok(());
        }
        self.unconfirmed += 1;
        let parts: Vec<String> = checked.unconfirmed.iter().map(Part::to_string).collect();
        let detail = format!("Amwal's reply does not bear out its {}", parts.join(", "));
        self.problem(id, &rows::name(&checked.after), "unconfirmed", &detail)
    }

    fn problem(&mut self, id: &str, name: &str, result: &str, detail: &str) -> Result<()> {
        if self.changes.is_none() {
            return output::line(&format!("{name}: {result}. {detail}."));
        }
        self.problems.push(json!({ "order_id": id, "result": result, "detail": detail }));
        Ok(())
    }

    /// Prints the counts, and gives the command's verdict.
    pub fn finish(mut self) -> Result<()> {
        match self.changes.take() {
            Some(changes) => changes.finish_with(&self)?,
            None => self.print()?,
        }
        ensure!(
            self.failed == 0,
            "{} could not be checked",
            counted(self.failed, "order", "orders")
        );
        ensure!(
            self.checked == 0 || self.unknown < self.checked,
            "Amwal knows none of these ids. Check that they are Amwal's own, and that the keys \
             are of the same environment"
        );
        Ok(())
    }

    fn print(&self) -> Result<()> {
        let counts = [
            (self.changed, if self.dry_run { "would change" } else { "changed" }),
            (self.confirmed, "the same as at Amwal"),
            (self.unconfirmed, "unconfirmed"),
            (self.unknown, "unknown to Amwal"),
            (self.failed, "failed"),
        ];
        let counts = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}"));
        match self.checked {
            0 => output::line("There is no order to check.")?,
            count => output::line(&format!(
                "Checked {}: {}.",
                counted(count, "order", "orders"),
                counts.collect::<Vec<_>>().join(", ")
            ))?,
        }
        if self.unconfirmed > 0 {
            output::line(
                "An unconfirmed order keeps what was known. Look at it in Amwal's portal.",
            )?;
        }
        match self.alerts {
            _ if self.dry_run => output::line("Nothing was written."),
            0 => Ok(()),
            count => output::line(&format!(
                "The function's sweep will send support {}.",
                counted(count, "alert", "alerts")
            )),
        }
    }
}

fn in_words(Checked { before, after, changes, .. }: &Checked) -> Vec<String> {
    let was = before.as_ref().map(Order::stored_fulfillment);
    let headline = match was {
        None => format!("never arrived, and is {}", rows::decision(after)),
        Some(was) if was == after.fulfillment => format!("is still {}", rows::decision(after)),
        Some(was) => format!("was {was}, and is now {}", rows::decision(after)),
    };
    let mut lines: Vec<String> =
        changes.iter().filter_map(|change| sentence(after, change)).collect();
    let status_before =
        before.as_ref().and_then(|before| before.amwal_installment_status.as_deref());
    if let Some(status) =
        after.amwal_installment_status.as_deref().filter(|status| Some(*status) != status_before)
    {
        lines.push(is_now("Amwal's own installment status", status_before, status));
    }
    if changes.is_empty() && lines.is_empty() {
        lines.push(
            "No status changed. Amwal gave details that were missing, such as an amount or an RRN."
                .into(),
        );
    }
    if was != Some(after.fulfillment) {
        lines.push(after.meaning().into());
    }
    if was == Some(Fulfillment::Ready) && after.fulfillment != Fulfillment::Ready {
        lines.push("Check whether the goods have gone out already.".into());
    }
    let headline = format!("{}: {headline}.", rows::name(after));
    [headline].into_iter().chain(lines.iter().map(|line| format!("  {line}"))).collect()
}

fn sentence(order: &Order, change: &Change) -> Option<String> {
    let (what, from, to): (String, _, _) = match change {
        Change::Status { from, to } => (
            "The payment's status".into(),
            from.as_ref().map(|status| status.as_str()),
            to.as_str(),
        ),
        Change::Dispute { from, to } => {
            ("The chargeback".into(), from.as_ref().map(|status| status.as_str()), to.as_str())
        }
        Change::Installment { id, from, to } => (
            format!("Installment request {id}"),
            from.as_ref().map(|status| status.word()),
            to.word(),
        ),
        Change::Refund { id, from, to } => {
            let amount = order
                .refunds
                .get(id)?
                .amount
                .map(|amount| format!(" of {}", order.in_currency(amount)));
            (
                format!("Refund {id}{}", amount.unwrap_or_default()),
                from.as_ref().map(|status| status.word()),
                to.word(),
            )
        }
        _ => return None,
    };
    Some(is_now(&what, from, to))
}

fn is_now(what: &str, from: Option<&str>, to: &str) -> String {
    let was = from.map(|from| format!(" (was: {from})")).unwrap_or_default();
    format!("{what} is now: {to}{was}.")
}

fn as_json(Checked { before, after, changes, .. }: &Checked) -> Value {
    rows::correction(before.as_ref(), after, changes)
}
