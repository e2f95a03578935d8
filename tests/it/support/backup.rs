//! Backs the function's table up, loses it, and restores it.

use std::collections::BTreeMap;

use amwal_webhooks::{
    archive::restore::{Restore, Restored},
    aws::Deadline,
    store::{Item, Partition},
};
use serde_json::{Value, json};

use super::App;

/// Items in DynamoDB's own JSON.
pub struct Backup(pub Vec<Value>);

impl Backup {
    /// Those of the orders come first.
    fn partitions(&self) -> Vec<Partition> {
        let mut by_key = BTreeMap::<_, Vec<Item>>::new();
        for item in &self.0 {
            let pk = item["pk"]["S"].as_str().unwrap();
            let item: serde_dynamo::Item = serde_json::from_value(item.clone()).unwrap();
            by_key.entry((!pk.starts_with("ORDER#"), pk)).or_default().push(item.into());
        }
        by_key.into_iter().map(|((_, pk), items)| Partition::new(pk, items)).collect()
    }
}

impl App {
    pub fn back_up(&self) -> Backup {
        Backup(self.raw_items())
    }

    /// Backs the table up, and then empties it.
    pub fn lose_table(&self) -> Backup {
        let backup = self.back_up();
        for item in &backup.0 {
            self.delete(&json!({ "pk": item["pk"]["S"], "sk": item["sk"]["S"] }));
        }
        backup
    }

    /// Takes the steps that `amwalctl restore` takes.
    pub async fn restore(&self, backup: &Backup) -> Vec<Restored> {
        let policy = self.store().noted_policy(Deadline::interactive()).await.unwrap();
        let store = self.store().with_policy(policy);
        let (restore, partitions) =
            (Restore { store: &store, dry_run: false }, backup.partitions());
        let mut restored = Vec::new();
        restore.begin(self.now()).await.unwrap();
        for partition in &partitions {
            restored.push(Box::pin(restore.partition(partition, self.now())).await.unwrap());
        }
        Box::pin(restore.match_unmatched(self.now())).await.unwrap();
        for order_id in
            partitions.iter().filter_map(|partition| partition.pk().strip_prefix("ORDER#"))
        {
            let linked = Box::pin(restore.link_doubles(order_id, self.now())).await;
            assert!(linked.err().is_none_or(|fault| fault.is_of_one_item()));
        }
        Box::pin(restore.finish(self.now())).await.unwrap();
        restored
    }
}
