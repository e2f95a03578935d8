//! `case close --opened-before`: closes the old trouble that an upgrade brings back.

use amwal_webhooks::{
    aws::Deadline,
    order::{Case, CaseKind, Order},
    people::{self, ActError, Deed},
    store::CaseFile,
    values::time::Time,
};
use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::{ActArgs, Actor};
use crate::{
    Options,
    output::{self, JsonArray, case_rows, counted, failure},
};

/// Which cases to close, and why.
pub struct Choice {
    pub before: Time,
    pub kind: Option<CaseKind>,
    pub note: String,
    pub dry_run: bool,
}

#[derive(Default, Serialize)]
struct Totals {
    dry_run: bool,
    closed: u64,
    chargebacks_left_open: u64,
    refused: u64,
}

pub async fn close(choice: Choice, args: ActArgs, options: &Options) -> Result<()> {
    ensure!(
        choice.kind != Some(CaseKind::Chargeback),
        "--opened-before never closes a chargeback. Close each by its ID"
    );
    let actor = Actor::connect(args, options).await?;
    let note = Some(choice.note.as_str());
    actor.request(&Order::default(), Deed::Close(CaseKind::Held), note).check(actor.looked_at)?;

    let mut files = Vec::new();
    let keep_old = |mut file: CaseFile| {
        // An old case with fresh news is fresh trouble.
        file.cases.retain(|case| {
            case.news_at < choice.before && choice.kind.is_none_or(|kind| kind == case.kind)
        });
        files.push(file);
    };
    let missed =
        actor.store.walk_open_cases(actor.looked_at, Deadline::interactive(), keep_old).await?;

    let mut totals = Totals { dry_run: choice.dry_run, ..Totals::default() };
    let mut closed = JsonArray::inside("cases");
    for CaseFile { mut order, cases, .. } in files {
        for case in cases {
            if case.kind == CaseKind::Chargeback {
                totals.chargebacks_left_open += 1;
                continue;
            }
            if !choice.dry_run {
                match people::act(
                    &actor.store,
                    &actor.request(&order, Deed::Close(case.kind), note),
                    Time::now(),
                )
                .await
                {
                    Ok(done) => order = done.order,
                    Err(ActError::Refused(refused)) => {
                        totals.refused += 1;
                        output::note(&format!("{}: {refused}.", super::name(&order)));
                        continue;
                    }
                    Err(ActError::Store(fault)) => {
                        return Err(fault)
                            .context("stopped part of the way. It is safe to run it again");
                    }
                }
            }
            totals.closed += 1;
            print_case(&order, &case, &mut closed, options)?;
        }
    }

    if options.json { closed.finish_with(&totals) } else { totals.print() }?;
    ensure!(
        totals.refused == 0,
        "{} not closed",
        counted(totals.refused, "case was", "cases were")
    );
    failure::if_any_is_unreadable(missed.unreadable)
}

fn print_case(order: &Order, case: &Case, closed: &mut JsonArray, options: &Options) -> Result<()> {
    let row = case_rows::case(order, case, None, Time::now());
    if options.json {
        return closed.push(&row.only(&[
            "id",
            "order_id",
            "shop_order",
            "ref_id",
            "kind",
            "since",
            "detail",
        ]));
    }
    output::line(&format!("{} | {} | {}", super::name(order), case.kind, case.detail))
}

impl Totals {
    fn print(&self) -> Result<()> {
        let cases = counted(self.closed, "case", "cases");
        if self.dry_run {
            output::line(&format!("It would close {cases}. Nothing was written."))?;
        } else {
            output::line(&format!("Closed {cases}."))?;
        }
        if self.chargebacks_left_open > 0 {
            let count = counted(self.chargebacks_left_open, "chargeback stays", "chargebacks stay");
            output::line(&format!("{count} open. See `amwalctl list cases`."))?;
        }
        Ok(())
    }
}
