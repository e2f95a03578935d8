//! A deadline outranks putting a case off, and an answer meets it.

use std::time::Duration;

use amwal_webhooks::{
    order::{Case, CaseKind::Chargeback, CaseState},
    people::{Deed, Refused},
    store::List,
    values::time::Time,
};

use crate::support::*;

fn day(number: u64) -> Time {
    START.parse::<Time>().unwrap().plus(Duration::from_secs(number * DAY))
}

async fn disputed() -> App {
    let app = App::new().await;
    app.apply(dispute("PENDING")).await;
    app
}

async fn chargeback(app: &App) -> Case {
    app.look_at("o1").await.cases(app.now()).remove(0)
}

#[tokio::test(start_paused = true)]
async fn a_case_wakes_two_days_before_a_deadline_that_is_set_while_it_is_put_off() {
    let app = disputed().await;
    app.act(Deed::Snooze(Chargeback, day(20))).await.unwrap();
    app.act(Deed::Note(Chargeback, Some(day(6)))).await.unwrap();
    assert_eq!(chargeback(&app).await.state, CaseState::PutOff { until: day(4) });

    app.after(4 * DAY).await;
    assert!(app.summary().await.contains("due 2026-05-07"));
    assert!(app.listed(List::PutOff, Some(app.now())).await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_case_cannot_be_put_off_into_the_last_two_days() {
    let app = disputed().await;
    app.act(Deed::Note(Chargeback, Some(day(6)))).await.unwrap();
    // A late copy must not take the deadline away.
    app.apply(sent_earlier(DAY, dispute("RESOLVED"))).await;

    let refused = app.act(Deed::Snooze(Chargeback, day(5))).await.unwrap_err();
    assert_eq!(refused, Refused::PutOffPastDeadline(day(6)));
    assert!(refused.to_string().contains("2026-05-07"));
    app.act(Deed::Snooze(Chargeback, day(4))).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn an_answer_meets_the_deadline_until_the_bank_asks_again_or_the_dispute_is_a_new_one() {
    let is_waiting = |case: Case| case.advice.contains("Wait for the bank");
    let app = disputed().await;
    app.act(Deed::Note(Chargeback, Some(day(3)))).await.unwrap();
    app.act(Deed::Answered).await.unwrap();
    app.after(4 * DAY).await;
    app.replay_all().await;
    let case = chargeback(&app).await;
    assert_eq!((case.state, case.due), (CaseState::Open, None));
    assert!(is_waiting(case) && !app.summary().await.contains("OVERDUE"));
    assert!(app.listed(List::Deadlines, None).await.is_empty());

    app.act(Deed::Note(Chargeback, Some(day(9)))).await.unwrap();
    assert!(!is_waiting(chargeback(&app).await));

    app.act(Deed::Answered).await.unwrap();
    app.apply(dispute("RESOLVED")).await;
    assert_eq!(app.act(Deed::Answered).await, Err(Refused::NoSuchCase(Chargeback)));
    app.apply(dispute("PENDING")).await;
    assert!(!is_waiting(chargeback(&app).await));
}
