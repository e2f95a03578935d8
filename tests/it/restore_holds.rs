//! A restore never lets goods go that a person has held.

use amwal_webhooks::people::Deed;
use serde_json::{Value, json};

use crate::support::*;

fn waiting_for_the_bank() -> Value {
    event("order.success", json!({ "payment_option": "Installment" }))
}

async fn with_a_hold() -> App {
    let app = App::new().await;
    app.apply(installment("i", "A")).await;
    app.act(Deed::Hold).await.unwrap();
    app
}

/// It is held after a replay too, and one release lifts it for good.
async fn assert_held_until_released(app: &App, backup: &Backup) {
    let held = json!({ "fulfillment": "waiting", "overruled": "held" });
    assert_has(&app.order("o1"), held.clone());
    app.roll_back_to_second_release();
    app.replay_all().await;
    assert_has(&app.order("o1"), held);

    app.act(Deed::Release).await.unwrap();
    app.restore(backup).await;
    app.replay_all().await;
    assert_has(&app.order("o1"), json!({ "fulfillment": "ready", "overruled": null }));
}

#[tokio::test(start_paused = true)]
async fn a_release_in_the_empty_table_does_not_lift_the_backups_hold() {
    for deeds in [&[Deed::Release][..], &[Deed::Hold, Deed::Release]] {
        let app = with_a_hold().await;
        let backup = app.lose_table();
        app.apply(waiting_for_the_bank()).await;
        for deed in deeds {
            app.act(*deed).await.unwrap();
        }
        app.restore(&backup).await;
        assert_held_until_released(&app, &backup).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_hold_on_each_side_takes_one_release() {
    let app = with_a_hold().await;
    let backup = app.lose_table();
    app.apply(waiting_for_the_bank()).await;
    app.act(Deed::Hold).await.unwrap();
    app.restore(&backup).await;
    assert_held_until_released(&app, &backup).await;
}

#[tokio::test(start_paused = true)]
async fn a_hold_stays_when_the_backup_has_the_order_and_missed_the_act() {
    let app = with_a_hold().await;
    let mut backup = app.lose_table();
    backup.0.retain(|item| item["action"].is_null());
    app.restore(&backup).await;
    assert_held_until_released(&app, &backup).await;
}
