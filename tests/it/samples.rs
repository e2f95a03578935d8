//! The files in `events/`.

use std::{collections::BTreeSet, fs};

use amwal_webhooks::amwal::{EventType, samples};
use serde_json::json;

use crate::support::*;

fn names_in(folder: &str) -> BTreeSet<String> {
    let files =
        fs::read_dir(folder).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    files.filter_map(|name| Some(name.strip_suffix(".json")?.to_owned())).collect()
}

#[test]
fn events_and_payloads_are_in_step() {
    let embedded: BTreeSet<String> =
        samples::EVENTS.iter().map(|(name, _)| name.to_string()).collect();
    assert_eq!((&names_in("events"), &names_in("events/payloads")), (&embedded, &embedded));
    for name in embedded {
        let payload = fs::read_to_string(format!("events/payloads/{name}.json")).unwrap();
        assert_eq!(sample(&name)["body"], payload, "run scripts/sign-events.sh");
    }
}

#[tokio::test(start_paused = true)]
async fn every_sample_gets_its_answer_and_leaks_nothing() {
    let app = App::new().await;
    let mut secrets = [
        "customer@example.com",
        "عميل",
        "تجريبي",
        "966500000000",
        "الرياض",
        "Example Street",
        samples::API_KEY,
    ]
    .map(str::to_owned)
    .to_vec();
    for (name, _) in samples::EVENTS {
        let expected = match *name {
            "bad-signature" => 401,
            "dispute-missing-status" => 400,
            _ => 200,
        };
        assert_eq!(app.answer(&sample(name)).await.0, expected, "{name}");
        assert_has(
            &app.last_log(),
            json!({ "status": expected, "level": "INFO", "not_understood": null }),
        );
        secrets.push(sample(name)["headers"]["x-signature"].as_str().unwrap().to_owned());
    }
    let logs = app.logs();
    assert_eq!(logs.len(), samples::EVENTS.len());
    assert!(
        EventType::KNOWN
            .iter()
            .all(|known| logs.iter().any(|line| line["event_type"] == known.as_str()))
    );

    let public = json!([logs, app.emails(), app.items("STATE"), app.items("ALERT#")]).to_string();
    for secret in secrets {
        assert!(!public.contains(&secret), "{secret}");
    }
    assert!(!json!(app.raw_items()).to_string().contains(samples::API_KEY));
}
