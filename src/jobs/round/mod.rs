//! The day's round: check the open work with Amwal, and then send support one summary, if there is
//! something to say.
//!
//! It takes the time that a sweep has left, and the next sweep carries on. A sweep leases the round
//! by a conditional write, and the summary is stored by the write that ends it. So sweeps may
//! overlap or crash, and there is still one summary for each date.

mod check;
mod plan;

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use check::{CheckState, Checker};
use jiff::civil::DateTime;

use super::outbox::Outbox;
use crate::{
    aws::{Fault, FaultKind},
    context::{
        Context,
        log::Metric,
        settings::{Reminders, Settings},
    },
    notify::summary::{self, Draft},
    store::{CheckProgress, Round, Transaction, Write, keys},
    values::time::{HOUR, Time},
    words::Language,
};

/// Longer than an invocation, and over by the next minute's sweep.
const LEASE: Duration = Duration::from_secs(45);
/// A step, and the summary, begin only with this much of the invocation left.
const TIME_TO_START: Duration = Duration::from_secs(15);
/// Kept back from the work, to save its result.
const TIME_TO_SAVE: Duration = Duration::from_secs(2);
/// A round that fails for less than this is no news: the next sweep carries on.
const OVERDUE_AFTER_HOURS: i8 = 2;
const MAX_PLAN_BYTES: usize = 300_000;

pub(super) struct Rounds {
    /// In Riyadh. The round of a date is due from this hour until the same hour of the next day.
    hour: u8,
    /// `None` if the function has no secret key.
    checker: Option<Checker>,
    reminders: Reminders,
    language: Language,
    /// The last date whose round this process knows to be over. It saves a read in each later
    /// sweep.
    settled_date: Mutex<String>,
}

/// Where the round of one date stands.
enum RoundState {
    NotBegun,
    /// It has begun, and no sweep is at work on it.
    Waiting,
    /// Another sweep has it, or Amwal has asked for a pause.
    Leased,
    /// It is finished, or its date is over and it never began.
    Settled,
}

impl Rounds {
    /// `None` if the round is off.
    pub fn of(settings: &Settings, aws: &SdkConfig) -> Option<Self> {
        let (hour, checker) = (settings.summary_hour?, Checker::of(settings, aws));
        Some(Self {
            hour,
            checker,
            reminders: settings.summary_reminders,
            language: settings.support_language,
            settled_date: Mutex::default(),
        })
    }

    pub fn call_amwal_through(&mut self, http: SharedHttpConnector) {
        if let Some(checker) = &mut self.checker {
            checker.http = Some(http);
        }
    }

    /// Shifting the time back by the round's hour makes each round fall due at midnight of its date.
    fn shifted_time(&self, context: Context<'_>) -> DateTime {
        context.clock.started_at.minus(HOUR * self.hour.into()).in_riyadh()
    }

    /// Whether this process has yet to see the end of the latest round.
    pub fn may_be_due(&self, context: Context<'_>) -> bool {
        *self.settled_date() != self.shifted_time(context).date().to_string()
    }

    /// Takes the round one step further, if one is due. A failure is logged.
    pub async fn work_if_due(&self, context: Context<'_>) -> Outbox {
        if !self.may_be_due(context) || context.deadline.time_left() < TIME_TO_START {
            return Outbox::Unchanged;
        }
        let shifted_time = self.shifted_time(context);
        let date = shifted_time.date().to_string();
        match self.step(context, &date).await {
            Ok(outbox) => outbox,
            // Another sweep took the round first.
            Err(fault) if fault.kind == FaultKind::Conflict => Outbox::Unchanged,
            Err(fault) => {
                context.log.error(format_args!("the round: {fault}"));
                if shifted_time.hour() >= OVERDUE_AFTER_HOURS {
                    context.log.count(Metric::RoundFailed, 1);
                }
                Outbox::Unchanged
            }
        }
    }

    fn settled_date(&self) -> MutexGuard<'_, String> {
        self.settled_date.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn step(&self, context: Context<'_>, date: &str) -> Result<Outbox, Fault> {
        let now = context.now();
        let latest = context.store.round(context.deadline).await?.unwrap_or_default();
        let (mut round, plan) = match state_of_round(&latest, date, now) {
            RoundState::Settled => {
                date.clone_into(&mut self.settled_date());
                return Ok(Outbox::Unchanged);
            }
            RoundState::Leased => return Ok(Outbox::Unchanged),
            RoundState::Waiting => (latest, None),
            RoundState::NotBegun => {
                let order_ids = self.orders_to_check(context.leaving(TIME_TO_SAVE), now).await?;
                (begin(latest, date, now, order_ids.as_deref()), order_ids.map(as_many_as_fit))
            }
        };
        round.leased_until = Some(now.plus(LEASE));
        save(context, &mut round, plan.clone().map(Write::RoundPlan)).await?;
        context.log.set("round", date);

        let checked = self.check(context.leaving(TIME_TO_SAVE), &mut round, plan).await;
        match checked {
            Ok(CheckState::Over) if context.deadline.time_left() >= TIME_TO_START => {
                finish(context, round, self.reminders, self.language).await?
            }
            Ok(CheckState::PausedFor(pause)) => {
                let_go(context, round, Some(context.now().plus(pause))).await?
            }
            Ok(CheckState::Over) | Err(_) => let_go(context, round, None).await?,
        }
        checked.map(|_| Outbox::MayHaveMore)
    }

