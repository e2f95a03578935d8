//! The checks that read the table.

use std::time::Duration;

use amwal_webhooks::{
    aws::Deadline,
    context::settings::Settings,
    store::{Entry, List, Store},
    values::time::Time,
};
use anyhow::Result;
use jiff::tz::TimeZone;

use super::{Finding, none_of};
use crate::{connect::target::Target, input::dates, output::counted};

/// A day, the hour for checking, and some slack.
const ROUND_OVERDUE: Duration = Duration::from_secs(27 * 3_600);
const WEEK: Duration = Duration::from_secs(7 * 86_400);

pub async fn unsent(store: &Store) -> Result<Finding> {
    // A younger alert may still be waiting for its first sweep.
    let overdue = Time::now().minus(Duration::from_secs(120));
    let mut cursor = store.list(List::Unsent, None, None);
    let (mut count, mut unreadable) = (0_u64, Vec::new());
    while let Some(Entry::Alert(alert)) =
        cursor.next_readable(Deadline::interactive(), &mut unreadable).await?
    {
        count += u64::from(alert.sent_at.is_none() && alert.created_at < overdue);
    }
    if let Some(first) = unreadable.first() {
        let detail = format!("{} cannot be read, such as {}", unreadable.len(), first.detail);
        return Ok(Finding::Problem(detail, "See unsendable in docs/guides/engineer/runbook.md."));
    }
    Ok(none_of(
        count,
        "older than two minutes",
        "Pass on what `amwalctl list unsent` shows. The sweep's log lines say why SNS refuses them.",
    ))
}

/// The setting is probably wrong if, for a week, it has refused deliveries and accepted none.
pub async fn environment(target: &Target) -> Result<Finding> {
    let (store, week_ago) = (target.writer().await?, Some(Time::now().minus(WEEK)));
    let refused = store.list(List::OtherEnvironment, week_ago, None).count().await?;
    let takes = match &store.policy().environment {
        Some(environment) => format!("takes only {environment}"),
        None => "takes both. Set AmwalEnvironment, so that no test payment counts as real".into(),
    };
    if refused == 0 {
        return Ok(Finding::Fine(takes));
    }
    let count = counted(refused, "delivery", "deliveries");
    let detail = format!("{takes}; {count} from the other environment refused in 7 days");
    let remedy = "If AmwalEnvironment is wrong, deploy the right one and run `amwalctl replay \
                  --other-environment`. If it is right, delete the other webhook in Amwal.";
    if store.last_accepted_at().await? < week_ago {
        return Ok(Finding::Problem(format!("{detail}, and none accepted"), remedy));
    }
    Ok(Finding::Fine(detail))
}

/// Only the function's own settings tell whether a round should have run.
pub async fn round(store: &Store, settings: Option<&Settings>, zone: &TimeZone) -> Result<Finding> {
    if settings.is_some_and(|settings| settings.summary_hour.is_none()) {
        return Ok(Finding::Fine("it is off, so support gets no daily summary".into()));
    }
    let Some(round) = store.round(Deadline::interactive()).await? else {
        return Ok(Finding::Fine("none has run yet".into()));
    };
    let detail = match round.last_finished_at() {
        Some(time) => format!("the last one finished at {}", dates::with_age(time, zone)),
        None => format!("the first one began at {}", dates::with_age(round.started_at, zone)),
    };
    let remedy = "See round-failed in docs/guides/engineer/runbook.md.";
    let is_overdue =
        round.last_finished_at().unwrap_or(round.started_at) < Time::now().minus(ROUND_OVERDUE);
    Ok(match round.check.and_then(|check| check.stopped) {
        _ if is_overdue && settings.is_some() => Finding::Problem(detail, remedy),
        Some(reason) => Finding::Problem(format!("{detail}, but {reason}"), remedy),
        None => Finding::Fine(detail),
    })
}

pub async fn send_test_alert(store: &Store) -> Result<Finding> {
    let alert_id = store.add_test_alert(Time::now()).await?.alert_id;
    Ok(Finding::Fine(format!(
        "alert {alert_id} is in the outbox. The function's sweep sends it within a minute: ask \
         support whether it came"
    )))
}
