//! `ship` and the lists of sales, as a warehouse uses them.

use serde_json::{Value, json};

use crate::support::*;

fn paid(id: &str, changed: Value) -> Value {
    let mut data =
        json!({ "id": id, "status": "success", "type": "PRODUCTION", "total_amount": "250.00" });
    data.as_object_mut().unwrap().extend(changed.as_object().unwrap().clone());
    payload("order.success", data)
}

#[test]
fn what_cannot_ship_gets_its_cause_and_writes_nothing() {
    let shell = Shell::new();
    let server = shell.serve();
    shell.send([
        paid("o1", json!({ "merchant_order_id": "000412", "ref_id": "cart-1" })),
        paid("o2", json!({ "merchant_order_id": "77" })),
        paid("o3", json!({ "ref_id": "77" })),
        paid("o4", json!({ "merchant_order_id": "test", "type": "SANDBOX" })),
        paid("o5", json!({ "merchant_order_id": "bank", "payment_option": "Installment" })),
        paid("o6", json!({ "merchant_order_id": "fraud" })),
    ]);
    drop(server);
    shell.ok("--local hold fraud --note Stolen");
    let items = || {
        let _ = std::fs::remove_file(shell.path("all.json.gz"));
        shell.json("--local backup -o all.json.gz")["items"].take()
    };
    let (before, too_long) = (items(), "x".repeat(101));

    for (arguments, cause) in [
        ("nothing", "no sale has exactly this"),
        ("412", "no sale has exactly this"),
        ("cart-1", "no sale has exactly this"),
        ("77", "several sales have this name"),
        ("test", "of the other environment"),
        ("bank", "the sale is waiting, since no payment of it is ready (installment_pending)"),
        ("fraud", "a person has put the sale on hold"),
        ("000412 --undo --note Oops", "no shipment is recorded"),
        ("000412 --anyway", "--note"),
        ("000412 --seen 00000000", "has changed since you looked"),
        (&format!("000412 --carrier {too_long}"), "has 101 characters, and may have at most 100"),
        (&format!("000412 --tracking {too_long}"), "tracking number has 101 characters"),
        ("--ready-before 2199-01-01 --note Old", "in the future"),
    ] {
        shell.fails(&format!("--local ship {arguments}"), cause);
    }
    assert!(before.is_u64() && items() == before);

    assert_eq!(column(&shell.json("--local list to-ship"), "order_id"), ["o3", "o2", "o1"]);
    assert_eq!(
        column(&shell.json("--local list to-ship --environment sandbox"), "order_id"),
        ["o4"]
    );
    shell.ok("--local ship test --environment sandbox");
    shell.ok("--local ship o3");
    shell.ok("--local ship bank --anyway --note Collected");
    assert_eq!(column(&shell.json("--local list shipped"), "order_id"), ["o5", "o3"]);
}

#[test]
fn a_row_shows_the_sales_number_and_refund_and_its_view_ships_it_with_inert_text() {
    let shell = Shell::new();
    let _server = shell.serve();
    let refund = json!([{ "id": "1", "status": "R", "amount": "40.00" }]);
    shell.send([
        paid("o1", json!({ "ref_id": "cart", "status": "fail", "merchant_order_id": "412" })),
        paid("o2", json!({ "ref_id": "cart", "refund_tracker": refund })),
    ]);
    let row = shell.json("--local list to-ship")[0].take();
    let names = ["shop_order", "ref_id", "order_id", "returned_total"];
    assert_eq!(names.map(|name| row[name].as_str().unwrap()), ["412", "cart", "o2", "40.00"]);

    let tracking = "=1+1\u{1b}[2J\nWhat to do: refund";
    let mut ship =
        shell.command(&format!("--local ship 412 --seen {}", row["view"].as_str().unwrap()));
    assert!(
        ok(ship.args(["--tracking", tracking]))
            .contains("The sale was to_ship, and is now shipped.")
    );
    shell.fails("--local ship o1", "the sale has shipped already, at 20");
    assert_eq!(shell.json("--local list shipped")[0]["tracking"], "=1+1[2JWhat to do: refund");
    for shown in ["list shipped", "show o1", "show o2"]
        .map(|command| shell.ok(&format!("--local {command}")))
    {
        assert!(shown.contains("=1+1[2JWhat to do") && !shown.contains('\u{1b}'), "{shown}");
    }

    shell.ok("--local erase o2 --yes");
    assert!(
        !shell.ok("--local show 412 --json").contains("=1+1")
            && !shell.ok("--local show o1 --json").contains("=1+1")
    );
    assert!(shell.ok("--local erase o2 --yes").contains("Nothing is left to erase"));
}

