//! Emails in Arabic: the same news and advice as the English below them, in any mail program.

use amwal_local::Email;
use amwal_webhooks::{order::CaseKind, people::Deed};
use serde_json::json;
use unicode_bidi::{BidiInfo, Level};

use crate::support::*;

const ARABIC: &[(&str, &str)] =
    &[("SUPPORT_LANGUAGE", "ar"), ("SUMMARY_HOUR", "8"), ("SUMMARY_REMINDERS", "daily")];
const RULE: &str = "\n----------------------------------------\n\n";

fn without_marks(text: &str) -> String {
    text.replace(['\u{200e}', '\u{200f}', '\u{202b}', '\u{202c}'], "")
}

/// The Arabic text and the English one.
#[track_caller]
fn halves(email: &Email) -> (&str, &str) {
    email.message.split_once(RULE).unwrap_or_else(|| panic!("no Arabic in {}", email.message))
}

/// Each line's characters from the left of the screen to its right.
fn as_shown(text: &str, direction: Level) -> String {
    let layout = BidiInfo::new(text, Some(direction));
    let lines = layout.paragraphs.iter().map(|line| layout.reorder_line(line, line.range.clone()));
    without_marks(&lines.collect::<String>())
}

/// Amounts with their currency, dates and ids.
fn values_in(english: &str) -> Vec<String> {
    let english = without_marks(english).replace(" SAR", "_SAR");
    let words =
        english.split_whitespace().map(|word| word.trim_matches(['.', ',', ':', ';', '(', ')']));
    let values =
        words.filter(|word| word.is_ascii() && word.len() > 3 && word.contains(char::is_numeric));
    values.map(|value| value.replace("_SAR", " SAR")).collect()
}

#[track_caller]
fn assert_both_halves_show_every_value(email: &Email) {
    let (arabic, english) = halves(email);
    for direction in [Level::ltr(), Level::rtl()] {
        for shown in [as_shown(arabic, direction), as_shown(english, direction)] {
            for value in values_in(english) {
                assert!(shown.contains(&value), "no {value} in:\n{shown}");
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn every_email_has_arabic_above_the_same_english_and_no_value_is_reordered() {
    let mut emails = 0;
    for history in ["decisions.json", "trouble.json"].into_iter().flat_map(History::all_in) {
        let app = App::with(ARABIC).await;
        for payload in history.payloads() {
            app.apply(payload).await;
        }
        app.after(60).await;
        app.sweep().await.unwrap();
        for email in app.emails() {
            assert_both_halves_show_every_value(&email);
            let english = without_marks(halves(&email).1);
            assert!(app.alerts().iter().any(|alert| alert["message"] == english), "{english}");
            assert!(email.subject.is_ascii());
            emails += 1;
        }
    }
    assert!(emails > 40, "{emails}");
}

#[tokio::test(start_paused = true)]
async fn the_emails_read_as_they_should() {
    let app = App::with(ARABIC).await;
    let failed = json!([{ "id": "-5a", "status": "F", "amount": "50", "rrn": "000123456789" }]);
    app.apply(event("order.updated", json!({ "refund_tracker": failed }))).await;
    app.apply(dispute("PENDING")).await;
    let unmatched = json!({ "id": null, "ref_id": "2026-77", "disputed_status": "PENDING" });
    app.post(&event("order.disputed", unmatched)).await;
    app.store().add_test_alert(app.now()).await.unwrap();
    app.after(2 * DAY).await;
    app.sweep().await.unwrap();

    let emails = app.emails();
    emails.iter().for_each(assert_both_halves_show_every_value);
    let arabic =
        emails.iter().map(|email| format!("{}\n{}", email.subject, without_marks(halves(email).0)));
    insta::assert_snapshot!(Vec::from_iter(arabic).join("\n\n=====\n"));
}

#[tokio::test(start_paused = true)]
async fn a_delayed_email_is_superseded_in_both_languages_and_has_its_link_in_both() {
    let app = App::with(&[ARABIC, WITH_DESK].concat()).await;
    app.fail_always("Publish", Fault::Denied);
    app.apply(refunds("success", [refund("a").failed().of("50")])).await;
    app.apply(refunds("success", [refund("a").refunded().of("50")])).await;
    app.heal();
    app.after(120).await;
    app.sweep().await.unwrap();

    let email = app.emails().remove(0);
    let (arabic, english) = halves(&email);
    assert!(email.subject.contains("[Superseded]") && arabic.contains("لا تعمل به"));
    assert!(!arabic.contains("المطلوب:") && !english.contains("What to do"));
    let link = format!("{ORIGIN}{}", link_in(&email));
    assert_eq!(email.message.lines().filter(|line| *line == link).count(), 2);
}

#[tokio::test(start_paused = true)]
async fn the_longest_emails_fit_sns_and_the_table_keeps_no_note_in_either_language() {
    let app = App::with(&[ARABIC, WITH_DESK].concat()).await;
    let failed = |n| json!({ "id": format!("r{n:063}"), "status": "F", "amount": "0.10", "rrn": format!("r{n:063}") });
    let many = Vec::from_iter((0..500).map(failed));
    app.apply(event("order.updated", json!({ "refund_tracker": many }))).await;
    for n in 0..55 {
        let (id, long) = (format!("n{n}"), "ع".repeat(500));
        let rejected = json!({ "id": "p", "status": "R", "message": long });
        let data = json!({ "id": id, "ref_id": id, "disputed_status": "PENDING", "installment_tracker": rejected });
        app.post(&event("order.disputed", data)).await;
        for kind in [CaseKind::Chargeback, CaseKind::InstallmentRejected] {
            let request = app.request(&id, Deed::Note(kind, None)).await;
            app.submit(&request.with_note(&"ن".repeat(500))).await.unwrap();
        }
    }
    app.sweep().await.unwrap();

    let (first, summary) = (app.emails().remove(0), app.last_email());
    assert!(summary.subject.starts_with("Daily summary") && halves(&summary).0.contains("نننن"));
    let before_the_cut = halves(&first).0.split_once("حُذفت هنا بعض التفاصيل").unwrap().0;
    assert!(before_the_cut.contains("المطلوب:"));
    for size in [first, summary].map(|email| email.message.len()) {
        assert!((50_000..260_000).contains(&size), "{size}");
    }
    assert!(!json!(app.alerts()).to_string().contains("نننن"));
}
