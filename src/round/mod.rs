//! The day's round: check the open work with Amwal, and then send support one summary.
//!
//! It takes the time that a sweep has left, and the next sweep carries on. A sweep holds the round
//! by a conditional write, and the summary is stored by the write that ends it. So sweeps may
//! overlap or crash, and there is still one summary for each date.

mod check;

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

use aws_config::SdkConfig;
use check::Amwal;

use crate::{
    aws::{Fault, FaultKind, Limit},
    log::{Line, Metric},
    reconcile,
    settings::Settings,
    store::{Along, Round, Store, Tally},
    summary,
    time::{Clock, DAY, HOUR, Time},
};

/// Longer than an invocation, and over by the next minute's sweep.
const HOLD_FOR: Duration = Duration::from_secs(45);
/// A step, and the summary, begin only with this much of the invocation left.
const TIME_TO_START: Duration = Duration::from_secs(15);
/// Kept back from the work, to save its result.
const TIME_TO_SAVE: Duration = Duration::from_secs(2);
/// A round that fails for less than this is no news: the next sweep carries on.
const OVERDUE_AFTER: Duration = HOUR.saturating_mul(2);
/// More than an hour's check gets through, and few enough for one item.
const MAX_PLANNED: usize = 5000;
const MAX_PLAN_BYTES: usize = 300_000;

pub(crate) struct Rounds {
    hour: u8,
    pub amwal: Option<Amwal>,
    /// The last date of which this process knows that nothing is left to do.
    settled: Mutex<String>,
}

impl Rounds {
    /// `None` if the round is off.
    pub fn of(settings: &Settings, aws: &SdkConfig) -> Option<Self> {
        let amwal = settings.secret_id.clone().map(|secret_id| Amwal {
            aws: aws.clone(),
            secret_id,
            address: settings.amwal_address.clone(),
            merchant_key: settings.merchant_key().map(str::to_owned),
            http: None,
        });
        Some(Self { hour: settings.summary_hour?, amwal, settled: Mutex::default() })
    }

    /// Does a step, if one is due. Returns whether that may have left alerts to send.
    pub async fn carry_on(
        &self,
        store: &Store,
        clock: Clock,
        limit: Limit,
        line: &mut Line,
    ) -> bool {
        // The round of a date is due from its hour until that hour of the next day.
        let since_due = clock.started_at.minus(HOUR * self.hour.into()).in_riyadh();
        let date = since_due.date().to_string();
        let settled = || self.settled.lock().unwrap_or_else(PoisonError::into_inner);
        if *settled() == date || limit.time_left() < TIME_TO_START {
            return false;
        }
        match self.step(&date, store, clock, limit, line).await {
            Ok(Step::Settled) => {
                *settled() = date;
                false
            }
            Ok(Step::Worked) => true,
            Ok(Step::Held) => false,
            Err(fault) if fault.kind == FaultKind::Conflict => false,
            Err(fault) => {
                line.error(format_args!("the round: {fault}"));
                if HOUR * since_due.hour().unsigned_abs().into() >= OVERDUE_AFTER {
                    line.count(Metric::RoundFailed, 1);
                }
                false
            }
        }
    }

    async fn step(
        &self,
        date: &str,
        store: &Store,
        clock: Clock,
        limit: Limit,
        line: &mut Line,
    ) -> Result<Step, Fault> {
        let (now, work_limit) = (clock.now(), limit.leaving(TIME_TO_SAVE));
        let mut round = store.round(limit).await?.unwrap_or_default();
        let is_new = *round.date < *date;
        // A date that is over gets no round of its own any more.
        let is_over = date != now.in_riyadh().date().to_string();
        if (is_new && is_over) || (!is_new && round.finished_at.is_some()) {
            return Ok(Step::Settled);
        }
        if round.held_until > Some(now) {
            return Ok(Step::Held);
        }

        let mut plan = None;
        if is_new {
            let ids = self.plan(store, now, work_limit).await?;
            round = begun(round, date, now, ids.as_deref());
            plan = ids.map(fitting);
        }
        round.held_until = Some(now.plus(HOLD_FOR));
        store
            .save_round(&mut round, plan.as_deref().map_or(Along::Nothing, Along::Plan), limit)
            .await?;
        line.set("round", date);

        let mut pause = Ok(None);
        if let (Some(amwal), Some(tally)) = (&self.amwal, &mut round.check) {
            let job = reconcile::Job { store, clock, limit: work_limit, dry_run: false };
            pause = amwal.check(tally, plan, round.started_at, &job).await;
            line.set("asked", tally.asked);
        }
        if matches!(pause, Ok(None)) && limit.time_left() >= TIME_TO_START {
            finish(round, store, clock, limit, line).await?;
        } else {
            round.held_until =
                pause.as_ref().ok().copied().flatten().map(|span| clock.now().plus(span));
            store.save_round(&mut round, Along::Nothing, limit).await?;
        }
        pause.map(|_| Step::Worked)
    }

    async fn plan(
        &self,
        store: &Store,
        now: Time,
        limit: Limit,
    ) -> Result<Option<Vec<String>>, Fault> {
        if self.amwal.is_none() {
            return Ok(None);
        }
        let horizon = Some(now.minus(DAY * 90));
        reconcile::open_work_since(store, horizon, now, MAX_PLANNED, limit).await.map(Some)
    }
}

enum Step {
    /// Nothing is left to do for this date.
    Settled,
    /// Another sweep has the round, or Amwal has asked for a pause.
    Held,
    Worked,
}

fn begun(last: Round, date: &str, now: Time, plan: Option<&[String]>) -> Round {
    Round {
        date: date.into(),
        started_at: now,
        finished_at: None,
        previous_finished_at: last.last_finished_at(),
        check: plan.map(|ids| Tally { planned: ids.len() as u64, ..Tally::default() }),
        first_started_at: last.first_started_at.or(Some(now)),
        ..last
    }
}

fn fitting(ids: Vec<String>) -> Vec<String> {
    let mut bytes = 0;
    let fits = |id: &String| {
        bytes += id.len() + 3;
        bytes <= MAX_PLAN_BYTES
    };
    ids.into_iter().take_while(fits).collect()
}

async fn finish(
    mut round: Round,
    store: &Store,
    clock: Clock,
    limit: Limit,
    line: &mut Line,
) -> Result<(), Fault> {
    let now = clock.now();
    let summary = summary::of_round(store, &round, now, limit.leaving(TIME_TO_SAVE)).await?;
    let alert = summary.alert(&round.date, now);
    round.quiet_told = summary.quiet_since.or(round.quiet_told);
    (round.finished_at, round.held_until) = (Some(now), None);
    store
        .save_round(&mut round, alert.as_ref().map_or(Along::Nothing, Along::Summary), limit)
        .await?;

    line.set("summary", alert.is_some());
    if let Some(tally) = round.check.filter(|it| it.planned > 0 && it.asked == it.failed) {
        line.error(format_args!(
            "the round checked no order: {}",
            tally.stopped.as_deref().unwrap_or("every call failed")
        ));
        line.count(Metric::RoundFailed, 1);
    }
    Ok(())
}
