//! The desk in Arabic.

use amwal_local::gateway;
use amwal_webhooks::link::Role;
use serde_json::json;

use crate::support::*;

const IN_ARABIC: &str = r#"<html lang="ar" dir="rtl">"#;

async fn failed_refund() -> App {
    let app = App::with(WITH_DESK).await;
    app.apply(refunds("success", [refund("a").failed().of("50")])).await;
    app
}

#[tokio::test(start_paused = true)]
async fn the_desk_follows_the_browser_unless_the_switch_says_otherwise() {
    let app = failed_refund().await;
    let link = link_in(&app.last_email());
    for (wishes, query, is_arabic) in [
        ("ar-SA,ar;q=0.9,en;q=0.8", "", true),
        ("fr, AR;q=0.5, en;q=0.4", "", true),
        ("en-GB,ar", "", false),
        ("fr,;;,*;q=NaN", "", false),
        ("ar", "?lang=en", false),
        ("en", "?lang=ar", true),
        ("ar", "?lang=%22%3E", true),
    ] {
        for target in [format!("{link}{query}"), format!("/desk/wrong{query}")] {
            let mut event = gateway::page_event("GET", &target, b"");
            event["headers"] = json!({ "accept-language": wishes });
            let page = app.page_of(&event).await;
            assert_eq!(page.html.contains(IN_ARABIC), is_arabic, "{wishes} {query}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_switch_lasts_through_a_form_and_nothing_arabic_is_stored() {
    let app = failed_refund().await;
    let english = app.open(&link_in(&app.last_email())).await;
    let arabic = app.open(&english.addresses_after(r#"class="switch" href=""#)[0]).await;
    arabic.assert_says(200, &["فشل الاسترداد", "المطلوب:", "50.00 SAR", "1 مايو 2026"]);

    let postponing = app.press(&arabic, "snooze.refund_failed").await;
    app.send_form(&postponing, &[("until", "2027-01-01")]).await.assert_says(400, &["30 يومًا"]);
    let saved = app.save(&postponing, &[("until", "2026-05-04")]).await;
    saved.assert_says(200, &["تم الحفظ.", "الاثنين 4 مايو"]);
    assert!(json!(app.raw_items()).to_string().is_ascii());
}

#[tokio::test(start_paused = true)]
async fn no_arabic_page_has_an_english_word_of_ours() {
    let app = failed_refund().await;
    app.apply(dispute("PENDING")).await;
    app.post(&event("order.success", json!({ "id": "o2", "ref_id": "r2" }))).await;
    app.after(3 * DAY).await;
    for role in [Role::Support, Role::Warehouse] {
        let link = app.link_in_role(role).await;
        for path in ["?", "order?id=o1&", "order?id=o2&", "shipping?day=week&", "search?q=0&"] {
            let mut text = app.open(&format!("{link}/{path}lang=ar")).await.text();
            let subjects = app.emails().into_iter().map(|email| email.subject);
            for not_ours in
                subjects.chain(["the tests", "English", "Pay In Full"].map(String::from))
            {
                text = text.replace(&not_ours, "");
            }
            let is_english = |word: &&str| word.bytes().filter(u8::is_ascii_lowercase).count() > 1;
            assert_eq!(text.split(' ').find(is_english), None, "{text}");
        }
    }
}
