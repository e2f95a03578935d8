//! A case stays open until the facts end it or a person closes it.

use std::time::Duration;

use amwal_webhooks::{
    archive::erase::{
        Customer, {self},
    },
    order::CaseKind::{
        *, {self},
    },
    people::{Deed, MAX_NOTE_CHARS, Refused},
    values::time::Time,
};
use serde_json::{Value, json};

use crate::support::*;

fn failed_refund() -> Value {
    refunds("success", [refund("a").failed().of("80")])
}

fn in_days(app: &App, days: u64) -> Time {
    app.now().plus(Duration::from_secs(days * DAY))
}

/// The same news in other bytes, so that it is no plain duplicate.
fn again(mut payload: Value) -> Value {
    payload["copy"] = fastrand::u64(..).into();
    payload
}

#[tokio::test(start_paused = true)]
async fn every_history_of_trouble_ends_as_it_says_and_no_timer_closes_a_case() {
    for history in History::all_in("trouble.json") {
        let app = history.tell_and_check().await;
        let open = app.open_cases().await;
        app.replay_all().await;
        assert_eq!(app.open_cases().await, open);

        app.after(1000 * DAY).await;
        let summary = app.summary().await;
        let later = app.open_cases().await;
        assert!(open.iter().all(|kind| later.contains(kind)), "{later:?}");
        assert_eq!(summary.matches("What to do").count(), later.len(), "{summary}");
    }
}

