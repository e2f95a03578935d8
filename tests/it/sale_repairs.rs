//! A sale through an upgrade, a rollback, an erasure and a restore.

use amwal_webhooks::{
    people::{Deed, Refused},
    store::List,
};
use serde_json::{Value, json};

use crate::support::*;

fn of_sale(id: &str, number: &str) -> Value {
    payment(id, json!({ "merchant_order_id": number, "ref_id": id }))
}

#[tokio::test(start_paused = true)]
async fn after_an_upgrade_what_was_ever_ready_is_checked_first_and_nobody_is_emailed() {
    let app = App::with(WITH_FEED).await;
    let waiting = |status| of_order("bank", installment("t", status), json!({ "ref_id": "bank" }));
    let disputed = |status| of_order("disputed", dispute(status), json!({ "ref_id": "disputed" }));
    let deposit = of_order("deposit", of_sale("", "1"), json!({ "total_amount": "9" }));
    for payload in [
        deposit,
        of_sale("balance", "1"),
        waiting("P"),
        of_sale("disputed", "2"),
        disputed("PENDING"),
    ] {
        app.apply(payload).await;
    }
    app.sweep().await.unwrap();
    app.roll_back_to_third_release();
    let sent = (app.emails().len(), app.changes().len());

    app.apply(of_order("balance", of_sale("", "1"), json!({ "ref_id": "balance", "taxes": "1" })))
        .await;
    app.replay_all().await;
    app.after(60).await;
    app.sweep().await.unwrap();
    assert_eq!((app.emails().len(), app.changes().len()), sent);
    assert!(app.open_cases().await.contains(&"paid_twice".into()));

    app.apply(waiting("A")).await;
    app.apply(disputed("RESOLVED")).await;
    assert_eq!(
        app.sale_states(["balance", "disputed", "bank"]),
        ["check_first", "check_first", "to_ship"]
    );
    assert!(app.look_at("disputed").await.was_ready_before());
    assert!(app.last_email().message.contains("may have left already"));
}

#[tokio::test(start_paused = true)]
async fn a_rollback_loses_no_shipment_and_no_hold() {
    let app = App::new().await;
    for (id, number) in [("a", "1"), ("b", "1"), ("c", "2"), ("d", "2"), ("e", "3"), ("f", "4")] {
        app.apply(of_sale(id, number)).await;
    }
    app.act_on_sale("1", Deed::Ship).await.unwrap();
    app.act_on_sale("2", Deed::Hold).await.unwrap();
    for id in ["a", "b", "c", "d", "e"] {
        app.let_third_release_rewrite(id);
    }

    assert_eq!(app.listed(List::ToShip, None).await, ["f"]);
    assert_eq!(app.act_on_sale("b", Deed::Ship).await, Err(Refused::ShippedAlready));
    app.replay_all().await;
    assert_eq!(
        app.sale_states(["a", "d", "e", "f"]),
        ["shipped", "waiting", "check_first", "to_ship"]
    );
    assert_eq!(app.listed(List::CheckFirst, None).await, ["e"]);
    assert_eq!(app.listed(List::Shipped, None).await, ["a"]);
}

#[tokio::test(start_paused = true)]
async fn after_a_restore_no_sale_that_was_made_before_it_is_to_ship() {
    let app = App::new().await;
    let bank = |status| of_order("bank", installment("t", status), json!({ "ref_id": "bank" }));
    for payload in [of_sale("shipped", "1"), of_sale("ready", "2"), bank("P")] {
        app.apply(payload).await;
    }
    app.act_on_sale("1", Deed::Ship).await.unwrap();
    let mut backup = app.lose_table();
    // The backup read the order after the shipment, and passed the act's place before it.
    backup.0.retain(|item| !item["sk"]["S"].as_str().unwrap().starts_with("ACT#"));

    app.apply(of_sale("only in the new table", "3")).await;
    app.apply(of_sale("paid again", "1")).await;
    let unheard = of_order("unheard", of_sale("", "4"), json!({ "created_at": app.now() }));
    app.restore(&backup).await;
    for payload in [bank("A"), unheard, of_sale("new", "5")] {
        app.apply(payload).await;
    }
    app.replay_all().await;
    assert_eq!(
        app.sale_states(["ready", "bank", "only in the new table", "unheard"]),
        ["check_first"; 4]
    );
    assert_eq!(
        app.sale_states(["shipped", "paid again", "new"]),
        ["shipped", "shipped", "to_ship"]
    );
}

