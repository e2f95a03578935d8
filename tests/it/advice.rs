//! Every place gives the same advice, and it is safe to follow.

use amwal_webhooks::{
    order::{Case, CaseKind::*},
    people::Deed,
};
use serde_json::{Value, json};

use crate::support::*;

const CONFIRM: &str = "First confirm this with Amwal";

async fn only_case(app: &App) -> Case {
    let [case] = app.look_at("o1").await.cases(app.now()).try_into().unwrap();
    case
}

fn with_refunds(records: Value) -> Value {
    event("order.updated", json!({ "refund_tracker": records }))
}

#[tokio::test(start_paused = true)]
async fn a_reversal_is_to_be_confirmed_everywhere_until_somebody_acts_on_its_case() {
    let refund_in = |status| refunds("success", [refund("a").in_status(status).of("80")]);
    for (kind, first, reversal) in [
        (InstallmentRejected, installment("i", "A"), installment("i", "R")),
        (RefundFailed, refund_in("R"), refund_in("F")),
        (RefundFailed, refund_in("R"), refund_in("C")),
        (Chargeback, dispute("RESOLVED"), dispute("PENDING")),
    ] {
        let app = App::new().await;
        app.apply(first.clone()).await;
        app.apply(reversal.clone()).await;
        let advice = only_case(&app).await.advice;
        assert!(advice.starts_with(CONFIRM), "{advice}");
        assert!(app.last_email().message.contains(&format!("What to do: {advice}\n")));
        assert!(app.summary().await.contains(&format!("What to do: {advice}\n")));

        app.act(Deed::Note(kind, None)).await.unwrap();
        assert!(!only_case(&app).await.advice.contains(CONFIRM));

        app.after(2 * HOUR).await;
        app.apply(first).await;
        app.apply(reversal).await;
        assert!(only_case(&app).await.advice.starts_with(CONFIRM));
    }
}

#[tokio::test(start_paused = true)]
async fn a_status_that_follows_an_open_one_needs_no_confirming() {
    let app = App::new().await;
    app.apply(dispute("REVIEW")).await;
    app.apply(dispute("PENDING")).await;
    app.apply(event("order.updated", json!({ "disputed_status": "RESOLVED" }))).await;
    assert!(!only_case(&app).await.advice.contains(CONFIRM));
}

#[tokio::test(start_paused = true)]
async fn after_a_rejection_the_charge_is_looked_at_first_and_an_old_one_may_be_past_refunding() {
    let app = App::new().await;
    app.apply(installment("i", "R")).await;
    let case = only_case(&app).await;
    assert_eq!(json!(case.suggested_refund), json!({ "order_id": "o1", "up_to": "250.00" }));
    assert!(case.advice.starts_with("The customer's card has probably been charged in full"));

    app.after(30 * DAY - HOUR).await;
    assert!(!only_case(&app).await.advice.contains("mada"));
    app.after(2 * HOUR).await;
    assert!(only_case(&app).await.advice.contains("after 30 days on mada, and after 60 on other"));
}

#[tokio::test(start_paused = true)]
async fn no_advice_rests_on_a_refund_that_may_be_counted_twice() {
    for (status, kind) in [("R", Overpaid), ("F", RefundFailed)] {
        for (first, again) in [
            (json!({}), json!({ "rrn": "7001" })),
            (json!({ "rrn": "7001" }), json!({ "rrn": "7001", "id": "a" })),
        ] {
            let app = App::new().await;
            for mut record in [first, again] {
                (record["status"], record["amount"]) = (status.into(), 150.into());
                app.apply(with_refunds(json!([record]))).await;
            }
            let case = only_case(&app).await;
            assert_eq!((case.kind, case.suggested_refund), (kind, None));
            assert!(case.advice.contains("may be counted twice"), "{}", case.advice);
            assert!(app.last_email().message.contains(&case.advice));
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_refund_of_unknown_size_may_have_repaid_a_failed_one() {
    let app = App::new().await;
    app.apply(refunds("success", [refund("a").failed().of("80")])).await;
    app.apply(refunds("success", [refund("b").refunded()])).await;
    let case = only_case(&app).await;
    assert!(case.suggested_refund.is_none() && case.advice.contains("whether they repaid it"));
}
