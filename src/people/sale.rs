//! Finds the one sale that a name means, for whoever is about to ship it.

use crate::{
    amwal::{Environment, order_key},
    aws::Fault,
    context::Context,
    order::{NamedOrder, Order, SaleName, SaleState},
    store::{SaleItems, Store, Wanted},
    update::sale::Relatives,
    values::time::Time,
    words::say,
};

/// One order of the shop, with every attempt to pay for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sale {
    /// The payment that stands. If none is `ready`, it is the one that is most likely to.
    pub main_payment: Order,
    /// All of its orders at Amwal, oldest first.
    pub payments: Vec<Order>,
}

/// Names a sale. Nothing near it counts, because a cart's id can equal another order's number.
#[derive(Clone)]
#[non_exhaustive]
pub struct SaleQuery {
    /// Exactly the shop's number, Amwal's id, or the reference of a sale that has no number.
    pub id: String,
    /// It picks among stores that share a number.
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

    fn has(&self, test: impl Fn(&Order) -> bool) -> bool {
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

    fn is_in_its_store(&self, sale: &Sale) -> bool {
        let is_of_another =
            |payment: &Order| payment.store.is_some() && payment.store != self.store;
        self.store.is_none() || !sale.has(is_of_another)
    }
}

/// The sale as all of its orders are now. It writes nothing.
pub async fn find_sale(store: &Store, query: &SaleQuery, now: Time) -> Result<Sale, FindError> {
    let context = Context::interactive(store, now);
    let (mut sales, has_more) = sales_named(context, &query.id).await?;
    sales.retain(|sale| query.is_in_its_store(sale));
    if sales.is_empty() && !has_more {
        return Err(FindError::Unknown);
    }
    sales.retain(|sale| sale.main_payment.is_in(&query.environment));
    if sales.len() > 1 || has_more {
        return Err(FindError::Ambiguous(sales));
    }
    sales.pop().ok_or(FindError::OtherEnvironment)
}

/// The sale of the order with this id at Amwal, in whichever environment.
pub async fn sale_of(store: &Store, order_id: &str, now: Time) -> Result<Option<Sale>, Fault> {
    let (sales, _) = sales_named(Context::interactive(store, now), order_id).await?;
    Ok(sales.into_iter().find(|sale| sale.has(|payment| payment.order_id == order_id)))
}

/// The sales of this name, and whether it has more than it lists. Amwal's id wins over any other name.
async fn sales_named(context: Context<'_>, id: &str) -> Result<(Vec<Sale>, bool), Fault> {
    let (mut items, names) = (SaleItems::default(), SaleName::all_of(Some(id), Some(id)));
    let wanted =
        Wanted { names: names.iter().cloned().collect(), order_ids: [id.to_owned()].into() };
    context.store.read_sale_items(&mut items, wanted, context.deadline).await?;

    let with_that_id = items
        .orders
        .get(id)
        .into_iter()
        .flatten()
        .next()
        .map(|stored| NamedOrder::of(&stored.order));
    let is_amwals_id = with_that_id.is_some();
    let named =
        || names.iter().filter_map(|name| items.names.get(name)).map(|stored| &stored.listed);
    let has_more = !is_amwals_id && named().any(|listed| listed.has_more);
    let orders = match with_that_id {
        Some(order) => vec![order],
        None => named().flat_map(|listed| listed.orders.clone()).collect(),
    };

    let sales =
        Box::pin(Relatives::with_orders(context, items, orders)).await?.sales(None, context.now());
    let as_sale = |places: &[usize]| {
        let mut payments: Vec<Order> =
            places.iter().map(|place| sales.order(*place).clone()).collect();
        payments.sort_by_key(Order::date);
        let main_payment =
            payments.iter().find(|payment| payment.sale.listed_as.is_none())?.clone();
        Some(Sale { main_payment, payments })
    };
    let is_meant = |sale: &Sale| {
        if is_amwals_id { sale.has(|payment| payment.order_id == id) } else { sale.goes_by(id) }
    };
    Ok((sales.places().filter_map(as_sale).filter(is_meant).collect(), has_more))
}
