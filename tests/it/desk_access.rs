//! Who may come in, and what a link gives away.

use serde_json::json;

use crate::support::*;

const CLOSE: &[(&str, &str)] = &[("action", "close"), ("note", "Handled."), ("confirmed", "yes")];

/// Orders `o1` and `o2` each have a chargeback. Also gives the link in the email about `o1`.
async fn two_chargebacks() -> (App, String) {
    let app = App::with(WITH_DESK).await;
    app.post(&event(
        "order.disputed",
        json!({ "id": "o2", "ref_id": "r2", "disputed_status": "PENDING" }),
    ))
    .await;
    app.apply(dispute("PENDING")).await;
    let link = link_in(&app.last_email());
    (app, link)
}

#[tokio::test(start_paused = true)]
async fn a_missing_altered_or_foreign_link_gets_the_one_short_page_and_reads_no_order() {
    let (app, link) = two_chargebacks().await;
    let short_page = app.open("/desk").await;
    short_page.assert_says(403, &["ask an engineer for a new link"]);

    let mut wrong = vec![
        "/desk/".into(),
        "/desk//cases".into(),
        format!("{link}0"),
        link.to_uppercase().replace("DESK", "desk"),
    ];
    wrong.push(app.link_for_desk_at("https://another-stack.example").await);
    for place in "/desk/".len()..link.len() {
        let (before, after) = (&link[..place], &link[place + 1..]);
        let other = if link[place..].starts_with('0') { '1' } else { '0' };
        wrong.extend([
            format!("{before}{other}{after}"),
            format!("{before}{after}"),
            before.into(),
        ]);
    }
    app.calls_to_dynamodb();
    for link in wrong {
        assert_eq!(app.open(&link).await, short_page, "{link}");
    }
    assert_eq!(app.calls_to_dynamodb(), 0);
    assert_eq!(app.open(&link).await.status, 200);
}

#[tokio::test(start_paused = true)]
async fn an_alerts_link_lasts_30_days_and_the_summarys_8() {
    let app = App::with(&[WITH_DESK, WITH_DAILY_SUMMARY].concat()).await;
    app.apply(dispute("PENDING")).await;
    app.sweep().await.unwrap();
    let [in_alert, in_summary] = [0, 1].map(|index| link_in(&app.emails()[index]));
    let statuses_after = async |seconds| {
        app.after(seconds).await;
        [app.open(&in_alert).await.status, app.open(&format!("{in_summary}/shipping")).await.status]
    };
    assert_eq!(statuses_after(8 * DAY - 60).await, [200, 200]);
    assert_eq!(statuses_after(120).await, [200, 403]);
    assert_eq!(statuses_after(22 * DAY - 120).await, [200, 403]);
    app.calls_to_dynamodb();
    assert_eq!(statuses_after(120).await, [403, 403]);
    assert_eq!(app.calls_to_dynamodb(), 0);
}

#[tokio::test(start_paused = true)]
async fn a_new_secret_ends_every_link_within_a_minute() {
    let (app, link) = two_chargebacks().await;
    app.change_desk_secret("another secret, which is long enough as well");
    app.after(61).await;
    app.calls_to_dynamodb();
    assert_eq!(app.open(&link).await, app.open("/desk").await);
    assert_eq!(app.calls_to_dynamodb(), 0);
}

#[tokio::test(start_paused = true)]
async fn a_link_for_one_order_opens_nothing_else() {
    let (app, link) = two_chargebacks().await;
    let other_order = app.open(&format!("{}/order?id=o2", app.link_to_every_page().await)).await;
    let (short_page, before) = (app.open("/desk").await, app.raw_items());
    app.calls_to_dynamodb();
    for path in [
        "cases",
        "shipping",
        "search?q=o1",
        "order",
        "order?id=o2",
        "order?id=o2&id=o1",
        "order?id=O1",
        "order?of=id%3Do2",
        "order?message=o1",
        "order/../cases",
        "/cases",
        "order?id=o1%00",
        "%63ases",
    ] {
        for method in ["GET", "POST"] {
            let form = other_order.form_with(CLOSE);
            assert_eq!(
                app.request_page(method, &format!("{link}/{path}"), form.as_bytes()).await,
                short_page,
                "{path}"
            );
        }
    }
    assert_eq!((app.calls_to_dynamodb(), app.raw_items()), (0, before));

    let own_page = app.open(&format!("{link}?id=o2&list=open")).await;
    let [switch] = &own_page.addresses_after("href=\"")[..] else { panic!("{}", own_page.html) };
    assert!(!own_page.text().contains("o2") && !app.open(switch).await.text().contains("o2"));
    app.send_form(&own_page, &[CLOSE, &[("id", "o2"), ("pk", "ORDER#o2")]].concat()).await;
    assert_eq!(app.items("ACT#")[0]["pk"], "ORDER#o1");
}

#[tokio::test(start_paused = true)]
async fn an_alerts_link_acts_only_on_the_cases_that_were_open_when_it_was_sent() {
    let app = App::with(WITH_DESK).await;
    app.apply(refunds("success", [refund("a").failed().of("50")])).await;
    let link = link_in(&app.last_email());
    app.apply(dispute("PENDING")).await;

    let page = app.open(&link).await;
    page.assert_says(
        200,
        &["Chargeback", "This link is not for this case", "Refund failed", "Close the case"],
    );
    let forged = app.send_form(&page, &[CLOSE, &[("kind", "chargeback")]].concat()).await;
    forged.assert_says(403, &["This link cannot do that"]);
    assert_eq!(app.send_form(&page, CLOSE).await.status, 303);
    assert_eq!(app.open_cases().await, ["chargeback"]);
}

