//! The two ways out of the quarantine, and what `doctor` says of the first deliveries.

use std::process::Command;

use amwal_local::signer;
use serde_json::{Value, json};

use crate::support::*;

fn order(event_type: &str, order_id: &str, disputed_status: Value) -> Value {
    let data = json!({
        "id": order_id, "merchant_order_id": order_id, "status": "success", "total_amount": 250,
        "disputed_status": disputed_status, "client_first_name": "Private",
    });
    payload(event_type, data)
}

/// Amwal's API knows of the chargeback, and its webhook has a signature that no key verifies.
fn quarantine_a_chargeback(shell: &Shell, server: &Server, order_id: &str) {
    let body = order("order.disputed", order_id, "PENDING".into()).to_string();
    shell.write("lost.json", &body);
    shell.ok("send --lose lost.json");
    let headers = Value::from_iter(signer::headers("AAAA"));
    assert_eq!(server.post(&json!({ "headers": headers, "body": body })), 401);
}

fn reconcile(shell: &Shell, server: &Server, flags: &str) -> Command {
    let mut command = shell.command(format!("--local reconcile --quarantine {flags}").trim());
    command.env("AMWAL_BASE_URL", server.url.trim_end_matches("/webhooks/amwal"));
    command.env("AMWAL_SECRET_KEY", amwal_local::amwal::SECRET_KEY);
    command
}

fn disputed(shell: &Shell) -> Vec<String> {
    let rows = shell.json("--local list disputes");
    column(&rows, "order_id").into_iter().map(str::to_owned).collect()
}

fn doctor(shell: &Shell, name: &str) -> String {
    let output = shell.command("--local --json doctor").output().unwrap();
    let checks: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    checks.iter().find(|check| check["check"] == name).unwrap().to_string()
}

#[test]
fn reconcile_records_an_order_that_the_table_lacks_only_if_the_engineer_agrees() {
    let shell = Shell::new();
    let server = shell.serve();
    shell.send([order("order.success", "known", Value::Null)]);
    for order_id in ["known", "new"] {
        quarantine_a_chargeback(&shell, &server, order_id);
    }
    ok(&mut reconcile(&shell, &server, "--dry-run"));
    assert!(disputed(&shell).is_empty());

    let asked = String::from_utf8(reconcile(&shell, &server, "").output().unwrap().stderr).unwrap();
    assert!(asked.contains("Not in the table: new") && asked.contains("250.00 SAR"), "{asked}");
    assert_eq!(disputed(&shell), ["known"]);
    ok(&mut reconcile(&shell, &server, "--yes"));
    assert_eq!(disputed(&shell), ["new", "known"]);
}

#[test]
fn an_engineer_accepts_one_body_after_seeing_what_it_changes() {
    let shell = Shell::new();
    let server = shell.serve();
    shell.send([order("order.success", "o1", Value::Null)]);
    quarantine_a_chargeback(&shell, &server, "o1");
    let body_id = shell.json("--local list quarantine")[0]["body_id"].take();
    let accept = format!("--local replay --quarantine --accept {}", body_id.as_str().unwrap());

    shell.fails(&accept, "--note");
    let shown = fails(&mut shell.command(&format!("{accept} --note Seen")), "nothing was applied");
    assert!(shown.contains("dispute: PENDING") && shown.contains("ready -> waiting"), "{shown}");
    assert!(!shown.contains("Private") && disputed(&shell).is_empty());

    assert_eq!(shell.json(&format!("{accept} --note Seen --by engineer --yes"))["alerts"], 1);
    shell.ok("--local replay --all");
    assert_eq!(disputed(&shell), ["o1"]);
    assert!(shell.ok("--local show o1").contains("never verified, and accepted by engineer: Seen"));
    shell.ok("--local erase --yes o1");
    assert!(shell.ok("--local show o1").contains("accepted by engineer\n"));

    shell.fails(&format!("{accept} --note Again --yes"), "the quarantine has no body");
    shell.fails("--local replay --quarantine --accept o1 --note Seen", "o1 is no body id");
}

#[test]
fn doctor_says_what_is_proved_and_blames_no_key_that_has_verified() {
    let shell = Shell::new();
    let server = shell.serve();
    quarantine_a_chargeback(&shell, &server, "o1");
    assert!(doctor(&shell, "quarantine").contains("If the public key is not this webhook's"));
    assert!(
        doctor(&shell, "deliveries").contains("a payment, a refund, an installment, a chargeback")
    );

    let refunds =
        json!({ "id": "o1", "refund_tracker": [{ "id": "1", "status": "Done", "amount": 5 }] });
    shell.send([order("order.success", "o1", Value::Null), payload("order.updated", refunds)]);
    assert!(!doctor(&shell, "quarantine").contains("key"));
    let account = doctor(&shell, "deliveries");
    for words in [
        "Signed: seven fields",
        "Events: order.success, order.updated",
        "With the shop's number: 1",
        "Not understood: data.refund_tracker[].status",
        "Not proved yet: a refund, an installment, a chargeback",
    ] {
        assert!(account.contains(words), "{account}");
    }
}