    /// `None` if the function cannot ask Amwal.
    async fn orders_to_check(
        &self,
        context: Context<'_>,
        now: Time,
    ) -> Result<Option<Vec<String>>, Fault> {
        if self.checker.is_none() {
            return Ok(None);
        }
        plan::orders_to_check(context, now).await.map(Some)
    }

    async fn check(
        &self,
        context: Context<'_>,
        round: &mut Round,
        plan: Option<Vec<String>>,
    ) -> Result<CheckState, Fault> {
        let (Some(checker), Some(progress)) = (&self.checker, &mut round.check) else {
            return Ok(CheckState::Over);
        };
        let state = checker.check(context, progress, plan, round.started_at).await;
        context.log.set("asked", progress.asked);
        state
    }
}

/// `latest` is the round that the table has, which may be of an earlier date.
fn state_of_round(latest: &Round, date: &str, now: Time) -> RoundState {
    let has_begun = *latest.date >= *date;
    let is_today = date == now.in_riyadh().date().to_string();
    let is_settled = if has_begun { latest.finished_at.is_some() } else { !is_today };
    if is_settled {
        RoundState::Settled
    } else if latest.leased_until > Some(now) {
        RoundState::Leased
    } else if has_begun {
        RoundState::Waiting
    } else {
        RoundState::NotBegun
    }
}

fn begin(last: Round, date: &str, now: Time, order_ids: Option<&[String]>) -> Round {
    Round {
        date: date.into(),
        started_at: now,
        finished_at: None,
        previous_finished_at: last.last_finished_at(),
        check: order_ids
            .map(|ids| CheckProgress { planned: ids.len() as u64, ..CheckProgress::default() }),
        summary_at: None,
        previous_summary_at: last
            .summary_at
            .or(last.previous_summary_at)
            .or(last.last_finished_at()),
        first_started_at: last.first_started_at.or(Some(now)),
        ..last
    }
}

fn as_many_as_fit(order_ids: Vec<String>) -> Vec<String> {
    const BYTES_AROUND_AN_ID: usize = 3;

    let mut bytes = 0;
    let fits = |id: &String| {
        bytes += id.len() + BYTES_AROUND_AN_ID;
        bytes <= MAX_PLAN_BYTES
    };
    order_ids.into_iter().take_while(fits).collect()
}

/// Leaves the round to a later sweep, which takes it up no sooner than `not_before`.
async fn let_go(
    context: Context<'_>,
    mut round: Round,
    not_before: Option<Time>,
) -> Result<(), Fault> {
    round.leased_until = not_before;
    save(context, &mut round, None).await
}

async fn finish(
    context: Context<'_>,
    mut round: Round,
    reminders: Reminders,
    language: Language,
) -> Result<(), Fault> {
    let now = context.now();
    let draft = Draft::read(context.leaving(TIME_TO_SAVE), &round, true, now).await?;
    let has_summary = draft.is_to_be_sent(reminders);
    let alert = has_summary.then(|| summary::email(&draft, &round.date, language, now));
    if has_summary {
        round.alerted_quiet_since = draft.quiet_since.or(round.alerted_quiet_since);
        round.summary_at = Some(now);
    }
    round.told = draft.told_for_next_round(has_summary);
    round.finished_at = Some(now);
    round.leased_until = None;

    let mut transaction = Transaction::new(now);
    transaction.add(Write::Round(round.next_version()));
    if let Some(alert) = alert {
        transaction.add(Write::Alert { pk: keys::SYSTEM.into(), alert: alert.into() });
    }
    context.store.commit(&transaction, context.deadline).await?;

    context.log.set("summary", has_summary);
    if let Some(progress) = round.check.filter(CheckProgress::has_checked_none) {
        let reason = progress.stopped.as_deref().unwrap_or("every call failed");
        context.log.error(format_args!("the round checked no order: {reason}"));
        context.log.count(Metric::RoundFailed, 1);
    }
    Ok(())
}

/// One try, which succeeds only if the round is as it was read.
async fn save(
    context: Context<'_>,
    round: &mut Round,
    beside_it: Option<Write>,
) -> Result<(), Fault> {
    let mut transaction = Transaction::new(context.now());
    transaction.add(Write::Round(round.next_version()));
    if let Some(write) = beside_it {
        transaction.add(write);
    }
    context.store.commit(&transaction, context.deadline).await
}
