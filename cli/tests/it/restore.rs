//! `backup` and `restore`, with the files that people really have.

use std::{
    fs,
    io::{Read, Write},
};

use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use serde_json::json;

use crate::support::*;

/// A folder with a backup of the samples, its lines, and an empty local table in `new`.
fn with_backup() -> (Shell, Vec<String>) {
    let shell = Shell::with_samples();
    shell.ok("--local backup --output backup.gz");
    drop(shell.start("--dir new serve --port 0 --json"));
    let mut text = String::new();
    GzDecoder::new(fs::File::open(shell.path("backup.gz")).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    (shell, text.lines().map(|line| format!("{line}\n")).collect())
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

/// As DynamoDB writes it: the items in any sequence, in several files of which one is empty.
fn write_export(shell: &Shell, lines: &[String]) {
    let folder = "AWSDynamoDB/01693685827463-2d8752fd";
    fs::create_dir_all(shell.path(&format!("{folder}/data"))).unwrap();
    let every_other =
        |first| lines.iter().rev().skip(first).step_by(2).cloned().collect::<String>();
    let summary = json!({ "version": "2020-06-30", "itemCount": lines.len(), "outputFormat": "DYNAMODB_JSON" });
    for (name, content) in [
        ("data/a.json.gz", gzip(&every_other(0))),
        ("data/b.json.gz", gzip(&every_other(1))),
        ("data/c.json.gz", gzip("")),
        ("manifest-summary.json", summary.to_string().into()),
        ("manifest-summary.md5", b"0".into()),
        ("manifest-files.json", br#"{"itemCount":1}"#.into()),
        ("_started", Vec::new()),
    ] {
        shell.write(&format!("{folder}/{name}"), content);
    }
}

fn exports(shell: &Shell, folder: &str) -> [String; 3] {
    ["orders", "refunds", "ledger --environment sandbox"]
        .map(|what| shell.ok(&format!("--local --dir {folder} export {what}")))
}

#[test]
fn a_backup_is_private_is_never_overwritten_and_restores_whole() {
    let (shell, _) = with_backup();
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&fs::metadata(shell.path("backup.gz")).unwrap())
            & 0o777,
        0o600
    );
    shell.fails("--local --dir new backup --output backup.gz", "never overwritten");
    shell.fails(
        "--table orders --region us-east-1 --profile none backup -o other.gz",
        "credentials",
    );
    assert!(!shell.path("other.gz").exists());

    let empty = exports(&shell, "new");
    assert_eq!(shell.json("--local --dir new restore backup.gz --dry-run")["orders_added"], 8);
    assert_eq!(exports(&shell, "new"), empty);

    let said = shell.ok("--local --dir new restore backup.gz");
    assert!(said.contains("8 added") && said.contains("cannot find what people did"), "{said}");
    assert_eq!(exports(&shell, "new"), exports(&shell, ".amwal-local"));
    let again = shell.json("--local --dir new restore backup.gz");
    assert_eq!((&again["orders_unchanged"], &again["copied"]), (&json!(8), &json!(0)));
}

#[test]
fn dynamodbs_export_is_taken_as_a_folder_as_its_files_or_unpacked() {
    let (shell, lines) = with_backup();
    write_export(&shell, &lines);
    shell.write("unpacked.json", format!("\u{feff}{}", lines.concat().replace('\n', "\r\n")));
    let data = "AWSDynamoDB/01693685827463-2d8752fd/data";
    for files in [
        "AWSDynamoDB",
        data,
        &format!("{data}/a.json.gz {data}/b.json.gz"),
        "unpacked.json",
        "unpacked.json backup.gz",
    ] {
        let report = shell.json(&format!("--local --dir new restore --dry-run {files}"));
        assert_eq!(
            (&report["items"], &report["orders_added"]),
            (&json!(lines.len()), &json!(8)),
            "{files}"
        );
    }
    shell.fails(&format!("--local --dir new restore {data}/a.json.gz"), "A file is missing");
    shell.ok("--local --dir new restore AWSDynamoDB");
    assert_eq!(exports(&shell, "new"), exports(&shell, ".amwal-local"));
}

#[test]
fn a_bad_file_is_refused_with_its_cause_before_anything_is_written() {
    let (shell, lines) = with_backup();
    let (text, packed) = (lines.concat(), fs::read(shell.path("backup.gz")).unwrap());
    let ending_in = |line: &str| gzip(&format!("{text}{line}\n"));
    let mut flipped = packed.clone();
    flipped[packed.len() - 6] ^= 1;
    let cases: [(Vec<u8>, &str); 12] = [
        (packed[..packed.len() / 2].into(), "cut short"),
        (packed[..packed.len() - 1].into(), "cut short"),
        (text[..text.len() - 9].into(), "cut short"),
        (flipped, "damaged"),
        (Vec::new(), "no items"),
        (b"order_id,status\n".into(), "not a backup"),
        (b"$ion_1_0 {Item:{}}".into(), "Amazon Ion"),
        (br#"{"Item":{"id":{"S":"1"}}}"#.into(), "no pk and sk"),
        (br#"{"Item":{"pk":{"S":"a"},"sk":{"S":"b"}}}"#.into(), "not a table of amwal-webhooks"),
        (
            ending_in(r#"{"Item":{"pk":{"S":"a"},"sk":{"S":"b"},"format":{"N":"2"}}}"#),
            "newer format",
        ),
        (
            ending_in(&lines[0].replacen(r#"{"Item":{"#, r#"{"Item":{"more":{"S":"1"},"#, 1)),
            "two backups",
        ),
        (ending_in(&"x".repeat(5 << 20)), "over 4 MiB"),
    ];
    for (content, cause) in cases {
        shell.write("bad", content);
        shell.fails("--local --dir new restore bad", cause);
    }
    let mut into_production = shell.command("--local --dir new restore backup.gz");
    fails(into_production.env("AMWAL_ENVIRONMENT", "PRODUCTION"), "the backup is of SANDBOX");
    assert_eq!(shell.ok("--local --dir new export --format jsonl"), "");
}

#[test]
fn another_table_is_restored_like_a_file() {
    let (shell, _) = with_backup();
    let old = shell.serve();
    let endpoint = old.url.split("/webhooks").next().unwrap();
    let mut restore =
        shell.command("--local --dir new --region us-east-1 restore --from-table amwal-local");
    ok(restore.env("AWS_ENDPOINT_URL", endpoint));
    assert_eq!(exports(&shell, "new"), exports(&shell, ".amwal-local"));

    let mut into_itself =
        shell.command("--table amwal-local --region us-east-1 restore --from-table amwal-local");
    fails(into_itself.env("AWS_ENDPOINT_URL", endpoint), "Name the old one");
}

#[test]
fn publishing_needs_a_day_and_the_feed() {
    let shell = Shell::with_samples();
    shell.fails("--local replay --all --publish", "--since");
    shell.fails("--local replay --all --publish --since 2020-01-01", "the change feed is off");
    let mut publish = shell.command("--local replay --all --publish --since 2020-01-01");
    let said = ok(publish.env("CHANGE_TOPIC_ARN", amwal_local::CHANGE_TOPIC_ARN));
    assert!(said.contains("8 orders will go on the feed"), "{said}");
}

#[test]
fn what_may_be_only_a_part_of_the_table_gets_a_warning_or_is_refused() {
    let (shell, lines) = with_backup();
    let warns = |files: &str| {
        let mut command = shell.command(&format!("--local --dir new restore --dry-run {files}"));
        let output = command.output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap().contains("warning: nothing shows")
    };
    write_export(&shell, &lines);
    shell.write("packed-again.gz", gzip(&lines[..lines.len() / 2].concat()));
    shell.write("unpacked.json", lines.concat());
    assert!(!warns("backup.gz") && !warns("AWSDynamoDB"));
    assert!(warns("packed-again.gz") && warns("unpacked.json"));

    let manifest = "AWSDynamoDB/01693685827463-2d8752fd/manifest-summary.json";
    for limit in
        [json!({ "filterExpression": "sk = :state" }), json!({ "projectionExpression": "pk, sk" })]
    {
        let summary = json!({ "itemCount": lines.len(), "filterSpecification": limit });
        shell.write(manifest, summary.to_string());
        shell.fails("--local --dir new restore AWSDynamoDB", "the export is filtered");
    }
    shell.write(
        manifest,
        json!({ "itemCount": lines.len(), "filterSpecification": null }).to_string(),
    );
    assert!(!warns("AWSDynamoDB"));
    fs::remove_file(shell.path(manifest)).unwrap();
    assert!(warns("AWSDynamoDB"));
}
