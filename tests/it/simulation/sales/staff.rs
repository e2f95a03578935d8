//! The warehouses, the person who holds, and a support desk that does just what it is told.

use std::time::Duration;

use amwal_webhooks::{
    aws::Deadline,
    people::{self, ActError, Deed, Request, SaleQuery},
    store::Store,
};
use fastrand::Rng;
use serde_json::Value;
use tokio::time::Instant;

use super::truth::TrueSale;
use crate::{
    simulation::world::SECONDS,
    support::{App, wire::unless_it_crashes},
};

pub struct Staff<'a> {
    pub app: &'a App,
    pub store: &'a Store,
    pub sales: &'a [TrueSale],
    pub closing_time: Instant,
}

impl<'a> Staff<'a> {
    pub fn new(app: &'a App, store: &'a Store, sales: &'a [TrueSale]) -> Self {
        Self { app, store, sales, closing_time: Instant::now() + Duration::from_secs(SECONDS) }
    }

    /// Both warehouses are given the same seed, so they ask for the same sale at the same moment.
    /// Every fifth sale is left to them for tomorrow.
    pub async fn warehouse(&self, mut picks: Rng, mut own: Rng) {
        let mut tick = tokio::time::interval(Duration::from_secs(4));
        while tick.tick().await < self.closing_time {
            let sale = &self.sales[picks.usize(..self.sales.len())];
            let name = if own.bool() {
                sale.name()
            } else {
                sale.payments[own.usize(..sale.payments.len())].id.clone()
            };
            if !sale.number.is_multiple_of(5) && self.ask(&name, Deed::Ship).await {
                sale.parcels.set(sale.parcels.get() + 1);
            }
        }
    }

    pub async fn person_who_holds(&self, mut rng: Rng) {
        let mut held = Vec::new();
        while Instant::now() < self.closing_time {
            self.app.after(rng.u64(5..25)).await;
            let name = self.sales[rng.usize(..self.sales.len())].payments[0].id.clone();
            if held.len() > 2 {
                let name: String = held.remove(0);
                self.ask(&name, Deed::Release).await;
            } else if !held.contains(&name) && self.ask(&name, Deed::Hold).await {
                held.push(name);
            }
        }
    }

    /// After a fault, the same request is made again until it has an answer.
    async fn ask(&self, name: &str, deed: Deed) -> bool {
        let (app, query) = (self.app, SaleQuery::new(name, self.store));
        let Some(Ok(sale)) =
            unless_it_crashes(people::find_sale(self.store, &query, app.now())).await
        else {
            return false;
        };
        let request = Request::new(&sale.main_payment, app.now(), deed, "staff")
            .with_note("Asked.")
            .without_a_named_view();
        loop {
            match unless_it_crashes(people::act(self.store, &request, app.now())).await {
                Some(Ok(_)) => return true,
                Some(Err(ActError::Refused(_))) => return false,
                Some(Err(ActError::Store(_))) | None => app.after(5).await,
            }
        }
    }

    /// Returns Amwal's webhooks for the refunds that were sent.
    pub async fn support(&self) -> Vec<Value> {
        let mut webhooks = Vec::new();
        while Instant::now() < self.closing_time {
            self.app.after(20).await;
            webhooks.extend(self.send_suggested_refunds().await);
        }
        webhooks
    }

    pub async fn send_suggested_refunds(&self) -> Vec<Value> {
        let (app, mut suggested, mut webhooks) = (self.app, Vec::new(), Vec::new());
        // The advice says to look in Amwal's portal for a refund that was just sent.
        let has_news_in_portal = Vec::from_iter(self.sales.iter().map(|sale| {
            let known =
                |id| app.order(id)["refunds"].as_object().map_or(0, |refunds| refunds.len());
            sale.payments.iter().any(|payment| payment.refunds.borrow().len() > known(&payment.id))
        }));
        let walk = self.store.walk_open_cases(app.now(), Deadline::interactive(), |file| {
            suggested.extend(file.cases.into_iter().filter_map(|case| case.suggested_refund));
        });
        unless_it_crashes(walk).await;

        for sale in self.sales.iter().filter(|sale| !has_news_in_portal[sale.number]) {
            for (attempt, payment) in sale.payments.iter().enumerate() {
                let Some(refund) = suggested.iter().find(|refund| refund.order_id == payment.id)
                else {
                    continue;
                };
                let amount =
                    refund.up_to.unwrap().to_string().trim_end_matches(".00").parse().unwrap();
                assert!(
                    amount <= payment.money_kept(),
                    "{} would get more than they paid",
                    payment.id
                );
                payment.refunds.borrow_mut().push(amount);
                webhooks.extend(sale.refund_webhooks(attempt));
            }
        }
        for webhook in &webhooks {
            let _ = app.invoke(&app.signed(webhook)).await;
        }
        webhooks
    }
}