#[tokio::test(start_paused = true)]
async fn no_get_changes_anything_and_no_link_holds_or_releases() {
    let (app, _) = two_chargebacks().await;
    let link = app.link_to_every_page().await;
    let (page, before) = (app.open(&format!("{link}/order?id=o1")).await, app.raw_items());
    let form = page.form_with(CLOSE);
    for method in ["GET", "HEAD", "PUT", "DELETE", "OPTIONS"] {
        for path in ["order?id=o1&", "cases?", "shipping?", "search?q=r1&"] {
            app.request_page(method, &format!("{link}/{path}{form}"), form.as_bytes()).await;
        }
    }
    for action in ["release", "hold", "lift_hold", ""] {
        app.send_form(&page, &[("action", action), ("note", "Go.")])
            .await
            .assert_says(400, &["Nothing was saved"]);
    }
    assert_eq!(app.raw_items(), before);
    assert_eq!(app.request_page("HEAD", &link, b"").await.html, "");
}

#[tokio::test(start_paused = true)]
async fn no_page_has_a_customers_data_and_nothing_kept_has_a_link() {
    let app = App::with(WITH_DESK).await;
    for (name, _) in amwal_webhooks::amwal::samples::EVENTS {
        app.answer(&sample(name)).await;
    }
    let link = app.link_to_every_page().await;
    let mut seen = String::new();
    for order in app.items("STATE") {
        seen += &app
            .open(&format!("{link}/order?id={}", order["order_id"].as_str().unwrap()))
            .await
            .html;
    }
    for path in ["cases", "shipping", "search?q=nothing"] {
        seen += &app.open(&format!("{link}/{path}")).await.html;
    }
    app.open(&format!("{link}/search?q=customer@example.com")).await;
    let alerts_page = app.open(&link_in(&app.emails()[0])).await;
    assert_eq!(app.send_form(&alerts_page, CLOSE).await.status, 303);

    let logs = json!(app.logs()).to_string();
    for personal in
        ["customer@example.com", "عميل", "تجريبي", "966500000000", "الرياض", "Example Street"]
    {
        assert!(!seen.contains(personal) && !logs.contains(personal), "{personal}");
    }
    let kept = json!(app.raw_items()).to_string() + &logs;
    for link in app.emails().iter().map(link_in).chain([link]) {
        assert!(!kept.contains(link.rsplit('.').next().unwrap()) && !kept.contains("/desk"));
    }
}

#[tokio::test(start_paused = true)]
async fn every_page_forbids_scripts_frames_caching_and_referrers() {
    let (app, link) = two_chargebacks().await;
    for page in [app.open(&link).await, app.open("/desk").await] {
        assert_has(
            &page.headers,
            json!({ "cache-control": "no-store", "referrer-policy": "no-referrer", "set-cookie": null }),
        );
        let policy = page.headers["content-security-policy"].as_str().unwrap();
        assert!(
            policy.starts_with("default-src 'none'") && policy.ends_with("frame-ancestors 'none'")
        );
    }
}

#[tokio::test(start_paused = true)]
async fn only_an_email_reads_the_secret_and_it_goes_out_without_one() {
    let app = App::with(WITH_DESK).await;
    app.apply(event("order.success", json!({}))).await;
    assert_eq!(app.operations(), ["BatchGetItem", "TransactWriteItems"]);

    app.fail_always("GetSecretValue", Fault::Denied);
    app.apply(dispute("PENDING")).await;
    assert_eq!(app.last_email().message, app.alerts()[0]["message"]);
}

#[tokio::test(start_paused = true)]
async fn an_email_that_the_sweep_sends_has_its_link_too() {
    let app = App::with(WITH_DESK).await;
    app.fail_always("Publish", Fault::Denied);
    app.apply(dispute("PENDING")).await;
    app.post(&event(
        "order.disputed",
        json!({ "id": null, "ref_id": "lost", "disputed_status": "PENDING" }),
    ))
    .await;
    app.heal();
    app.after(120).await;
    app.sweep().await.unwrap();
    for email in app.emails() {
        let page = app.open(&link_in(&email)).await;
        assert_eq!(app.send_form(&page, CLOSE).await.status, 303, "{}", email.subject);
    }
    assert_eq!((app.emails().len(), app.open_cases().await.len()), (2, 0));
}

#[tokio::test(start_paused = true)]
async fn with_the_desk_off_there_is_no_page_and_no_link() {
    let app = App::new().await;
    app.apply(dispute("PENDING")).await;
    assert!(!app.last_email().message.contains("http"));
    assert_eq!(app.open(&app.link_to_every_page().await).await.status, 404);
}

#[tokio::test(start_paused = true)]
async fn a_link_and_a_number_work_with_what_a_copy_brings_along() {
    let (app, link) = two_chargebacks().await;
    for ending in [".", ")", ").", "%20", " ", "%E2%80%8F", "\u{200f}", "،", ">"] {
        app.open(&format!("{link}{ending}")).await.assert_says(200, &["Chargeback"]);
    }
    let every_page = app.link_to_every_page().await;
    for typed in ["%E2%80%AAr2%E2%80%AC", "r%E2%80%8B2", "%EF%BB%BFr2", "%E2%81%A6o2%E2%81%A9"] {
        let found = app.open(&format!("{every_page}/search?q={typed}")).await;
        assert!(found.location().ends_with("order?id=o2"), "{typed}");
    }
}
