//! `list cases`, `case`, `hold` and `release`, as support and the warehouse use them.

use serde_json::{Value, json};

use crate::support::{Shell, column, fails, ok, payload};

fn order(id: &str, reference: &str, more: Value) -> Value {
    let mut data = json!({ "id": id, "ref_id": reference, "status": "success", "total_amount": 250, "payment_option": "Pay In Full" });
    data.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    payload("order.updated", data)
}

fn failed_refund() -> Value {
    json!({ "refund_tracker": [{ "id": "a", "status": "F", "amount": 80 }] })
}

fn long_ago(mut payload: Value) -> Value {
    payload["timestamp"] = "2026-01-05T09:00:00Z".into();
    payload
}

/// `both` has an old chargeback and an old failed refund, and `fresh` a new failed refund.
fn shell_with_trouble() -> Shell {
    let shell = Shell::new();
    let _server = shell.serve();
    let mut both = failed_refund();
    both["disputed_status"] = "PENDING".into();
    shell.send([
        long_ago(order("both", "r1", both)),
        order("fresh", "shared", failed_refund()),
        order("lost", "shared", json!({ "disputed_status": "LOST", "total_amount": 9 })),
        order("sound", "r2", json!({})),
    ]);
    shell
}

#[test]
fn a_case_is_noted_put_off_closed_and_reopened_and_each_act_is_in_the_timeline() {
    let shell = shell_with_trouble();
    let cases = || shell.json("--local list cases");
    assert_eq!(column(&cases(), "order_id"), ["fresh", "both", "both"]);

    let note = "=1+1\n\u{1b}[2J أرسلنا الفاتورة";
    ok(shell
        .command("--local case note both --kind chargeback --due 3d --by finance --note")
        .arg(note));
    assert_eq!(column(&cases(), "kind"), ["chargeback", "refund_failed", "refund_failed"]);
    assert_eq!((&cases()[0]["note"], &cases()[0]["note_by"]), (&json!(note), &json!("finance")));
    for reading in ["list cases", "show both", "summary"] {
        let text = shell.ok(&format!("--local {reading}"));
        let line = text.lines().find(|line| line.contains("=1+1")).unwrap();
        assert!(line.contains("الفاتورة") && !line.contains('\u{1b}'), "{text}");
    }

    shell.ok("--local case snooze fresh --until 30d");
    assert_eq!(column(&cases(), "state"), ["open", "open", "put_off"]);
    shell.ok("--local case close fresh --note repaid");
    assert_eq!(column(&cases(), "order_id"), ["both", "both"]);
    shell.ok("--local case reopen fresh");
    assert_eq!(
        column(&shell.json("--local show fresh")[0]["acts"], "action"),
        ["snooze", "close", "reopen"]
    );
    assert!(shell.ok("--local show fresh").contains("local closed refund_failed: repaid"));

    assert_eq!(shell.json("--local erase fresh --yes")["notes"], 1);
    assert!(!shell.ok("--local show fresh").contains("repaid"));
}

#[test]
fn bad_input_names_its_cause_and_writes_nothing() {
    let shell = shell_with_trouble();
    for (arguments, cause) in [
        ("case close nobody --note x", "has the id or reference nobody"),
        ("case close shared --note x", "Name one of: "),
        ("case close both --note x", "--kind: chargeback, refund_failed"),
        ("case close both --note x --kind dispute", "use one of: chargeback"),
        ("case close sound --note x", "has no case"),
        ("case close fresh", "--note"),
        ("case close fresh --note x --seen 00000000", "has changed since you looked"),
        ("case snooze fresh --until 2026-01-01", "in the past"),
        ("case snooze fresh --until 31d", "at most 30 days"),
        ("case snooze fresh --until 01/02/2030", "is ambiguous"),
        ("case note fresh --note x --due 2026-01-01", "in the past"),
        ("case close --opened-before 1d --note x --kind chargeback", "never closes a chargeback"),
        ("release lost --note x", "money is gone (chargeback_lost)"),
        ("release sound --note x", "ready already"),
        ("hold shared --note x", "ambiguous"),
    ] {
        shell.fails(&format!("--local {arguments}"), cause);
    }
    fails(shell.command("--local hold sound --note").arg("x".repeat(501)), "at most 500");
    fails(
        shell.command("--local case close --opened-before 1d --dry-run --note").arg(" "),
        "a note is needed",
    );
    for id in ["both", "fresh", "lost", "sound"] {
        assert_eq!(shell.json(&format!("--local show {id}"))[0]["acts"], json!([]));
    }
}

#[test]
fn one_command_closes_old_trouble_but_no_chargeback_and_nothing_fresh() {
    let shell = shell_with_trouble();
    let command = "--local case close --opened-before 2026-02-01 --note upgrade";
    assert!(shell.ok(&format!("{command} --dry-run")).contains("It would close 1 case."));
    assert_eq!(shell.json(command)["closed"], 1);
    assert_eq!(shell.json(command)["closed"], 0);
    let left = shell.json("--local list cases");
    assert_eq!(
        (column(&left, "order_id"), column(&left, "kind")),
        (vec!["fresh", "both"], vec!["refund_failed", "chargeback"])
    );
}

#[test]
fn the_warehouse_sees_a_hold_and_a_release() {
    let shell = shell_with_trouble();
    let view = shell.json("--local show sound")[0]["view"].as_str().unwrap().to_owned();
    assert!(
        shell
            .ok(&format!("--local hold sound --note address --seen {view}"))
            .contains("gone out already")
    );
    shell.ok("--local release both --note settled");
    assert_eq!(column(&shell.json("--local list ready --since 1h"), "order_id"), ["both", "fresh"]);
    assert_eq!(column(&shell.json("--local list stopped --since 1h"), "overruled"), ["held"]);
    assert_eq!(column(&shell.json("--local list holds"), "order_id"), ["sound"]);
    assert!(
        shell
            .ok("--local show both")
            .starts_with("ready (chargeback_open, but released by a person).")
    );
}

#[test]
fn the_quarantine_names_the_order_and_says_that_it_is_unverified() {
    let row = &Shell::with_samples().json("--local list quarantine")[0];
    assert_eq!(
        (&row["ref_id"], &row["trust"]),
        (&json!("merchant-order-1009"), &json!("unverified"))
    );
}
