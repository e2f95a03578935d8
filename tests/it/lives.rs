//! What the merchant needs of the decision, whatever the rules say.
//!
//! Each test makes up an order's true life, and tells it as Amwal would, in sequence and shuffled.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{
    App, for_lives,
    life::{
        Step, {self},
    },
    shuffled_with_copies,
};

fn has_heard_of_each_failed_refund(app: &App, id: &str, last: &Step) -> bool {
    life::failed_refunds(&last.payload).into_iter().all(|refund| {
        app.emails().iter().any(|email| {
            email.kind == "refund_failed"
                && email.message.contains(&format!("Order: {id}\n"))
                && email.message.contains(&format!("Refund: {refund}\n"))
        })
    })
}

#[test]
fn told_in_sequence_an_order_is_ready_exactly_when_the_goods_may_go_out() {
    for_lives(64, async |app, id, steps, _| {
        for step in &steps {
            prop_assert_eq!(app.post(&step.payload).await.0, 200);
            let is_ready = app.order(id)["fulfillment"] == "ready";
            let is_unclear = life::has_failed_again(&step.payload);
            prop_assert!(
                is_ready == step.may_ship || (is_unclear && !is_ready),
                "{}",
                step.payload
            );
        }
        prop_assert!(has_heard_of_each_failed_refund(app, id, steps.last().unwrap()));
        Ok(())
    });
}

/// A sound order may end up held here, since most deliveries have no time. That costs a question.
#[test]
fn shuffled_and_repeated_no_goods_go_out_that_must_not() {
    for_lives(64, async |app, id, steps, seed| {
        let payloads = steps.iter().map(|step| step.payload.clone()).collect();
        let delivered = shuffled_with_copies(payloads, &mut fastrand::Rng::with_seed(seed));
        for payload in &delivered {
            prop_assert_eq!(app.post(payload).await.0, 200);
        }
        let last = steps.last().unwrap();
        prop_assert!(last.may_ship || app.order(id)["fulfillment"] != "ready");
        prop_assert!(has_heard_of_each_failed_refund(app, id, last));
        Ok(())
    });
}

/// Support refunds the most that each email allows, and Amwal then reports that refund too.
#[test]
fn following_every_emails_advice_never_pays_back_more_than_was_paid() {
    for_lives(64, async |app, _, steps, _| {
        let (mut read, mut sent_by_support) = (app.emails().len(), Vec::new());
        for Step { payload, .. } in steps {
            let with_supports_refunds = |sent: &[Value]| {
                let mut payload = payload.clone();
                let own = payload["data"]["refund_tracker"].as_array().cloned().unwrap_or_default();
                payload["data"]["refund_tracker"] = [&own, sent].concat().into();
                payload
            };
            app.post(&with_supports_refunds(&sent_by_support)).await;
            while let Some(email) = app.emails().get(read) {
                read += 1;
                let Some(amount) = life::refund_advised_by(&email.message) else { continue };
                sent_by_support.push(
                    json!({ "id": format!("support-{read}"), "status": "R", "amount": amount }),
                );
                let report = with_supports_refunds(&sent_by_support);
                prop_assert!(life::paid_back(&report["data"]) <= life::TOTAL, "{}", email.message);
                app.post(&report).await;
            }
        }
        Ok(())
    });
}