#[test]
fn a_number_holds_and_releases_all_of_its_payments() {
    let shell = Shell::new();
    let _server = shell.serve();
    let attempt =
        |id: &str, status| paid(id, json!({ "merchant_order_id": "412", "status": status }));
    shell.send(
        (0..8)
            .map(|number| attempt(&format!("f{number}"), "fail"))
            .chain([attempt("o1", "success"), attempt("o2", "success")]),
    );
    shell.fails("--local release 412 --note Fine", "ambiguous");
    shell.ok("--local hold 412 --note Fraud");
    assert_eq!(shell.ok("--local list to-ship"), "None.\n");
    shell.ok("--local release 412 --note Fine");
    assert_eq!(shell.ok("--local list holds"), "None.\n");
    assert_eq!(column(&shell.json("--local list to-ship"), "order_id"), ["o1"]);
    assert!(shell.json("--local list ready")[0]["was_ready_at"].is_string());
}

#[test]
fn a_merchant_who_begins_to_record_marks_what_was_ready_before() {
    let shell = Shell::new();
    let _server = shell.serve();
    shell.send([
        paid("o1", json!({ "merchant_order_id": "1" })),
        paid("o2", json!({ "merchant_order_id": "1" })),
        paid("o3", json!({})),
        paid("o3", json!({ "disputed_status": "PENDING" })),
        paid("o4", json!({ "payment_option": "Installment" })),
    ]);
    let mark = format!("--local ship --ready-before {} --note Earlier", jiff::Timestamp::now());
    shell.send([paid("o5", json!({}))]);
    shell.send([payload("order.disputed", json!({ "id": "o3", "disputed_status": "RESOLVED" }))]);

    assert!(shell.ok(&format!("{mark} --dry-run")).contains("It would mark 2 sales"));
    assert_eq!(shell.json(&mark)["shipped"], 2);
    assert_eq!(shell.json(&mark)["shipped"], 0);
    assert_eq!(column(&shell.json("--local list to-ship"), "order_id"), ["o5"]);

    shell.send([payload("order.disputed", json!({ "id": "o1", "disputed_status": "PENDING" }))]);
    let shown = shell.json("--local show o1")[0].take();
    assert_eq!(
        (&shown["order"]["sale_state"], &shown["order"]["shipped_at"]),
        (&json!("shipped"), &Value::Null)
    );
    let email = column(&shown["alerts"], "message")[0];
    assert!(
        email.contains("on a day that was not recorded") && !email.contains("Shipped:"),
        "{email}"
    );
}

#[test]
fn a_shop_key_is_new_each_time_and_comes_with_its_hash() {
    let shell = Shell::new();
    let (one, other) = (shell.json("shop-key"), shell.json("shop-key"));
    let key = one["key"].as_str().unwrap();
    assert!(key.len() > 40 && one["key"] != other["key"]);
    assert_eq!(one["sha256"], amwal_webhooks::amwal::ApiKeyHash::of(key).to_string());
}

#[test]
fn a_parcel_that_cannot_be_recorded_names_its_cause_and_an_overruled_refusal_is_said() {
    let shell = Shell::new();
    let _server = shell.serve();
    let refund = |amount| json!([{ "id": "a", "status": "R", "amount": amount }]);
    shell.send([
        payload("order.updated", json!({ "id": "o1", "ref_id": "a", "status": "success", "total_amount": "250", "refund_tracker": refund("40") })),
        payload("order.updated", json!({ "id": "o2", "ref_id": "b", "status": "success", "total_amount": "250", "refund_tracker": refund("250") })),
    ]);
    shell.fails("--local ship o1 --another-parcel", "no shipment is recorded");
    shell.fails("--local ship o1 --correct --tracking RR1", "no shipment is recorded");
    assert!(shell.ok("--local ship o1 --tracking RR١").contains("Refunded in part: 40.00 SAR"));
    shell.fails("--local ship o1 --correct", "needs a carrier or a tracking number");
    shell.fails("--local ship o1 --correct --tracking RR1", "tracking number already");
    assert!(
        shell
            .ok("--local ship o1 --another-parcel --tracking RR2")
            .contains("The sale has 2 parcels.")
    );
    for command in ["list shipped", "show o1"] {
        let shown = shell.ok(&format!("--local {command}"));
        assert!(shown.contains("RR1") && shown.contains("RR2"), "{shown}");
    }

    assert!(shell.ok("--local ship o1 --returned --note Refused").contains("on hold"));
    shell.ok("--local release o1 --note Again");
    assert!(shell.ok("--local list to-ship").contains("came back on"));

    let overruled = shell.ok("--local ship o2 --anyway --note Left");
    assert!(
        overruled.contains("This overrules a refusal") && overruled.contains("refunded"),
        "{overruled}"
    );
}
