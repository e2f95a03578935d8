//! Finance closes a month.

use std::io::Read;

use calamine::{Data, Reader, Xlsx, open_workbook};
use serde_json::{Value, json};

use crate::support::*;

/// A payment just before April ends in Riyadh, and its refund just after.
fn with_two_months() -> Shell {
    let shell = Shell::new();
    let _server = shell.serve();
    let mut data = json!({
        "id": "o1", "ref_id": "=1+1", "merchant_order_id": "000412", "status": "success",
        "total_amount": "1250.00", "amwal_fee": "12.50", "amwal_tax_vat": "1.88", "currency": "=Sheet1!A1",
        "taxes": "163.04", "payment_option": "Pay In Full", "card_bank_issuer": "@bank",
    });
    let sent_at = |time: &str, data: &Value| json!({ "event_type": "order.updated", "timestamp": time, "data": data });
    let paid = sent_at("2026-04-30T20:59:59.999999Z", &data);
    data["refund_tracker"] =
        json!([{ "id": "a", "status": "R", "amount": "100.50", "rrn": "00070001" }]);
    shell.send([paid, sent_at("2026-04-30T21:00:00Z", &data)]);
    shell
}

fn kinds(shell: &Shell, flags: &str) -> Vec<String> {
    let lines = shell.ok(&format!("--local export ledger --format jsonl {flags}"));
    let kind =
        |line| serde_json::from_str::<Value>(line).unwrap()["kind"].as_str().unwrap().to_owned();
    lines.lines().map(kind).collect()
}

#[test]
fn a_month_is_that_of_the_merchants_zone_however_it_is_spelled() {
    let shell = with_two_months();
    for april in ["2026-04", "2026/4", "2026.04", "٢٠٢٦-٠٤"] {
        assert_eq!(kinds(&shell, &format!("--month {april}")), ["payment"]);
    }
    assert_eq!(kinds(&shell, "--month 2026-05"), ["refund"]);
    assert_eq!(kinds(&shell, "--month 2026-04 --timezone UTC"), ["payment", "refund"]);
    assert_eq!(kinds(&shell, "--until 2026-05-01T00:00"), ["payment"]);
    assert_eq!(kinds(&shell, "--since 2026-05-01T00:00"), ["refund"]);

    for wrong in ["2026-13", "04-2026", "2026", "April", "2026-04-01", "9999-12", "1447-10"] {
        shell.fails(&format!("--local export ledger --month {wrong}"), "Write it as 2026-11");
    }
    shell.fails("--local export ledger --month 2026-04 --since 7d", "cannot be used with");
}

#[test]
fn in_csv_a_minus_sign_is_a_number_and_a_payloads_formula_is_text() {
    let shell = with_two_months();
    assert_eq!(
        Vec::from_iter(shell.ok("--local export ledger --month 2026-05").lines()),
        [
            "\u{feff}date (Asia/Riyadh),kind,order_id,shop_order,ref_id,store,rrn,currency,gross,fee,fee_vat,net,taxes,payment_option,bank",
            "2026-05-01 00:00:00,refund,o1,000412,'=1+1,,00070001,'=SHEET1!A1,-100.50,0.00,0.00,-100.50,,,",
        ]
    );
    let april = shell.ok("--local export ledger --month 2026-04");
    assert!(april.ends_with(",1235.62,163.04,Pay In Full,'@bank\r\n"), "{april}");
    let with_comma = shell.ok("--local export ledger --delimiter ; --decimal-comma");
    assert!(with_comma.contains(";-100,50;0,00;0,00;-100,50"));
}

#[test]
fn the_workbook_opens_on_the_totals_and_has_no_formula() {
    let shell = with_two_months();
    let report = shell.json("--local export ledger --since 2026-04-01 -o both.xlsx");
    assert_eq!(
        (&report["complete"], &report["totals"][6]["net"]),
        (&json!(true), &json!("1135.12"))
    );

    let mut workbook: Xlsx<_> = open_workbook(shell.path("both.xlsx")).unwrap();
    assert_eq!(workbook.sheet_names(), ["Totals", "Movements", "To check"]);
    let totals = workbook.worksheet_range("Totals").unwrap();
    let total = totals.rows().take(20).find(|row| row[0] == "total").unwrap();
    assert_eq!(total[1..7], [2.0, 1149.5, 12.5, 1.88, 1135.12, 163.04].map(Data::Float));
    let movements = workbook.worksheet_range("Movements").unwrap();
    assert_eq!(
        [&movements[(2, 3)], &movements[(2, 4)], &movements[(2, 6)]],
        ["000412", "=1+1", "00070001"]
    );

    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(shell.path("both.xlsx")).unwrap()).unwrap();
    let mut part = |name: &str| {
        let mut xml = String::new();
        archive.by_name(name).unwrap().read_to_string(&mut xml).unwrap();
        xml
    };
    assert!(
        (1..=3).all(|number| !part(&format!("xl/worksheets/sheet{number}.xml")).contains("<f>"))
    );
    let chart = part("xl/charts/chart1.xml");
    assert!(chart.contains("Day, in Asia/Riyadh") && chart.contains("Net, in SHEET1A1"));
}

#[test]
fn an_empty_month_says_so() {
    let shell = with_two_months();
    let said = "The ledger has no movement of money in this period.";
    assert!(shell.ok("--local export ledger --month 2026-01 -o empty.xlsx").contains(said));
    let mut workbook: Xlsx<_> = open_workbook(shell.path("empty.xlsx")).unwrap();
    assert!(workbook.worksheet_range("Totals").unwrap().rows().any(|row| row[0] == said));
}
