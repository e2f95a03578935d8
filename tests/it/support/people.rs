//! What people see of the function's table, and what they do to it.

use amwal_webhooks::{
    archive::{
        erase::{self, Customer},
        replay,
    },
    aws::Deadline,
    notify::summary,
    order::{CaseState, Order},
    people::{
        ActError, Deed, Refused, Request, SaleQuery, {self},
    },
    store::{CaseFile, Entry, List},
    values::time::Time,
};

use super::App;

impl App {
    pub async fn look_at(&self, id: &str) -> Order {
        self.store().look_up(id).await.unwrap()[0].subject().unwrap()
    }

    /// What support would ask for, having looked at the order just now.
    pub async fn request(&self, id: &str, deed: Deed) -> Request {
        Request::new(&self.look_at(id).await, self.now(), deed, "support").with_note("Handled.")
    }

    pub async fn submit(&self, request: &Request) -> Result<(), Refused> {
        match people::act(&self.store(), request, self.now()).await {
            Ok(_) => Ok(()),
            Err(ActError::Refused(refused)) => Err(refused),
            Err(ActError::Store(fault)) => panic!("{fault}"),
        }
    }

    /// Acts on order `o1`.
    pub async fn act(&self, deed: Deed) -> Result<(), Refused> {
        self.submit(&self.request("o1", deed).await).await
    }

    /// Acts on the sale of this name, as `amwalctl` does.
    pub async fn act_on_sale(&self, name: &str, deed: Deed) -> Result<(), Refused> {
        let sale =
            people::find_sale(&self.store(), &SaleQuery::new(name, &self.store()), self.now())
                .await
                .unwrap();
        let request =
            Request::new(&sale.main_payment, self.now(), deed, "warehouse").with_note("Handled.");
        self.submit(&request.with_parcel("Post", "RR77").without_a_named_view()).await
    }

    /// The state of each order's sale, as the order's own item has it.
    pub fn sale_states<const N: usize>(&self, ids: [&str; N]) -> [String; N] {
        ids.map(|id| self.order(id)["sale"]["state"].as_str().unwrap().to_owned())
    }

    pub async fn case_files_at(&self, time: Time) -> Vec<CaseFile> {
        let mut files = Vec::new();
        let missed = self
            .store()
            .walk_open_cases(time, Deadline::interactive(), |file| files.push(file))
            .await
            .unwrap();
        assert!(missed.unreadable.is_empty() && !missed.ran_out_of_time);
        files
    }

    /// The kind of each case that needs a person now.
    pub async fn open_cases(&self) -> Vec<String> {
        let cases = self.case_files_at(self.now()).await.into_iter().flat_map(|file| file.cases);
        cases
            .filter(|case| case.state == CaseState::Open)
            .map(|case| case.kind.to_string())
            .collect()
    }

    pub async fn summary(&self) -> String {
        summary::now(&self.store(), self.now()).await.unwrap().message
    }

    /// The ids of the orders that a list shows.
    pub async fn listed(&self, list: List, since: Option<Time>) -> Vec<String> {
        let (store, mut ids) = (self.store(), Vec::new());
        let mut cursor = store.list(list, since, None);
        while let Some(Entry::Order(order)) = cursor.next().await.unwrap() {
            ids.extend(list.rows(&order).iter().map(|_| order.order_id.clone()));
        }
        ids
    }

    /// Takes the steps that `amwalctl erase` takes.
    pub async fn erase(&self, id: &str) {
        let (store, mut customer) = (self.store(), Customer::default());
        customer.add(id, store.look_up(id).await.unwrap());
        let (notes, traces) =
            (customer.notes(&store).await.unwrap(), customer.traces(&store).await.unwrap());
        for note in notes {
            erase::note(&store, &note, self.now()).await.unwrap();
        }
        for payload in customer.payloads(&store).await.unwrap() {
            erase::payload(&store, &payload, self.now()).await.unwrap();
        }
        for traces in traces {
            erase::traces(&store, &traces, self.now()).await.unwrap();
        }
    }

    pub async fn replay_all(&self) {
        for order in self.items("STATE") {
            replay::order(&self.store(), order["order_id"].as_str().unwrap(), false).await.unwrap();
        }
        replay::unmatched(&self.store()).await.unwrap();
        amwal_webhooks::internal::mark_as_replayed(&self.store()).await.unwrap();
    }
}
