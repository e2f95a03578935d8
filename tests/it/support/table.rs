//! Reads and changes the table without the function's code.

use amwal_local as local;
use amwal_webhooks::values::time::Time;
use serde_json::{Value, json};

use super::App;

const FIELDS_OF_THE_LEDGER: [&str; 8] = [
    "amount",
    "amwal_fee",
    "amwal_tax_vat",
    "merchant_payout",
    "amount_rank",
    "fee_rank",
    "vat_rank",
    "payout_rank",
];

const FIELDS_OF_THE_FOURTH_RELEASE: [&str; 18] = [
    "sale",
    "sale_memory",
    "first_received_at",
    "customer",
    "returned_total",
    "payment_link_id",
    "taxes",
    "bank",
    "installment_fee",
    "installment_fee_vat",
    "link_rank",
    "taxes_rank",
    "bank_rank",
    "installment_fee_rank",
    "installment_vat_rank",
    "reports",
    "largest_refunded_since",
    "first_paid_at",
];

impl App {
    /// Every item in DynamoDB's own JSON, read without the function's code.
    pub fn raw_items(&self) -> Vec<Value> {
        let (mut items, mut request) = (Vec::new(), json!({ "TableName": local::TABLE }));
        loop {
            let page = json!(
                self.database.scan(serde_json::from_value(request.clone()).unwrap()).unwrap()
            );
            items.extend(page["Items"].as_array().unwrap().iter().cloned());
            if page["LastEvaluatedKey"].is_null() {
                items.sort_by_key(|item| (item["pk"].to_string(), item["sk"].to_string()));
                return items;
            }
            request["ExclusiveStartKey"] = page["LastEvaluatedKey"].clone();
        }
    }

    pub fn raw_order(&self, id: &str) -> Value {
        let is_the_order =
            |item: &Value| item["pk"]["S"] == format!("ORDER#{id}") && item["sk"]["S"] == "STATE";
        self.raw_items().into_iter().find(is_the_order).unwrap()
    }

    pub fn put_raw(&self, item: &Value) {
        let request = json!({ "TableName": local::TABLE, "Item": item });
        self.database.put_item(serde_json::from_value(request).unwrap()).unwrap();
    }

    /// Makes the table as the first release leaves it, whose orders have no `fulfillment_reason`.
    pub fn roll_back(&self) {
        self.roll_back_to_second_release();
        self.drop_from_orders(&["fulfillment_reason", "evidence"]);
    }

    /// Makes the table as the second release leaves it, which knows nothing of the shop or of cases.
    pub fn roll_back_to_second_release(&self) {
        self.drop_from_orders(&FIELDS_OF_THE_FOURTH_RELEASE);
        self.drop_from_orders(&["rules", "shop_order", "merchant_id", "store", "payment_amount"]);
        self.drop_from_orders(&["casework", "overruled"]);
        self.drop_from_orders(&FIELDS_OF_THE_LEDGER);
        for newer_item in ["ORDER#", "LISTED#", "CASE", "LEDGER", "NAME"]
            .into_iter()
            .flat_map(|prefix| self.items(prefix))
        {
            self.delete(&newer_item);
        }
    }

    /// Makes the orders as the second release leaves them when it writes them during a rollback.
    pub fn let_second_release_rewrite_orders(&self) {
        self.drop_from_orders(&["rules", "casework", "overruled"]);
        self.drop_from_orders(&FIELDS_OF_THE_LEDGER);
    }

    /// Makes the orders and the acts as the third release leaves them.
    pub fn roll_back_to_third_release(&self) {
        self.drop_from_orders(&FIELDS_OF_THE_FOURTH_RELEASE);
        for prefix in ["LISTED#doubts", "LISTED#sale", "NAME"] {
            self.items(prefix).iter().for_each(|item| self.delete(item));
        }
        for mut item in self.raw_items() {
            if item["sk"]["S"] == "LEDGER" {
                item.as_object_mut().unwrap().remove("rules");
            } else if item["rules"].is_object() {
                item["rules"] = json!({ "N": "1" });
            }
            item.as_object_mut().unwrap().remove("seen_until");
            self.put_raw(&item);
        }
    }

