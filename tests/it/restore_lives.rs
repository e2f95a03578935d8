//! For any life, a table that is lost and restored ends like a twin that was never lost.

use std::time::Duration;

use amwal_webhooks::{people::Deed, values::time::Time};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{life::Step, *};

/// Two functions that are told the same things at the same times.
struct Twins {
    unharmed: App,
    harmed: App,
    id: String,
    /// What is still to be told, with its time of arrival.
    untold: std::vec::IntoIter<(Value, Time)>,
    rng: fastrand::Rng,
}

impl Twins {
    async fn new(id: &str, steps: &[Step], seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut payloads = with_fees_and_times(steps, &mut rng);
        if rng.bool() {
            payloads = shuffled_with_copies(payloads, &mut rng);
        }
        let (unharmed, harmed) = (App::new().await, App::new().await);
        let start: Time = START.parse().unwrap();
        let arrivals = (1..).map(|second| start.plus(Duration::from_secs(second)));
        let untold = Vec::from_iter(payloads.into_iter().zip(arrivals)).into_iter();
        harmed.after(HOUR).await;
        Self { unharmed, harmed, id: id.into(), untold, rng }
    }

    /// At least one delivery, if any is left.
    fn some(&mut self) -> Vec<(Value, Time)> {
        let count = self.rng.usize(1..=self.untold.len().max(1));
        self.untold.by_ref().take(count).collect()
    }

    async fn tell(&self, deliveries: impl IntoIterator<Item = (Value, Time)>) {
        for (payload, at) in deliveries {
            for app in [&self.unharmed, &self.harmed] {
                assert_eq!(
                    app.invoke_at(&app.signed(&payload), at).await.unwrap()["statusCode"],
                    200
                );
            }
        }
    }

    /// The first part of the life, perhaps with a person's act, and then the loss.
    async fn live_and_lose(&mut self) -> Backup {
        let before = self.some();
        self.tell(before).await;
        let case = self.harmed.look_at(&self.id).await.cases(self.harmed.now()).pop();
        let deed = case.map_or(Deed::Hold, |case| Deed::Close(case.kind));
        if self.rng.bool() {
            for app in [&self.unharmed, &self.harmed] {
                app.submit(&app.request(&self.id, deed).await).await.unwrap();
            }
        }
        self.harmed.lose_table()
    }

    /// All that people and the shop can see of the order, except the times of people's acts.
    async fn seen_in(&self, app: &App) -> Value {
        let mut order = app.order(&self.id);
        let bookkeeping =
            ["version", "casework", "deliveries", "rebuilt", "pending_refund_sk", "sale_memory"];
        // After a restore, no sale is known not to have shipped.
        if order["sale"]["state"] == "to_ship" && std::ptr::eq(app, &self.unharmed) {
            order["sale"]["state"] = "check_first".into();
        }
        order.as_object_mut().unwrap().retain(|name, _| !bookkeeping.contains(&name.as_str()));
        let of_items = |prefix, name: &str| {
            Vec::from_iter(app.items(prefix).iter().map(|item| item[name].clone()))
        };
        let exported = app.ledger().await;
        json!({
            "order": order, "payloads": of_items("EVENT#", "payload"), "acts": of_items("ACT#", "action"),
            "rows": exported.rows, "is_complete": exported.statement.is_complete(),
            "cases": app.open_cases().await, "ready": app.listed(amwal_webhooks::store::List::Ready, None).await,
        })
    }

    async fn agree(&self) -> Result<(), TestCaseError> {
        let (restored, expected) =
            (self.seen_in(&self.harmed).await, self.seen_in(&self.unharmed).await);
        for (name, value) in expected.as_object().unwrap() {
            prop_assert_eq!(&restored[name], value, "{}", name);
        }
        Ok(())
    }
}

#[test]
fn a_restored_table_is_as_if_it_had_never_been_lost_and_a_second_restore_writes_nothing() {
    for_lives(12, async |_, id, steps, seed| {
        let mut twins = Twins::new(id, &steps, seed).await;
        let backup = twins.live_and_lose().await;
        let meanwhile = twins.some();
        twins.tell(meanwhile).await;
        let emails = twins.harmed.emails().len();

        twins.harmed.restore(&backup).await;
        twins.agree().await?;
        let all_but_its_own_time = |app: &App| {
            Vec::from_iter(app.raw_items().into_iter().filter(|item| item["sk"]["S"] != "RESTORED"))
        };
        let once = all_but_its_own_time(&twins.harmed);
        twins.harmed.restore(&backup).await;
        prop_assert_eq!(all_but_its_own_time(&twins.harmed), once);
        twins.harmed.sweep().await.unwrap();
        prop_assert_eq!(twins.harmed.emails().len(), emails);

        let rest = Vec::from_iter(twins.untold.by_ref());
        twins.tell(rest).await;
        twins.harmed.replay_all().await;
        twins.agree().await
    });
}

#[test]
fn deliveries_faults_and_crashes_during_a_restore_change_nothing_in_the_end() {
    use Fault::*;
    for_lives(12, async |_, id, steps, seed| {
        let mut twins = Twins::new(id, &steps, seed).await;
        let backup = twins.live_and_lose().await;
        let (meanwhile, mut rng) = (twins.some(), twins.rng.fork());
        let faults = [
            Throttle,
            ServerError,
            LostReply,
            LateEffect,
            Cancel("TransactionConflict"),
            CrashBefore,
            CrashAfter,
        ];
        twins.harmed.inject(move |call| {
            let is_of_restore = call.invocation.is_none();
            let meets_fault =
                is_of_restore && call.operation == "TransactWriteItems" && rng.u8(..3) == 0;
            rng.choice(faults).filter(|_| meets_fault)
        });
        let restore_until_it_ends = async {
            while wire::unless_it_crashes(twins.harmed.restore(&backup)).await.is_none() {}
        };
        tokio::join!(Box::pin(restore_until_it_ends), Box::pin(twins.tell(meanwhile)));
        twins.harmed.heal();
        twins.agree().await
    });
}

#[test]
fn with_expired_payloads_the_two_stored_states_still_give_the_order_and_its_rows() {
    for_lives(12, async |_, id, steps, seed| {
        let mut twins = Twins::new(id, &steps, seed).await;
        let mut backup = twins.live_and_lose().await;
        backup.0.retain(|item| item["payload"].is_null());
        let meanwhile = twins.some();
        twins.tell(meanwhile).await;
        let have_all_expired = twins.rng.bool();
        if have_all_expired {
            twins.harmed.expire_payloads();
        }
        twins.harmed.restore(&backup).await;
        twins.harmed.replay_all().await;

        let (restored, expected) =
            (twins.seen_in(&twins.harmed).await, twins.seen_in(&twins.unharmed).await);
        prop_assert_eq!(
            (&restored["order"], &restored["cases"]),
            (&expected["order"], &expected["cases"])
        );
        let (restored, expected) = (twins.harmed.ledger().await, twins.unharmed.ledger().await);
        let sum = |exported: &Exported| exported.statement.totals.of("SAR").amounts;
        prop_assert_eq!(sum(&restored), sum(&expected));
        let payments = |exported: &Exported| {
            Vec::from_iter(exported.rows.iter().filter(|row| row.contains("payment")).cloned())
        };
        prop_assert_eq!(payments(&restored).len(), payments(&expected).len());
        prop_assert!(have_all_expired || restored.rows == expected.rows);
        Ok(())
    });
}
