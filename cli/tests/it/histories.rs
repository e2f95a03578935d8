//! The short histories in `tests/fixtures/`, told through `amwalctl` as people would.

use std::collections::{BTreeMap, BTreeSet};

use calamine::{Reader, Xlsx, open_workbook};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::support::*;

/// Its steps, and whatever it says of the end.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct History {
    name: String,
    steps: Vec<Step>,
    /// Attributes of the last delivery's order.
    #[serde(default)]
    order: Map<String, Value>,
    /// The kind of each email, sorted by name.
    alerts: Option<Vec<String>>,
    /// The kind and the state of each case that is listed.
    cases: Option<Vec<String>>,
    states: Option<Vec<String>>,
    /// Each as an order and an amount. Two cases may suggest the same one.
    suggested_refunds: Option<Value>,
    /// Each as its day, its kind and its gross amount.
    rows: Option<Value>,
    /// Whether that month's To check names the order, for anything but a late row.
    #[serde(default)]
    to_check: BTreeMap<String, bool>,
    /// Text that some email has, and text that none has.
    #[serde(default)]
    says: Vec<String>,
    #[serde(default)]
    never: Vec<String>,
    /// How many rows that list has.
    to_ship: Option<usize>,
    check_first: Option<usize>,
    stopped: Option<usize>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Step {
    Command { amwalctl: Vec<String>, exit: i32 },
    Sweep { sweep: bool },
    Delivery(Value),
}

#[test]
fn every_history_of_money_ends_as_it_says_and_a_replay_agrees() {
    tell_all_in("../tests/fixtures/money.json");
}

#[test]
fn every_history_of_sales_ends_as_it_says_and_a_replay_agrees() {
    tell_all_in("../tests/fixtures/sales.json");
}

#[test]
fn every_history_of_an_unreadable_delivery_ends_as_it_says_and_a_replay_agrees() {
    tell_all_in("../tests/fixtures/unreadable.json");
}

#[test]
fn every_history_of_parcels_ends_as_it_says_and_a_replay_agrees() {
    tell_all_in("../tests/fixtures/parcels.json");
}

fn tell_all_in(fixture: &str) {
    let fixture = std::fs::read(fixture).unwrap();
    // One key serves them all, since making one is slow.
    let shell = Shell::new();
    for history in serde_json::from_slice::<Vec<History>>(&fixture).unwrap() {
        println!("{}", history.name);
        let server = shell.serve();
        for step in &history.steps {
            match step {
                Step::Delivery(payload) => {
                    // `send` fails if the answer is not 200. What counts here is what the delivery leaves.
                    shell.write("step.json", payload.to_string());
                    shell.command("send step.json").output().unwrap();
                }
                // A sale waits for no sweep, so each history must end rightly without one.
                Step::Sweep { sweep } => assert!(sweep),
                Step::Command { amwalctl, exit } => {
                    let output = shell.command("--local").args(amwalctl).output().unwrap();
                    assert_eq!(output.status.code(), Some(*exit), "{output:?}");
                }
            }
        }
        history.check(&shell);
        shell.ok("--local replay --all");
        history.check(&shell);
        drop(server);
        shell.forget_the_table();
    }
}

impl History {
    fn check(&self, shell: &Shell) {
        let mut ids = Vec::from_iter(self.steps.iter().filter_map(|step| match step {
            Step::Delivery(payload) => payload["data"]["id"].as_str(),
            _ => None,
        }));
        // Each order once, with that of the last delivery at the end.
        let mut seen = BTreeSet::new();
        ids.reverse();
        ids.retain(|id| seen.insert(*id));
        ids.reverse();
        let shown = Vec::from_iter(
            ids.iter().map(|id| shell.json(&format!("--local show {id}"))[0].take()),
        );
        let emails: String =
            shown.iter().flat_map(|shown| column(&shown["alerts"], "message")).collect();
        assert!(self.says.iter().all(|words| emails.contains(words)), "{emails}");
        assert!(!self.never.iter().any(|words| emails.contains(words)), "{emails}");
        let mut kinds =
            Vec::from_iter(shown.iter().flat_map(|shown| column(&shown["alerts"], "kind")));
        kinds.sort();
        assert!(self.alerts.as_ref().is_none_or(|alerts| kinds == *alerts), "{kinds:?}");

        for (list, count) in [
            ("to-ship", self.to_ship),
            ("check-first", self.check_first),
            ("stopped", self.stopped),
        ] {
            let Some(count) = count else { continue };
            let rows = shell.json(&format!("--local list {list}"));
            assert_eq!(rows.as_array().unwrap().len(), count, "{list}: {rows}");
        }

        let order = &shown.last().unwrap()["order"];
        for (name, value) in &self.order {
            assert_eq!(&order[name], value, "{name}");
        }

        let cases = shell.json("--local list cases");
        for (name, expected) in [("kind", &self.cases), ("state", &self.states)] {
            assert!(expected.as_ref().is_none_or(|all| column(&cases, name) == *all), "{cases}");
        }
        if let Some(expected) = &self.suggested_refunds {
            let suggested =
                cases.as_array().unwrap().iter().map(|case| case.get("suggested_refund").unwrap());
            let refunds = suggested.filter(|refund| !refund.is_null());
            let mut refunds =
                Vec::from_iter(refunds.map(|refund| json!([refund["order_id"], refund["up_to"]])));
            refunds.dedup();
            assert_eq!(&json!(refunds), expected);
        }

        if let Some(expected) = &self.rows {
            let lines = shell.ok("--local export ledger --format jsonl");
            let rows = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
            let in_short = |row: Value| {
                json!([row["date"].as_str().unwrap()[..10], row["kind"], row["gross"]])
            };
            assert_eq!(&rows.map(in_short).collect::<Value>(), expected);
        }
        for (month, is_named) in &self.to_check {
            shell.ok(&format!("--local export ledger --month {month} -o month.xlsx"));
            let mut workbook: Xlsx<_> = open_workbook(shell.path("month.xlsx")).unwrap();
            let lines = workbook.worksheet_range("To check").unwrap();
            let names_it = lines.rows().any(|line| line[0] != "booked_late" && line[5] == "o1");
            assert_eq!(names_it, *is_named, "{lines:?}");
        }
    }
}
