//! `reconcile` and `summary`, against the local stack's stand-in for Amwal.

use std::{
    io::{Cursor, Write},
    process::Command,
};

use flate2::{Compression, write::GzEncoder};
use rust_xlsxwriter::Workbook;
use serde_json::{Value, json};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::support::*;

fn id(n: u8) -> String {
    format!("5a3c9e10-0000-4000-8000-0000000000{n:02x}")
}

fn order(n: u8, dispute: Value) -> Value {
    payload(
        "order.updated",
        json!({
            "id": id(n), "ref_id": format!("r{n}"), "status": "success", "total_amount": 250,
            "refund_tracker": [], "disputed_status": dispute,
        }),
    )
}

/// Order 1 is as Amwal has it, order 2 lost its chargeback, and order 3 never arrived.
fn with_losses() -> (Shell, Server) {
    let shell = Shell::new();
    let server = shell.serve();
    shell.send([order(1, Value::Null), order(2, Value::Null)]);
    for n in [2, 3] {
        shell.write("lost.json", order(n, "LOST".into()).to_string());
        shell.ok("send --lose lost.json");
    }
    (shell, server)
}

fn reconcile(shell: &Shell, server: &Server, arguments: &str) -> Command {
    let mut command = shell.command(format!("--local reconcile --rate 1000 {arguments}").trim());
    command.env("AMWAL_BASE_URL", server.url.trim_end_matches("/webhooks/amwal"));
    command
        .env("AMWAL_SECRET_KEY", amwal_local::amwal::SECRET_KEY)
        .env("AMWAL_MERCHANT_KEY", "sandbox-amwal-test");
    command
}

/// Checked, changed, unconfirmed, unknown and failed.
fn counts(command: &mut Command) -> [u64; 5] {
    let report: Value =
        serde_json::from_slice(&command.arg("--json").output().unwrap().stdout).unwrap();
    assert_eq!(report["changed"], report["changes"].as_array().unwrap().len());
    ["checked", "changed", "unconfirmed", "unknown", "failed"]
        .map(|name| report[name].as_u64().unwrap())
}

#[test]
fn each_form_checks_its_own_orders_and_a_dry_run_writes_nothing() {
    let (shell, server) = with_losses();
    let upper = id(3).to_uppercase();
    for (arguments, expected) in [
        ("", [2, 1, 0, 0, 0]),
        ("r2 r2", [1, 1, 0, 0, 0]),
        (&format!("{upper} {}", id(9)), [2, 1, 0, 1, 0]),
        ("--since 1h", [2, 1, 0, 0, 0]),
        ("--until 1h", [0, 0, 0, 0, 0]),
        ("--statement --since 2026-04-01 --until 2026-04-02", [3, 2, 0, 0, 0]),
    ] {
        assert_eq!(
            counts(reconcile(&shell, &server, arguments).arg("--dry-run")),
            expected,
            "{arguments}"
        );
    }
    assert_eq!(shell.json("--local list recovered"), json!([]));
}

#[test]
fn it_says_what_changed_and_leaves_the_alerts_to_the_sweep() {
    let (shell, server) = with_losses();
    let statement = "--statement --since 1d --until 0m";
    let expected = format!(
        "{} (r2): was ready, and is now blocked (chargeback_lost).\n  The chargeback is now: LOST.\n  \
         Do not send the goods: the chargeback was lost.\n  Check whether the goods have gone out already.\n",
        id(2)
    );
    let said = ok(&mut reconcile(&shell, &server, statement));
    assert!(
        said.starts_with(&expected) && said.contains("(r3): never arrived, and is blocked"),
        "{said}"
    );
    assert!(said.contains("Checked 3 orders: 2 changed, 1 the same as at Amwal."));
    assert_eq!(counts(&mut reconcile(&shell, &server, statement)), [3, 0, 0, 0, 0]);
    assert_eq!(column(&shell.json("--local list unsent"), "kind"), ["dispute_changed"; 2]);
    assert!(shell.ok("--local show r3").contains("fetched from Amwal"));
    assert!(shell.ok("--local summary").contains("Changed by checking with Amwal (2)"));

    shell.send([payload("order.success", json!({ "id": "bare", "status": "success" }))]);
    let said = ok(&mut reconcile(&shell, &server, "bare"));
    assert!(said.contains("1 unconfirmed") && !said.contains("same"), "{said}");
}

