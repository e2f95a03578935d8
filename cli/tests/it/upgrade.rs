//! A local database that the first release wrote, with the histories of `decisions.json`.

use std::{fs, io};

use flate2::read::GzDecoder;
use serde_json::{Value, json};

use crate::support::*;

fn with_old_database() -> Shell {
    let shell = Shell::new();
    fs::create_dir(shell.path(".amwal-local")).unwrap();
    let packed = fs::File::open("../tests/fixtures/format-1.sqlite.gz").unwrap();
    let mut file = fs::File::create(shell.path(".amwal-local/table.sqlite")).unwrap();
    io::copy(&mut GzDecoder::new(packed), &mut file).unwrap();
    shell
}

#[test]
fn replay_all_prints_each_decision_that_it_corrects_and_raises_no_alert() {
    let shell = with_old_database();
    let shown = shell.command("--local show shop-0").output().unwrap();
    assert!(shown.stdout.starts_with(b"blocked (chargeback_lost)."));
    assert!(String::from_utf8_lossy(&shown.stderr).contains("replay --all"));

    let dry = shell.json("--local replay --all --dry-run");
    assert_eq!((&dry["checked"], &dry["no_longer_ready"]), (&json!(24), &json!(13)));
    assert_eq!(dry["orders"][0]["before"]["fulfillment"], "ready");

    let printed = shell.ok("--local replay --all");
    assert!(
        printed.starts_with("case-0 (shop-0)  ready -> blocked (chargeback_lost)\n"),
        "{printed}"
    );
    for id in column(&dry["orders"], "order_id") {
        assert!(printed.contains(&format!("{id} (")), "{id}");
    }
    assert_eq!(shell.json("--local replay --all")["orders"], json!([]));
    assert_eq!(shell.json("--local list unsent"), json!([]));
    assert!(shell.command("--local show shop-0").output().unwrap().stderr.is_empty());
    assert!(
        column(&shell.json("--local list pending-installments"), "ref_id").contains(&"shop-17")
    );
    assert_eq!(shell.json("--local list held").as_array().unwrap().len(), 10);
}

#[test]
fn the_old_database_takes_new_events() {
    let shell = with_old_database();
    let mut server = shell.serve();
    let refund = json!([{ "id": "r1", "status": "R", "amount": "250.00" }]);
    shell.send([payload("order.updated", json!({ "id": "case-4", "refund_tracker": refund }))]);
    assert_eq!(server.next_line()["kind"], "refund_cleared");
    let shown: Value = shell.json("--local show case-4")[0].take();
    assert_eq!(shown["order"]["fulfillment_reason"], "refunded");
    assert_eq!(column(&shown["alerts"], "kind"), ["refund_failed", "refund_cleared"]);
}