#[tokio::test(start_paused = true)]
async fn news_opens_a_closed_case_or_wakes_one_and_a_repeat_or_a_late_copy_does_not() {
    let pending = || refunds("success", [refund("a").pending().of("80")]);
    let second_failure = refunds("success", [refund("b").failed().of("30")]);
    let stories: [(CaseKind, Value, Value, Vec<Value>); 3] = [
        (RefundFailed, failed_refund(), pending(), vec![second_failure]),
        (
            InstallmentRejected,
            installment("i", "R"),
            installment("i", "P"),
            vec![installment("j", "R")],
        ),
        (
            Chargeback,
            dispute("PENDING"),
            dispute("PENDING"),
            vec![dispute("RESOLVED"), again(dispute("PENDING"))],
        ),
    ];
    for (kind, trouble, earlier, news) in stories {
        for puts_off in [false, true] {
            let app = App::new().await;
            app.apply(trouble.clone()).await;
            app.act(if puts_off {
                Deed::Snooze(kind, in_days(&app, 3))
            } else {
                Deed::Close(kind)
            })
            .await
            .unwrap();

            app.apply(again(trouble.clone())).await;
            app.apply(sent_earlier(DAY, earlier.clone())).await;
            app.replay_all().await;
            assert!(app.open_cases().await.is_empty(), "{kind}");

            for payload in &news {
                app.apply(payload.clone()).await;
            }
            assert_eq!(app.open_cases().await, [kind.to_string()]);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_case_comes_back_on_its_day_or_when_a_person_reopens_it() {
    let app = App::new().await;
    app.apply(failed_refund()).await;
    app.act(Deed::Snooze(RefundFailed, in_days(&app, 3))).await.unwrap();
    app.after(3 * DAY - HOUR).await;
    assert!(app.open_cases().await.is_empty());
    app.after(2 * HOUR).await;
    assert_eq!(app.open_cases().await, ["refund_failed"]);

    app.act(Deed::Close(RefundFailed)).await.unwrap();
    app.act(Deed::Reopen(RefundFailed)).await.unwrap();
    assert_eq!(app.open_cases().await, ["refund_failed"]);
}

#[tokio::test(start_paused = true)]
async fn a_slow_refund_and_a_long_wait_become_cases_with_no_further_delivery() {
    let waiting = event("order.success", json!({ "payment_option": "Installment" }));
    let pending = refunds("success", [refund("a").pending().of("1")]);
    for (payload, days, kind) in [(waiting, 5, "held"), (pending, 10, "refund_slow")] {
        let app = App::new().await;
        app.apply(payload).await;
        app.after(days * DAY - HOUR).await;
        assert!(app.open_cases().await.is_empty());
        app.after(2 * HOUR).await;
        assert_eq!(app.open_cases().await, [kind]);
    }
}

#[tokio::test(start_paused = true)]
async fn the_case_of_an_unmatched_delivery_can_be_closed_and_ends_when_it_finds_its_order() {
    let app = App::new().await;
    app.post(&event("order.updated", json!({ "id": null }))).await;
    app.submit(&app.request("r1", Deed::Close(Unmatched)).await).await.unwrap();
    assert!(app.open_cases().await.is_empty());
    app.submit(&app.request("r1", Deed::Reopen(Unmatched)).await).await.unwrap();
    assert_eq!(app.open_cases().await, ["unmatched"]);
    assert_eq!(app.submit(&app.request("r1", Deed::Hold).await).await, Err(Refused::NoGoods));

    app.apply(event("order.success", json!({}))).await;
    app.after(120).await;
    app.sweep().await.unwrap();
    assert!(app.open_cases().await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn an_act_that_is_refused_names_its_cause_and_writes_nothing() {
    let app = App::new().await;
    app.apply(failed_refund()).await;
    let out_of_date = app.request("o1", Deed::Close(RefundFailed)).await;
    app.apply(refunds("success", [refund("b").failed().of("30")])).await;

    let (before, yesterday) = (app.raw_items(), app.now().minus(Duration::from_secs(DAY)));
    let close = app.request("o1", Deed::Close(RefundFailed)).await;
    assert_eq!(app.submit(&out_of_date).await, Err(Refused::OutOfDate));
    assert_eq!(app.submit(&close.clone().with_note(" \n")).await, Err(Refused::NoNote));
    let too_long = close.clone().with_note(&"ع".repeat(MAX_NOTE_CHARS + 1));
    assert_eq!(app.submit(&too_long).await, Err(Refused::NoteTooLong(501)));
    for (deed, refused) in [
        (Deed::Snooze(RefundFailed, yesterday), Refused::PutOffToThePast),
        (Deed::Snooze(RefundFailed, in_days(&app, 31)), Refused::PutOffTooLong),
        (Deed::Note(RefundFailed, Some(yesterday)), Refused::DueInThePast),
        (Deed::Close(Chargeback), Refused::NoSuchCase(Chargeback)),
        (Deed::Reopen(RefundFailed), Refused::OpenAlready(RefundFailed)),
    ] {
        assert_eq!(app.act(deed).await, Err(refused));
    }
    assert_eq!(app.raw_items(), before);
    app.submit(&close.with_note(&"ع".repeat(MAX_NOTE_CHARS))).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn erasing_takes_the_text_of_every_note_and_keeps_the_act() {
    let app = App::new().await;
    app.apply(failed_refund()).await;
    let request = app.request("o1", Deed::Close(RefundFailed)).await;
    app.submit(&request.with_note("Rang +966500000000")).await.unwrap();

    let (store, mut customer) = (app.store(), Customer::default());
    customer.add("o1", store.look_up("o1").await.unwrap());
    for note in customer.notes(&store).await.unwrap() {
        erase::note(&store, &note, app.now()).await.unwrap();
    }
    app.replay_all().await;
    assert!(!json!(app.raw_items()).to_string().contains("+966"));
    assert_has(&app.items("ACT#")[0], json!({ "action": "close", "by": "support", "note": null }));
    assert!(app.open_cases().await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn until_the_replay_the_summary_says_what_it_lacks_and_then_has_old_trouble_with_no_email() {
    for roll_back in [App::roll_back, App::roll_back_to_second_release] {
        let app = App::new().await;
        for (days, id, mut payload) in [
            (100, "dispute", dispute("PENDING")),
            (2, "failure", failed_refund()),
            (2, "rejection", installment("i", "R")),
            (11, "pending", refunds("success", [refund("a").pending().of("1")])),
            (6, "waiting", event("order.success", json!({ "payment_option": "Installment" }))),
            (100, "old", failed_refund()),
        ] {
            (payload["data"]["id"], payload["data"]["ref_id"]) = (id.into(), id.into());
            app.apply(sent_earlier(days * DAY, payload)).await;
        }
        app.post(&event("order.updated", json!({ "id": null, "ref_id": "stray" }))).await;
        roll_back(&app);
        let emails = app.emails().len();

        assert!(app.summary().await.contains("lacks the cases from before the upgrade"));
        app.replay_all().await;
        let summary = app.summary().await;
        for id in ["dispute", "failure", "rejection", "pending", "waiting", "stray", "old"] {
            assert!(summary.contains(&format!("\n- {id} | ")), "{id} in {summary}");
        }
        assert!(!summary.contains("before the upgrade"));
        app.after(HOUR).await;
        app.sweep().await.unwrap();
        assert_eq!(app.emails().len(), emails);
    }
}

#[tokio::test(start_paused = true)]
async fn no_refund_is_advised_beside_a_chargeback_or_once_other_refunds_may_have_repaid_it() {
    let halves =
        refunds("success", [refund("b").refunded().of("40"), refund("c").refunded().of("40")]);
    let the_whole = refunds("success", [refund("b").pending().of("250")]);
    for (then, advice) in [
        (halves, "whether they repaid it"),
        (dispute("PENDING"), "Do not refund"),
        (the_whole, "Do not refund"),
    ] {
        let app = App::new().await;
        app.apply(failed_refund()).await;
        let advice_in_email = app
            .last_email()
            .message
            .lines()
            .find(|line| line.starts_with("What to do"))
            .unwrap()
            .to_owned();
        assert!(
            advice_in_email.contains("refund it again")
                && app.summary().await.contains(&advice_in_email)
        );

        app.apply(then).await;
        let summary = app.summary().await;
        assert!(summary.contains(advice) && !summary.contains("refund it"), "{summary}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_late_copy_of_another_final_status_is_no_news_and_a_true_return_is() {
    let refunded = refunds("success", [refund("a").refunded().of("80")]);
    for (kind, trouble, other) in [
        (RefundFailed, failed_refund(), refunded),
        (InstallmentRejected, installment("i", "R"), installment("i", "A")),
        (Chargeback, dispute("PENDING"), dispute("RESOLVED")),
    ] {
        let app = App::new().await;
        let at = |hours_ago, payload: &Value| sent_earlier(hours_ago * HOUR, payload.clone());
        app.apply(at(9, &other)).await;
        app.apply(at(5, &trouble)).await;
        app.act(Deed::Close(kind)).await.unwrap();

        for late_copy in [at(7, &other), at(8, &trouble), at(10, &trouble), at(6, &other)] {
            app.apply(late_copy).await;
            assert!(app.open_cases().await.is_empty(), "{kind}");
        }
        app.replay_all().await;
        assert!(app.open_cases().await.is_empty(), "{kind}");

        app.apply(at(3, &trouble)).await;
        app.apply(at(4, &other)).await;
        assert_eq!(app.open_cases().await, [kind.to_string()]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_case_is_as_old_as_the_news_that_opened_it() {
    let old = |payload| sent_earlier(90 * DAY, payload);
    let made_long_ago = |id| json!({ "id": id, "created_at": "2026-01-01T09:00:00Z" });
    let too_much = event("order.updated", json!({ "refunded_amount": 300 }));
    let second_try = |status| refunds("success", [refund("b").in_status(status).of("80")]);
    let stories = [
        (Overpaid, vec![old(event("order.success", made_long_ago("o1"))), too_much]),
        (PaidTwice, ["o0", "o1"].map(|id| old(event("order.success", made_long_ago(id)))).into()),
        (
            RefundFailed,
            vec![old(failed_refund()), sent_earlier(80 * DAY, second_try("P")), second_try("C")],
        ),
        (RefundFailed, vec![old(failed_refund()), old(dispute("LOST")), dispute("RESOLVED")]),
    ];
    for (kind, payloads) in stories {
        let app = App::new().await;
        for payload in payloads {
            app.apply(payload).await;
        }
        app.after(60).await;
        app.sweep().await.unwrap();
        app.replay_all().await;
        let [case] = &app.look_at("o1").await.cases(app.now())[..] else { panic!("not one case") };
        assert_eq!(case.kind, kind);
        assert!(case.news_at >= START.parse().unwrap(), "{case:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_second_payment_that_claims_to_be_made_tomorrow_is_listed_today() {
    let app = App::new().await;
    app.apply(event("order.success", json!({ "id": "o0" }))).await;
    app.apply(event("order.success", json!({ "created_at": in_days(&app, 1) }))).await;
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!(app.open_cases().await, ["paid_twice"]);
}

#[tokio::test(start_paused = true)]
async fn once_all_is_replayed_the_open_cases_take_one_query() {
    let app = App::new().await;
    app.apply(failed_refund()).await;
    app.replay_all().await;
    app.operations();
    assert_eq!(app.open_cases().await, ["refund_failed"]);
    assert_eq!(app.operations().iter().filter(|operation| *operation == "Query").count(), 1);
}
