//! Runs each `console` block of the manual, and compares what it prints.

use std::fs;

use crate::support::*;

#[test]
fn the_manual_shows_what_the_commands_really_print() {
    for (section, page) in [("reference", "amwalctl"), ("guides/staff", "finance")] {
        // trycmd runs a page's commands in the folder of the same name.
        let (shell, folder) = (Shell::new(), format!("{page}.in/.amwal-local"));
        fs::create_dir(shell.path(&format!("{page}.in"))).unwrap();
        fs::copy(format!("../docs/{section}/{page}.md"), shell.path(&format!("{page}.md")))
            .unwrap();
        fs::copy("../tests/fixtures/second-release.jsonl", shell.path("orders.jsonl")).unwrap();
        drop(shell.start(&format!("--dir {folder} serve --port 0 --json")));
        shell.ok(&format!("--dir {folder} --local restore orders.jsonl"));

        trycmd::TestCases::new()
            .register_bin("amwalctl", std::path::Path::new(env!("CARGO_BIN_EXE_amwalctl")))
            .env("AMWAL_LOCAL_DIR", ".amwal-local")
            .env("AMWAL_TIMEZONE", "Asia/Riyadh")
            .env("AWS_EC2_METADATA_DISABLED", "true")
            .case(shell.path(&format!("{page}.md")))
            .run();
    }
}
