//! The shop asks to ship a sale, or corrects a parcel. It is the same act as a person's, but the sale
//! is found in the same load, and a repeat is known by the shop's idempotency key.

use super::{
    Deed, Done, Refused, Request,
    acting::{Acting, Loaded},
};
use crate::{
    aws::Fault,
    context::Context,
    order::{Fulfillment, Order},
    sales::{FindError, Sale, SaleQuery, SalesOfName, rules::SaleState},
    update::{self, CommitEvidence, Mode, Plan, PlanInputs, Update},
    values::{text, time::Time},
};

pub(crate) struct ShopRequest {
    pub query: SaleQuery,
    /// `Ship`, `ShipAnotherParcel` or `CorrectShipment`.
    pub deed: Deed,
    /// A correction has none, since its repeat changes nothing.
    pub idempotency_key: Option<String>,
    pub carrier: String,
    pub tracking: String,
    /// A person has made sure that the goods have not left, so a `check_first` sale may ship.
    pub is_checked: bool,
}

pub(crate) enum ShopAnswer {
    /// It is recorded. Send the goods, unless it was a correction.
    Done(Sale),
    /// This very request was recorded before, and nothing has stopped it since.
    Repeated(Sale),
    AlreadyShipped(Sale),
    /// With the cause, unless the sale's state says it.
    NotReady(Sale, Option<Refused>),
    Invalid(Refused),
    NoSale(FindError),
}

impl ShopRequest {
    pub async fn carry_out(&self, context: Context<'_>) -> Result<ShopAnswer, Fault> {
        if let Err(refused) = self.as_act_on(&Order::default(), context.now()).check(context.now())
        {
            return Ok(ShopAnswer::Invalid(refused));
        }
        update::run(context, self, Mode::Commit).await
    }

    /// The id of the act that this request makes, which is also the id of the shipment.
    fn shipment_id(&self) -> Option<String> {
        Some(format!("shop-{}", text::hash(self.idempotency_key.as_ref()?.as_bytes())))
    }

    fn is_recorded_in(&self, sale: &Sale) -> bool {
        self.shipment_id().is_some_and(|id| sale.has(|payment| payment.casework.owns_shipment(&id)))
    }

    fn was_undone_in(&self, sale: &Sale) -> bool {
        self.shipment_id()
            .is_some_and(|id| sale.has(|payment| payment.casework.undone_shipments.has(&id)))
    }

    /// A number may have become ambiguous since the first try, whose reply was lost. The key then
    /// says which sale is meant.
    fn sale_meant(&self, named: &SalesOfName, now: Time) -> Result<Sale, FindError> {
        match named.only_sale(&self.query, now) {
            Err(FindError::Ambiguous(sales)) => {
                let has_the_key =
                    |sale: &&Sale| self.is_recorded_in(sale) || self.was_undone_in(sale);
                sales.iter().find(has_the_key).cloned().ok_or(FindError::Ambiguous(sales))
            }
            found => found,
        }
    }

    /// The answer, if the key or the lack of a person's check decides it.
    fn answer_without_acting(&self, sale: &Sale) -> Option<ShopAnswer> {
        let main = &sale.main_payment;
        // A hold makes every payment `waiting`, so this is false for a held sale too.
        let is_paid_for = main.fulfillment == Fulfillment::Ready
            && (self.is_checked || !main.sale.larger_is_not_ready);
        let is_first_parcel = self.deed == Deed::Ship;
        let answer: fn(Sale) -> ShopAnswer = match sale.state() {
            _ if self.is_recorded_in(sale) && is_paid_for => ShopAnswer::Repeated,
            _ if self.is_recorded_in(sale) => |sale| ShopAnswer::NotReady(sale, None),
            SaleState::Shipped if is_first_parcel => ShopAnswer::AlreadyShipped,
            _ if self.was_undone_in(sale) => |sale| ShopAnswer::NotReady(sale, None),
            SaleState::CheckFirst if is_first_parcel && !self.is_checked => {
                |sale| ShopAnswer::NotReady(sale, None)
            }
            _ => return None,
        };
        Some(answer(sale.clone()))
    }

    fn as_act_on(&self, payment: &Order, now: Time) -> Request {
        let request = Request::new(payment, now, self.deed, "the shop")
            .with_parcel(&self.carrier, &self.tracking);
        Request { act_id: self.shipment_id().unwrap_or(request.act_id), view: None, ..request }
    }
}

impl Update for ShopRequest {
    type Loaded = SalesOfName;
    type Outcome = ShopAnswer;

    async fn load(&self, context: Context<'_>) -> Result<SalesOfName, Fault> {
        SalesOfName::load(context, &self.query.id).await
    }

    fn plan(&self, named: SalesOfName, inputs: &PlanInputs) -> Plan<ShopAnswer> {
        let sale = match self.sale_meant(&named, inputs.now) {
            Ok(sale) => sale,
            Err(error) => return Plan::Refuse { outcome: ShopAnswer::NoSale(error) },
        };
        match self.answer_without_acting(&sale) {
            Some(outcome @ ShopAnswer::Repeated(_)) => {
                return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome };
            }
            Some(outcome) => return Plan::Refuse { outcome },
            None => {}
        }

        let (payment, mut relatives) = (sale.payment_to_ship(&self.query.id), named.relatives);
        let request = self.as_act_on(payment, inputs.now);
        let loaded = relatives.take(&payment.order_id).map(|order| Loaded {
            order,
            relatives,
            stored_act: None,
        });
        let outcome = match (Acting { request: &request }).plan(loaded, inputs) {
            Plan::Commit { transaction, outcome: Ok(Done { order, .. }) } => {
                return Plan::Commit {
                    transaction,
                    outcome: ShopAnswer::Done(Sale { main_payment: order, ..sale }),
                };
            }
            Plan::Refuse { outcome: Err(Refused::CorrectAlready) } => ShopAnswer::Done(sale),
            Plan::Refuse { outcome: Err(refused) } => ShopAnswer::NotReady(sale, Some(refused)),
            _ => ShopAnswer::NotReady(sale, None),
        };
        Plan::Refuse { outcome }
    }
}