#[tokio::test(start_paused = true)]
async fn two_customers_stay_two_through_erasure_expiry_replay_and_restore() {
    let app = App::new().await;
    for id in ["o1", "o2"] {
        app.apply(payment(id, json!({ "client_email": format!("{id}@example.com") }))).await;
    }
    let before_erasure = app.back_up();
    app.expire_payloads();
    for id in ["o1", "o2"] {
        assert!(app.order(id)["evidence"]["customer"]["email"].is_string());
        app.erase(id).await;
    }
    app.replay_all().await;
    let after_erasure = app.lose_table();
    for backup in [after_erasure, before_erasure] {
        app.restore(&backup).await;
        assert!(app.order("o1")["evidence"]["customer"].is_null());
        assert_eq!(app.listed(List::CheckFirst, None).await.len(), 2);
        assert!(app.open_cases().await.is_empty());
    }
}

#[tokio::test(start_paused = true)]
async fn an_erased_tracking_number_is_nowhere_and_no_restore_brings_it_back() {
    let app = App::new().await;
    app.apply(payment("o1", json!({}))).await;
    app.apply(payment("o2", json!({}))).await;
    app.act_on_sale("o1", Deed::Ship).await.unwrap();
    app.apply(dispute("PENDING")).await;
    app.apply(of_order("o2", dispute("PENDING"), json!({}))).await;
    let (backup, has_it) = (app.back_up(), || json!(app.raw_items()).to_string().contains("RR77"));
    assert!(has_it() && !app.logs().iter().any(|line| line.to_string().contains("RR77")));

    app.erase("o1").await;
    assert!(!has_it());
    app.items("ALERT#").iter().for_each(|alert| app.delete(alert));
    app.restore(&backup).await;
    app.replay_all().await;
    assert!(!has_it());
    assert_eq!(app.look_at("o2").await.shipments()[0].carrier.as_deref(), Some("Post"));
}

/// The lists in which the table's own rows have the order.
fn lists_of(app: &App, id: &str) -> Vec<String> {
    let rows = app.items("LISTED#").into_iter().filter(|row| row["pk"] == format!("ORDER#{id}"));
    rows.filter_map(|row| row["list_pk"].as_str().map(str::to_owned)).collect()
}

#[tokio::test(start_paused = true)]
async fn an_old_orders_first_write_takes_it_out_of_the_lists_that_it_has_left() {
    // The second archive is too long to be read during a delivery.
    for repeats in [0, 100] {
        let app = App::new().await;
        for copy in 0..=repeats {
            let mut payload = dispute("PENDING");
            payload["copy"] = copy.into();
            app.apply(payload).await;
        }
        app.apply(of_sale("held", "2")).await;
        app.act_on_sale("2", Deed::Hold).await.unwrap();
        app.roll_back_to_third_release();

        app.apply(dispute("LOST")).await;
        app.act_on_sale("held", Deed::Release).await.unwrap();
        assert_eq!(lists_of(&app, "o1"), ["waited_days"]);
        assert_eq!(lists_of(&app, "held"), ["check_first", "ready"]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_replay_takes_out_a_row_that_the_fourth_release_left_behind() {
    let app = App::new().await;
    app.apply(dispute("PENDING")).await;
    let row = app.raw_items().into_iter().find(|item| item["sk"]["S"] == "LISTED#cases").unwrap();
    app.apply(dispute("RESOLVED")).await;
    let right_lists = lists_of(&app, "o1");
    app.put_raw(&row);
    assert_ne!(lists_of(&app, "o1"), right_lists);

    app.replay_all().await;
    assert_eq!(lists_of(&app, "o1"), right_lists);
}

#[tokio::test(start_paused = true)]
async fn a_tracking_number_is_erased_from_an_email_in_any_words_even_if_its_shipment_was_undone() {
    let app = App::new().await;
    app.apply(payment("o1", json!({ "merchant_order_id": "RR777" }))).await;
    app.act_on_sale("o1", Deed::Ship).await.unwrap();
    app.apply(dispute("PENDING")).await;
    app.act_on_sale("o1", Deed::UndoShipment).await.unwrap();
    for item in app.raw_items() {
        let reworded = item.to_string().replace("Tracking number: RR77", "The parcel is RR77.");
        app.put_raw(&serde_json::from_str(&reworded).unwrap());
    }
    let (backup, email) =
        (app.back_up(), || app.alerts()[0]["message"].as_str().unwrap().to_owned());
    let expected = email().replace("The parcel is RR77.\n", "");
    assert!(expected != email() && expected.contains("RR777"));

    app.erase("o1").await;
    assert_eq!(email(), expected);
    app.delete(&app.alerts()[0]);
    app.restore(&backup).await;
    assert_eq!(email(), expected);
}
