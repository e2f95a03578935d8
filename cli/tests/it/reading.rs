//! `show`, `list`, `payload` and `export`.

use std::fs;

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn show_finds_an_order_by_either_id_and_tells_its_story() {
    let shell = Shell::with_samples();
    let shown = shell.ok("--local show merchant-order-1007");
    assert_eq!(shown, shell.ok("--local show 5a3c9e10-0000-4000-8000-000000000007"));
    for expected in [
        "2026-04-17 20:41:00",
        "dispute: PENDING -> RESOLVED",
        "(dispute_changed): sent 20",
        "Times are in Asia/Riyadh.",
    ] {
        assert!(shown.contains(expected), "{expected} in {shown}");
    }
    assert!(
        shell.ok("--local --timezone UTC show merchant-order-1007").contains("2026-04-17 17:41:00")
    );

    let shown = shell.json("--local show merchant-order-1001");
    assert_eq!(shown[0]["order"]["refunded_total"], "100.00");
    assert_eq!(column(&shown[0]["refunds"], "status"), ["R", "P"]);
    assert_eq!(
        column(&shown[0]["deliveries"], "event_type"),
        ["order.created", "order.success", "order.updated", "order.updated"]
    );
    assert!(!shown.to_string().contains("customer@example.com"));
}

#[test]
fn a_shared_reference_shows_every_order_and_replays_none() {
    let shell = Shell::new();
    let _server = shell.serve();
    shell.send(
        [json!("o1"), json!("o2"), Value::Null]
            .map(|id| payload("order.success", json!({ "id": id, "ref_id": "r" }))),
    );
    assert!(shell.ok("--local show r").starts_with("3 records match r."));
    shell.fails("--local replay r", "several orders have the reference r");

    let unmatched = shell.json("--local list unmatched");
    let body = shell.ok(&format!("--local payload {}", column(&unmatched, "body_id")[0]));
    assert_eq!(body, fs::read_to_string(shell.path("2.json")).unwrap());
}

#[test]
fn each_list_holds_what_is_open_and_nothing_else() {
    let shell = Shell::with_samples();
    let references =
        |list: &str| column(&shell.json(&format!("--local list {list}")), "ref_id").join(" ");
    for (list, expected) in [
        ("disputes", ""),
        ("disputes --status lost", "merchant-order-1008"),
        ("disputes --status RESOLVED --since 1h", "merchant-order-1007"),
        ("failed-refunds", "merchant-order-1006"),
        ("failed-refunds --since 2999-01-01", ""),
        ("failed-refunds --until 7d", ""),
        ("pending-refunds", "merchant-order-1001"),
        ("rejected-installments", "merchant-order-1004"),
        ("pending-installments", ""),
        ("refused", "merchant-order-1008"),
        ("unsent", ""),
    ] {
        assert_eq!(references(list), expected, "{list}");
    }
    let _server = shell.serve();
    shell.send(["PENDING", "ODD"].map(|status| {
        payload("order.disputed", json!({ "id": status, "ref_id": status, "disputed_status": status, "installment_tracker": { "status": "P" } }))
    }));
    for (list, expected) in [
        ("disputes", "ODD PENDING"),
        ("disputes --status pending", "PENDING"),
        ("pending-installments --limit 1", "ODD"),
    ] {
        assert_eq!(references(list), expected, "{list}");
    }
}

#[test]
fn lists_and_exports_run_past_one_page() {
    let shell = Shell::new();
    let _server = shell.serve();
    shell.send((0..105).map(|id| {
        payload(
            "order.updated",
            json!({ "id": id, "refund_tracker": [{ "status": "P", "amount": 1 }] }),
        )
    }));
    assert_eq!(shell.json("--local list pending-refunds").as_array().unwrap().len(), 105);
    assert_eq!(shell.ok("--local export refunds --format jsonl").lines().count(), 105);
}

