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
