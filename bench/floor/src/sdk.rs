//! The function's two DynamoDB calls through the bare SDK, and nothing else.
//!
//! `FLOOR_ITEMS` holds the items that the real function wrote for one event. The first three are the
//! body's arrivals, the payload and the order. Each event writes them all again under keys of its own.
//! `FLOOR_FIRST_ITEMS` holds those of an order's first event, which has more.
//! With `FLOOR_NEW_ORDERS` set, every event is the first of another order.
//!
//! With `--verify`, it also parses the body once and checks its signature. No receiver can do less.

mod verify;

use std::{cell::Cell, collections::HashMap, env};

use aws_sdk_dynamodb::{
    Client,
    types::{AttributeValue, KeysAndAttributes, Put, TransactWriteItem},
};
use lambda_runtime::{Error, LambdaEvent, service_fn};
use serde_json::{json, value::RawValue};

type Item = HashMap<String, AttributeValue>;

fn items_in(variable: &str) -> Result<Vec<Item>, Error> {
    let items: Vec<serde_dynamo::Item> = serde_json::from_str(&env::var(variable)?)?;
    Ok(items.into_iter().map(Item::from).collect())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let (first_items, later_items) = (&items_in("FLOOR_FIRST_ITEMS")?, &items_in("FLOOR_ITEMS")?);
    let has_new_orders = env::var("FLOOR_NEW_ORDERS").is_ok();
    let (table, events) = (&env::var("TABLE_NAME")?, &Cell::new(0_u64));
    let verifies = env::args().any(|argument| argument == "--verify");
    let key = &verifies.then(verify::public_key).transpose()?;
    // The function's own HTTP client, so that the two differ only in the function's work.
    let client = &Client::new(&amwal_webhooks::aws::lambda_config().await?);

    lambda_runtime::run(service_fn(|event: LambdaEvent<Box<RawValue>>| async move {
        if let Some(key) = key {
            verify::check(key, event.payload.get())?;
        }
        let (event, process) = (events.replace(events.get() + 1), std::process::id());
        let (order_number, version) = if has_new_orders { (event, 0) } else { (0, event) };
        let text = AttributeValue::S;
        let of_this_order = |item: &Item| {
            let pk = item["pk"].as_s().map_or("", String::as_str);
            let mut item = item.clone();
            item.insert("pk".into(), text(format!("{pk}{process}-{order_number}")));
            item
        };
        let items = if version == 0 { first_items } else { later_items };
        let (first_three, more) =
            items.split_first_chunk::<3>().ok_or("there are too few items")?;
        let [mut seen, mut payload, mut order] = first_three.each_ref().map(of_this_order);
        seen.insert("pk".into(), text(format!("BODY#{process:016}{event:016}")));
        payload.insert("pk".into(), text(format!("ORDER#{process:018}{event:018}")));
        order.insert("version".into(), AttributeValue::N((version + 1).to_string()));

        let key =
            |item: &Item| ["pk", "sk"].map(|name| (name.to_owned(), item[name].clone())).into();
        let mut keys = KeysAndAttributes::builder().keys(key(&seen)).keys(key(&order));
        for name in more.iter().filter(|item| item["sk"].as_s().is_ok_and(|sk| sk == "NAME")) {
            keys = keys.keys(key(&of_this_order(name)));
        }
        client
            .batch_get_item()
            .request_items(table, keys.consistent_read(true).build()?)
            .send()
            .await?;

        let put = |item| Put::builder().table_name(table).set_item(Some(item));
        let new = |item| put(item).condition_expression("attribute_not_exists(pk)");
        let order = match version {
            0 => new(order),
            _ => put(order)
                .condition_expression("version = :read")
                .expression_attribute_values(":read", AttributeValue::N(version.to_string())),
        };
        let mut transaction = client.transact_write_items();
        let more = more.iter().map(of_this_order).map(put);
        for put in [new(seen), put(payload), order].into_iter().chain(more) {
            transaction =
                transaction.transact_items(TransactWriteItem::builder().put(put.build()?).build());
        }
        transaction.send().await?;
        Ok::<_, Error>(json!({ "statusCode": 200, "body": "{}" }))
    }))
    .await
}