#[test]
fn payloads_come_back_byte_for_byte() {
    let shell = Shell::new();
    let _server = shell.serve();
    let bodies = ["A", "B"].map(|status| format!("{{ \"event_type\":\"order.success\",\r\n\t\"data\":{{\"id\":\"o1\",\"status\":\"{status}\",\"n\":1.50,\"x\":\"ع\\u0639\"}}}}"));
    shell.write("a.json", &bodies[0]);
    shell.write("b.json", &bodies[1]);
    shell.ok("send a.json b.json");

    assert_eq!(shell.ok("--local payload o1"), bodies.join("\n"));
    assert_eq!(shell.ok("--local payload o1 --number 2"), bodies[1]);
    assert_eq!(column(&shell.json("--local payload o1"), "payload"), bodies);
    let saved = shell.ok("--local payload o1 --output-dir out");
    assert_eq!(
        saved.lines().map(|path| fs::read_to_string(shell.path(path)).unwrap()).collect::<Vec<_>>(),
        bodies
    );
    shell.fails("--local payload o1 --number 3", "from 1 to 2");
}

#[test]
fn an_export_takes_whole_days_in_the_stated_zone() {
    let shell = Shell::new();
    let _server = shell.serve();
    let times = [
        "2026-03-31T23:59:59+03:00",
        "2026-04-01T00:00:00+03:00",
        "2026-04-30T23:59:59+03:00",
        "2026-05-01T00:00:00+03:00",
    ];
    shell.send((0..).zip(times).flat_map(|(n, time)| {
        let mut refund = payload("order.updated", json!({ "id": "old", "created_at": "2026-01-01T00:00:00Z", "refund_tracker": [{ "id": n }] }));
        refund["timestamp"] = time.into();
        [refund, payload("order.success", json!({ "id": n, "created_at": time }))]
    }));
    let export = |arguments: &str, name: &str| {
        let lines = shell
            .ok(&format!("--local --json export {arguments} --from 2026-04-01 --to 2026-04-30"));
        column(
            &lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect(),
            name,
        )
        .join(" ")
    };
    assert_eq!(export("orders", "order_id"), "1 2");
    assert_eq!(export("orders --timezone UTC", "order_id"), "2 3");
    assert_eq!(export("refunds", "refund_id"), "1 2");
}

#[test]
fn text_from_a_payload_runs_in_no_spreadsheet_and_no_terminal() {
    let shell = Shell::new();
    let _server = shell.serve();
    let texts = [
        "=1+1",
        "+1",
        "-1",
        "@A1",
        "\u{1}=1",
        "a;=1,\"+2",
        "رصيد \"غير\" كافٍ",
        "x\u{1b}[2J\u{9b}\u{202e}\r\ny",
    ];
    shell.send((0..).zip(texts).map(|(id, text)| {
        let tracker = json!({ "id": text, "status": "R", "message": text });
        payload("order.failed", json!({ "id": id, "ref_id": text, "installment_tracker": tracker }))
    }));

    shell.ok("--local export --output orders.csv");
    let file = fs::read_to_string(shell.path("orders.csv")).unwrap();
    assert!(
        file.starts_with("\u{feff}order_id,ref_id,date (Asia/Riyadh),") && file.ends_with("\r\n")
    );
    let cells: Vec<String> = csv::Reader::from_reader(file.as_bytes())
        .records()
        .map(|row| row.unwrap()[1].into())
        .collect();
    assert_eq!(
        cells,
        ["'=1+1", "'+1", "'-1", "'@A1", "' =1", "a;'=1,'\"+2", texts[6], "x [2J    y"]
    );

    for arguments in [
        "show 7",
        "show 7 --json",
        "list rejected-installments",
        "payload 7 --json",
        "export --json",
    ] {
        assert!(
            !shell
                .ok(&format!("--local {arguments}"))
                .contains(['\u{1b}', '\u{9b}', '\u{202e}', '\r']),
            "{arguments}"
        );
    }
    assert_eq!(shell.json("--local show 7")[0]["order"]["ref_id"], texts[7]);
}

#[test]
fn a_failed_export_leaves_the_old_file_alone() {
    let shell = Shell::new();
    shell.write("april.csv", "old");
    shell.fails("--table orders --region us-east-1 export -o april.csv", "not reached");
    assert_eq!(fs::read_to_string(shell.path("april.csv")).unwrap(), "old");
    assert_eq!(fs::read_dir(shell.path("")).unwrap().count(), 1);
}

