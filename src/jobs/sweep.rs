//! Each minute's sweep. It sends the messages that are owed, and then does what can wait.

use std::{sync::Arc, time::Duration};

use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use tokio::sync::OnceCell;

use super::{
    chores,
    outbox::{self, Claimed, Outbox, TIME_PER_MESSAGE},
    round::Rounds,
};
use crate::{
    aws::Fault,
    context::{Context, log::Metric, settings::Settings},
    notify::publish::Publisher,
    update::{
        Mode,
        late_match::{self, LateMatches, MATCH_WITHIN},
    },
    values::time::DAY,
};

/// Left for the log line and the return.
const MARGIN: Duration = Duration::from_secs(1);
/// The outbox has this long before the other jobs, and whatever they leave after them. So a backlog
/// of emails cannot starve those jobs.
const FIRST_TIME_FOR_OUTBOX: Duration = Duration::from_secs(3);
/// For the late matches, and again for the chores.
const TIME_PER_JOB: Duration = Duration::from_secs(8);
/// The same while the day's round is due, which needs 15 seconds to take a step.
const TIME_PER_JOB_BESIDE_ROUND: Duration = Duration::from_millis(2500);

pub(crate) struct Sweeper {
    publisher: Arc<Publisher>,
    /// `None` if the day's round is off.
    rounds: Option<Rounds>,
    reports_silence: bool,
    /// Set once a sweep of this process has left its notes for `amwalctl` in the table.
    notes_left: OnceCell<()>,
}

impl Sweeper {
    pub fn new(settings: &Settings, aws: &SdkConfig, publisher: Arc<Publisher>) -> Self {
        Self {
            publisher,
            reports_silence: settings.reports_silence,
            rounds: Rounds::of(settings, aws),
            notes_left: OnceCell::new(),
        }
    }

    pub fn call_amwal_through(&mut self, http: SharedHttpConnector) {
        if let Some(rounds) = &mut self.rounds {
            rounds.call_amwal_through(http);
        }
    }

    /// Returns how many messages it claimed. It fails only if it could not empty the outbox.
    pub async fn sweep(&self, context: Context<'_>) -> Result<u32, Fault> {
        let mut claimed = Claimed::default();
        let result = self.send_and_work(context.leaving(MARGIN), &mut claimed).await;
        context.log.set("version", env!("CARGO_PKG_VERSION"));
        context.log.set("claimed", claimed.count);
        // A sweep that could not look reports no age, and the alarm takes that silence for trouble.
        result?;
        context.log.count(Metric::OldestUnsentAlertSeconds, claimed.longest_wait.as_secs());
        Ok(claimed.count)
    }

    async fn send_and_work(
        &self,
        context: Context<'_>,
        claimed: &mut Claimed,
    ) -> Result<(), Fault> {
        let first_share = context.deadline.at_most(FIRST_TIME_FOR_OUTBOX);
        let first_result = outbox::send_due(context, first_share, &self.publisher, claimed).await;
        let has_backlog = first_share.is_over();

        let rest = context.leaving(TIME_PER_MESSAGE);
        let outbox = self.do_what_can_wait(rest).await;
        if (has_backlog || outbox == Outbox::MayHaveMore) && !rest.deadline.is_over() {
            outbox::send_due(context, rest.deadline, &self.publisher, claimed).await?;
        }
        first_result
    }

    /// A failure is logged, and the next sweep tries again.
    async fn do_what_can_wait(&self, context: Context<'_>) -> Outbox {
        let Context { store, deadline, log, .. } = context;
        if deadline.is_over() {
            return Outbox::Unchanged;
        }
        let leave_notes = async || {
            store.note_policy(deadline).await?;
            store.mark_if_nothing_awaits_replay(deadline).await
        };
        if let Err(fault) = self.notes_left.get_or_try_init(leave_notes).await {
            log.error(format_args!("noting the settings: {fault}"));
        }

        if self.reports_silence
            && let Err(fault) = report_silence(context).await
        {
            log.error(format_args!("finding the last delivery: {fault}"));
        }

        let is_round_due = self.rounds.as_ref().is_some_and(|rounds| rounds.may_be_due(context));
        let time_per_job = if is_round_due { TIME_PER_JOB_BESIDE_ROUND } else { TIME_PER_JOB };
        let mut outbox = Outbox::Unchanged;
        let oldest = Some(context.clock.started_at.minus(MATCH_WITHIN));
        let LateMatches { matched, mut faults } =
            late_match::match_all(context.at_most(time_per_job), oldest, Mode::Commit)
                .await
                .unwrap_or_else(|fault| LateMatches { matched: 0, faults: vec![fault] });
        if matched > 0 {
            log.set("matched", matched);
            outbox = Outbox::MayHaveMore;
        }
        if let Some(fault) = faults.pop() {
            log.error(format_args!("matching: {fault}"));
        }
        match chores::do_all(context.at_most(time_per_job)).await {
            Ok(Outbox::Unchanged) => {}
            Ok(Outbox::MayHaveMore) => outbox = Outbox::MayHaveMore,
            Err(fault) => log.error(format_args!("listing the chores: {fault}")),
        }
        if let Some(rounds) = &self.rounds
            && rounds.work_if_due(context).await == Outbox::MayHaveMore
        {
            outbox = Outbox::MayHaveMore;
        }
        outbox
    }
}

async fn report_silence(context: Context<'_>) -> Result<(), Fault> {
    if let Some(last) = context.store.last_accepted_within(context.deadline).await? {
        let days = context.now().distance(last).as_secs() / DAY.as_secs();
        context.log.count(Metric::DaysWithoutDelivery, days);
    }
    Ok(())
}
