//! Finds the one sale that a name means, for whoever is about to ship it.

use super::Relatives;
use crate::{
    amwal::{Environment, order_key},
    aws::Fault,
    context::Context,
    order::{Fulfillment, Order},
    sales::rules::{NamedOrder, SaleName, SaleState},
    store::{SaleItems, Store, Wanted},
    values::time::Time,
    words::say,
};

/// One order of the shop, with every attempt to pay for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sale {
    /// The payment that pays for the goods. If none is `ready`, it is the one that is most likely
    /// to become so.
    pub main_payment: Order,
    /// All of its orders at Amwal, oldest first.
    pub payments: Vec<Order>,
}

/// Names a sale. Only an exact match counts, because a cart's id can equal another order's number.
#[derive(Clone)]
#[non_exhaustive]
pub struct SaleQuery {
    /// Exactly the shop's number, Amwal's id, or the reference of a sale that has no number.
    pub id: String,
    /// A name or a host, which picks among stores that share a number.
    pub store: Option<String>,
    /// The environment to look in.
    pub environment: Environment,
}

/// Why a name means no one sale.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum FindError {
    #[error("{}", say("sale-unknown"))]
    Unknown,
    #[error("{}", say("sale-of-other-environment"))]
    OtherEnvironment,
    #[error("{}", say("sale-ambiguous"))]
    Ambiguous(Vec<Sale>),
    #[error(transparent)]
    Store(#[from] Fault),
}

impl Sale {
    /// Whether its goods may go out.
    pub fn state(&self) -> SaleState {
        self.main_payment.sale_state()
    }

    /// The order on which a parcel is recorded for whoever asks by this name. If the sale's payments may
    /// be two purchases, Amwal's id says whose goods they are. Otherwise it is the payment that stands.
    pub fn payment_to_ship(&self, name: &str) -> &Order {
        let is_named = |payment: &&Order| {
            payment.order_id == name && payment.fulfillment == Fulfillment::Ready
        };
        self.payments
            .iter()
            .find(is_named)
            .filter(|payment| payment.may_be_one_of_two_purchases())
            .unwrap_or(&self.main_payment)
    }

    pub(crate) fn may_be_of_store(&self, store: Option<&str>) -> bool {
        let Some(store) = store else { return true };
        self.has(|payment| payment.is_of_store(store))
            || !self.has(|payment| payment.store.is_some())
    }

    pub(crate) fn has(&self, test: impl Fn(&Order) -> bool) -> bool {
        self.payments.iter().any(test)
    }

    fn goes_by(&self, id: &str) -> bool {
        match self.main_payment.sale_shop_order() {
            Some(number) => number == id,
            None => self.has(|payment| payment.ref_id.as_deref() == Some(id)),
        }
    }
}

impl SaleQuery {
    /// In the stack's own environment, or in production where the stack takes both.
    pub fn new(id: &str, store: &Store) -> Self {
        Self { id: order_key(id), store: None, environment: store.policy().shipping_environment() }
    }
}

/// The sale as all of its orders are now. It writes nothing.
pub async fn find_sale(store: &Store, query: &SaleQuery, now: Time) -> Result<Sale, FindError> {
    find_sale_within(Context::interactive(store, now), query).await
}

pub(crate) async fn find_sale_within(
    context: Context<'_>,
    query: &SaleQuery,
) -> Result<Sale, FindError> {
    SalesOfName::load(context, &query.id).await?.only_sale(query, context.now())
}

/// The sale of the order with this id at Amwal, in whichever environment.
pub async fn sale_of(store: &Store, order_id: &str, now: Time) -> Result<Option<Sale>, Fault> {
    sale_within(Context::interactive(store, now), order_id).await
}

pub(crate) async fn sale_within(
    context: Context<'_>,
    order_id: &str,
) -> Result<Option<Sale>, Fault> {
    let named = SalesOfName::load(context, order_id).await?;
    Ok(named.sales(order_id, context.now()).pop().filter(|_| named.is_amwals_id))
}

/// The sale of each of these orders, from a few reads for all of them together.
pub(crate) async fn sales_of(context: Context<'_>, orders: &[&Order]) -> Result<Vec<Sale>, Fault> {
    let start = Vec::from_iter(orders.iter().map(|order| NamedOrder::of(order)));
    let relatives = Box::pin(Relatives::with_orders(context, SaleItems::default(), &start)).await?;
    if relatives.items.unreadable.is_empty() {
        return Ok(whole_sales(&relatives, context.now()));
    }
    // A damaged item makes every sale that is read with it `check_first`, so each is read by itself.
    let mut sales = Vec::new();
    for order in orders {
        sales.extend(sale_within(context, &order.order_id).await?);
    }
    Ok(sales)
}

fn whole_sales(relatives: &Relatives, now: Time) -> Vec<Sale> {
    let sales = relatives.sales(None, now);
    let as_sale = |places: &[usize]| {
        let mut payments: Vec<Order> =
            places.iter().map(|place| sales.order(*place).clone()).collect();
        payments.sort_by_key(Order::date);
        let main_payment =
            payments.iter().find(|payment| payment.sale.listed_as.is_none())?.clone();
        Some(Sale { main_payment, payments })
    };
    sales.places().filter_map(as_sale).collect()
}

/// All that one name leads to. Amwal's id wins over any other name.
pub(crate) struct SalesOfName {
    pub relatives: Relatives,
    is_amwals_id: bool,
    /// More sales have the name than it lists.
    has_more: bool,
}

impl SalesOfName {
    pub async fn load(context: Context<'_>, id: &str) -> Result<Self, Fault> {
        let (mut items, names) = (SaleItems::default(), SaleName::all_of(Some(id), Some(id)));
        let wanted =
            Wanted { names: names.iter().cloned().collect(), order_ids: [id.to_owned()].into() };
        context.store.read_sale_items(&mut items, wanted, context.deadline).await?;

        let named =
            || names.iter().filter_map(|name| items.names.get(name)).map(|stored| &stored.listed);
        let (orders, is_amwals_id) = match items.orders.get(id) {
            Some(Some(stored)) => (vec![NamedOrder::of(&stored.order)], true),
            _ => (named().flat_map(|listed| listed.orders.clone()).collect(), false),
        };
        // To answer that no sale has the name would be a guess.
        if !is_amwals_id && items.names.values().any(|stored| stored.is_unreadable) {
            return Err(items.unreadable.swap_remove(0));
        }
        let has_more = !is_amwals_id && named().any(|listed| listed.has_more);
        let relatives = Box::pin(Relatives::with_orders(context, items, &orders)).await?;
        Ok(Self { relatives, is_amwals_id, has_more })
    }

    pub fn only_sale(&self, query: &SaleQuery, now: Time) -> Result<Sale, FindError> {
        let mut sales = self.sales(&query.id, now);
        sales.retain(|sale| sale.may_be_of_store(query.store.as_deref()));
        if sales.is_empty() && !self.has_more {
            return Err(FindError::Unknown);
        }
        sales.retain(|sale| sale.main_payment.is_in(&query.environment));
        if sales.len() > 1 || self.has_more {
            return Err(FindError::Ambiguous(sales));
        }
        sales.pop().ok_or(FindError::OtherEnvironment)
    }

    fn sales(&self, id: &str, now: Time) -> Vec<Sale> {
        let is_meant = |sale: &Sale| {
            if self.is_amwals_id {
                sale.has(|payment| payment.order_id == id)
            } else {
                sale.goes_by(id)
            }
        };
        whole_sales(&self.relatives, now).into_iter().filter(is_meant).collect()
    }
}
