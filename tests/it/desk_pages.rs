//! What each page of the desk shows.

use std::{collections::BTreeSet, time::Duration};

use amwal_webhooks::{order::CaseKind, people::Deed};
use serde_json::{Value, json};

use crate::support::*;

fn paid(id: &str) -> Value {
    event("order.success", json!({ "id": id, "ref_id": format!("ref-{id}") }))
}

fn disputed(id: &str) -> Value {
    event(
        "order.disputed",
        json!({ "id": id, "ref_id": format!("ref-{id}"), "disputed_status": "PENDING" }),
    )
}

async fn page(app: &App, path: &str) -> Page {
    app.open(&format!("{}/{path}", app.link_to_every_page().await)).await
}

#[tokio::test(start_paused = true)]
async fn an_order_says_whether_it_may_ship_what_is_wrong_and_what_to_do() {
    let app = App::with(WITH_DESK).await;
    let records = json!([{ "id": "a", "status": "F", "amount": "250", "rrn": "000123" }]);
    app.apply(event("order.updated", json!({ "refund_tracker": records, "amwal_fee": "7.77" })))
        .await;
    app.after(3 * DAY).await;
    let page = app.open(&link_in(&app.last_email())).await;
    page.assert_says(
        200,
        &[
            "Do not ship yet",
            "Refund failed Open 3 days old",
            "What to do: Ask Amwal why",
            "Refunds",
            "000123",
            "Timeline",
            "Email to support 1 May 2026, 12:00",
            "Refund a: failed",
            "Riyadh time",
        ],
    );
    assert!(!page.text().contains("7.77"));
}