#[test]
fn a_sandbox_order_is_marked_everywhere_and_can_be_left_out() {
    let shell = Shell::new();
    let _server = shell.serve();
    let refund = json!([{ "id": "a", "status": "F", "amount": 1 }]);
    shell.send([json!("PRODUCTION"), json!("SANDBOX"), Value::Null].map(|kind| {
        let id = kind.as_str().unwrap_or("unmarked");
        payload(
            "order.updated",
            json!({ "id": id, "ref_id": "r", "type": kind, "refund_tracker": refund }),
        )
    }));
    assert!(shell.ok("--local show r").contains("[SANDBOX] waiting (not_paid)"));
    assert_eq!(shell.ok("--local list failed-refunds").matches("SANDBOX").count(), 2);
    for (environment, ids) in
        [("production", vec!["unmarked", "PRODUCTION"]), ("SANDBOX", vec!["SANDBOX"])]
    {
        let listed =
            shell.json(&format!("--local list failed-refunds --environment {environment}"));
        assert_eq!(column(&listed, "order_id"), ids);
        for (what, last_columns, last_cells) in [
            (
                "orders",
                ",store,overruled,returned_total,taxes,bank,merchant_payout",
                ",,,,,0.00,,,",
            ),
            ("refunds", ",store", ",,,"),
        ] {
            let csv = shell.ok(&format!("--local export {what} --environment {environment}"));
            assert_eq!(csv.lines().count(), ids.len() + 1);
            assert!(
                csv.lines().next().unwrap().ends_with(&format!(
                    ",fulfillment_reason,shop_order,merchant_id{last_columns}"
                )) && csv.ends_with(&format!(",not_paid{last_cells}\r\n"))
            );
        }
    }
}

#[test]
fn a_list_is_by_first_report_and_prints_the_json_of_a_whole_array() {
    let shell = Shell::new();
    let _server = shell.serve();
    let failed = |id: &str, refund: &str, day: u8| {
        let mut payload = payload(
            "order.updated",
            json!({ "id": id, "refund_tracker": [{ "id": refund, "status": "F" }] }),
        );
        payload["timestamp"] = format!("2026-01-0{day}T00:00:00Z").into();
        payload
    };
    shell.send([
        failed("o1", "a", 1),
        failed("o2", "b", 2),
        failed("o1", "c", 3),
        failed("o1", "a", 9),
    ]);
    let listed = |more: &str| {
        column(&shell.json(&format!("--local list failed-refunds{more}")), "refund_id").concat()
    };
    assert_eq!(
        [listed(""), listed(" --limit 2"), listed(" --since 2026-01-04")],
        ["cba", "cb", ""]
    );
    let text = shell.ok("--local --json list failed-refunds");
    assert!(
        text.starts_with("[\n  {\n    \"")
            && text.contains("\n  },\n  {\n")
            && text.ends_with("\n  }\n]\n")
    );
    assert_eq!(
        shell.json("--local list failed-refunds")[2]["reported_at"],
        "2026-01-09T00:00:00.000000Z"
    );
}

#[test]
fn ids_and_dates_are_read_as_people_type_them() {
    let shell = Shell::with_samples();
    for id in [
        "5A3C9E10-0000-4000-8000-000000000007",
        " \u{200f}5a3c9e10-0000-4000-8000-000000000007\u{a0}",
    ] {
        assert!(ok(shell.command("--local show").arg(id)).contains("merchant-order-1007"));
    }
    for day in ["2026/04/17", "2026-4-17", "٢٠٢٦-٠٤-١٧", "۲۰۲۶\u{200f}/۴\u{200f}/۱۷"]
    {
        let export = shell.ok(&format!("--local --json export --from {day} --to {day}"));
        assert!(export.lines().count() == 1 && export.contains("merchant-order-1007"), "{day}");
    }
    assert!(shell.ok("--local list failed-refunds --since ٧d").contains("merchant-order-1006"));
    for (when, saying) in [
        ("01/04/2026", "the day cannot be told from the month. Write it as 2026-04-01"),
        ("١-٤-٢٦", "is ambiguous"),
        ("1447/10/13", "Hijri"),
        ("2026-02-30", "is not a date"),
        ("9999-12-31", "is not a date"),
        ("99999999w", "more than 1,000 years ago"),
        ("99999999999999999999999m", "more than 1,000 years ago"),
    ] {
        shell.fails(&format!("--local list disputes --until {when}"), saying);
    }
}
