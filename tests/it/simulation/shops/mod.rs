//! Shops whose numbers and references repeat or come late, with a warehouse that corrects, adds
//! parcels and takes goods back. Deliveries come in any sequence, and every check is from the truth.

mod purchase;

use amwal_webhooks::{
    people::{self, Deed, Sale},
    store::List,
};
use fastrand::Rng;
use purchase::{Fate, Purchase};
use serde_json::json;

use super::{Counts, run};
use crate::support::{App, dispute, of_order};

const PURCHASES: usize = 9;

#[tokio::test(start_paused = true)]
async fn no_purchase_is_lost_shipped_twice_or_given_anothers_parcel() {
    let counts = run(0..4, round).await;
    for exercised in
        ["shipped", "left to a person", "holds", "further parcels", "corrections", "returns"]
    {
        assert!(counts.get(exercised) > Some(&0), "no {exercised} in {counts:?}");
    }
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode: see docs/reference/guarantees.md"]
async fn eighteen_hundred_purchases() {
    println!("{:#?}", run(0..200, round).await);
}

struct Shop {
    app: App,
    rng: Rng,
    purchases: Vec<Purchase>,
    counts: Counts,
}

async fn round(seed: u64) -> Counts {
    let mut rng = Rng::with_seed(seed);
    let purchases = Vec::from_iter((0..PURCHASES).map(|index| Purchase::draw(index, &mut rng)));
    let attempts = purchases.iter().flat_map(|purchase| &purchase.attempts);
    let mut webhooks = Vec::from_iter(attempts.flat_map(|attempt| attempt.webhooks.clone()));
    rng.shuffle(&mut webhooks);

    let mut shop = Shop { app: App::new().await, rng, purchases, counts: Counts::new() };
    for webhook in webhooks {
        let order_id = webhook["data"]["id"].as_str().unwrap().to_owned();
        shop.app.apply(webhook).await;
        shop.work_on(&order_id).await;
        shop.check_and_ship_the_list().await;
    }
    shop.app.after(60).await;
    shop.app.sweep().await.unwrap();
    for _ in 0..2 {
        shop.check_and_ship_the_list().await;
        shop.check_that_nothing_is_lost().await;
        shop.check_the_suggested_refunds().await;
        shop.app.replay_all().await;
    }
    shop.check_the_evidence().await;
    shop.counts
}

impl Shop {
    fn index_of(&self, order_id: &str) -> usize {
        self.purchases.iter().position(|purchase| purchase.has(order_id)).unwrap()
    }

    async fn sale_of(&self, order_id: &str) -> Sale {
        people::sale_of(&self.app.store(), order_id, self.app.now()).await.unwrap().unwrap()
    }

    /// Returns the tracking number that it gave, unless the deed was refused.
    async fn act(
        &mut self,
        order_id: &str,
        deed: Deed,
        counted_as: &'static str,
    ) -> Option<String> {
        let tracking = format!("T{}x{}", self.index_of(order_id), self.rng.u32(..));
        let request = self.app.request(order_id, deed).await.with_parcel("", &tracking);
        self.app.submit(&request).await.ok()?;
        *self.counts.entry(counted_as).or_default() += 1;
        Some(tracking)
    }

    /// The warehouse touches only a sale whose parcels it knows to be this purchase's.
    async fn work_on(&mut self, order_id: &str) {
        let (index, sale) = (self.index_of(order_id), self.sale_of(order_id).await);
        let recorded = Vec::from_iter(
            sale.main_payment.shipments().iter().flat_map(|parcel| parcel.tracking.clone()),
        );
        let has_own_parcels = !recorded.is_empty() && recorded == self.purchases[index].parcels;
        match self.rng.u8(..16) {
            0 => {
                self.purchases[index].is_held |=
                    self.act(order_id, Deed::Hold, "holds").await.is_some()
            }
            1..5 if json!(sale.main_payment.overruled) == "held" => {
                if self.act(order_id, Deed::Release, "lifted holds").await.is_none() {
                    return;
                }
                for payment in &sale.payments {
                    let lifted = self.index_of(&payment.order_id);
                    self.purchases[lifted].is_held = false;
                }
            }
            5..8 if has_own_parcels => {
                let parcel = self.act(order_id, Deed::ShipAnotherParcel, "further parcels").await;
                self.purchases[index].parcels.extend(parcel);
            }
            8..11 if has_own_parcels => {
                let corrected = self.act(order_id, Deed::CorrectShipment, "corrections").await;
                *self.purchases[index].parcels.last_mut().unwrap() = corrected.unwrap();
            }
            11..14 if has_own_parcels => {
                self.act(order_id, Deed::TakeGoodsBack, "returns").await.unwrap();
                self.purchases[index].parcels.clear();
                self.purchases[index].is_held = true;
            }
            _ => {}
        }
    }

    async fn check_and_ship_the_list(&mut self) {
        let mut listed = self.app.listed(List::ToShip, None).await;
        for order_id in &listed {
            let purchase = &self.purchases[self.index_of(order_id)];
            assert!(purchase.parcels.is_empty(), "{order_id} has shipped, and is to_ship");
            assert!(!purchase.is_held, "{order_id} is held, and is to_ship");
        }
        if let Some(order_id) = listed.pop().filter(|_| self.rng.u8(..3) == 0) {
            let (index, parcel) =
                (self.index_of(&order_id), self.act(&order_id, Deed::Ship, "shipped").await);
            self.purchases[index].parcels.push(parcel.unwrap());
        }
    }

    /// A purchase that is paid for has its goods, or its sale is in a list or a case.
    async fn check_that_nothing_is_lost(&mut self) {
        let mut seen = Vec::new();
        for list in [List::ToShip, List::CheckFirst, List::Holds] {
            seen.extend(self.app.listed(list, None).await);
        }
        seen.extend(
            self.app
                .case_files_at(self.app.now())
                .await
                .into_iter()
                .map(|file| file.order.order_id),
        );
        let mut waiting = 0;
        for purchase in self.purchases.iter().filter(|purchase| purchase.parcels.is_empty()) {
            let Some(payment) = purchase.good_payments().next() else { continue };
            let sale = self.sale_of(&payment.id).await;
            let is_seen = sale.payments.iter().any(|order| seen.contains(&order.order_id));
            assert!(is_seen, "{} is paid for, has not shipped, and is nowhere", payment.id);
            waiting += 1;
        }
        self.counts.insert("left to a person", waiting);
    }

    async fn check_the_suggested_refunds(&mut self) {
        let cases =
            self.app.case_files_at(self.app.now()).await.into_iter().flat_map(|file| file.cases);
        let refunded =
            Vec::from_iter(cases.filter_map(|case| Some(case.suggested_refund?.order_id)));
        for purchase in &self.purchases {
            let loses_money = refunded.iter().any(|order_id| purchase.has(order_id));
            let needs_payment =
                purchase.good_payments().next().is_some() || !purchase.parcels.is_empty();
            let stays_paid =
                purchase.good_payments().any(|payment| !refunded.contains(&payment.id));
            let bank_may_still_pay =
                purchase.attempts.iter().any(|attempt| attempt.fate == Fate::WithTheBank);
            let keeps_goods_or_money =
                stays_paid || (bank_may_still_pay && purchase.good_payments().next().is_none());
            assert!(
                !loses_money || !needs_payment || keeps_goods_or_money,
                "purchase {} after {refunded:?}",
                purchase.index
            );
        }
        self.counts.insert("suggested refunds", refunded.len());
    }

    async fn check_the_evidence(&self) {
        for purchase in &self.purchases {
            for payment in purchase.good_payments() {
                let chargeback =
                    of_order(&payment.id, dispute("PENDING"), json!({ "ref_id": null }));
                self.app.apply(chargeback).await;
                let email = self.app.last_email().message;
                let own = format!("Tracking number: T{}x", purchase.index);
                assert_eq!(
                    email.matches("Tracking number: ").count(),
                    email.matches(&own).count(),
                    "{email}"
                );
            }
        }
    }
}
