//! Holds the manual to itself, and to the code.

use std::{collections::BTreeSet, fs, path::Path};

use amwal_webhooks::order::FulfillmentReason;
use serde_json::json;

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).unwrap_or_else(|_| panic!("{} is missing", path.as_ref().display()))
}

#[test]
fn every_link_resolves_and_the_readme_links_every_page() {
    let pages: BTreeSet<_> =
        fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path()).collect();
    for page in pages.iter().map(|page| page.as_path()).chain([Path::new("README.md")]) {
        for link in read(page).split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            if file.starts_with("https://") {
                continue;
            }
            let target =
                read(if file.is_empty() { page.into() } else { page.with_file_name(file) });
            let mut anchors = target.lines().filter(|line| line.starts_with('#')).map(|heading| {
                let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
                words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
            });
            assert!(
                anchor.is_empty() || anchors.any(|it| it == anchor),
                "{link} in {}",
                page.display()
            );
        }
    }
    for page in pages {
        assert!(read("README.md").contains(&format!("({})", page.display())), "{}", page.display());
    }
}

#[test]
fn the_manuals_decision_table_has_the_codes_rows() {
    let (manual, code) = (read("docs/decisions.md"), read("src/order/decision.rs"));
    let rows = manual
        .lines()
        .skip_while(|line| !line.starts_with("|---"))
        .skip(1)
        .take_while(|line| !line.is_empty());
    let mut table = code.split_once("let table = [").unwrap().1;
    assert_eq!(rows.clone().count(), 10);
    for row in rows {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let reason: FulfillmentReason = serde_json::from_value(json!(cells[3])).unwrap();
        assert_eq!(reason.fulfillment().to_string(), cells[2]);
        table =
            table.split_once(&format!("{reason:?})")).expect("the rows are in another sequence").1;
    }
}

#[test]
fn the_readmes_email_is_a_real_one_and_supports_page_has_every_subject() {
    let snapshots =
        fs::read_dir("tests/it/snapshots").unwrap().map(|entry| read(entry.unwrap().path()));
    let snapshots: String = snapshots.collect();
    let readme = read("README.md");
    assert!(
        snapshots.contains(readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap())
    );

    for subject in snapshots.lines().filter_map(|line| line.strip_prefix("Subject: ")) {
        let title = subject.rsplit("] ").next().unwrap().split([':', '0']).next().unwrap();
        let title = title.split(" for ").next().unwrap();
        assert!(read("docs/support.md").contains(&format!("| {title} |")), "{title}");
    }
}