#[tokio::test(start_paused = true)]
async fn a_long_history_is_paged_and_stays_small() {
    let app = App::with(WITH_DESK).await;
    app.apply(refunds(
        "success",
        (0..500).map(|n| refund(&format!("refund-{n:030}")).failed().of("0.10")),
    ))
    .await;
    for n in 0..45 {
        assert_eq!(app.post(&event("order.updated", json!({ "sequence": n }))).await.0, 200);
    }
    let (mut next, mut deliveries) = (vec![link_in(&app.emails()[0])], 0);
    while let Some(address) = next.pop() {
        let page = app.open(&address).await;
        assert!(page.html.len() < 50_000 && page.text().contains("Older refunds (500 in all)"));
        deliveries += page.text().matches("Amwal reported").count();
        next = page.addresses_after(r#"class="more" href=""#);
        next.retain(|address| address.contains("timeline=") && !address.ends_with("=0"));
    }
    assert_eq!(deliveries, 46);
}

#[tokio::test(start_paused = true)]
async fn an_order_with_a_thousand_deliveries_is_read_only_in_part() {
    let app = App::with(WITH_DESK).await;
    app.apply(dispute("PENDING")).await;
    let first = app.raw_items().into_iter().find(|item| item["payload"].is_object()).unwrap();
    for n in 1..1000 {
        let (mut copy, time) = (first.clone(), format!("2026-04-01T00:00:00.{n:06}Z"));
        (copy["sk"]["S"], copy["received_at"]["S"]) =
            (format!("EVENT#{time}#{n}").into(), time.into());
        app.put_raw(&copy);
    }
    let items_asked_for = || {
        let calls = std::mem::take(&mut app.wire().calls);
        calls.iter().map(|call| call.body["Limit"].as_u64().unwrap_or(1)).sum::<u64>()
    };
    let (mut address, mut deliveries) = (link_in(&app.emails()[0]), Vec::new());
    for _ in 0..3 {
        items_asked_for();
        let page = app.open(&address).await;
        assert!(items_asked_for() < 350 && page.text().contains("Chargeback"));
        deliveries.push(page.text().matches("Amwal reported").count());
        address = page.addresses_after(r#"class="more" href=""#).pop().unwrap();
    }
    assert_eq!(deliveries, [19, 20, 20]);

    let search = format!("{}/search?q=r1", app.link_to_every_page().await);
    items_asked_for();
    assert_eq!(app.open(&search).await.status, 303);
    assert!(items_asked_for() < 800);
}

#[tokio::test(start_paused = true)]
async fn cases_come_by_deadline_and_then_newest_first_with_the_rest_after_them() {
    let app = App::with(WITH_DESK).await;
    page(&app, "")
        .await
        .assert_says(200, &["Cases", "would appear here", "Postponed None.", "None."]);
    for id in ["late", "soon", "old", "off", "done", "new"] {
        app.post(&disputed(id)).await;
        app.after(HOUR).await;
    }
    let (kind, in_days) =
        (CaseKind::Chargeback, |days| app.now().plus(Duration::from_secs(days * DAY)));
    for (id, deed) in [
        ("late", Deed::Note(kind, Some(in_days(9)))),
        ("soon", Deed::Note(kind, Some(in_days(2)))),
        ("off", Deed::Snooze(kind, in_days(3))),
        ("done", Deed::Close(kind)),
    ] {
        app.submit(&app.request(id, deed).await).await.unwrap();
    }
    let shown = page(&app, "cases").await;
    shown.assert_says(
        200,
        &[
            "ref-soon",
            "ref-late",
            "newest news first",
            "ref-new",
            "ref-old",
            "Postponed",
            "ref-off",
            "Closed in",
            "ref-done",
        ],
    );
    assert_eq!(shown.text().matches("ref-").count(), 6);

    app.after(8 * DAY).await;
    page(&app, "cases")
        .await
        .assert_says(200, &["OVERDUE", "ref-off", "Postponed None.", "days None."]);
}

#[tokio::test(start_paused = true)]
async fn cases_are_summed_and_filtered_by_kind_and_their_ages_are_in_sequence() {
    let app = App::with(WITH_DESK).await;
    let failed = |id: &str| json!({ "id": id, "status": "F", "amount": "40.50" });
    let with_refunds = |refunds: Value| {
        event("order.updated", json!({ "ref_id": "0a1b2c3d".repeat(4), "refund_tracker": refunds }))
    };
    app.post(&with_refunds(json!([failed("a")]))).await;
    app.after(10 * DAY).await;
    for (id, field, value) in [
        ("one", "merchant_business_name", "The only store"),
        ("two", "merchant_business_name", "The only store"),
        ("dollars", "currency", "USD"),
        ("test", "type", "SANDBOX"),
    ] {
        let mut payload = disputed(id);
        payload["data"][field] = value.into();
        app.post(&payload).await;
    }
    app.after(5 * DAY).await;
    app.post(&with_refunds(json!([failed("a"), failed("b")]))).await;
    app.after(3 * DAY).await;

    let all = page(&app, "cases").await;
    all.assert_says(
        200,
        &[
            "Chargeback 4 500.00 SAR 250.00 USD Refund failed 1 81.00 SAR",
            "0a1b2c3d… 250.00 SAR Refund failed Open Last news 3 days ago",
            "Chargeback Open Last news 8 days ago",
        ],
    );
    assert!(!all.text().contains("The only store"));
    let filtered = page(&app, "cases?kind=refund_failed").await.text();
    assert!(filtered.contains("0a1b2c3d…") && !filtered.contains("ref-"), "{filtered}");
}

#[tokio::test(start_paused = true)]
async fn a_long_list_gives_each_order_once_in_pages_of_bounded_reads() {
    let app = App::with(WITH_DESK).await;
    for n in 0..120 {
        app.post(&disputed(&format!("n {n}"))).await;
    }
    let (mut next, mut orders) = (vec![app.link_to_every_page().await], Vec::new());
    while let Some(address) = next.pop() {
        app.calls_to_dynamodb();
        let page = app.open(&address).await;
        // The first page also reads three pages of the list, for its sums.
        assert!(app.calls_to_dynamodb() <= if orders.is_empty() { 13 } else { 9 });
        orders.extend(page.addresses_after("/order?id="));
        next = page.addresses_after(r#"class="more" href=""#);
    }
    assert_eq!((orders.len(), BTreeSet::from_iter(&orders).len()), (120, 120));
    for bookmark in
        ["x", "2030-01-01T00:00:00Z+a+b", "1970-01-01T00:00:00Z+a+b", "-009999-01-03T00:00:00Z+a+b"]
    {
        for list in ["", "list=deadline&", "list=open&", "list=put_off&", "list=closed&"] {
            let page = page(&app, &format!("cases?{list}after={bookmark}")).await;
            assert_eq!(page.status, 200, "{list}{bookmark}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn shipping_has_a_week_day_by_day_with_what_was_stopped_first() {
    let app = App::with(WITH_DESK).await;
    app.post(&paid("too-old")).await;
    app.after(6 * DAY).await;
    app.post(&paid("thursday")).await;
    app.post(&paid("stopped")).await;
    app.after(DAY).await;
    app.post(&disputed("stopped")).await;
    app.post(&event(
        "order.success",
        json!({ "id": "test", "ref_id": "ref-test", "type": "SANDBOX" }),
    ))
    .await;

    let week = page(&app, "shipping").await;
    week.assert_says(
        200,
        &[
            "Stopped: do not ship Friday 8 May ref-stopped",
            "Became ready Friday 8 May ref-test",
            "Sandbox",
            "Thursday 7 May ref-thursday",
        ],
    );
    assert_eq!(week.text().matches("ref-").count(), 3);
    let thursday = page(&app, "shipping?day=2026-05-07").await;
    assert_eq!(
        (thursday.text().matches("ref-").count(), thursday.text().contains("ref-thursday")),
        (1, true)
    );
}

#[tokio::test(start_paused = true)]
async fn the_lists_say_so_until_an_upgrade_has_had_its_replay() {
    let app = App::with(WITH_DESK).await;
    app.post(&disputed("old")).await;
    app.roll_back_to_second_release();
    for path in ["cases", "shipping"] {
        page(&app, path).await.assert_says(200, &["These lists are not complete"]);
    }
    app.replay_all().await;
    let text = page(&app, "cases").await.text();
    assert!(text.contains("ref-old") && !text.contains("not complete"));
}

#[tokio::test(start_paused = true)]
async fn search_takes_any_name_and_never_guesses() {
    let app = App::with(WITH_DESK).await;
    app.post(&event("order.success", json!({ "id": "a", "order_details": { "order_id": "412" } })))
        .await;
    app.post(&event("order.failed", json!({ "id": "b", "status": "fail", "total_amount": "9" })))
        .await;
    app.post(&event("order.failed", json!({ "id": "c", "status": "fail" }))).await;
    assert!(page(&app, "search?q=%23%D9%A4%D9%A1%D9%A2").await.location().ends_with("/order?id=a"));
    let both = page(&app, "search?q=r1").await.text();
    assert!(both.contains("May ship Order a") && both.contains("Do not ship Order b"), "{both}");
    assert!(both.contains("See the other payment Order c"), "{both}");
    page(&app, &format!("search?q={}", "%F0%9F%98%80".repeat(5000)))
        .await
        .assert_says(200, &["No order has that name"]);
    page(&app, "order?id=nothing").await.assert_says(404, &["no order here"]);
}
