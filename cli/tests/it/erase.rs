//! `erase`.

use std::fs::File;

use crate::support::*;

#[test]
fn it_asks_first_and_then_leaves_the_money_and_no_name() {
    let shell = Shell::with_samples();
    let has_name =
        |id: &str| shell.ok(&format!("--local payload {id}")).contains("customer@example.com");
    let answering = |answer: &str| {
        shell.write("answer", answer);
        let mut command = shell.command("--local erase merchant-order-1001");
        command.stdin(File::open(shell.path("answer")).unwrap());
        command
    };
    assert!(
        shell
            .ok("--local erase merchant-order-1001 --dry-run --yes")
            .contains("It would erase 4 payloads")
    );
    shell.fails("--local erase merchant-order-1001", "pass --yes");
    fails(&mut answering("no\n"), "nothing was erased");
    shell.fails(
        "--local erase merchant-order-1001 typo --yes",
        "nothing has the id or reference typo",
    );
    assert!(has_name("merchant-order-1001"));

    assert!(ok(&mut answering("yes\n")).contains("Erased 4 payloads"));
    assert!(!has_name("merchant-order-1001") && has_name("merchant-order-1002"));
    let erased = shell.json("--local payload merchant-order-1001")[3].take();
    assert!(erased["erased_at"].is_string() && erased["signature"].is_null());
    assert!(erased["payload"].as_str().unwrap().contains(r#""rrn":"123456789012""#));
    assert!(shell.ok("--local show merchant-order-1001").contains("personal data erased"));
    assert!(shell.ok("--local replay merchant-order-1001").contains("The stored order agrees."));
    assert_eq!(shell.ok("--local erase merchant-order-1001"), "Nothing is left to erase.\n");
    assert_eq!(
        shell.json("--local erase merchant-order-1009 merchant-order-1008 --yes")["erased"],
        3
    );
}
