//! `link`, and the desk of `serve` and of `demo`.

use serde_json::{Value, json};

use crate::support::*;

fn open(link: &Value, page: &str) -> (u16, String) {
    let address = format!("{}{page}", link.as_str().unwrap());
    let mut reply = amwal_local::agent().get(address).call().unwrap();
    (reply.status().as_u16(), reply.body_mut().read_to_string().unwrap())
}

#[test]
fn the_local_stack_has_the_desk_and_its_emails_have_links_that_work() {
    let shell = Shell::new();
    let mut server = shell.serve();
    shell.send([payload("order.disputed", json!({ "id": "o1", "disputed_status": "PENDING" }))]);
    let email = server.next_line();
    let link = email["message"].as_str().unwrap().lines().find(|line| line.starts_with("http"));
    assert!(open(&json!(link), "").1.contains("Close the case"));
    assert!(open(&server.greeting["desk"], "").1.contains("Chargeback"));
}

#[test]
fn a_link_opens_every_page_or_one_order() {
    let shell = Shell::with_samples();
    let _server = shell.serve();
    let every_page = shell.json("--local link --for warehouse --days 90");
    assert!(open(&every_page["url"], "/shipping").1.contains("made for <bdi>warehouse"));

    let one_order = shell.json("--local link --for accounts MERCHANT-ORDER-1006");
    assert!(open(&one_order["url"], "").1.contains("Close the case"));
    assert_eq!(open(&one_order["url"], "/shipping").0, 403);

    shell.fails("--local link --for warehouse --days 91", "1..=90");
    assert_eq!(
        shell.json("--local link --for lead --role supervisor --days 30")["role"],
        "supervisor"
    );
    shell.fails("--local link --for lead --role supervisor --days 31", "at most 30 days");
    shell.fails("--local link --for warehouse nothing", "nothing in amwal-local");
    shell.fails("--local link --for=", "--for must have 1 to 200 characters");
    shell.fails("--table orders --region us-east-1 link --for warehouse", "Use --stack");
}

#[test]
fn the_demo_serves_its_orders() {
    let shell = Shell::new();
    let demo = shell.start("demo --desk --json");
    let (status, cases) = open(&demo.greeting["desk"], "");
    assert_eq!(status, 200);
    for part in ["Chargeback", "Refund failed", "Rang the customer"] {
        assert!(cases.contains(part), "{part}");
    }
}