#[test]
fn a_wrong_key_stops_it_at_once_and_ids_that_are_all_unknown_are_an_error() {
    let (shell, server) = with_losses();
    let wrong_key = || {
        let mut command = reconcile(&shell, &server, "");
        command.env("AMWAL_SECRET_KEY", "hunter2");
        command
    };
    assert!(!fails(&mut wrong_key(), "AMWAL_SECRET_KEY").contains("hunter2"));
    assert_eq!(counts(&mut wrong_key()), [1, 0, 0, 0, 1]);
    fails(&mut reconcile(&shell, &server, &id(9)), "Amwal knows none of these ids");
    fails(&mut reconcile(&shell, &server, "--statement --since 1d"), "--until");
    let mut no_merchant = reconcile(&shell, &server, "--statement --since 1d --until 0m");
    fails(no_merchant.env_remove("AMWAL_MERCHANT_KEY"), "Set AMWAL_MERCHANT_KEY");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

fn zip(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut packed = ZipWriter::new(Cursor::new(Vec::new()));
    packed.start_file(name, SimpleFileOptions::default()).unwrap();
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap().into_inner()
}

#[test]
fn a_file_is_read_as_people_save_it() {
    let (shell, server) = with_losses();
    let (one, two, own) = (id(1), id(2).to_uppercase(), id(9));
    let text = format!(
        "كشف حساب,أبريل\n\nالمعرف,المرجع,الرابط\n {one} ,\"{own}\",https://example.com/{}\n,,\n\"=\"\"{two}\"\"\",x,\n\u{200f}{one},,\nالمجموع,,500.00",
        id(8)
    );
    let mut files: Vec<Vec<u8>> = as_saved_on_windows(&text).into();
    for (separator, ending) in
        [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n"), ("؛", "\n"), (" ", "\n")]
    {
        files.push(text.replace(',', separator).replace('\n', ending).into());
    }
    files.push(encoding_rs::WINDOWS_1256.encode(&text.replace(',', "؛")).0.into());
    files.extend([gzip(text.as_bytes()), zip("statement.csv", text.as_bytes())]);

    let mut workbook = Workbook::new();
    workbook
        .add_worksheet()
        .write(0, 0, "كشف حساب")
        .unwrap()
        .write(1_048_575, 16_383, &own)
        .unwrap();
    workbook.add_worksheet().write_column(3, 2, [format!(" {one}\u{a0}"), two, one]).unwrap();
    files.push(workbook.save_to_buffer().unwrap());

    for (n, file) in files.iter().enumerate() {
        shell.write("saved", file);
        assert_eq!(
            counts(&mut reconcile(&shell, &server, "--dry-run --file saved")),
            [3, 1, 0, 1, 0],
            "file {n}"
        );
    }
}

#[test]
fn a_file_that_cannot_be_used_is_refused_before_any_call() {
    let shell = Shell::new();
    let packed = gzip(id(1).as_bytes());
    // The zip's directory gives an entry's unpacked size 24 bytes after this mark.
    let mut bomb = zip("[Content_Types].xml", b"x");
    let entry = bomb.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bomb[entry + 24..entry + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    for (content, saying) in [
        (&b"id,amount\n1001,250.00\n"[..], "holds no order id"),
        (b"", "holds no order id"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx or CSV"),
        (&packed[..packed.len() - 9], "cut short"),
        (&gzip(&gzip(&packed)), "packed too many times"),
        (&zip("[Content_Types].xml", b"<"), "xlsx workbook"),
        (&bomb, "unpacked, it is over the limit of 256 MiB"),
    ] {
        shell.write("saved", content);
        shell.fails("--local reconcile --file saved", saying);
    }
    std::fs::File::create(shell.path("saved")).unwrap().set_len(1 << 30).unwrap();
    shell.fails("--local reconcile --file saved", "it is over the limit of 256 MiB");
}

#[test]
fn what_a_check_changed_is_said_at_once_in_the_list_and_in_the_summary() {
    let (shell, server) = with_losses();
    let mut in_review = order(1, Value::Null);
    for (status, arguments) in
        [("submitted", "send lost.json"), ("review", "send --lose lost.json")]
    {
        in_review["data"]["installment_status"] = status.into();
        shell.write("lost.json", in_review.to_string());
        shell.ok(arguments);
    }
    let report = ok(&mut reconcile(&shell, &server, ""));
    assert!(report.contains("installment status is now: review (was: submitted)."), "{report}");
    assert!(shell.ok("--local list recovered").contains("dispute: LOST"));
    let summary = shell.ok("--local summary");
    assert!(summary.contains("dispute: LOST") && !summary.contains("was not asked"), "{summary}");
}
