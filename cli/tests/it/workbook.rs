//! What finance opens.

use std::{fs, io::Read};

use calamine::{Data, Reader, Xlsx, open_workbook};
use serde_json::json;

use crate::support::*;

const REFERENCES: [&str; 4] = ["=1+1", "طلب ١", "'a,-b", "_x0041_ \u{1}"];

fn with_refunds() -> Shell {
    let shell = Shell::new();
    let _server = shell.serve();
    shell.send((0..).zip(REFERENCES).map(|(n, reference)| {
        let amount = if n == 3 { "1234567890.123456789" } else { "1250.50" };
        let refund = json!([{ "id": "a", "status": "R", "amount": amount, "rrn": "000123456789" }]);
        let data = json!({ "id": format!("123456789012345678{n}"), "ref_id": reference, "refund_tracker": refund });
        let mut payload = payload("order.updated", data);
        payload["timestamp"] = format!("2026-04-01T21:00:0{n}Z").into();
        payload
    }));
    shell
}

#[test]
fn in_a_workbook_ids_are_text_amounts_are_numbers_and_times_are_dates() {
    let shell = with_refunds();
    shell.ok("--local export refunds --output April.XLSX");
    let mut workbook: Xlsx<_> = open_workbook(shell.path("April.XLSX")).unwrap();
    let sheet = workbook.worksheet_range("refunds").unwrap();
    let text = |text: &str| Data::String(text.into());
    let column = |n: usize| sheet.rows().map(|row| row[n].clone()).collect::<Vec<_>>();
    assert_eq!(column(1)[1..], REFERENCES.map(text));
    assert_eq!(
        (&column(0)[1], &column(7)[1]),
        (&text("1234567890123456780"), &text("000123456789"))
    );
    assert_eq!(
        (&column(5)[1], &column(5)[4]),
        (&Data::Float(1250.5), &text("1234567890.123456789"))
    );
    assert_eq!(column(10)[0], text("first_seen_at (Asia/Riyadh)"));
    assert!(
        matches!(column(10)[1], Data::DateTime(time) if time.to_ymd_hms_milli() == (2026, 4, 2, 0, 0, 0, 0))
    );

    let piped = shell.command("--local export refunds --format xlsx").output().unwrap().stdout;
    let (mut archive, mut xml) =
        (zip::ZipArchive::new(std::io::Cursor::new(piped)).unwrap(), String::new());
    archive.by_name("xl/worksheets/sheet1.xml").unwrap().read_to_string(&mut xml).unwrap();
    assert!(xml.contains(r#"state="frozen""#) && xml.contains(r#"<autoFilter ref="A1:Q5""#));
    assert!(xml.contains("customWidth") && !xml.contains("<f>"));
}

#[test]
fn a_workbook_that_fails_leaves_no_file() {
    let shell = with_refunds();
    fails(
        shell.command("--local export -o a.xlsx").env("TMPDIR", "missing"),
        "cannot write in missing",
    );
    shell.fails("--table orders --region us-east-1 export -o a.xlsx", "not reached");
    assert!(fs::read_dir(shell.path("")).unwrap().flatten().all(|entry| entry.path().is_dir()
        || entry.path().extension().is_some_and(|ending| ending == "json")));
}

#[test]
fn a_decimal_comma_changes_the_amounts_and_nothing_else() {
    let shell = with_refunds();
    let plain = shell.ok("--local export refunds --delimiter ;");
    let with_comma = shell.ok("--local export refunds --delimiter ; --decimal-comma");
    assert!(with_comma.contains(";1250,50;"));
    assert_eq!(with_comma, plain.replace("1250.50", "1250,50").replace("890.123", "890,123"));
    shell.fails("--local export --decimal-comma", "--delimiter ';'");
}