    /// Makes one order as the third release leaves it when it writes it during a rollback.
    pub fn let_third_release_rewrite(&self, id: &str) {
        let mut item = self.raw_order(id);
        item["rules"] = json!({ "N": "1" });
        for part in ["/evidence/M", "/casework/M"] {
            let Some(Value::Object(part)) = item.pointer_mut(part) else { continue };
            part.retain(|name, _| {
                name != "shipments" && !FIELDS_OF_THE_FOURTH_RELEASE.contains(&name.as_str())
            });
        }
        self.put_raw(&item);
    }

    /// Makes the orders as 5e29f55 leaves them: each has a copy of its sale's parcels, and an act for it.
    pub fn let_last_release_rewrite_orders(&self) {
        for mut item in self.raw_items().into_iter().filter(|item| item["sk"]["S"] == "STATE") {
            item["evidence"]["M"].as_object_mut().unwrap().remove("rules");
            let note = item["sale"]["M"].as_object_mut().unwrap();
            note.remove("shared_while_paid");
            let Some(parcels) = note.remove("shipments") else {
                self.put_raw(&item);
                continue;
            };
            let mut act = parcels["L"][0]["M"].clone();
            let owner = act.as_object_mut().unwrap().remove("owner").unwrap();
            item["casework"]["M"]["shipments"] = json!({ "L": [{ "M": act }] });
            self.put_raw(&item);

            let at: Time = act["recorded_at"]["S"].as_str().unwrap().parse().unwrap();
            let act_id = format!("ship-{}", at.timestamp().as_microsecond());
            let by = format!("order {} of the same sale", owner["S"].as_str().unwrap());
            for (name, text) in [
                ("sk", format!("ACT#{act_id}")),
                ("act_id", act_id),
                ("action", "ship".into()),
                ("at", at.to_string()),
                ("by", by),
            ] {
                act[name] = json!({ "S": text });
            }
            (act["pk"], act["format"]) = (item["pk"].clone(), item["format"].clone());
            self.put_raw(&act);
        }
    }

    /// Lets every archived payload expire.
    pub fn expire_payloads(&self) {
        self.items("EVENT#").iter().for_each(|payload| self.delete(payload));
    }

    fn drop_from_orders(&self, attributes: &[&str]) {
        let is_kept = |name: &String, _: &mut Value| !attributes.contains(&name.as_str());
        for mut item in self.raw_items().into_iter().filter(|item| item["sk"]["S"] == "STATE") {
            item.as_object_mut().unwrap().retain(is_kept);
            if let Some(Value::Object(evidence)) = item.pointer_mut("/evidence/M") {
                evidence.retain(is_kept);
            }
            self.put_raw(&item);
        }
    }

    pub fn delete(&self, item: &Value) {
        let request = json!({ "TableName": local::TABLE, "Key": { "pk": { "S": item["pk"] }, "sk": { "S": item["sk"] } } });
        self.database.delete_item(serde_json::from_value(request).unwrap()).unwrap();
    }

    /// The items whose sort key starts so, as plain JSON.
    pub fn items(&self, prefix: &str) -> Vec<Value> {
        let items = self.raw_items().into_iter().map(|item| plain(&json!({ "M": item })));
        items.filter(|item| item["sk"].as_str().unwrap().starts_with(prefix)).collect()
    }

    pub fn order(&self, id: &str) -> Value {
        let request = json!({ "TableName": local::TABLE, "Key": { "pk": { "S": format!("ORDER#{id}") }, "sk": { "S": "STATE" } } });
        let reply =
            json!(self.database.get_item(serde_json::from_value(request).unwrap()).unwrap());
        if reply["Item"].is_null() { Value::Null } else { plain(&json!({ "M": reply["Item"] })) }
    }
}

/// An attribute without DynamoDB's type tags. Binary stays tagged.
pub fn plain(attribute: &Value) -> Value {
    let (tag, value) = attribute.as_object().unwrap().iter().next().unwrap();
    match tag.as_str() {
        "M" => {
            value.as_object().unwrap().iter().map(|(name, value)| (name, plain(value))).collect()
        }
        "L" => value.as_array().unwrap().iter().map(plain).collect(),
        "N" => serde_json::from_str(value.as_str().unwrap()).unwrap(),
        "S" | "BOOL" => value.clone(),
        _ => attribute.clone(),
    }
}
