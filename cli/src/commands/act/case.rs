//! `case`: close, snooze, note, answered and reopen.

use amwal_webhooks::{
    order::{Case, CaseKind, CaseState, Order},
    people::{Deed, Done},
    values::time::Time,
};
use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use super::{ActArgs, Actor, backlog};
use crate::{
    Options,
    input::dates::{self, Meaning},
    output,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Close a case. News of the same kind opens it again
    #[command(after_help = "Examples:
  amwalctl --stack amwal-production case close 000000412 --note 'Paid by bank transfer'
  amwalctl --stack amwal-production case close --opened-before 2026-04-01 --note 'Done before the upgrade' --dry-run")]
    #[command(group = clap::ArgGroup::new("which").required(true))]
    Close {
        /// The shop's order number, Amwal's order id, the reference, a refund's RRN, or a body id
        #[arg(group = "which")]
        id: Option<String>,
        /// Close every case that has had no news since this day began, but never a chargeback
        #[arg(long, value_name = "DAY", group = "which", conflicts_with = "seen")]
        opened_before: Option<String>,
        /// Say which cases --opened-before would close, and write nothing
        #[arg(long, conflicts_with = "id")]
        dry_run: bool,
        /// Why
        #[arg(long, value_name = "TEXT")]
        note: String,
        #[command(flatten)]
        args: CaseArgs,
    },
    /// Keep a case out of the summary for up to 30 days. News wakes it, and so does a near deadline
    #[command(
        after_help = "Example:\n  amwalctl --stack amwal-production case snooze 000000412 --until 3d"
    )]
    Snooze {
        /// As for `show`
        id: String,
        /// The day on which it comes back: 2026-04-01, or 3d from now
        #[arg(long, value_name = "DAY")]
        until: String,
        /// Why
        #[arg(long, value_name = "TEXT")]
        note: Option<String>,
        #[command(flatten)]
        args: CaseArgs,
    },
    /// Add a note to a case, with or without a deadline
    #[command(
        after_help = "Example:\n  amwalctl --stack amwal-production case note 000000412 --note 'Amwal wants proof' --due 7d"
    )]
    Note {
        /// As for `show`
        id: String,
        /// The note
        #[arg(long, value_name = "TEXT")]
        note: String,
        /// The last day for it: 2026-04-01, or 7d from now
        #[arg(long, value_name = "DAY")]
        due: Option<String>,
        #[command(flatten)]
        args: CaseArgs,
    },
    /// Record that a chargeback's evidence was sent. That meets its deadline, and the case stays open
    #[command(
        after_help = "Example:\n  amwalctl --stack amwal-production case answered 000000412 --note 'Sent the invoice and the proof of delivery'"
    )]
    Answered {
        /// As for `show`
        id: String,
        /// What was sent
        #[arg(long, value_name = "TEXT")]
        note: String,
        #[command(flatten)]
        act: ActArgs,
    },
    /// Open a case that was closed or postponed
    #[command(after_help = "Example:\n  amwalctl --stack amwal-production case reopen 000000412")]
    Reopen {
        /// As for `show`
        id: String,
        /// Why
        #[arg(long, value_name = "TEXT")]
        note: Option<String>,
        #[command(flatten)]
        args: CaseArgs,
    },
}

#[derive(clap::Args)]
pub struct CaseArgs {
    /// Which case, if the order has several
    #[arg(long, value_parser = kind)]
    kind: Option<CaseKind>,
    #[command(flatten)]
    act: ActArgs,
}

fn kind(typed: &str) -> Result<CaseKind, String> {
    let name = typed.trim().to_lowercase().replace('-', "_");
    let known = CaseKind::ALL.iter().copied().find(|kind| kind.to_string() == name);
    known.ok_or_else(|| format!("use one of: {}", in_a_row(CaseKind::ALL.iter().copied())))
}

fn in_a_row(kinds: impl Iterator<Item = CaseKind>) -> String {
    kinds.map(|kind| kind.to_string()).collect::<Vec<_>>().join(", ")
}

/// A deed whose case is still to be chosen.
#[derive(Clone, Copy)]
enum CaseAction {
    Close,
    Snooze(Time),
    Note(Option<Time>),
    Answered,
    Reopen,
}

impl CaseAction {
    fn on(self, kind: CaseKind) -> Deed {
        match self {
            Self::Close => Deed::Close(kind),
            Self::Snooze(until) => Deed::Snooze(kind, until),
            Self::Note(due) => Deed::Note(kind, due),
            Self::Answered => Deed::Answered,
            Self::Reopen => Deed::Reopen(kind),
        }
    }

    fn suits(self, case: &Case) -> bool {
        match self {
            Self::Reopen => case.state != CaseState::Open,
            _ => case.state != CaseState::Closed,
        }
    }
}

pub async fn run(command: Command, options: &Options) -> Result<()> {
    let read_day = |flag, text: &str, meaning| {
        dates::read(flag, text, meaning, &options.timezone, Time::now())
    };
    let (id, action, note, args) = match command {
        Command::Close { opened_before: Some(day), dry_run, note, args, .. } => {
            let before = read_day("--opened-before", &day, Meaning::Since)?;
            let choice = backlog::Choice { before, kind: args.kind, note, dry_run };
            return backlog::close(choice, args.act, options).await;
        }
        Command::Close { id, note, args, .. } => {
            (id.unwrap_or_default(), CaseAction::Close, Some(note), args)
        }
        Command::Snooze { id, until, note, args } => {
            (id, CaseAction::Snooze(read_day("--until", &until, Meaning::ComesBack)?), note, args)
        }
        Command::Note { id, note, due, args } => {
            let due = due.map(|due| read_day("--due", &due, Meaning::Deadline)).transpose()?;
            (id, CaseAction::Note(due), Some(note), args)
        }
        Command::Answered { id, note, act } => (
            id,
            CaseAction::Answered,
            Some(note),
            CaseArgs { kind: Some(CaseKind::Chargeback), act },
        ),
        Command::Reopen { id, note, args } => (id, CaseAction::Reopen, note, args),
    };

    let actor = Actor::connect(args.act, options).await?;
    let order = actor.find(&id).await?;
    let kind = match args.kind {
        Some(kind) => kind,
        None => only_case(&order, action, actor.looked_at)?,
    };
    let done = actor.act(&order, action.on(kind), note.as_deref()).await?;
    if options.json {
        return output::json(&super::as_json(&done));
    }
    report(&done, &options.timezone)
}

/// The one case that the person can mean.
fn only_case(order: &Order, action: CaseAction, now: Time) -> Result<CaseKind> {
    let (name, mut cases) = (super::name(order), order.cases(now));
    // If none suits, the act itself says why not.
    if cases.iter().any(|case| action.suits(case)) {
        cases.retain(|case| action.suits(case));
    }
    match &cases[..] {
        [] => bail!("{name} has no case, so nothing was written"),
        [case] => Ok(case.kind),
        several => bail!(
            "{name} has several cases, so nothing was written. Choose one with --kind: {}",
            in_a_row(several.iter().map(|case| case.kind))
        ),
    }
}

/// It says what the case was about, so that the person sees any news that they have acted on.
fn report(done: &Done, zone: &TimeZone) -> Result<()> {
    output::line(&super::headline(done))?;
    for case in done.order.cases(Time::now()) {
        if Some(case.kind) == done.act.kind || case.state != CaseState::Closed {
            output::line(&format!("  {}", output::case_rows::headline(&case, zone)))?;
        }
    }
    if let Some(warning) = done.order.warning_of_unsettled_rejection() {
        output::line(&format!("  {warning}"))?;
    }
    Ok(())
}
