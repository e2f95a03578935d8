//! `demo`, `serve`, `send`, `event`, `replay` and `doctor`, and what all commands share.

use std::{fs, process::Stdio};

use serde_json::{Value, json};

use crate::support::*;

fn dispute() -> Value {
    payload(
        "order.disputed",
        json!({ "id": "o1", "disputed_status": "LOST", "client_first_name": "عميل" }),
    )
}

#[test]
fn the_demo_shows_answers_orders_and_emails_and_leaves_no_file() {
    let shell = Shell::new();
    let demo = shell.json("demo");
    assert_eq!(
        ["answers", "orders", "emails"].map(|part| demo[part].as_array().unwrap().len()),
        [15, 8, 6]
    );
    let printed = shell.ok("demo");
    for part in [
        "| Subject: [SANDBOX] Installment rejected",
        "| Subject: [SANDBOX] Refund failed",
        "-> [SANDBOX] waiting (chargeback_open)",
        "| Subject: Daily summary",
        "support closed installment_rejected",
        "amwalctl demo --desk",
    ] {
        assert!(printed.contains(part), "{part}");
    }
    assert!(printed.lines().all(|line| line.chars().count() <= 100) && !printed.contains('{'));
    assert!(printed.contains("fulfillment: ready -> waiting"), "a long entry keeps its end");
    assert_eq!(fs::read_dir(shell.path("")).unwrap().count(), 0);
}

#[test]
fn serve_prints_each_email_and_keeps_its_table_and_key_over_a_restart() {
    let shell = Shell::new();
    let mut server = shell.serve();
    assert!(server.url.starts_with("http://127.0.0.1:"));
    shell.send([dispute()]);
    assert_eq!(server.next_line()["subject"], "Chargeback lost: order o1");
    let event = shell.json("event 0.json --payload-format 1.0 --form body");
    drop(server);
    shell.fails("send 0.json", "Is `amwalctl serve` running?");

    let server = shell.serve();
    assert_eq!((server.post(&event), &event["httpMethod"]), (200, &json!("POST")));
    assert_eq!(shell.json("send 0.json")[0]["body"]["duplicate"], true);
    let port = server.url.split([':', '/']).nth(4).unwrap();
    assert!(
        fs::read_to_string(shell.path(".amwal-local/env.json"))
            .unwrap()
            .contains(&format!("host.docker.internal:{port}"))
    );
    shell.fails(&format!("serve --port {port}"), "Choose another --host or --port");
}

#[test]
fn a_payload_is_read_as_people_save_it() {
    let shell = Shell::new();
    let text = format!("{:#}\n", dispute()).replace('\n', "\r\n");
    for bytes in as_saved_on_windows(&text) {
        shell.write("saved.json", bytes);
        assert_eq!(shell.json("event saved.json")["body"], text);
    }
    for (content, saying) in [
        (&b"{\"name\": \"\xda\xe3\"}"[..], "neither UTF-8 nor UTF-16"),
        (b"\xff\xfe\0\0{\0\0\0", "neither UTF-8 nor UTF-16"),
        (b"{\0}\0", "with a byte-order mark"),
        (b"\n", "it is empty"),
        (b"{\n\"a\": 1,}", "line 2"),
        (b"[]", "not a JSON object"),
        (amwal_webhooks::amwal::samples::EVENTS[0].1.as_bytes(), "events/payloads/"),
    ] {
        shell.write("bad.json", content);
        shell.fails("event bad.json", saying);
    }
    shell.fails("event missing.json", "cannot read missing.json");
}

#[test]
fn send_fails_on_a_refusal_and_sends_nothing_if_a_file_is_bad() {
    let shell = Shell::new();
    let _server = shell.serve();
    shell.write("good.json", dispute().to_string());
    shell.write("bad.json", "not json");
    shell.fails("send good.json bad.json", "cannot sign bad.json");
    shell.fails("--local show o1", "nothing in amwal-local");
    shell.fails("send --form body good.json bad.json", "1 of 2 were not answered 200");
}

