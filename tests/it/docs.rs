//! Holds the manual to itself, and to the code.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use serde_json::json;

use crate::support::*;

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).unwrap_or_else(|_| panic!("{} is missing", path.as_ref().display()))
}

fn pages() -> BTreeSet<PathBuf> {
    let files = crate::layers::files_in(Path::new("docs")).into_iter();
    files.filter(|path| path.extension().unwrap() == "md").collect()
}

#[test]
fn every_link_resolves_and_the_readme_links_every_page() {
    let pages = pages();
    for page in pages.iter().map(|page| page.as_path()).chain([Path::new("README.md")]) {
        for link in read(page).split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let is_a_picture = file.ends_with(".png") && page.with_file_name(file).exists();
            if file.starts_with("https://") || is_a_picture {
                continue;
            }
            let target =
                read(if file.is_empty() { page.into() } else { page.with_file_name(file) });
            let mut anchors = target.lines().filter(|line| line.starts_with('#')).map(|heading| {
                let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
                words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
            });
            assert!(
                anchor.is_empty() || anchors.any(|heading| heading == anchor),
                "{link} in {}",
                page.display()
            );
        }
    }
    for page in pages {
        assert!(read("README.md").contains(&format!("({})", page.display())), "{}", page.display());
    }
}

#[tokio::test(start_paused = true)]
async fn the_manuals_example_of_a_merge_comes_out_as_it_says() {
    let manual = read("docs/reference/decisions.md");
    let rows = manual.lines().skip_while(|line| !line.starts_with("| 1st")).take(5);
    let decisions = rows.map(|row| row.split('|').nth(3).unwrap().trim().trim_matches('`'));
    let deliveries = [
        event("order.success", json!({})),
        event("order.created", json!({ "status": "pending" })),
        refunds("refunded", [refund("a").refunded().of("250")]),
        refunds("success", [refund("a").pending().of("250")]),
        refunds("refunded", [refund("a").refunded().of("250")]),
    ];
    let app = App::new().await;
    for (delivery, decision) in deliveries.into_iter().zip(decisions) {
        assert_eq!(app.apply(delivery).await["fulfillment"], decision);
    }
    assert_eq!((app.items("EVENT#").len(), app.ledger().await.rows.len()), (4, 2));
}

#[tokio::test(start_paused = true)]
async fn the_readmes_email_is_a_real_one() {
    let app = App::new().await;
    let data = json!({
        "id": "5a3c9e10-0000-4000-8000-000000000412", "order_details": { "order_id": "000000412" },
        "total_amount": "1250.00", "disputed_status": "PENDING",
    });
    app.post(&event("order.disputed", data)).await;
    let on_one_line = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    let (email, readme) = (app.last_email(), read("README.md"));
    let real = on_one_line(&format!("Subject: {}\n{}", email.subject, email.message));
    for part in readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap().split("...")
    {
        assert!(real.contains(&on_one_line(part)), "{part} in {real}");
    }
}

#[test]
fn supports_page_has_every_subject_in_both_languages() {
    let snapshots =
        fs::read_dir("tests/it/snapshots").unwrap().map(|entry| read(entry.unwrap().path()));
    let snapshots: String = snapshots.collect();
    for subject in snapshots.lines().filter_map(|line| line.strip_prefix("Subject: ")) {
        let title = subject.rsplit("] ").next().unwrap().split([':', '0']).next().unwrap();
        let title = title.split(" for ").next().unwrap();
        let title = match title.split_once(' ') {
            Some((doubt @ ("Unreadable" | "Unverified"), _)) => &format!("{doubt} … message"),
            _ => title,
        };
        for page in ["docs/guides/staff/support.md", "docs/guides/staff/support.ar.md"] {
            assert!(read(page).contains(&format!("| {title} |")), "{title} in {page}");
        }
    }
}

/// Without it SAM deploys to the sandbox stack, whatever key or environment the line gives.
#[test]
fn every_deployment_in_the_manual_names_its_environment() {
    for page in pages().iter().map(read).chain([read("README.md")]) {
        for rest in page.split("sam deploy").skip(1) {
            let is_only_named = rest.starts_with('`') || rest.starts_with(" --guided`");
            assert!(is_only_named || rest.starts_with(" --config-env "), "sam deploy{rest:.60}");
        }
    }
}
