//! On which days the summary comes, and what its subject then says.

use std::time::Duration;

use amwal_webhooks::{link::Role, order::CaseKind, people::Deed, values::time::Time};
use serde_json::json;

use crate::support::*;

const WITH_SUMMARY: &[(&str, &str)] = &[("SUMMARY_HOUR", "8")];

/// A table whose first round has run, on Monday 4 May at noon.
async fn on_monday(settings: &[(&'static str, &str)]) -> App {
    let app = App::with(&[WITH_SUMMARY, WITH_DESK, settings].concat()).await;
    app.after(3 * DAY).await;
    app.sweep().await.unwrap();
    app
}

/// The subjects of the next days' summaries, from their month on.
async fn subjects_of_next(days: u64, app: &App) -> Vec<String> {
    let before = app.emails().len();
    for _ in 0..days {
        app.after(DAY).await;
        app.sweep().await.unwrap();
    }
    let emails = app.emails().split_off(before).into_iter();
    emails
        .filter_map(|email| Some(email.subject.strip_prefix("Daily summary for 2026-")?.into()))
        .collect()
}

#[tokio::test(start_paused = true)]
async fn a_chargeback_is_chased_once_for_its_deadline_and_then_daily_around_it() {
    let app = on_monday(&[]).await;
    app.apply(dispute("PENDING")).await;
    assert_eq!(
        subjects_of_next(4, &app).await,
        ["05-06: Chargeback needs a deadline, r1 (1 open case)"]
    );

    let due: Time = "2026-05-14T20:59:59Z".parse().unwrap();
    app.act(Deed::Note(CaseKind::Chargeback, Some(due))).await.unwrap();
    let subjects = subjects_of_next(15, &app).await;
    let days = Vec::from_iter(subjects.iter().map(|subject| &subject[3..5]));
    assert_eq!(days, ["10", "12", "13", "14", "15", "16", "17", "18", "19", "20", "21"]);
    assert_eq!(subjects[3], "05-14: Chargeback due TODAY, r1 (1 open case)");
    assert_eq!(subjects[4], "05-15: Chargeback OVERDUE, r1 (1 open case)");
    assert!(app.last_email().message.contains("The deadline was 2026-05-14"));
}

#[tokio::test(start_paused = true)]
async fn an_answer_ends_the_reminders_of_a_deadline() {
    let app = on_monday(&[]).await;
    app.apply(dispute("PENDING")).await;
    let due = app.now().plus(Duration::from_secs(2 * DAY));
    app.act(Deed::Note(CaseKind::Chargeback, Some(due))).await.unwrap();
    assert_eq!(subjects_of_next(1, &app).await.len(), 1);
    app.act(Deed::Answered).await.unwrap();
    assert_eq!(subjects_of_next(5, &app).await, ["05-10: Chargeback still open, r1 (1 open case)"]);
    assert!(app.last_email().message.contains("What to do: The evidence has been sent."));
}

#[tokio::test(start_paused = true)]
async fn a_hold_and_what_a_link_does_to_money_or_goods_is_told_the_next_day_with_its_reason() {
    for (payload, role, fields, headline) in [
        (
            payment("o1", json!({})),
            Role::Warehouse,
            vec![("action", "hold")],
            "Goods put on hold (0 open cases)",
        ),
        (
            installment("i", "R"),
            Role::Supervisor,
            vec![("action", "release")],
            "Goods released through a link (0 open cases)",
        ),
        (
            dispute("PENDING"),
            Role::Support,
            vec![("action", "close"), ("kind", "chargeback")],
            "Chargeback closed through a link (0 open cases)",
        ),
    ] {
        let app = on_monday(&[]).await;
        app.apply(payload).await;
        assert_eq!(app.forge_form(&app.link_in_role(role).await, &fields).await.status, 303);
        assert_eq!(subjects_of_next(4, &app).await, [format!("05-05: {headline}")]);
        let message = app.last_email().message;
        assert_eq!(message.matches(": Because.").count(), 1, "{message}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_case_that_no_alert_has_told_of_is_told_once() {
    let app = on_monday(&[]).await;
    let failed = refund("a").failed().of("80");
    app.apply(refunds("success", [failed.clone()])).await;
    app.act(Deed::Snooze(CaseKind::RefundFailed, app.now().plus(Duration::from_secs(HOUR))))
        .await
        .unwrap();
    assert_eq!(subjects_of_next(2, &app).await, ["05-05: Refund failed, r1 (1 open case)"]);

    // The second try is cancelled, which sends no alert.
    app.apply(refunds("success", [failed.clone(), refund("b").pending().of("80")])).await;
    app.apply(refunds("success", [failed, refund("b").cancelled().of("80")])).await;
    assert_eq!(subjects_of_next(3, &app).await, ["05-07: Refund failed, r1 (1 open case)"]);

    subjects_of_next(1, &app).await;
    let sunday = app.last_email().message;
    assert!(sunday.starts_with("Still open.") && !sunday.contains("What to do"), "{sunday}");
}

#[tokio::test(start_paused = true)]
async fn with_nothing_open_only_a_production_stack_has_a_summary_on_sundays() {
    for (environment, expected) in [("PRODUCTION", 1), ("SANDBOX", 0)] {
        let app = on_monday(&[("AMWAL_ENVIRONMENT", environment)]).await;
        subjects_of_next(4, &app).await;
        app.apply(of_order("o1", dispute("RESOLVED"), json!({ "type": environment }))).await;
        assert_eq!(
            subjects_of_next(3, &app).await,
            vec!["05-10: Nothing to do (0 open cases)"; expected]
        );
        let week = "orders 1, alerts 1.\nAmwal's last message came at 2026-05-08 12:00";
        assert_eq!(app.last_email().message.contains(week), expected == 1);
    }
}

#[tokio::test(start_paused = true)]
async fn a_sunday_without_a_sweep_is_made_up_after_seven_days() {
    let app = on_monday(&[]).await;
    app.apply(installment("i", "R")).await;
    assert!(subjects_of_next(5, &app).await.is_empty());
    app.after(DAY).await;
    assert_eq!(
        subjects_of_next(2, &app).await,
        ["05-11: Installment rejected still open, r1 (1 open case)"]
    );
}