#[test]
fn replay_applies_the_quarantine_once_the_key_is_right() {
    let shell = Shell::new();
    let server = shell.serve();
    shell.write("dispute.json", dispute().to_string());
    assert_eq!(server.post(&shell.json("--dir amwal event dispute.json")), 401);
    shell.fails("--local doctor", "found 1 problem");
    assert_eq!(shell.json("--local replay --quarantine")["unverified"], 1);

    let replay = "--local replay --quarantine --key amwal/private-key.pem";
    let arrived = shell.json("--local list quarantine")[0]["received_at"].clone();
    assert_eq!(shell.json(&format!("{replay} --dry-run"))["deliveries"][0]["result"], "applied");
    shell.fails("--local show o1", "nothing in");
    assert!(shell.ok(replay).contains("will send 1 new alert"));
    assert_eq!(shell.json("--local show o1")[0]["order"]["last_event_at"], arrived);

    assert_eq!(shell.ok(replay), "The quarantine is empty.\n");
    assert_eq!(
        shell.ok("--local replay o1"),
        "Merged 1 delivery of order o1. The stored order agrees.\n"
    );
    assert_eq!(column(&shell.json("--local list unsent"), "kind"), ["dispute_changed"]);
    assert_eq!(column(&shell.json("--local doctor"), "status")[..4], ["ok", "ok", "ok", "skipped"]);
}

#[test]
fn an_error_names_its_cause_and_its_remedy() {
    let shell = Shell::new();
    shell.fails("show o1", "--stack NAME, --table NAME and --local");
    shell.fails("--local --table t show o1", "one of --stack");
    shell.fails("--local show o1", "Start one with `amwalctl serve`");
    shell.fails("--table orders show o1", "Pass --region");
    shell.fails("--table orders --region us-east-1 show o1", "Check the network");
    let mut signed_out = shell.command("--table orders --region us-east-1 show o1");
    let stderr = fails(signed_out.env_remove("AWS_ACCESS_KEY_ID"), "no usable credentials");
    assert!(stderr.contains("Sign in to AWS"), "{stderr}");
    shell.fails("--local list disputes --since 01/02/2026", "Write it as 2026-04-01");
    shell.fails("--local list disputes --since 1d --until 2d", "Swap them");
    shell.fails("--local list unsent --status LOST", "only with `list disputes`");
    shell.fails("--timezone Riyadh demo", "IANA name");
}

#[test]
fn a_named_profile_outranks_keys_in_the_environment() {
    let shell = Shell::with_samples();
    let server = shell.serve();
    fs::create_dir(shell.path(".aws")).unwrap();
    shell.write(
        ".aws/config",
        "[profile shop]\nregion = eu-west-1\naws_access_key_id = a\naws_secret_access_key = b\n",
    );
    let list = |profile: &str| {
        let mut command =
            shell.command(&format!("--table amwal-local list failed-refunds --profile {profile}"));
        command.env("AWS_ENDPOINT_URL", server.url.trim_end_matches("/webhooks/amwal"));
        command
    };
    assert!(ok(&mut list("shop")).contains("merchant-order-1006"));
    fails(&mut list("typo --region eu-west-1"), "typo");
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let shell = Shell::new();
    let completions = shell.ok("completions bash");
    for command in
        "demo show list link payload export summary reconcile erase replay serve send event register keys resend doctor"
            .split(' ')
    {
        assert!(shell.ok(&format!("{command} --help")).contains("Example"), "{command}");
        assert!(completions.contains(command));
    }
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let shell = Shell::with_samples();
    for arguments in [
        "demo",
        "completions zsh",
        "--local export",
        "--local --json list refused",
        "--local payload merchant-order-1001",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output =
            shell.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{arguments}");
    }
}

#[test]
fn a_test_alert_takes_the_way_of_real_ones() {
    let shell = Shell::new();
    drop(shell.serve());
    assert!(shell.ok("--local doctor").contains("last delivery: none has been accepted yet"));
    shell.ok("--local doctor --send-test-alert");
    assert_eq!(column(&shell.json("--local list unsent"), "kind"), ["test"]);

    let mut server = shell.serve();
    assert!(server.next_line()["subject"].as_str().unwrap().starts_with("[TEST]"));
    shell.send([dispute()]);
    assert!(shell.ok("--local doctor").contains("Asia/Riyadh, just now"));
}
