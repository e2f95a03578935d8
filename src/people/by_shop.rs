//! The shop asks to ship a sale. It is the same act as a person's, but the sale is found in the
//! same load, and a repeat is known by the shop's idempotency key.

use super::{
    Deed, Done, Request,
    acting::{Acting, Loaded},
};
use crate::{
    aws::Fault,
    context::Context,
    order::{Fulfillment, Order},
    sales::{FindError, Sale, SaleQuery, SalesOfName, rules::SaleState},
    update::{self, CommitEvidence, Mode, Plan, PlanInputs, Update},
    values::text,
};

pub(crate) struct ShopRequest {
    pub query: SaleQuery,
    pub idempotency_key: String,
    pub carrier: String,
    pub tracking: String,
    /// A person has made sure that the goods have not left, so a `check_first` sale may ship.
    pub is_checked: bool,
}

pub(crate) enum ShopAnswer {
    /// Send the goods.
    Shipped(Sale),
    /// This very request has shipped it before, and nothing has stopped it since.
    Repeated(Sale),
    AlreadyShipped(Sale),
    NotReady(Sale),
    NoSale(FindError),
}

enum Judgement {
    MayShip(Sale),
    IsRepeat(Sale),
    Refuse(ShopAnswer),
}

impl ShopRequest {
    pub async fn carry_out(&self, context: Context<'_>) -> Result<ShopAnswer, Fault> {
        update::run(context, self, Mode::Commit).await
    }

    /// The id of the act that this request makes, which is also the id of the shipment.
    fn shipment_id(&self) -> String {
        format!("shop-{}", text::hash(self.idempotency_key.as_bytes()))
    }

    fn judge(&self, sale: Sale) -> Judgement {
        let id = self.shipment_id();
        let is_recorded = sale
            .has(|payment| payment.shipments().iter().any(|shipment| shipment.shipment_id == id));
        let was_undone = sale.has(|payment| payment.casework.undone_shipments.has(&id));
        // A hold makes every payment `waiting`, so this is false for a held sale too.
        let is_paid_for = sale.main_payment.fulfillment == Fulfillment::Ready;
        match sale.state() {
            SaleState::Shipped if is_recorded && is_paid_for => Judgement::IsRepeat(sale),
            SaleState::Shipped if !is_recorded => {
                Judgement::Refuse(ShopAnswer::AlreadyShipped(sale))
            }
            SaleState::ToShip if !was_undone => Judgement::MayShip(sale),
            SaleState::CheckFirst if self.is_checked && !was_undone => Judgement::MayShip(sale),
            _ => Judgement::Refuse(ShopAnswer::NotReady(sale)),
        }
    }

    fn as_act_on(&self, payment: &Order, inputs: &PlanInputs) -> Request {
        let request = Request::new(payment, inputs.now, Deed::Ship, "the shop");
        Request {
            act_id: self.shipment_id(),
            view: None,
            ..request.with_parcel(&self.carrier, &self.tracking)
        }
    }
}

impl Update for ShopRequest {
    type Loaded = SalesOfName;
    type Outcome = ShopAnswer;

    async fn load(&self, context: Context<'_>) -> Result<SalesOfName, Fault> {
        SalesOfName::load(context, &self.query.id).await
    }

    fn plan(&self, named: SalesOfName, inputs: &PlanInputs) -> Plan<ShopAnswer> {
        let judgement = match named.only_sale(&self.query, inputs.now) {
            Ok(sale) => self.judge(sale),
            Err(error) => Judgement::Refuse(ShopAnswer::NoSale(error)),
        };
        let sale = match judgement {
            Judgement::MayShip(sale) => sale,
            Judgement::IsRepeat(sale) => {
                let outcome = ShopAnswer::Repeated(sale);
                return Plan::AlreadyDone { evidence: CommitEvidence::NoTrace, outcome };
            }
            Judgement::Refuse(outcome) => return Plan::Refuse { outcome },
        };

        let (request, mut relatives) =
            (self.as_act_on(&sale.main_payment, inputs), named.relatives);
        let payment = relatives.take(&sale.main_payment.order_id);
        let loaded = payment.map(|order| Loaded { order, relatives, stored_act: None });
        match (Acting { request: &request }).plan(loaded, inputs) {
            Plan::Commit { transaction, outcome: Ok(Done { order, .. }) } => Plan::Commit {
                transaction,
                outcome: ShopAnswer::Shipped(Sale { main_payment: order, ..sale }),
            },
            _ => Plan::Refuse { outcome: ShopAnswer::NotReady(sale) },
        }
    }
}
