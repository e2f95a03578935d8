//! Sales with several payments, two warehouses that race, a person who holds, and a support desk
//! that sends every suggested refund. Deliveries race, come late and meet faults.

mod staff;
mod truth;

use std::collections::BTreeSet;

use amwal_webhooks::{order::Case, store::List};
use fastrand::Rng;
use serde_json::Value;
use staff::Staff;
use truth::{PRICE, TrueSale};

use super::{
    Counts, run,
    world::{self, Planned, SECONDS},
};
use crate::support::{App, WITH_FEED, plain};

const SALES: usize = 18;

#[tokio::test(start_paused = true)]
async fn a_shop_that_does_as_it_is_told_ships_once_and_is_paid_once() {
    let counts = run(0..2, round).await;
    for exercised in ["shipped", "to_ship", "held", "refunds", "shipments lost with the table"] {
        assert!(counts.get(exercised) > Some(&0), "no {exercised} in {counts:?}");
    }
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode: see docs/reference/guarantees.md"]
async fn seven_hundred_sales() {
    println!("{:#?}", run(0..40, round).await);
}

async fn round(seed: u64) -> Counts {
    let (app, mut rng) = (App::with(WITH_FEED).await, Rng::with_seed(seed));
    let sales = Vec::from_iter((0..SALES).map(|number| TrueSale::draw(number, &mut rng)));
    let (plan, store) = (plan(&sales, &mut rng), app.writer().await);
    app.inject(world::faults(rng.fork()));

    let (staff, picks) = (Staff::new(&app, &store, &sales), rng.fork());
    let back_up_halfway = async {
        app.after(SECONDS / 2).await;
        app.back_up()
    };
    let (_, (), (), (), mut webhooks, backup) = tokio::join!(biased;
        Box::pin(world::play(&app, &plan, SECONDS / 60)),
        Box::pin(staff.warehouse(picks.clone(), rng.fork())),
        Box::pin(staff.warehouse(picks, rng.fork())),
        Box::pin(staff.person_who_holds(rng.fork())),
        Box::pin(staff.support()),
        back_up_halfway,
    );
    world::settle(&app).await;
    // What Amwal gave up on in the outage comes last of all. Then support finishes its work.
    webhooks.extend(plan.into_iter().map(|planned| planned.payload));
    deliver(&app, &webhooks).await;
    while let more @ [_, ..] = &staff.send_suggested_refunds().await[..] {
        webhooks.extend_from_slice(more);
    }

    let held = nothing_shipped_against_what_was_stored(&app, &sales);
    for sale in &sales {
        the_money_is_right(&app, sale).await;
    }
    let expected = |sale: &TrueSale| match sale.parcels.get() {
        0 if held.contains(&sale.number) => "held",
        0 => {
            if sale.is_paid_for() {
                "to_ship"
            } else {
                "unpaid"
            }
        }
        1 => "shipped",
        _ => panic!("sale {} shipped twice", sale.number),
    };
    let mut counts = Counts::new();
    sales.iter().for_each(|sale| *counts.entry(expected(sale)).or_default() += 1);
    counts.insert(
        "refunds",
        sales
            .iter()
            .flat_map(|sale| &sale.payments)
            .map(|payment| payment.refunds.borrow().len())
            .sum(),
    );
    assert_states(&app, &sales, expected).await;
    app.replay_all().await;
    assert_states(&app, &sales, expected).await;

    // The earlier release writes the orders of every sale but those that are ready to ship.
    let rewritten = sales.iter().filter(|sale| expected(sale) != "to_ship");
    rewritten
        .flat_map(|sale| &sale.payments)
        .for_each(|payment| app.let_third_release_rewrite(&payment.id));
    app.replay_all().await;
    assert_states(&app, &sales, expected).await;

    app.lose_table();
    app.restore(&backup).await;
    app.after(2 * 3600).await;
    deliver(&app, &webhooks).await;
    assert!(app.listed(List::ToShip, None).await.is_empty());
    let was_lost = |sale: &&TrueSale| {
        sale.parcels.get() == 1 && app.sale_states([&sale.payments[0].id]) != ["shipped"]
    };
    counts.insert("shipments lost with the table", sales.iter().filter(was_lost).count());

    let without_people = App::new().await;
    rng.shuffle(&mut webhooks);
    deliver(&without_people, &webhooks).await;
    assert_states(
        &without_people,
        &sales,
        |sale| if sale.is_paid_for() { "to_ship" } else { "unpaid" },
    )
    .await;
    counts
}

/// One webhook in five is late, and a sale's payments often come at the same moment.
fn plan(sales: &[TrueSale], rng: &mut Rng) -> Vec<Planned> {
    let mut plan = Vec::new();
    for sale in sales {
        let mut after_ms = rng.u64(..SECONDS * 400);
        for payload in sale.webhooks() {
            after_ms += if rng.bool() { rng.u64(..10) } else { rng.u64(..SECONDS * 100) };
            let delay_ms = if rng.u8(..5) == 0 { rng.u64(..SECONDS * 250) } else { 0 };
            plan.push(Planned { after_ms: after_ms + delay_ms, payload });
        }
    }
    plan
}

async fn deliver(app: &App, webhooks: &[Value]) {
    for webhook in webhooks {
        assert_eq!(app.post(webhook).await.0, 200);
    }
}

/// Goes through what the table took, in its sequence. Returns the sales that are held in the end.
fn nothing_shipped_against_what_was_stored(app: &App, sales: &[TrueSale]) -> BTreeSet<usize> {
    let (mut stored, mut held, mut shipped) = (Vec::new(), BTreeSet::new(), Vec::new());
    let effects = app.wire().effects.clone();
    let writes = effects.iter().filter_map(|call| call.body["TransactItems"].as_array()).flatten();
    for put in writes.map(|write| &write["Put"]["Item"]).filter(|put| put.is_object()) {
        let item = plain(&serde_json::json!({ "M": put }));
        stored.extend(
            item["payload"].as_str().map(|payload| serde_json::from_str::<Value>(payload).unwrap()),
        );
        let is_its_order = |sale: &&TrueSale| {
            sale.payments.iter().any(|payment| item["pk"] == format!("ORDER#{}", payment.id))
        };
        let Some(sale) = sales.iter().find(is_its_order).filter(|_| item["by"] == "staff") else {
            continue;
        };
        match item["action"].as_str().unwrap() {
            "hold" => assert!(held.insert(sale.number)),
            "lift_hold" => assert!(held.remove(&sale.number)),
            _ => {
                assert!(
                    !held.contains(&sale.number),
                    "sale {} shipped while it was held",
                    sale.number
                );
                let is_paid = sale.payments.iter().any(|payment| payment.looks_good_by(&stored));
                assert!(is_paid, "sale {} shipped after bad news", sale.number);
                shipped.push(sale.number);
            }
        }
    }
    for sale in sales {
        let records = shipped.iter().filter(|number| **number == sale.number).count();
        assert_eq!(
            records,
            sale.parcels.get() as usize,
            "the records and the parcels of sale {}",
            sale.number
        );
    }
    held
}

async fn the_money_is_right(app: &App, sale: &TrueSale) {
    let (kept, number) = (sale.money_kept(), sale.number);
    assert!(
        sale.parcels.get() == 0 || kept >= PRICE,
        "the goods of sale {number} are not paid for"
    );
    // Beside an open chargeback, no refund is safe.
    if kept <= PRICE || sale.has_open_dispute() {
        return;
    }
    // Neither is one when the goods have left and the bank has rejected every payment.
    assert!(
        sale.parcels.get() > 0 && !sale.is_paid_for(),
        "the customer of sale {number} has paid twice"
    );
    for payment in sale.payments.iter().filter(|payment| payment.money_kept() > 0) {
        let cases = app.look_at(&payment.id).await.cases(app.now());
        let leads_to_finance = |case: &Case| case.advice.contains("both payments with finance");
        assert!(!cases.is_empty() && cases.iter().all(leads_to_finance), "{cases:?}");
    }
}

async fn assert_states(
    app: &App,
    sales: &[TrueSale],
    expected: impl Fn(&TrueSale) -> &'static str,
) {
    let (to_ship, shipped) =
        (app.listed(List::ToShip, None).await, app.listed(List::Shipped, None).await);
    for sale in sales {
        let allowed: &[&str] = match expected(sale) {
            "held" => &["waiting"],
            "unpaid" => &["waiting", "blocked"],
            state => &[state],
        };
        for payment in &sale.payments {
            let [state] = app.sale_states([&payment.id]);
            assert!(
                allowed.contains(&state.as_str()),
                "{} is {state}, and not {allowed:?}",
                payment.id
            );
        }
        let rows_in = |list: &[String]| {
            sale.payments.iter().filter(|payment| list.contains(&payment.id)).count()
        };
        let rows = (usize::from(allowed == ["to_ship"]), usize::from(allowed == ["shipped"]));
        assert_eq!(
            (rows_in(&to_ship), rows_in(&shipped)),
            rows,
            "the rows of sale {}",
            sale.number
        );
    }
}
