//! The local table. A test holds its definition to the one in `template.yaml`.

use amwal_webhooks::store::INDEXES;
use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::{Database, TABLE};

/// The table's keys and indexes, in the words of both `CreateTable` and CloudFormation.
pub fn definition() -> Value {
    let key_schema = |prefix: &str| {
        json!([
            { "AttributeName": format!("{prefix}pk"), "KeyType": "HASH" },
            { "AttributeName": format!("{prefix}sk"), "KeyType": "RANGE" },
        ])
    };
    let prefixes = [String::new()].into_iter().chain(INDEXES.map(|index| format!("{index}_")));
    let attributes: Vec<Value> = prefixes
        .flat_map(|prefix| ["pk", "sk"].map(|key| format!("{prefix}{key}")))
        .map(|name| json!({ "AttributeName": name, "AttributeType": "S" }))
        .collect();
    let indexes = INDEXES.map(|index| {
        json!({
            "IndexName": index,
            "KeySchema": key_schema(&format!("{index}_")),
            "Projection": { "ProjectionType": "KEYS_ONLY" },
        })
    });
    json!({
        "BillingMode": "PAY_PER_REQUEST",
        "AttributeDefinitions": attributes,
        "KeySchema": key_schema(""),
        "GlobalSecondaryIndexes": indexes,
    })
}

pub(super) fn create(database: &Database) -> Result<()> {
    if database.get_table_metadata(TABLE)?.is_none() {
        let mut request = definition();
        request["TableName"] = TABLE.into();
        database
            .create_table(serde_json::from_value(request)?)
            .context("cannot create the local table")?;
    }
    Ok(())
}
